"""Assur decomposition: an order in which each joint of a planar linkage follows from earlier ones.

It covers groups of two links, which have closed forms. A triad or a larger group stays unplaced.
"""

from collections.abc import Collection, Iterable, Sequence
from copy import copy
from enum import Enum, auto
from heapq import heappop, heappush
from typing import NamedTuple

from ..constraints.table import kind_of
from ..framework.framework import Framework


class GroupKind(Enum):
    PIVOT = auto()  # fixed to the ground
    CRANK = auto()  # the tip of a bar that a motor turns about its one holder
    DYAD = auto()  # RRR: the joint of two links, which each turn about a holder
    RIDER = auto()  # a further joint on the link of its two holders, such as a coupler point
    SLIDER = auto()  # RRP: on a link from its first holder, and on the line of two more or an axis
    LEVER = auto()  # RPR: on a slotted link, which turns about one holder as the other slides in it

    @property
    def has_sides(self) -> bool:
        """Whether such a group can be assembled in two ways, and so can jam or branch."""
        return self in (GroupKind.DYAD, GroupKind.SLIDER)


class AssurGroup(NamedTuple):
    """How one joint is placed.

    holders: The earlier joints from which it follows.
    axis: For a slider that a pin guides, its direction as a complex number.
    """

    kind: GroupKind
    holders: tuple[int, ...] = ()
    axis: complex = 0


class Decomposition:
    """All the joints that the ground and the cranks so far place, the lowest number first.

    groups: The group of each of those joints, in the order of solving.
    overconstrained: Whether some joint has more links to placed joints than it needs.
    """

    def __init__(
        self, framework: Framework, links: Sequence[Collection[int]], ground: Sequence[int]
    ) -> None:
        """A pinned joint outside the `ground` slides along its free axis."""
        self.groups: dict[int, AssurGroup] = {}
        self.overconstrained = False
        self._links, self._placed_on = links, [tuple[int, ...]()] * len(links)
        self._links_at: list[list[int]] = [[] for _ in framework.names]
        for number, link in enumerate(links):
            for joint in link:
                self._links_at[joint].append(number)
        self._unused_constraints = [c for c in framework.constraints if not kind_of(c).rigid]
        self._unused_axes = {
            joint: 1j if held[0] else 1 + 0j
            for joint, held in enumerate(framework.pins.tolist())
            if any(held) and joint not in ground
        }
        self._extend((joint, AssurGroup(GroupKind.PIVOT)) for joint in ground)

    @property
    def unplaced(self) -> list[int]:
        return [joint for joint in range(len(self._links_at)) if joint not in self.groups]

    @property
    def complete(self) -> bool:
        """Whether every joint is placed, and every link, constraint and pin was needed for that."""
        unused = self._unused_constraints or self._unused_axes
        return len(self.groups) == len(self._links_at) and not (unused or self.overconstrained)

    def with_crank(self, pivot: int, tip: int) -> "Decomposition":
        """Return it with a motor on this bar. Nothing is added if the bar is not free to turn."""
        if tip in self.groups or self._holders_of(tip) != [(pivot,)]:
            return self
        more = copy(self)
        more.groups, more._placed_on = dict(self.groups), list(self._placed_on)
        more._unused_constraints = list(self._unused_constraints)
        more._unused_axes = dict(self._unused_axes)
        more._extend([(tip, AssurGroup(GroupKind.CRANK, (pivot,)))])
        return more

    def _extend(self, given: Iterable[tuple[int, AssurGroup]]) -> None:
        waiting: list[int] = []
        for joint, known in given:
            self._add(joint, known, waiting)
        while waiting:
            joint = heappop(waiting)
            if joint not in self.groups and (group := self._group_of(joint)):
                self._add(joint, group, waiting)

    def _add(self, joint: int, group: AssurGroup, waiting: list[int]) -> None:
        """Place the joint, and queue the joints that it may help to place."""
        self.groups[joint] = group
        beside = [each.joints for each in self._unused_constraints if joint in each.joints]
        for number in self._links_at[joint]:
            if len(self._placed_on[number]) < 2:  # two joints place the whole link
                self._placed_on[number] += (joint,)
                beside.append(tuple(self._links[number]))
        for other in set().union(*beside) - self.groups.keys():
            heappush(waiting, other)

    def _holders_of(self, joint: int) -> list[tuple[int, ...]]:
        """Return the placed joints on each of the joint's links that has any."""
        return [self._placed_on[n] for n in self._links_at[joint] if self._placed_on[n]]

    def _group_of(self, joint: int) -> AssurGroup | None:
        links = self._holders_of(joint)
        holders = sum(links, ())
        if len(holders) == 2:
            return AssurGroup(GroupKind.DYAD if len(links) == 2 else GroupKind.RIDER, holders)
        self.overconstrained |= len(holders) > 2
        return self._guided(joint, holders[0]) if len(holders) == 1 else None

    def _guided(self, joint: int, holder: int) -> AssurGroup | None:
        """Return the group of a joint that one link and a guide hold, and use up that guide."""
        if joint in self._unused_axes:
            return AssurGroup(GroupKind.SLIDER, (holder,), self._unused_axes.pop(joint))
        for guide in filter(lambda each: kind_of(each).slides, self._unused_constraints):
            slider, *line = guide.joints
            if slider == joint and self.groups.keys() >= set(line):
                group = AssurGroup(GroupKind.SLIDER, (holder, *line))
            elif slider in self.groups and set(line) == {joint, holder}:
                group = AssurGroup(GroupKind.LEVER, (holder, slider))
            else:
                continue
            self._unused_constraints.remove(guide)
            return group
        return None
