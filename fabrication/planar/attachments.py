"""Where a kit's handles or motors go, and which bar is made adjustable."""

from contextlib import suppress
from dataclasses import replace
from math import ceil

import numpy as np

from ...solver.errors import InputError
from ...solver.statics.tolerance import Tolerance, tolerance_at
from ..bodies import Body, body_of
from ..build import Build
from ..motor_models import motor_named
from ..options import KitOptions
from .links import Attachments

_ERROR = 0.1  # mm, by which each length may be off
_LEAST_SHIFT, _SAFETY = 2.0, 1.5  # mm either way, and times the adjustment that errors call for
_SENSITIVE = 1e-3  # of the most sensitive bar; adjusting one that is less so does nothing


def attachments_of(build: Build, options: KitOptions) -> tuple[Build, Attachments, str]:
    """Return what to build, its attachments, and advice about the adjustable bar."""
    cranks = [(crank.pivot, crank.tip) for crank in build.cranks]
    motor, spares = motor_named(options.motor), list[int]()
    if cranks and not build.spec.motors:  # any other bar of that link at its pivot does as well
        ((pivot, tip),), mechanism = cranks, build.mechanism
        others = (c.tip for c in mechanism.cranks if c.pivot == pivot and c.tip != tip)
        spares = [other for other in others if mechanism.on_one_link([pivot, tip, other])]
    if motor and not cranks:
        raise InputError("A motor needs a crank to turn.", "Drive a bar that has one fixed end.")
    attachments = Attachments(tuple(cranks), motor, None, tuple(spares))
    if not (tolerance := _tolerance_of(build, needed=options.adjustable)):
        return build, attachments, ""
    bar = _bar_to_adjust(build, tolerance, [pivot for pivot, _ in cranks if motor])
    if options.adjustable:
        bar, shift, advice = _adjustment(build, tolerance, bar)
        build, link = _with_bar_apart(build, bar)
        return build, replace(attachments, adjustable=(link, shift)), advice
    if bar is None:
        return build, attachments, ""
    advice = (
        "A branch point needs one exact length. With --adjustable (in Blender, Adjustable Bar), "
        f"{build.framework.bar_label(bar)} is made in two pieces that clamp."
    )
    return build, attachments, advice


def _tolerance_of(build: Build, *, needed: bool) -> Tolerance | None:
    with suppress(InputError):
        if (needed or len(build.motions) > 1) and build.mechanism.start.branches:
            return tolerance_at(build.mechanism, _ERROR / build.scale)
    if needed:
        raise InputError(
            "An adjustable bar restores a branch point, and this pose is none.",
            "Build a saddle that the search found, or leave it out.",
        )
    return None


def _bar_to_adjust(build: Build, tolerance: Tolerance, motors_at: list[int]) -> int | None:
    """Return the bar that is recommended, or the next best if that one cannot come apart."""
    slotted = [guide.body for guide in build.guides]
    bodies = [body for body in build.bodies[1:] if body not in slotted]
    bodies = [body for body in bodies if not np.isin(body.joints, motors_at).any()]
    sizes, bars = np.abs(tolerance.sensitivities), build.framework.bars
    for bar in (tolerance.adjustable, *np.argsort(-sizes, kind="stable").tolist()):
        if sizes[bar] > _SENSITIVE and any(np.isin(bars[bar], b.joints).all() for b in bodies):
            return bar
    return None


def _with_bar_apart(build: Build, bar: int) -> tuple[Build, Body]:
    """Make the bar a link of its own. What is left of its plate may be several links."""
    framework = build.framework
    ends = framework.bars[bar]
    plate = next(body for body in build.bodies[1:] if np.isin(ends, body.joints).all())
    rest = build.mechanism.without(np.arange(len(framework.bars)) == bar).links
    groups = [np.sort(ends), *(link for link in rest if np.isin(link, plate.joints).all())]
    links = [body_of(framework, group) for group in groups]
    bodies = [each for body in build.bodies for each in (links if body is plate else [body])]
    return replace(build, bodies=bodies), links[0]


def _adjustment(build: Build, tolerance: Tolerance, bar: int | None) -> tuple[int, float, str]:
    """Return the bar, how far it must shift either way, and advice."""
    framework, sizes, best = build.framework, np.abs(tolerance.sensitivities), tolerance.adjustable
    stuck = (
        f"Bar {framework.bar_label(best)} would be the best to adjust, but it is part "
        "of the base, a slotted link or a motor's crank."
    )
    if bar is None:
        remedy = "Leave that out, and give the holes the play that `tolerance` asks for."
        raise InputError(stuck, remedy, bars=[best])
    needed = (tolerance.adjustment.worst * build.scale + _ERROR) * sizes[best] / sizes[bar]
    shift = max(_LEAST_SHIFT, ceil(_SAFETY * needed))
    advice = (
        f"Bar {framework.bar_label(bar)} shifts by {shift:g} mm either way. Set it to "
        f"{framework.lengths[bar]:.2f} mm, adjust until both branches run, and clamp it."
    )
    return bar, shift, advice if bar == best else f"{stuck} {advice}"
