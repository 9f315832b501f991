"""Turn many linkages of one scheme at once, in closed form. Points are complex numbers.

The crank has length 1 and turns about 0. Each further joint has one complex dimension:

- a pivot, the logarithm of its place;
- a rider, its place if its holders are at 0 and 1;
- an elbow, a + ib. Its bars add up to 1 + exp(a) times the greatest distance between its holders,
  and differ by tanh(b) times the least. So whatever the dimensions, the crank turns fully.

The singular elbow's bars add up to exactly the greatest distance, or differ by exactly the least.

Arrays have the axes (copies, linkages, branches, angles). The first copy is the linkage itself, and
copy n has its nth real number nudged, for derivatives. A joint lacks the later joints' copies.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import TINY, Floats
from .schemes import Mount, Scheme

# Within this crank angle of a branch point, the singular elbow has to be nearly in line.
NEAR_BRANCH_POINT = np.pi / 3
_BRANCHES = np.array([[1.0], [-1.0]])

# For each elbow, the least and the greatest squared distance between its holders.
Spans = dict[int, tuple[Floats, Floats]]


@dataclass(frozen=True, eq=False)
class Turn:
    """joints: Each joint's places.

    angles: For each elbow, how near its bars come to lying on each other, and to being stretched.
    """

    joints: list[Floats]
    spans: Spans
    angles: list[Floats]


def spread(array: Floats, copies: int) -> Floats:
    """Return the array with further copies, which are the same as its first."""
    if len(array) in (1, copies):
        return array
    wider = np.empty((copies, *array.shape[1:]), array.dtype)
    wider[: len(array)], wider[len(array) :] = array, array[0]
    return wider


def turn(
    scheme: Scheme,
    dimensions: Floats,
    sides: Floats,
    angles: Floats,
    *,
    spans: Spans | None = None,
    until: int | None = None,
) -> Turn:
    """Place the joints before `until` at these crank angles, which begin at any branch point.

    `sides` is 1 or -1 for each joint from 2 on: the side of its holders on which an elbow lies.
    Given `spans` are used instead of those that these angles reach.
    """
    crank = np.exp(1j * angles)[None, :, None]
    result = Turn([np.zeros((*crank.shape[:3], 1), complex), crank], dict(spans or {}), [])
    for joint, (mount, holders) in scheme.numbered():
        if joint == until:
            break
        dimension = dimensions[: 2 * joint - 1, :, joint - 2, None, None]
        if mount is Mount.PIVOT:
            result.joints.append(np.exp(dimension))
            continue
        first, second = (spread(result.joints[holder], len(dimension)) for holder in holders)
        base, place = second - first, dimension
        if mount is Mount.ELBOW:
            place = _elbow(scheme, joint, base, dimension, sides[:, joint - 2, None, None], result)
        result.joints.append(first + place * base)
    return result


def _elbow(
    scheme: Scheme, joint: int, base: Floats, dimension: Floats, side: Floats, result: Turn
) -> Floats:
    """Return the elbow's places if its holders were at 0 and 1, and record its spans and angles."""
    squares = base.real**2 + base.imag**2 + TINY
    least, most = result.spans.setdefault(joint, _extremes(squares))
    longer, uneven = 1 + np.exp(dimension.real), np.tanh(dimension.imag)
    if joint == scheme.singular:
        side = side * _BRANCHES
        longer, uneven = (longer, np.copysign(1, uneven)) if scheme.folds else (1.0, uneven)
    total, difference = most * longer**2, least * uneven**2  # both squared
    inverse = 0.5 / squares
    height = np.sqrt(np.abs((total - squares) * (squares - difference)))
    place = np.empty(np.broadcast_shapes(height.shape, side.shape), complex)
    place.real = 0.5 + np.sqrt(most * least) * longer * uneven * inverse
    place.imag = height * inverse * side
    if joint == scheme.singular:
        near = int(squares.shape[-1] * NEAR_BRANCH_POINT / (2 * np.pi))
        least, most = _extremes(squares[..., near : squares.shape[-1] - near])
    for room in (least - difference, total - most):
        result.angles.append(2 * np.arcsin(np.sqrt(np.abs(room / (total - difference)).clip(0, 1))))
    return place


def _extremes(squares: Floats) -> tuple[Floats, Floats]:
    return squares.min(axis=(2, 3), keepdims=True), squares.max(axis=(2, 3), keepdims=True)


def whole_turn(scheme: Scheme, dimensions: Floats, sides: Floats, steps: int) -> Floats:
    """Return even crank angles once round, with both ends, starting at any branch point."""
    angles = np.broadcast_to(np.linspace(0, 2 * np.pi, steps + 1), (len(sides), steps + 1))
    if scheme.singular is None:
        return angles
    joints = turn(scheme, dimensions[:1], sides, angles[:, :-1], until=scheme.singular).joints
    squares = singular_squares(scheme, joints) * (-1 if scheme.folds else 1)
    peak = squares.argmax(axis=1)[:, None]
    before, top, after = np.take_along_axis(squares, (peak + np.arange(-1, 2)) % steps, axis=1).T
    beyond = (after - before) / (2 * (2 * top - before - after) + TINY)  # by a parabola
    return angles + (peak + beyond[:, None]) * 2 * np.pi / steps


def singular_squares(scheme: Scheme, joints: list[Floats]) -> Floats:
    """Return the squared distances between the singular elbow's holders, by linkage and angle."""
    assert scheme.singular is not None
    first, second = scheme.holds[scheme.singular - 2].holders
    return np.abs(joints[second] - joints[first])[0, :, 0] ** 2
