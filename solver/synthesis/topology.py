"""Linkages without their dimensions: Assur groups in the order in which they are added to a crank.

Joint 0 is the crank's pivot, and joint 1 its tip.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import combinations

from ..assur.groups import AssurGroup, GroupKind

FOUR_BAR_JOINTS, DEFAULT_JOINTS, MOST_JOINTS = 5, 8, 40


@dataclass(frozen=True)
class Topology:
    """Which joints a linkage has, and how they are joined.

    groups: How each joint from 2 on is held by earlier ones.
    tracer: The joint that draws.
    singular: For two paths, the dyad whose bars come into line once in a turn, or the slider whose
        bar comes square to its guide.
    folds: Whether that dyad's bars then lie on each other. Otherwise they are stretched.
    """

    groups: tuple[AssurGroup, ...]
    tracer: int
    singular: int | None = None
    folds: bool = False

    @property
    def joint_count(self) -> int:
        return len(self.groups) + 2

    def numbered(self) -> Iterator[tuple[int, AssurGroup]]:
        return enumerate(self.groups, start=2)

    def joints(self, kind: GroupKind) -> list[int]:
        return [joint for joint, group in self.numbered() if group.kind is kind]

    @cached_property
    def pivots(self) -> list[int]:
        return [0, *self.joints(GroupKind.PIVOT)]

    @property
    def axis_aligned(self) -> bool:
        """Whether a joint slides along an axis, so that the linkage must not be turned."""
        return any(group.axis for group in self.groups)

    @cached_property
    def moves_tracer(self) -> list[bool]:
        """Whether each joint from 2 on helps to move the tracer."""
        ancestors = {self.tracer}
        for joint, group in reversed(list(self.numbered())):
            if joint in ancestors:
                ancestors.update(group.holders)
        return [joint in ancestors for joint, _ in self.numbered()]

    @cached_property
    def bars(self) -> list[tuple[int, int]]:
        return [(0, 1), *((held, joint) for joint, h in self.numbered() for held in h.holders)]

    @cached_property
    def links(self) -> list[list[int]]:
        """The joints of each link, the ground first. A moving link begins with its first bar."""
        links = [self.pivots, [0, 1]]
        for joint, (kind, holders, _) in self.numbered():
            if kind is GroupKind.RIDER:
                next(link for link in links if set(holders) <= set(link)).append(joint)
            else:
                links += [[holder, joint] for holder in holders[: 1 + (kind is GroupKind.DYAD)]]
        return links

    @cached_property
    def link_pairs(self) -> list[tuple[int, int]]:
        """Each pair of joints on one link."""
        return [pair for link in self.links for pair in combinations(link, 2)]

    def variants(self, branching: bool) -> list["Topology"]:
        """Return itself, or if `branching` one for each branch point that the tracer would feel."""
        if not branching:
            return [self]
        return [
            replace(self, singular=joint, folds=folds)
            for joint, group in self.numbered()
            if group.kind.has_sides and self.moves_tracer[joint - 2]
            for folds in (False, True)[: 1 + (group.kind is GroupKind.DYAD)]
        ]

    def extended(self, *groups: AssurGroup) -> "Topology":
        """Return it with these further joints, of which the last is the tracer."""
        return replace(self, groups=self.groups + groups, tracer=self.joint_count + len(groups) - 1)


_BARE_FOUR_BAR = Topology((AssurGroup(GroupKind.PIVOT), AssurGroup(GroupKind.DYAD, (1, 2))), 3)
FOUR_BAR = _BARE_FOUR_BAR.extended(AssurGroup(GroupKind.RIDER, (1, 3)))


def extensions(topology: Topology, most_joints: int) -> list[Topology]:
    """Return the ways to add one more dyad, in which every joint helps to move the tracer."""
    longer = _with_a_dyad(topology)
    return [each for each in longer if each.joint_count <= most_joints and _is_useful(each)]


@cache
def six_bars(most_joints: int) -> list[Topology]:
    """Return the topologies of Watt and Stephenson that have two dyads, with any shared joints."""
    return extensions(_BARE_FOUR_BAR, most_joints)


@cache
def eight_bars(most_joints: int) -> list[Topology]:
    """Return the topologies of three dyads, such as Jansen's leg."""
    sixes = [six for six in _with_a_dyad(_BARE_FOUR_BAR) if six.joint_count < most_joints]
    return [eight for six in sixes for eight in extensions(six, most_joints)]


def _with_a_dyad(topology: Topology) -> Iterator[Topology]:
    """Yield it with a dyad between any two joints, old or new, and perhaps a rider on that.

    The crank gets no rider: a second pin on it would stand in the way of the first one's link.
    """
    new = [
        AssurGroup(GroupKind.PIVOT),
        *(AssurGroup(GroupKind.RIDER, (a, b)) for a, b, *_ in topology.links[2:]),
    ]
    holders: list[int | AssurGroup] = [*range(topology.joint_count), *new]
    for pair in combinations(holders, 2):
        shorter = topology.extended(*(holder for holder in pair if isinstance(holder, AssurGroup)))
        fresh = iter(range(topology.joint_count, shorter.joint_count))
        ends = tuple(holder if isinstance(holder, int) else next(fresh) for holder in pair)
        if not any(set(ends) <= set(link) for link in shorter.links):
            yield (bare := shorter.extended(AssurGroup(GroupKind.DYAD, ends)))
            for end in ends:
                yield bare.extended(AssurGroup(GroupKind.RIDER, (end, bare.tracer)))


def _is_useful(topology: Topology) -> bool:
    """Return whether all its joints move the tracer, along more than a four-bar's curve."""
    if not all(topology.moves_tracer):
        return False
    swung = set().union(*(link for link in topology.links if set(link) & set(topology.pivots)))
    last = topology.groups[topology.joints(GroupKind.DYAD)[-1] - 2].holders
    between_circle_and_ground = set(last) <= swung and bool(set(last) & set(topology.pivots))
    return topology.tracer not in swung and not between_circle_and_ground
