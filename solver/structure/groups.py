"""A planar linkage as cranks and dyads: joints that each follow from one or two earlier ones."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from .structure import Structure

_MOST_CRANKS = 2
_MOST_ATTEMPTS = 200  # orders of cranks that are tried before a linkage counts as having none


@dataclass(frozen=True)
class Group:
    """A joint, the joints that hold it, and the lengths of its bars to them.

    With one holder it is the tip of a crank, and with two the elbow of a dyad.

    rigid: Whether the two holders are on one link, so that the dyad never opens or closes.
    base: The length of the bar between the holders, if there is one.
    """

    joint: int
    holders: tuple[int, ...]
    lengths: tuple[float, ...]
    rigid: bool
    base: float | None


def dyad_groups(structure: Structure) -> tuple[list[int], list[Group]] | None:
    """Return the ground's joints, and groups that use every locked bar once, in building order.

    Return None if the framework needs more than two cranks, a larger group or a slider.
    """
    framework = structure.framework
    pivots, supported = framework.pins.all(axis=1), structure.ground.supported
    sliding = supported and (framework.pins.any(axis=1) != pivots).any()
    if framework.dimension != 2 or framework.constraints or framework.lattice is not None:
        return None
    if (
        sliding
        or (supported and pivots.sum() < 2)
        or len(structure.graph.bars) < structure.locked.sum()
    ):
        return None
    neighbours: list[dict[int, float]] = [{} for _ in framework.joints]
    for (first, second), bar in structure.graph.bars.items():
        neighbours[first][second] = neighbours[second][first] = float(framework.lengths[bar])
    grounds = [np.flatnonzero(pivots).tolist()] if supported else map(sorted, structure.graph.bars)
    attempts = ((ground, order) for ground in grounds for order in _orders(neighbours, ground, []))
    for ground, order in islice(attempts, _MOST_ATTEMPTS):
        if len(ground) + len(order) == len(neighbours):
            return ground, [
                Group(
                    joint,
                    holders,
                    tuple(neighbours[joint][holder] for holder in holders),
                    len(holders) == 2 and structure.graph.in_one_cluster(holders),
                    neighbours[holders[0]].get(holders[-1]),
                )
                for joint, holders in order
            ]
    return None


def _orders(
    neighbours: list[dict[int, float]], ground: list[int], start: list[tuple[int, tuple[int, ...]]]
) -> Iterator[list[tuple[int, tuple[int, ...]]]]:
    """Yield the joints with their holders, as far as each choice of further cranks reaches."""
    order, placed = list(start), {*ground, *(joint for joint, _ in start)}
    waiting = [joint for known in placed for joint in neighbours[known]]
    while waiting:
        joint = waiting.pop()
        if joint not in placed and len(holders := placed & neighbours[joint].keys()) > 1:
            if len(holders) > 2:  # a redundant bar
                yield []
                return
            order.append((joint, tuple(sorted(holders))))
            placed.add(joint)
            waiting += neighbours[joint]
    cranks = sum(len(holders) == 1 for _, holders in order)
    if len(placed) == len(neighbours) or cranks == _MOST_CRANKS:
        yield order
        return
    for pivot in [*ground, *(joint for joint, _ in order)]:
        for tip in sorted(neighbours[pivot].keys() - placed):
            yield from _orders(neighbours, ground, [*order, (tip, (pivot,))])
