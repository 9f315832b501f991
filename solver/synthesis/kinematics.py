"""Closed-form position analysis of many linkages of one topology at once. Points are complex.

The crank has length 1 and turns about 0. Each further joint has one complex dimension:

- a pivot, the logarithm of its place;
- a rider, its place if its holders are at 0 and 1;
- a dyad, a + ib. Its bars add up to 1 + exp(a) times the greatest distance between its holders,
  and differ by tanh(b) times the least;
- a slider, a + ib. Its bar is 1 + exp(a) times its holder's greatest distance from the guide. A
  guide along an axis passes 0 at the distance b;
- a lever, its length.

So whatever the dimensions, the crank turns fully. The singular joint has no length to spare.

Arrays have the axes (copies, linkages, branches, angles). The first copy is the linkage itself, and
copy n has its nth real number perturbed, for finite differences. A joint lacks the copies that
belong to later joints.
"""

from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from ..arrays import TINY, Floats
from ..assur.closed_form import DyadLengths, dyad_place, guide_line
from ..assur.groups import GroupKind
from .topology import Topology

# Within this crank angle of a branch point, the singular joint has to be near a dead point.
NEAR_BRANCH_POINT = np.pi / 3
_BRANCHES = np.array([[1.0], [-1.0]])

Span = tuple[Floats, Floats]  # the least and the greatest of a joint's `CrankCycle.squares`


@dataclass(frozen=True, eq=False)
class CrankCycle:
    """The positions of the `joints` at the crank's `angles`.

    squares: For each dyad the squared distances between its holders, and for each slider those
        from its holder to its guide.
    transmission_angles: How near each dyad or slider comes to each of its dead points.
    """

    topology: Topology
    angles: Floats
    joints: list[Floats]
    spans: dict[int, Span]
    squares: dict[int, Floats] = field(default_factory=dict)
    transmission_angles: list[Floats] = field(default_factory=list)

    @property
    def loops(self) -> Floats:
        return self.joints[self.topology.tracer]

    def centres(self, scale: Floats, shift: Floats) -> Floats:
        """Return the mean place of each joint of the first linkage, scaled and shifted."""
        return np.array([places[0, 0].mean() for places in self.joints]) * scale[0, 0] + shift[0, 0]


def padded(array: Floats, copies: int) -> Floats:
    """Return the array with further copies, which are the same as its first."""
    if len(array) in (1, copies):
        return array
    wider = np.empty((copies, *array.shape[1:]), array.dtype)
    wider[: len(array)], wider[len(array) :] = array, array[0]
    return wider


def solve_positions(
    topology: Topology,
    dimensions: Floats,
    sides: Floats,
    angles: Floats,
    *,
    spans: dict[int, Span] | None = None,
    last: int | None = None,
) -> CrankCycle:
    """Place the joints, up to `last`, at these crank angles, which begin at any branch point.

    `sides` is 1 or -1 for each joint from 2 on, and chooses how a dyad or a slider is assembled.
    Given `spans` are used instead of those that these angles reach.
    """
    crank = np.exp(1j * angles)[None, :, None]
    pivot = np.zeros((*crank.shape[:3], 1), complex)
    cycle = CrankCycle(topology, angles, [pivot, crank], dict(spans or {}))
    for joint, group in islice(topology.numbered(), last and last - 1):
        dimension = dimensions[: 2 * joint - 1, :, joint - 2, None, None]
        side = sides[:, joint - 2, None, None] * (_BRANCHES if joint == topology.singular else 1)
        holders = [padded(cycle.joints[holder], len(dimension)) for holder in group.holders]
        if group.kind is GroupKind.PIVOT:
            places = np.exp(dimension)
        elif group.kind is GroupKind.SLIDER:
            places = _slider(joint, holders, dimension, side, cycle)
        else:
            base = holders[1] - holders[0]
            if group.kind is GroupKind.DYAD:
                dimension = _dyad(joint, base, dimension, side, cycle)
            elif group.kind is GroupKind.LEVER:
                dimension = dimension.real / np.abs(base)
            places = holders[0] + dimension * base
        cycle.joints.append(places)
    return cycle


def _dyad(joint: int, base: Floats, dimension: Floats, side: Floats, cycle: CrankCycle) -> Floats:
    """Return the dyad's places if its holders were at 0 and 1, and record its spans and angles."""
    squares = base.real**2 + base.imag**2 + TINY
    (least, most), away = _recorded(joint, squares, cycle)
    longer, uneven = 1 + np.exp(dimension.real), np.tanh(dimension.imag)
    if joint == cycle.topology.singular:
        folds = cycle.topology.folds
        longer, uneven = (longer, np.copysign(1, uneven)) if folds else (1.0, uneven)
    total, difference = most * longer**2, least * uneven**2  # both squared
    lengths = DyadLengths(total, difference, np.sqrt(most * least) * longer * uneven)
    place = dyad_place(lengths, squares, np.abs(lengths.heron(squares)), side)
    for spare in (away[0] - difference, total - away[1]):
        cycle.transmission_angles.append(2 * _arcsine_of_root(spare / (total - difference)))
    return place


def _slider(
    joint: int, holders: list[Floats], dimension: Floats, side: Floats, cycle: CrankCycle
) -> Floats:
    """Return the slider's places, and record its spans and its angle."""
    group, singular = cycle.topology.groups[joint - 2], cycle.topology.singular
    origin, heading = guide_line(group, holders, 1j * group.axis * dimension.imag)
    arm = (holders[0] - origin) / heading
    (_, most), away = _recorded(joint, arm.imag**2 + TINY, cycle)
    bar = most * (1 + np.exp(dimension.real) * (joint != singular)) ** 2  # squared
    cycle.transmission_angles.append(_arcsine_of_root(1 - away[1] / bar))
    return origin + heading * (arm.real + side * np.sqrt(np.abs(bar - cycle.squares[joint])))


def _recorded(joint: int, squares: Floats, cycle: CrankCycle) -> tuple[Span, Span]:
    """Record the squares, and return their span, and their span away from a branch point."""
    cycle.squares[joint] = squares
    span = cycle.spans.setdefault(joint, _extremes(squares))
    if joint != cycle.topology.singular:
        return span, span
    near = int(squares.shape[-1] * NEAR_BRANCH_POINT / (2 * np.pi))
    return span, _extremes(squares[..., near : squares.shape[-1] - near])


def _extremes(squares: Floats) -> Span:
    return squares.min(axis=(2, 3), keepdims=True), squares.max(axis=(2, 3), keepdims=True)


def _arcsine_of_root(squares: Floats) -> Floats:
    return np.arcsin(np.sqrt(np.minimum(np.abs(squares), 1)))


def full_cycle(topology: Topology, dimensions: Floats, sides: Floats, steps: int) -> CrankCycle:
    """Solve at even crank angles once round, with both ends, starting at any branch point."""
    angles = np.broadcast_to(np.linspace(0, 2 * np.pi, steps + 1), (len(sides), steps + 1))
    if topology.singular is None:
        return solve_positions(topology, dimensions, sides, angles)
    cycle = solve_positions(topology, dimensions[:1], sides, angles[:, :-1], last=topology.singular)
    squares = cycle.squares[topology.singular][0, :, 0] * (-1 if topology.folds else 1)
    peak = squares.argmax(axis=1)[:, None]
    before, top, after = np.take_along_axis(squares, (peak + np.arange(-1, 2)) % steps, axis=1).T
    beyond = (after - before) / (2 * (2 * top - before - after) + TINY)  # parabolic interpolation
    angles = angles + (peak + beyond[:, None]) * 2 * np.pi / steps
    return solve_positions(topology, dimensions, sides, angles)
