"""Rigid clusters: the groups of joints that the graph of bars alone shows to move as one body."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, partial
from itertools import combinations

import numpy as np

from ..arrays import Ints, Mask, norms, unit
from ..constraints.table import kind_of
from ..framework.framework import Framework

# Bars that hold a joint are all but in line, or in one plane, if they span less volume than this.
_WEAK_HOLD = 0.05
_MOST_HOLDERS_COMPARED = 8
_IN_LINE = 1e-6  # the sine at which three joints are a hinge, and hold nothing from turning


class ConstraintGraph:
    """Which joints keep their distance because bars, panels or the ground leave them no choice.

    bodies: The groups that are rigid from the start: each panel, and the fixed pivots.
    weak_holds: Each joint that a link holds only by bars in line or in one plane, followed by the
        joints that hold it. Reading `clusters` fills it.
    """

    def __init__(self, framework: Framework, among: Mask, pivots: Iterable[int] = ()) -> None:
        self.framework, self.among = framework, among & ~framework.cells.any(axis=1)
        self.bodies = [set(c.joints) for c in framework.constraints if kind_of(c).rigid]
        if len(ground := set(pivots)) > 1:
            self.bodies.append(ground)
        self.weak_holds: list[tuple[int, ...]] = []

    @cached_property
    def bars(self) -> dict[frozenset[int], int]:
        """The bar between each pair of joints that has one."""
        ends = self.framework.bars[self.among].tolist()
        return dict(zip(map(frozenset, ends), np.flatnonzero(self.among).tolist(), strict=True))

    @cached_property
    def neighbours(self) -> list[set[int]]:
        """The joints to which each joint has a bar."""
        neighbours: list[set[int]] = [set() for _ in self.framework.names]
        for first, second in zip(*self.framework.bars[self.among].T.tolist(), strict=True):
            neighbours[first].add(second)
            neighbours[second].add(first)
        return neighbours

    def first_bar(self, joints: Ints) -> int:
        """Return the lowest number of a bar between these joints, or else the number of bars."""
        own = set(joints.tolist())
        pairs = (frozenset((a, b)) for a in own for b in self.neighbours[a] & own)
        return min(map(self._first_bars.__getitem__, pairs), default=len(self.among))

    @cached_property
    def _first_bars(self) -> dict[frozenset[int], int]:
        """As `bars`, but where a bar is doubled this has the first and not the last."""
        numbers = np.flatnonzero(self.among)[::-1]
        ends = map(frozenset, self.framework.bars[numbers].tolist())
        return dict(zip(ends, numbers.tolist(), strict=True))

    def in_one_cluster(self, joints: Iterable[int]) -> bool:
        return all(
            second in self.neighbours[first]
            or self._trussed(first, second)
            or any(first in link and second in link for link in self.clusters)
            for first, second in combinations(joints, 2)
        )

    def _trussed(self, first: int, second: int) -> bool:
        """Return whether bars alone grow a planar link over both, which spares finding them all."""
        if self.framework.dimension != 2 or "clusters" in vars(self):
            return False
        waiting = set(self.neighbours[first])
        while waiting:
            link = self._grow({first, waiting.pop()}, self.neighbours.__getitem__, [])
            if second in link:
                return True
            waiting -= link
        return False

    @cached_property
    def clusters(self) -> list[set[int]]:
        """The largest groups that grow from a bar or a body, one firmly held joint at a time."""
        links = [*self.bodies, *map(set, self.bars)]
        # A link that has grown ties its joints to each other, which may let another grow further.
        while len(grown := self._grown(links)) < len(links):
            links = grown
        return grown

    def _grown(self, groups: list[set[int]]) -> list[set[int]]:
        neighbours, planar = self.neighbours, self.framework.dimension == 2
        bodies = _by_joint(group for group in groups if len(group) > 2 or group in self.bodies)

        def tied(joint: int, apart_from: set[int] | None = None) -> set[int]:
            if joint not in bodies:
                return neighbours[joint]
            others = [body for body in bodies[joint] if body is not apart_from]
            return neighbours[joint].union(*others) - {joint}

        links: list[set[int]] = []
        found: list[list[set[int]]] = [[] for _ in neighbours]
        for group in sorted(groups, key=len, reverse=True):
            if len(group) == 2 and group not in self.bodies:
                first, second = group
                taken = found[first] and any(map(group.issubset, found[first]))
                if taken and planar:
                    continue
                if not taken and tied(first).isdisjoint(tied(second)):
                    links.append(group)  # a bar on no triangle
                    continue
            for seed in self._seeds(group, tied):
                if not any(map(seed.issubset, found[min(seed)])):
                    links.append(self._grow(seed, partial(tied, apart_from=seed), self.weak_holds))
                    for joint in links[-1]:
                        found[joint].append(links[-1])
        return links

    def _seeds(self, group: set[int], tied: Callable[[int], set[int]]) -> Iterator[set[int]]:
        """Yield the group. In space a bar is a hinge, so each triangle on it starts a link."""
        if len(group) == 2 and self.framework.dimension == 3:
            first, second = group
            yield from (group | {third} for third in sorted(tied(first) & tied(second)))
        yield group

    def _grow(
        self, seed: set[int], tied: Callable[[int], set[int]], weak_holds: list[tuple[int, ...]]
    ) -> set[int]:
        link, waiting = set(seed), sorted(seed)
        holders: dict[int, list[int]] = {}
        weak: dict[int, tuple[int, ...]] = {}
        while waiting or weak:
            if not waiting:
                joint, base = weak.popitem()
                weak_holds.append((joint, *base))
                link.add(joint)
                waiting.append(joint)
            holder = waiting.pop()
            for joint in sorted(tied(holder) - link):
                if joint not in holders:
                    holders[joint] = [holder]
                    continue
                holders[joint].append(holder)
                firmness, base = self._best_hold(joint, holders[joint])
                if firmness > _WEAK_HOLD:
                    weak.pop(joint, None)
                    link.add(joint)
                    waiting.append(joint)
                elif base:
                    weak[joint] = base
        return link

    @cached_property
    def _in_plane(self) -> list[complex]:
        return (self.framework.joints @ [1, 1j]).tolist()

    def _best_hold(self, joint: int, holders: list[int]) -> tuple[float, tuple[int, ...]]:
        """Return how firmly the best of the holders fix the joint, and which those are."""
        points, dimension = self.framework.joints, self.framework.dimension
        best: tuple[float, tuple[int, ...]] = (0.0, ())
        for base in combinations(holders[-_MOST_HOLDERS_COMPARED:], dimension):
            if dimension == 2:  # numpy would take ten times as long over so few numbers
                at = self._in_plane
                one, other = at[base[0]] - at[joint], at[base[1]] - at[joint]
                if one and other and at[base[0]] != at[base[1]]:
                    best = max(best, (abs((one / other).imag) / abs(one / other), base))
                continue
            spans = points[list(base[1:])] - points[base[0]]
            arms = points[list(base)] - points[joint]
            area = norms(np.cross(*spans))
            if area > _IN_LINE * norms(spans).prod() and norms(arms).all():
                best = max(best, (abs(float(np.linalg.det(unit(arms)))), base))
        return best


def _by_joint(groups: Iterable[set[int]]) -> dict[int, list[set[int]]]:
    at: dict[int, list[set[int]]] = {}
    for group in groups:
        for joint in group:
            at.setdefault(joint, []).append(group)
    return at
