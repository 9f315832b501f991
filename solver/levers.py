"""What a framework demands of its joints, stated as `Terms`."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .arrays import Floats, Mask
from .equations import Terms, linear_terms
from .framework import Framework


class Lever(NamedTuple):
    """A flat triangle: `middle` lies the given fraction of the way from `start` to `end`."""

    start: int
    middle: int
    end: int
    fraction: float
    short_bars: tuple[int, int]


def bar_terms(framework: Framework, lengths: Floats, among: Mask) -> Terms:
    """(|q + cell·lattice - p|² - l²) / 2l for each bar: near a solution, its length's error."""
    count, dimension = framework.joints.shape
    vectors, lengths = framework.bars[among], lengths[among]
    amounts = np.empty(vectors.shape)
    amounts[:] = (-1.0, 1.0)
    if framework.lattice is not None:  # its vectors follow the joints in the coordinates
        vectors = np.hstack([vectors, np.tile(count + np.arange(dimension), (len(vectors), 1))])
        amounts = np.hstack([amounts, framework.cells[among]])
    slots = (vectors[:, None] * dimension + np.arange(dimension)[:, None]).reshape(
        -1, vectors.shape[1]
    )
    factors, rows = amounts.repeat(dimension, axis=0), np.arange(len(lengths)).repeat(dimension)
    return Terms(
        rows, 0.5 / lengths[rows], np.array([slots] * 2), np.array([factors] * 2), lengths / 2
    )


def lever_terms(levers: list[Lever], dimension: int) -> Terms:
    """The middle joint of each lever stays in its place on the long bar."""
    joints = np.array([lever[:3] for lever in levers])
    slots = joints[:, None, :] * dimension + np.arange(dimension)[:, None]
    factors = np.array([[lever.fraction - 1, 1, -lever.fraction] for lever in levers])
    count = len(levers) * dimension
    rows = np.arange(count).repeat(3)
    return linear_terms(rows, slots.ravel(), factors.repeat(dimension, 0).ravel(), np.zeros(count))


def triangles(framework: Framework, among: Mask) -> Iterator[tuple[int, int, int]]:
    """Each triangle of the chosen bars once, as its three bars."""
    later: dict[int, dict[int, int]] = {}
    among = among & ~framework.cells.any(axis=1)
    ends = np.sort(framework.bars[among], axis=1).tolist()
    for bar, (low, high) in zip(np.flatnonzero(among).tolist(), ends, strict=True):
        later.setdefault(low, {})[high] = bar
    for neighbours in later.values():
        for second, bar in neighbours.items():
            onward = later.get(second, {})
            for third in neighbours.keys() & onward.keys():
                yield bar, neighbours[third], onward[third]


def find_levers(framework: Framework, among: Mask) -> list[Lever]:
    """The triangles with no height, which is how people draw a link with three holes in line.

    As three bars they make the rigidity matrix lose rank in every pose, and Newton's method
    crawls. As a linear relation they have the same motions and no such fault.
    """
    lengths, levers = framework.lengths.tolist(), []
    taken = {joint for c in framework.constraints if c.type == "panel" for joint in c.joints}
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
