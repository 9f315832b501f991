"""Prepare a framework for building: scale it to millimetres, ground it, and find its bodies."""

from dataclasses import dataclass

import numpy as np

from ..solver.arrays import Floats, Mask, norms, unit
from ..solver.errors import InputError
from ..solver.framework.framework import Framework, beyond_bars
from ..solver.model.closing import close
from ..solver.model.pins import has_supports
from ..solver.motion.departures import has_choice, steady_neighbourhood
from ..solver.motion.path import Path
from ..solver.motion.trace import path_steps
from ..solver.rigidity.neighbourhood import Neighbourhood
from ..solver.steps import Steps
from ..solver.units import METRES_PER_UNIT
from ..solver.wording import listing
from .bodies import Body, planar_bodies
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
    paths: all its branches. There are none if it is rigid or `loose`.
    bodies: in the plane, the base and then the links and plates. In space, the bars.
    fixed: which joints never move.
    poses: samples of its motion, which even a `loose` mechanism has.
    loose: whether it has more than one degree of freedom.
    """

    framework: Framework
    scale: float
    paths: list[Path]
    bodies: list[Body]
    fixed: Mask
    poses: Floats
    loose: bool


def mechanism_steps(
    framework: Framework, sizes: Sizes, *, may_be_loose: bool = False
) -> Steps[Mechanism]:
    if len(framework.joints) > MOST_JOINTS:
        raise InputError(
            f"Parts are made for up to {MOST_JOINTS} joints, and this has {len(framework.joints)}.",
            "Draw each rigid part with fewer joints.",
        )
    _refuse_what_cannot_be_built(framework)
    scale = _scale(framework, sizes)
    grounded = framework.replace(
        joints=framework.joints * scale,
        lengths=framework.given_lengths * scale,
        pins=_ground(framework),
        units="mm",
        precision=framework.precision * scale,
    )
    local = steady_neighbourhood(grounded)
    loose = has_choice(local)
    if loose and not may_be_loose:
        raise InputError(
            f"The framework has {local.flex_count} flexes, and its motions fill more than a few "
            "curves, so they cannot all be checked.",
            "Add a bar or a fixed pivot.",
        )
    paths = [] if loose else (yield from path_steps(grounded))
    start = local.model.in_units(local.model.points(local.x))
    samples = [_nearby_poses(local)] if loose else [path.frames(24) for path in paths]
    poses = np.concatenate([start[None], *samples])
    closed = grounded.replace(joints=start, precision=grounded.precision)
    tolerance = _STILL * closed.lengths.mean() + min(
        _ROUNDING_GAIN * closed.precision, _SURELY_MOVES * closed.lengths.min()
    )
    fixed = norms(poses - start).max(axis=0) < tolerance
    if framework.dimension == 3:
        bodies = [Body(closed.bar_label(n), bar, bar[None]) for n, bar in enumerate(closed.bars)]
    else:
        bodies = planar_bodies(closed, poses, fixed, tolerance)
    return Mechanism(closed, scale, paths, bodies, fixed, poses, loose)


def _refuse_what_cannot_be_built(framework: Framework) -> None:
    if unbuilt := beyond_bars(framework):
        raise InputError(
            f"Parts and robot models cannot yet express {unbuilt}.",
            "Redraw that with bars and fixed pivots alone.",
            joints=[joint for constraint in framework.constraints for joint in constraint.joints],
            bars=np.flatnonzero(framework.cells.any(axis=1)),
        )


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


def _scale(framework: Framework, sizes: Sizes) -> float:
    """Return how many millimetres one unit of the framework becomes."""
    if sizes.size is not None:
        return sizes.size / float(np.ptp(framework.joints, axis=0).max())
    if framework.units is not None:
        return 1000 * METRES_PER_UNIT[framework.units]
    lengths = framework.lengths
    fitting = 0.95 * (sizes.bed - 2 * sizes.width) / lengths.max()
    usual = min(fitting, sizes.width * max(_MEAN_BAR / lengths.mean(), 2 / lengths.min()))
    wanted = max(usual, 1.1 * sizes.width / lengths.min())  # the holes come before the bed
    return float(f"{wanted:.2g}")  # a scale that is easy to remember


def _ground(framework: Framework) -> Mask:
    """Return the pins to build on.

    Supports are kept, but one that slides is refused. Pins that only place the drawing are all kept
    if they hold a bar (in space, a triangle) still. Otherwise only fully pinned joints are kept.
    """
    pins, pinned = framework.pins, framework.pins.any(axis=1)
    if not has_supports(framework):
        held_bars = pinned[framework.bars].all(axis=1).sum()
        whole = pinned.sum() == framework.dimension and held_bars == 2 * framework.dimension - 3
        return pins if whole else pins & pins.all(axis=1, keepdims=True)
    if len(rollers := np.flatnonzero(pinned & ~pins.all(axis=1))):
        raise InputError(
            f"Joint {listing(framework.names[joint] for joint in rollers)} is a support that "
            "slides, which parts and robot models cannot express.",
            "Pin it along every axis, or guide it with a long link.",
            joints=rollers,
        )
    return pins
