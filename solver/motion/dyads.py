"""A crank that drives only dyads has its whole turn in closed form, for all frames at once.

A dyad is a joint with two bars to joints that are placed already. Points are complex numbers here.
Whatever is special is declined, and left to the series.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..framework.framework import BarKey, Framework
from ..rounding.exact import exact
from .crank import crank_ends

# A dyad whose bars come nearer to a line than this sine is near a dead point or a crossing.
_LEAST_SINE = 0.05
# A drawing with a larger relative error in a bar has to be closed before it can move.
_DRAWN_TRUE = 1e-12
# Bars shorter than this share of the longest bring the series' own tolerances into play,
_SHORTEST = 1e-3
# and so does rounding beyond this share of the shortest bar.
_COARSEST = 1e-5
# The turn is checked at this many even angles, and at more only if those leave a doubt.
_SAMPLES = (512, 2048, 8192)
_MOST_POSITIONS = 500_000  # samples times joints; more would hold up Blender
# The trapezoid rule converges geometrically on a closed curve, so when half of the samples give
# the length this well, all of them give it far better.
_SETTLED = 1e-8


@dataclass(frozen=True)
class _Dyad:
    """`joint` lies at `near` from `first` and at `far` from `second`.

    place: Where it is drawn, if `first` is at 0 and `second` at 1.
    rigid: Whether a bar joins those two, so that the place never changes.
    """

    joint: int
    first: int
    second: int
    near: float
    far: float
    place: complex
    rigid: bool

    def sine(self, span: Floats | float) -> Floats:
        """Return the sine between the bars when their ends are this far apart, or else 0."""
        cosine = (self.near**2 + self.far**2 - span**2) / (2 * self.near * self.far)
        return np.sqrt(np.maximum(1 - cosine**2, 0.0))


def turn_of_dyads(framework: Framework, drive: BarKey, frames: int) -> tuple[Floats, float] | None:
    """Return the frames and the arc length of a turn that is certain to be regular and to close."""
    _, pivot, tip = crank_ends(framework, drive)
    if not _is_plain(framework) or (dyads := _decomposed(framework, pivot, tip)) is None:
        return None
    rounded = exact(framework, motion=True)
    if rounded.moved or rounded.framework.precision > _COARSEST * framework.lengths.min():
        return None
    drawn = framework.joints @ [1, 1j]

    def poses(count: int) -> Floats | None:
        return _poses(drawn - drawn[pivot], tip, dyads, count)

    for count in _SAMPLES:
        if count * len(drawn) > _MOST_POSITIONS or (samples := poses(count)) is None:
            return None
        if _is_regular_between(samples, tip, dyads) and (length := _length(samples, tip, dyads)):
            if (points := poses(frames - 1)) is None:
                return None
            turn = np.empty((frames, len(drawn)), dtype=complex)
            turn[:-1] = points.T + drawn[pivot]
            turn[[0, -1]] = drawn
            turn[:, framework.pins[:, 0]] = drawn[framework.pins[:, 0]]
            return turn.view(float).reshape(frames, -1, 2), length
    return None


def _is_plain(framework: Framework) -> bool:
    """Return whether it is a true planar drawing of bars on fixed pivots, and nothing else."""
    if framework.dimension != 2 or framework.constraints or framework.lattice is not None:
        return False
    pins, lengths = framework.pins, framework.lengths
    pivots, least = framework.joints[pins[:, 0]], _SHORTEST * lengths.max()
    return bool(
        len(pins) * _SAMPLES[0] <= _MOST_POSITIONS
        and (pins[:, 0] == pins[:, 1]).all()
        and np.abs(pivots - pivots[:1]).max(initial=0.0) > least
        and lengths.min() > least
        and np.abs(framework.measure(framework.joints) / lengths - 1).max() < _DRAWN_TRUE
    )


def _decomposed(framework: Framework, pivot: int, tip: int) -> list[_Dyad] | None:
    """Return the dyads in the order of solving, if they take up every moving joint and bar."""
    fixed, drawn = framework.pins[:, 0].tolist(), (framework.joints @ [1, 1j]).tolist()
    bars = [(a, b) for a, b in framework.bars.tolist() if not (fixed[a] and fixed[b])]
    if not fixed[pivot] or fixed[tip] or len(bars) != 2 * fixed.count(False) - 1:
        return None
    neighbours: list[set[int]] = [set() for _ in fixed]
    for a, b in bars:
        neighbours[a].add(b)
        neighbours[b].add(a)
    placed = [tip, *(joint for joint, held in enumerate(fixed) if held)]
    holders: dict[int, int] = {}
    known, dyads = set(placed), []
    for second in placed:  # grows as it is read
        for joint in sorted(neighbours[second] - known):
            if (first := holders.setdefault(joint, second)) != second:
                arm, span = drawn[joint] - drawn[first], drawn[second] - drawn[first]
                near, far = abs(arm), abs(arm - span)
                if abs((arm * span.conjugate()).imag) < _LEAST_SINE * near * far:
                    return None
                rigid = first in neighbours[second]
                dyads.append(_Dyad(joint, first, second, near, far, arm / span, rigid))
                placed.append(joint)
                known.add(joint)
    return dyads if len(placed) == len(fixed) else None


def _poses(drawn: Floats, tip: int, dyads: list[_Dyad], count: int) -> Floats | None:
    """Return each joint at even angles of a crank about 0, unless a dyad straightens at one."""
    points = drawn[:, None].repeat(count, axis=1)
    points[tip] *= np.exp(2j * np.pi / count * np.arange(count))
    for dyad in dyads:
        span, place = points[dyad.second] - points[dyad.first], dyad.place
        if not dyad.rigid:
            apart = np.abs(span)
            if (sine := dyad.sine(apart)).min() < _LEAST_SINE:
                return None
            height = 1j * np.sign(place.imag) * dyad.near * dyad.far * sine
            place = 0.5 + ((dyad.near**2 - dyad.far**2) / 2 + height) / apart**2
        points[dyad.joint] = points[dyad.first] + place * span
    return points


def _is_regular_between(points: Floats, tip: int, dyads: list[_Dyad]) -> bool:
    """Return whether it is certain that no dyad straightens between these even samples either.

    `reach` bounds how far each joint travels within half a step of each sample. A dyad's joint is
    no faster than its two ends together, divided by the sine between its bars.
    """
    reach = np.zeros(points.shape)
    reach[tip] = abs(points[tip, 0]) * np.pi / points.shape[1]
    for dyad in dyads:
        first, second = reach[dyad.first], reach[dyad.second]
        if dyad.rigid:
            reach[dyad.joint] = abs(1 - dyad.place) * first + abs(dyad.place) * second
            continue
        apart, play = np.abs(points[dyad.second] - points[dyad.first]), first + second
        # The sine has one maximum over the spans, so it is least at an end of their range.
        sine = np.minimum(dyad.sine(np.maximum(apart - play, 0.0)), dyad.sine(apart + play))
        if sine.min() < _LEAST_SINE:
            return False
        reach[dyad.joint] = play / sine
    return True


def _length(points: Floats, tip: int, dyads: list[_Dyad]) -> float | None:
    """Return the arc length over all coordinates, if these samples are enough to settle it."""
    velocities = np.zeros_like(points)
    velocities[tip] = 1j * points[tip]
    for dyad in dyads:
        first, change = velocities[dyad.first], velocities[dyad.second] - velocities[dyad.first]
        if dyad.rigid:
            velocities[dyad.joint] = first + dyad.place * change
            continue
        arm = points[dyad.joint] - points[dyad.first]
        other = (points[dyad.joint] - points[dyad.second]).conj()
        velocities[dyad.joint] = first - 1j * arm * ((change * other).real / (arm * other).imag)
    speeds = np.sqrt((velocities.real**2 + velocities.imag**2).sum(axis=0))
    length, rough = 2 * np.pi * speeds.mean(), 2 * np.pi * speeds[::2].mean()
    return float(length) if abs(rough - length) < _SETTLED * length else None
