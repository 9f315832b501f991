"""Poses on the motion that a rounded drawing almost has, by predictor-corrector continuation."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, arc_lengths, norms, unit
from ..linalg.solve import damped_solve, spectrum
from .parametric import ParametricSystem, gap_in

_TURN = 0.15  # radians in a step: long enough to stride over a crossing that rounding has opened
_TANGENT_DAMPING = 0.01  # keeps the direction through a crossing, where a second flex appears
# A step that swerves by more radians has landed in a crossing, or on a tight bend. Longer
# steps are tried first, to leap it.
_MOST_SWERVE = 0.08
_STEP_SIZES, _SMALL_STEPS = (1.0, 1.6, 0.5, 2.3), (0.2, 0.05)
_MOST_STEPS = 300
_MOST_BRANCHES, _MOST_TRIALS = 8, 24
_MISFIT_PER_ROUNDING = 10  # each end of a bar is off on each axis, and a stress sums several bars


@dataclass(eq=False)
class TargetPose:
    """A pose, and the singular value up to which its Jacobian should lose rank.

    crossing: Whether branches should cross there, which fixes the pose along its motion.
    """

    x: Floats
    tolerance: float
    crossing: bool = False


def departures(system: ParametricSystem, p: Floats, flexes: Floats) -> Iterator[Floats]:
    """Yield different unit flexes along which the drawing almost moves."""
    found: list[Floats] = []
    random = np.random.default_rng(0)
    for trial in range(1 if len(flexes) == 1 else _MOST_TRIALS):
        if len(found) >= (_MOST_BRANCHES if found else 1) or (trial >= 4 and not found):
            return
        # Closing falls onto the nearest branch, and a few rounds settle the direction to it.
        flex = unit(random.standard_normal(len(flexes))) @ flexes
        for _ in range(1 if len(flexes) == 1 else 3):
            length = _TURN * system.equations.stride(flex)
            x = system.closed(p + length * flex, p, steps=16)
            flex = unit(flexes @ (x - p)) @ flexes
        reached = almost_closes(system, x, p) and norms(x - p) > 0.5 * length
        if reached and all(abs(flex @ other) < 0.98 for other in found):
            found.append(flex)
            yield flex


def walk(system: ParametricSystem, p: Floats, flex: Floats) -> Iterator[Floats]:
    """Yield poses along the motion until it has gone round, or no longer almost closes."""
    point, travelled = _CurvePoint(p, flex, _bend(system, p, flex)), 0.0
    distances, round_already = _distances(system, p), False
    first_rates = _distances(system, p + _TURN * flex) - distances
    for _ in range(_MOST_STEPS):
        length = _TURN * system.equations.stride(point.tangent)
        if (onward := _onward(system, p, point, length, first=not travelled)) is None:
            return
        point, travelled = onward, travelled + float(norms(onward.x - point.x))
        yield point.x
        if round_already:
            return  # one step further, so that a crossing at the very end shows as a dip too
        # A framework with no supports may come back turned, so only its shape is compared.
        here = _distances(system, point.x)
        rates = _distances(system, point.x + length * point.tangent) - here
        back = norms(here - distances) < norms(rates)
        alike = rates @ first_rates > 0.8 * norms(rates) * norms(first_rates)
        round_already = bool(back and alike and travelled > 10 * length)


class _CurvePoint(NamedTuple):
    x: Floats
    tangent: Floats
    bend: Floats


def _onward(
    system: ParametricSystem, p: Floats, last: _CurvePoint, length: float, *, first: bool
) -> _CurvePoint | None:
    """Take the first stride that lands smoothly, or else the smoothest, or else a tiny one."""
    landings = []
    for stride in _STEP_SIZES:
        if landing := _step(system, p, last, stride * length):
            swerve = landing[0] / max(stride, 1) ** 2
            if first or swerve < _MOST_SWERVE:  # a singular start has no bend to go by
                return landing[1]
            landings.append((swerve / min(stride, 1) ** 2, landing[1]))
    if not landings:
        landings = list(filter(None, (_step(system, p, last, n * length) for n in _SMALL_STEPS)))
    return min(landings, key=lambda landing: landing[0])[1] if landings else None


def _step(
    system: ParametricSystem, p: Floats, last: _CurvePoint, length: float
) -> tuple[float, _CurvePoint] | None:
    """Return by how much a step swerves and where it lands, or None if it does not close."""
    aim = last.x + length * last.tangent + length**2 / 2 * last.bend
    x = system.closed(aim, p)
    if not almost_closes(system, x, p) or norms(x - aim) > 0.25 * length:
        return None
    jacobian, steady = system.equations.jacobian(x), max(system.damping, _TANGENT_DAMPING)
    tangent = expected = unit(last.tangent + length * last.bend)
    for _ in range(2):
        tangent = unit(tangent - damped_solve(jacobian, jacobian @ tangent, steady))
    bend = _bend(system, x, tangent)
    swerve = max(norms(tangent - expected), length * norms(bend - last.bend) / 2)
    return float(swerve), _CurvePoint(x, tangent, bend)


def _bend(system: ParametricSystem, x: Floats, tangent: Floats) -> Floats:
    equations, steady = system.equations, max(system.damping, _TANGENT_DAMPING)
    return -damped_solve(equations.jacobian(x), equations.curvature(tangent), steady)


def _distances(system: ParametricSystem, x: Floats) -> Floats:
    """Return each joint's distance from the centre and from the first, which no turn changes."""
    points = system.model.points(x)
    return norms(points - np.array([points.mean(axis=0), points[0]])[:, None]).ravel()


def almost_closes(system: ParametricSystem, x: Floats, p: Floats) -> bool:
    return bool(np.abs(system.residuals(x, p)).max() < _MISFIT_PER_ROUNDING * system.rounding)


def targets_among(system: ParametricSystem, poses: list[Floats]) -> list[TargetPose]:
    """Return the poses that have a flex and the usual rank, if the motion has a stress."""
    ranked: dict[int, list[TargetPose]] = {}
    for x in poses:
        inverse = spectrum(system.equations.jacobian(x), 2 * system.tolerance)
        between = gap_in(inverse)
        if between is not None and len(system.flexes(x, inverse)):
            ranked.setdefault(inverse.rank, []).append(TargetPose(x, between))
    usual = max(ranked, key=lambda rank: len(ranked[rank]), default=system.equations.count)
    if usual == system.equations.count:
        return []
    # Near a crossing a pose magnifies the rounding, and would mislead the fit.
    firm = np.median([target.tolerance for target in ranked[usual]]) / 2
    return [target for target in ranked[usual] if target.tolerance >= firm]


def crossings_among(
    system: ParametricSystem, p: Floats, poses: list[Floats]
) -> Iterator[TargetPose]:
    """Yield the places on a walk at which a further rank is almost lost."""
    run = np.array([p, *poses])
    values = _singular_values(system, run)
    rank = int(np.median(np.count_nonzero(values > 2 * system.tolerance, axis=1)))
    firmness = values[:, rank - 1]
    for middle in range(1, len(run) - 1):
        sides = firmness[[middle - 1, middle + 1]]
        # The least singular value falls to zero in a V, so a shallow dip cannot be one.
        if firmness[middle] <= sides.min() and firmness[middle] < 0.9 * sides.max():
            x, lowest = _lowest(system, run[middle - 1 : middle + 2], rank)
            usual = values[[middle - 1, middle + 1], :rank].max(axis=0)
            lost = int(np.count_nonzero(lowest[:rank] < 0.3 * usual))
            if 0 < lost < rank:
                yield TargetPose(x, float(lowest[rank - lost - 1]) / 2, crossing=True)


def _lowest(system: ParametricSystem, three: Floats, rank: int) -> tuple[Floats, Floats]:
    """Return the least firm place on the parabola through three poses, and its singular values."""
    arcs = arc_lengths(three)
    curve = np.linalg.solve(np.vander(arcs), three)
    middle, reach = arcs[-1] / 2, arcs[-1] / 2
    for _ in range(2):
        places = middle + np.linspace(-reach, reach, 9)[1:-1]
        x = np.vander(places, 3) @ curve
        values = _singular_values(system, x)
        best = int(np.argmin(values[:, rank - 1]))
        middle, reach = places[best], reach / 4
    return x[best], values[best]


def _singular_values(system: ParametricSystem, poses: Floats) -> Floats:
    return np.linalg.svd(system.equations.dense_jacobians(poses), compute_uv=False)
