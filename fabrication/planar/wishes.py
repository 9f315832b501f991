"""Work out which bars a kit's handles or motors turn, and which bar is made adjustable."""

from dataclasses import replace
from math import ceil

import numpy as np

from ...solver.errors import InputError
from ...solver.motion.motors import CrankMotor
from ...solver.statics.tolerance import Tolerance, tolerance_steps
from ...solver.steps import Steps
from ...solver.structure.graph import ConstraintGraph
from ..bodies import Body, body_of
from ..mechanism import Mechanism
from ..motor_models import motor_named
from ..options import Extras
from .links import Wishes
from .plates import as_complex

_LEAST_SHIFT, _SAFETY = 2.0, 1.5  # mm either way, and times the adjustment that errors call for
_SENSITIVE = 1e-3  # of the most sensitive bar; adjusting one that is less so does nothing


def wishes_steps(mechanism: Mechanism, extras: Extras) -> Steps[tuple[Mechanism, Wishes, str]]:
    """Return the mechanism to build, the wishes, and advice about the adjustable bar."""
    cranks, motor, spares = _cranks(mechanism), motor_named(extras.motor), list[int]()
    if not mechanism.motors:
        cranks, spares = cranks[:1], [tip for _, tip in cranks[1:]]
    if motor and not cranks:
        raise InputError("A motor needs a crank to turn.", "Drive a bar that has one fixed end.")
    wishes = Wishes(tuple(cranks), motor, None, tuple(spares))
    if not (judged := (yield from _branch_point_steps(mechanism, needed=extras.adjustable))):
        return mechanism, wishes, ""
    bar = _bar_to_adjust(mechanism, judged, [pivot for pivot, _ in cranks if motor])
    if extras.adjustable:
        bar, shift, advice = _adjustment(mechanism, judged, bar)
        mechanism, link = _with_bar_apart(mechanism, bar)
        return mechanism, replace(wishes, adjustable=(link, shift)), advice
    if bar is None:
        return mechanism, wishes, ""
    advice = (
        "A branch point needs one exact length. With --adjustable (in Blender, Adjustable Bar), "
        f"{mechanism.framework.bar_label(bar)} is made in two pieces that clamp."
    )
    return mechanism, wishes, advice


def _cranks(mechanism: Mechanism) -> list[tuple[int, int]]:
    """Without drives, return the bars on a fixed pivot that turn furthest."""
    fixed, bars = mechanism.fixed, mechanism.framework.bars
    if mechanism.motors:
        ends = [(m.pivot, m.tip) for m in mechanism.motors if isinstance(m, CrankMotor)]
        return [(tip, pivot) if fixed[tip] else (pivot, tip) for pivot, tip in ends]
    pairs = [(a, b) if fixed[a] else (b, a) for a, b in bars.tolist() if fixed[a] != fixed[b]]
    if not pairs:
        return []
    poses = as_complex(np.concatenate([path.frames(360) for path in mechanism.paths]))
    sectors = [np.angle(poses[:, tip] - poses[:, pivot]) // (np.pi / 6) for pivot, tip in pairs]
    counts = [len(set(each % 12)) for each in sectors]
    return [pair for pair, count in zip(pairs, counts, strict=True) if count == max(counts)]


def _branch_point_steps(mechanism: Mechanism, *, needed: bool) -> Steps[Tolerance | None]:
    framework = mechanism.framework
    try:
        if needed or len(mechanism.paths) > 1:
            # With no free bar, it judges this very pose and does not search for another.
            judged = yield from tolerance_steps(framework.replace(free=[]), None, None, None)
            if framework.free.any():  # which wins among equally sensitive bars
                judged = yield from tolerance_steps(framework, None, None, None)
            return judged
    except InputError:
        if needed:
            raise InputError(
                "An adjustable bar restores a branch point, and this pose is none.",
                "Build a saddle that the search found, or leave it out.",
            ) from None
    return None


def _bar_to_adjust(mechanism: Mechanism, judged: Tolerance, motors_at: list[int]) -> int | None:
    """Return the bar that is recommended, or the next best if that one cannot come apart."""
    slotted = [guide.carrier for guide in mechanism.guides]
    bodies = [body for body in mechanism.bodies[1:] if body not in slotted]
    bodies = [body for body in bodies if not np.isin(body.joints, motors_at).any()]
    sizes, bars = np.abs(judged.sensitivities), mechanism.framework.bars
    for bar in (judged.adjustable, *np.argsort(-sizes, kind="stable").tolist()):
        if sizes[bar] > _SENSITIVE and any(np.isin(bars[bar], b.joints).all() for b in bodies):
            return bar
    return None


def _with_bar_apart(mechanism: Mechanism, bar: int) -> tuple[Mechanism, Body]:
    """Make the bar a link of its own. What is left of its plate may be several links."""
    framework = mechanism.framework
    ends = framework.bars[bar]
    plate = next(body for body in mechanism.bodies[1:] if np.isin(ends, body.joints).all())
    rest = ConstraintGraph(framework, np.arange(len(framework.bars)) != bar).clusters
    groups = [ends, *(sorted(link) for link in rest if link <= set(plate.joints.tolist()))]
    links = [body_of(framework, np.isin(np.arange(len(framework.joints)), g)) for g in groups]
    bodies = [each for body in mechanism.bodies for each in (links if body is plate else [body])]
    return replace(mechanism, bodies=bodies), links[0]


def _adjustment(mechanism: Mechanism, judged: Tolerance, bar: int | None) -> tuple[int, float, str]:
    """Return the bar, how far it must shift either way, and advice."""
    framework, sizes = mechanism.framework, np.abs(judged.sensitivities)
    stuck = (
        f"Bar {framework.bar_label(judged.adjustable)} would be the best to adjust, but it is part "
        "of the base, a slotted link or a motor's crank."
    )
    if bar is None:
        remedy = "Leave that out, and give the holes the play that `tolerance` asks for."
        raise InputError(stuck, remedy, bars=[judged.adjustable])
    needed = (judged.adjustment.worst + judged.error) * sizes[judged.adjustable] / sizes[bar]
    shift = max(_LEAST_SHIFT, ceil(_SAFETY * needed))
    advice = (
        f"Bar {framework.bar_label(bar)} shifts by {shift:g} mm either way. Set it to "
        f"{framework.lengths[bar]:.2f} mm, adjust until both branches run, and clamp it."
    )
    return bar, shift, advice if bar == judged.adjustable else f"{stuck} {advice}"
