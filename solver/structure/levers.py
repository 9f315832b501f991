"""Levers: three joints in line on a triangle of bars, which move as one stiff link."""

from typing import NamedTuple

from ..arrays import Mask
from ..constraints.table import kind_of
from ..framework.framework import Framework, triangles


class Lever(NamedTuple):
    """A flat triangle: `middle` lies the given fraction of the way from `start` to `end`."""

    start: int
    middle: int
    end: int
    fraction: float
    short_bars: tuple[int, int]


def find_levers(framework: Framework, among: Mask) -> list[Lever]:
    """The triangles with no height, which is how people draw a link with three holes in line.

    As three bars they make the rigidity matrix lose rank in every pose, and Newton's method
    crawls. As a linear relation they have the same motions and no such fault.
    """
    lengths, levers = framework.lengths.tolist(), []
    taken = {joint for c in framework.constraints if kind_of(c).rigid for joint in c.joints}
    for triangle in triangles(framework, among):
        first, second, long = sorted(triangle, key=lengths.__getitem__)
        slack = lengths[first] + lengths[second] - lengths[long]
        flat = 1e-14 * lengths[long] + 32 * framework.precision**2 / lengths[first]
        if abs(slack) <= flat:
            ends = set(framework.bars[long].tolist())
            (start,), (middle,) = (
                ends.intersection(framework.bars[first].tolist()),
                set(framework.bars[first].tolist()) - ends,
            )
            (end,) = ends - {start}
            levers.append(
                Lever(start, middle, end, lengths[first] / lengths[long], (first, second))
            )
    # A joint is placed once, on its longest lever; the bars of its other levers follow from that.
    span = {lever: sum(lengths[bar] for bar in lever.short_bars) for lever in levers}
    kept = []
    for lever in sorted(levers, key=span.__getitem__, reverse=True):
        if lever.middle not in taken:
            taken.add(lever.middle)
            kept.append(lever)
    return kept
