"""Prepare a framework for building: scale it to millimetres, ground it, and find its bodies."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..solver.arrays import Floats, Mask, norms, unit
from ..solver.constraints.table import kind_of
from ..solver.continuation.departures import has_choice
from ..solver.continuation.motion import Motion
from ..solver.errors import InputError
from ..solver.framework.framework import Framework, bar_keys
from ..solver.mechanism.start import steady_neighbourhood
from ..solver.model.closing import close
from ..solver.motion.crank import crank_ends
from ..solver.motion.drive import freedom_of
from ..solver.motion.motors import Motor, SliderMotor, motors_of
from ..solver.motion.trace import path_steps, why_it_ends
from ..solver.rigidity.neighbourhood import Neighbourhood
from ..solver.rounding.exact import exact
from ..solver.steps import Steps
from ..solver.structure.structure import Structure
from ..solver.units import METRES_PER_UNIT
from ..solver.wording import listing, sentences
from .bodies import Body, bodies_of
from .guides import Guide, guides_of
from .options import Sizes

MOST_JOINTS = 200
_MEAN_BAR = 7.5  # link widths, for a framework without units
# A joint, or a distance between two, counts as still if it changes by less than this. It is far
# above the error of tracing, and far below anything that can be built.
_STILL = 1e-6  # of a mean bar
# A linkage magnifies the rounding of its coordinates, so this many times that is allowed too.
_ROUNDING_GAIN = 100
# However coarse the coordinates are, a change of this much is a motion.
_SURELY_MOVES = 1e-2  # of the shortest bar
# Newton's method brings the misfit below this wherever a pose really closes.
_CLOSED = 1e-12


@dataclass(frozen=True, eq=False)
class Mechanism:
    """A mechanism is a framework as it will be built. Kits and robot models both start from it.

    framework: the framework in millimetres, with its joints placed so that all its lengths hold.
    scale: how many millimetres one unit of the original has become.
    paths: the motions that `motors` give, or else all its branches.
    motors: those that drive the paths.
    bodies: in the plane, the base and then the links and plates. In space, panels and bars.
    guides: where joints slide.
    fixed: which joints never move.
    poses: samples of its motion, which it has even with too much freedom for paths.
    freedom: how many motors it needs.
    note: what was assumed in reading the drawing.
    """

    framework: Framework
    scale: float
    paths: list[Motion]
    motors: list[Motor]
    bodies: list[Body]
    guides: list[Guide]
    fixed: Mask
    poses: Floats
    freedom: int
    note: str


def mechanism_steps(
    framework: Framework, sizes: Sizes, motors: Mapping[str, Any], *, driven: bool = True
) -> Steps[Mechanism]:
    """Work out the mechanism. `motors` are the arguments drive, turn and slide of `trace`.

    Unless it is `driven`, they only choose its ground, and it may have any freedom.
    """
    if len(framework.joints) > MOST_JOINTS:
        raise InputError(
            f"Parts are made for up to {MOST_JOINTS} joints, and this has {len(framework.joints)}.",
            "Draw each rigid part with fewer joints.",
        )
    if framework.lattice is not None:
        raise InputError(
            "Parts and robot models cannot express a periodic lattice.",
            "Draw the cells that you want to build, and remove the lattice.",
            bars=np.flatnonzero(framework.cells.any(axis=1)),
        )
    scale, rounded = scale_of(framework, sizes), exact(framework, motion=True)
    scaled = rounded.framework.replace(
        joints=rounded.framework.joints * scale,
        lengths=rounded.framework.given_lengths * scale,
        units="mm",
        precision=rounded.framework.precision * scale,
    )
    ground, notes = Structure(scaled).ground, [rounded.note]
    if framework.dimension == 3 and ground.ambiguous:
        # Six pins seldom fit on one link in space, so there they are taken to place the drawing.
        pivots = scaled.pins.all(axis=1, keepdims=True)
        names = listing(
            framework.names[j] for j in np.flatnonzero((scaled.pins & ~pivots).any(axis=1))
        )
        notes.append(
            f"The pins at {names} are not on the base, and are taken only to place the drawing. If "
            "they are sliders, use --supports."
        )
        scaled = scaled.replace(pins=scaled.pins & pivots)
    asked = [motors.get(name) for name in ("drive", "turn", "slide")]
    given = motors_of(framework, *asked) if driven and any(a is not None for a in asked) else []
    if asked[0] is not None and not framework.pins.any():
        scaled = _grounded_beside(scaled, asked[0])
    swinging = framework.dimension == 2 and ground.swing > 0
    local = steady_neighbourhood(scaled, swinging=swinging)
    loose = swinging or has_choice(local)
    paths = [] if loose else (yield from path_steps(scaled))
    start = local.model.in_units(local.model.points(local.x))
    samples = [_nearby_poses(local)] if loose else [path.frames(24) for path in paths]
    poses = np.concatenate([start[None], *samples])
    closed = local.model.framework.replace(joints=start, precision=scaled.precision)
    tolerance = _STILL * closed.lengths.mean() + min(
        _ROUNDING_GAIN * closed.precision, _SURELY_MOVES * closed.lengths.min()
    )
    fixed = norms(poses - start).max(axis=0) < tolerance
    if given:
        paths = yield from path_steps(scaled, **_in_millimetres(motors, given, scale))
        notes += dict.fromkeys(map(why_it_ends, paths))
    elif loose and driven:
        raise _too_much_freedom(framework, local, swinging)
    bodies = bodies_of(closed, poses, fixed, tolerance)
    guides = guides_of(closed, bodies, fixed)
    notes.append(local.model.note.removesuffix(exact(scaled, motion=True).note))  # said above
    if (
        not framework.pins.any()
        and (paths or scaled.pins.any())
        and (framework.dimension == 2 or not driven)
    ):
        base = listing(framework.names[joint] for joint in np.flatnonzero(fixed))
        notes.append(f"Nothing is pinned, so the link with {base} is the base.")
    freedom, note = freedom_of(local), sentences(*notes)
    return Mechanism(closed, scale, paths, given, bodies, guides, fixed, poses, freedom, note)


def _in_millimetres(motors: Mapping[str, Any], given: list[Motor], scale: float) -> dict[str, Any]:
    slides = [(m.joint, m.travel * scale) for m in given if isinstance(m, SliderMotor)]
    return {**motors, "slide": slides or None}


def _grounded_beside(framework: Framework, drive: Any) -> Framework:
    """Pin the longest idle bar at the first crank's pivot as the ground, as `trace` does."""
    bars, cranks = framework.bars, [crank_ends(framework, k) for k in bar_keys(framework, drive)]
    beside = np.isin(bars, [pivot for _, pivot, _ in cranks[:1]]).any(axis=1)
    beside[[bar for bar, _, _ in cranks]] = False
    pins = np.zeros_like(framework.pins)
    pins[bars[np.argmax(framework.lengths * beside)]] = beside.any()
    return framework.replace(pins=pins)


def _nearby_poses(local: Neighbourhood) -> Floats:
    """Return valid poses a small step away, along each direction of motion and random ones.

    The random directions make sure that every joint which can move does so in some pose.
    """
    model, equations = local.model, local.equations
    mixtures = unit(np.random.default_rng(0).standard_normal((16, local.flex_count)))
    reached, allowed = [local.x], _CLOSED + 10 * equations.misfit(local.x) + model.precision
    for flex in np.concatenate([local.directions, mixtures]) @ local.flexes:
        x = close(equations, local.x + 0.3 * equations.stride(flex) * flex)
        if equations.misfit(x) <= allowed:
            reached.append(x)
    return model.in_units(model.points(np.array(reached)))


def scale_of(framework: Framework, sizes: Sizes) -> float:
    """Return how many millimetres one unit of the framework becomes."""
    if sizes.size is not None:
        return sizes.size / float(np.ptp(framework.joints, axis=0).max())
    if framework.units is not None:
        return 1000 * METRES_PER_UNIT[framework.units]
    lengths = framework.lengths
    fitting = 0.95 * (sizes.bed - 2 * sizes.width) / lengths.max()
    guides = [list(c.joints) for c in framework.constraints if kind_of(c).slides]
    if span := max((norms(np.ptp(framework.joints[each], axis=0)) for each in guides), default=0):
        fitting = min(fitting, 0.95 * (sizes.bed - 5 * sizes.width) / span)  # with its mounts
    usual = min(fitting, sizes.width * max(_MEAN_BAR / lengths.mean(), 2 / lengths.min()))
    wanted = max(usual, 1.1 * sizes.width / lengths.min())  # the holes come before the bed
    return float(f"{wanted:.2g}")  # a scale that is easy to remember


def _too_much_freedom(framework: Framework, local: Neighbourhood, swinging: bool) -> InputError:
    if swinging:
        pivots = np.flatnonzero(framework.pins.any(axis=1))
        return InputError(
            f"The whole framework can turn about {listing(framework.names[j] for j in pivots)}, "
            "so none of its links is a base.",
            "Pin a second joint, or drive it with a motor for each degree of freedom.",
            joints=pivots,
        )
    return InputError(
        f"The framework has {local.flex_count} flexes and more than one degree of freedom, so its "
        "motions cannot all be checked.",
        "Add a bar or a fixed pivot, or drive it with a motor for each degree of freedom.",
    )
