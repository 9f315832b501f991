"""A linkage with its free bar out, as one or two cranks and dyads in any assembly.

Lengths are in mean bars. Each bar counts as a link of its own, since the search also mirrors the
triangles of a plate.
"""

from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np

from ...arrays import Floats
from ...assur.closed_form import AssurLinkage, DyadLengths, Poses, place_on_link
from ...assur.groups import Decomposition, GroupKind
from ...structure.structure import Structure
from ..problem import Problem

_MOST_CRANKS = 2
_MOST_ATTEMPTS = 200  # choices of ground and cranks that are tried before giving up


@dataclass
class DeadPointPoses(Poses):
    """gaps: For each dyad that is to be at a dead point, how far its span is from that, over its
        reach.
    gap_rates: Their derivatives by each crank's angle.
    """

    gaps: dict[int, Floats] = field(default_factory=dict)
    gap_rates: dict[int, Floats] = field(default_factory=dict)


class DyadLinkage(AssurLinkage):
    """ends: The free bar's joints.
    rigid: The joints whose two holders are on one link, so that their dyad never opens or closes.
    ancestors: For each joint, the moving joints from which it follows, itself included.
    """

    def __init__(self, problem: Problem, decomposition: Decomposition) -> None:
        model, framework, graph = problem.model, problem.framework, problem.structure.graph
        groups, self.rigid = dict(decomposition.groups), set[int]()
        self.ends: list[int] = framework.bars[framework.free][0].tolist()
        self.ancestors: dict[int, set[int]] = {}
        for joint, group in groups.items():
            own = {joint} if group.holders else set()
            self.ancestors[joint] = own | self.hanging_on(group.holders)
            if group.kind is GroupKind.DYAD and graph.in_one_cluster(group.holders):
                self.rigid.add(joint)
                if frozenset(group.holders) in graph.bars:  # then its shape is the same throughout
                    groups[joint] = group._replace(kind=GroupKind.RIDER)

        def distance(*ends: int) -> float:
            return float(model.lengths[graph.bars[frozenset(ends)]])

        super().__init__(groups, model.points(problem.start) @ np.array([1, 1j]), distance)

    @classmethod
    def of(cls, problem: Problem) -> "DyadLinkage | None":
        """Return None unless there is one free bar, whose length depends on every crank."""
        if problem.framework.free.sum() != 1:
            return None
        attempts = islice(_decompositions(problem.structure), _MOST_ATTEMPTS)
        if (found := next((each for each in attempts if each.complete), None)) is None:
            return None
        linkage = cls(problem, found)
        driving = set(linkage.cranks) & linkage.hanging_on(linkage.ends)
        return linkage if len(driving) == len(linkage.cranks) == problem.freedom else None

    def hanging_on(self, joints: Iterable[int]) -> set[int]:
        return set().union(*(self.ancestors[joint] for joint in joints))

    def dead_point_poses(
        self,
        joints: list[int],
        angles: Floats,
        sides: dict[int, Any],
        dead: Container[int],
        *,
        rates: bool,
    ) -> DeadPointPoses:
        """Place these joints in order. A `dead` dyad is stretched if its side is 1, or folded."""
        poses = DeadPointPoses(**vars(self.ground_poses(rates=rates)))
        for joint in joints:
            if joint in dead:
                self._place_dead(poses, joint, sides[joint])
            elif joint in self.cranks:
                self.turn_crank(poses, joint, np.exp(1j * angles[self.cranks.index(joint)]))
            else:
                self.place(poses, joint, sides.get(joint))
        return poses

    def place(self, poses: Poses, joint: int, side: Any = None) -> None:
        if joint in self.rigid and self.groups[joint].kind is GroupKind.DYAD:
            first, second = (poses.points[holder] for holder in self.groups[joint].holders)
            lengths = DyadLengths.of(*self.lengths[joint])
            place = place_on_link(lengths, np.abs(second - first) ** 2, 1 if side is None else side)
            self.place_on_base(poses, joint, place)
        else:
            super().place(poses, joint, side)

    def _place_dead(self, poses: DeadPointPoses, joint: int, side: Floats) -> None:
        (first, second), (near, far) = self.groups[joint].holders, self.lengths[joint]
        span = poses.points[second] - poses.points[first]
        apart = np.abs(span)
        poses.gaps[joint] = (apart - np.abs(near + side * far)) / (near + far)
        self.place_on_base(poses, joint, 0.5 + (near**2 - far**2) / (2 * apart**2), span)
        if poses.rates:
            stretch = poses.rates[second] - poses.rates[first]
            poses.gap_rates[joint] = (span.conj() * stretch).real / (apart * (near + far))


def _decompositions(structure: Structure) -> Iterator[Decomposition]:
    """Yield what each choice of ground and cranks places, if it is a plain linkage of bars."""
    framework, graph = structure.framework, structure.graph
    if framework.dimension != 2 or framework.constraints or framework.lattice is not None:
        return
    if len(graph.bars) < structure.locked.sum():  # some bar is doubled
        return
    grounds: Iterable[list[int]] = map(sorted, graph.bars)
    if structure.ground.supported:
        pivots = framework.pins.all(axis=1)
        if (framework.pins.any(axis=1) != pivots).any() or pivots.sum() < 2:
            return
        grounds = [np.flatnonzero(pivots).tolist()]

    def with_cranks(partial: Decomposition, cranks: int) -> Iterator[Decomposition]:
        if partial.complete or partial.overconstrained or cranks == _MOST_CRANKS:
            yield partial
            return
        for pivot in partial.groups:
            for tip in sorted(graph.neighbours[pivot] - partial.groups.keys()):
                yield from with_cranks(partial.with_crank(pivot, tip), cranks + 1)

    unpinned = framework.replace(pins=None)
    for ground in grounds:
        yield from with_cranks(Decomposition(unpinned, sorted(map(sorted, graph.bars)), ground), 0)
