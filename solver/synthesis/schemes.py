"""A scheme is a linkage without its dimensions: the order in which its joints are hung on a crank.

Joint 0 is the crank's pivot, and joint 1 its tip.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cache, cached_property
from itertools import combinations
from typing import NamedTuple

FOUR_BAR_JOINTS, DEFAULT_JOINTS, MOST_JOINTS = 5, 8, 40


class Mount(Enum):
    PIVOT = auto()  # fixed to the ground
    ELBOW = auto()  # the middle of a dyad, with a bar to each of two holders
    RIDER = auto()  # a further joint on the link of its two holders
    SLIDER = auto()  # with a bar to its first holder, on the line through two more or along an axis
    LEVER = auto()  # the end of a slotted bar, which turns about one holder as the other slides

    @property
    def has_sides(self) -> bool:
        """Whether such a joint can be assembled in two ways, and so can jam or branch."""
        return self in (Mount.ELBOW, Mount.SLIDER)


class Hold(NamedTuple):
    mount: Mount
    holders: tuple[int, ...] = ()
    axis: complex = 0


@dataclass(frozen=True)
class Scheme:
    """holds: How each joint from 2 on is held by earlier ones.

    tracer: The joint that draws.
    singular: For two paths, the elbow whose bars come into line once in a turn, or the slider
        whose bar comes square to its guide.
    folds: Whether the elbow's bars then lie on each other. Otherwise they are stretched.
    """

    holds: tuple[Hold, ...]
    tracer: int
    singular: int | None = None
    folds: bool = False

    @property
    def count(self) -> int:
        return len(self.holds) + 2

    def numbered(self) -> Iterator[tuple[int, Hold]]:
        return enumerate(self.holds, start=2)

    def joints(self, mount: Mount) -> list[int]:
        return [joint for joint, hold in self.numbered() if hold.mount is mount]

    @cached_property
    def pivots(self) -> list[int]:
        return [0, *self.joints(Mount.PIVOT)]

    @property
    def upright(self) -> bool:
        """Whether a joint slides along an axis, so that the linkage must not be turned."""
        return any(hold.axis for hold in self.holds)

    @cached_property
    def drawing(self) -> list[bool]:
        """Whether each joint from 2 on helps to move the tracer."""
        ancestors = {self.tracer}
        for joint, hold in reversed(list(self.numbered())):
            if joint in ancestors:
                ancestors.update(hold.holders)
        return [joint in ancestors for joint, _ in self.numbered()]

    @cached_property
    def bars(self) -> list[tuple[int, int]]:
        return [(0, 1), *((held, joint) for joint, h in self.numbered() for held in h.holders)]

    @cached_property
    def links(self) -> list[list[int]]:
        """The joints of each link, the ground first. A moving link begins with its first bar."""
        links = [self.pivots, [0, 1]]
        for joint, (mount, holders, _) in self.numbered():
            if mount is Mount.RIDER:
                next(link for link in links if set(holders) <= set(link)).append(joint)
            else:
                links += [[holder, joint] for holder in holders[: 1 + (mount is Mount.ELBOW)]]
        return links

    @cached_property
    def neighbours(self) -> list[tuple[int, int]]:
        """Each pair of joints on one link."""
        return [pair for link in self.links for pair in combinations(link, 2)]

    def with_branch_points(self) -> list["Scheme"]:
        """Return it with each of the branch points that would send the tracer two ways."""
        return [
            replace(self, singular=joint, folds=folds)
            for joint, hold in self.numbered()
            if hold.mount.has_sides and self.drawing[joint - 2]
            for folds in (False, True)[: 1 + (hold.mount is Mount.ELBOW)]
        ]

    def hung(self, *holds: Hold) -> "Scheme":
        return replace(self, holds=self.holds + holds, tracer=self.count + len(holds) - 1)


FOUR_BAR = Scheme(
    (Hold(Mount.PIVOT), Hold(Mount.ELBOW, (1, 2)), Hold(Mount.RIDER, (1, 3))), tracer=4
)
_BARE_FOUR_BAR = Scheme(FOUR_BAR.holds[:2], tracer=3)


def extensions(scheme: Scheme, most_joints: int) -> list[Scheme]:
    """Return the ways to hang one more dyad on it, in which every joint helps to draw."""
    return [
        longer
        for longer in _with_a_dyad(scheme)
        if longer.count <= most_joints and _is_useful(longer)
    ]


@cache
def six_bars(most_joints: int) -> list[Scheme]:
    """Return the schemes of Watt and Stephenson that have two dyads, with any shared joints."""
    return extensions(_BARE_FOUR_BAR, most_joints)


@cache
def eight_bars(most_joints: int) -> list[Scheme]:
    """Return the schemes of three dyads, such as Jansen's leg."""
    stems = [stem for stem in _with_a_dyad(_BARE_FOUR_BAR) if stem.count < most_joints]
    return [scheme for stem in stems for scheme in extensions(stem, most_joints)]


def _with_a_dyad(scheme: Scheme) -> Iterator[Scheme]:
    """Yield it with a dyad between any two joints, old or new, and perhaps a rider on that.

    The crank gets no rider: a second pin on it would stand in the way of the first one's link.
    """
    new = [Hold(Mount.PIVOT), *(Hold(Mount.RIDER, (a, b)) for a, b, *_ in scheme.links[2:])]
    holders: list[int | Hold] = [*range(scheme.count), *new]
    for pair in combinations(holders, 2):
        stem = scheme.hung(*(holder for holder in pair if isinstance(holder, Hold)))
        fresh = iter(range(scheme.count, stem.count))
        ends = tuple(holder if isinstance(holder, int) else next(fresh) for holder in pair)
        if not any(set(ends) <= set(link) for link in stem.links):
            yield (bare := stem.hung(Hold(Mount.ELBOW, ends)))
            for end in ends:
                yield bare.hung(Hold(Mount.RIDER, (end, bare.tracer)))


def _is_useful(scheme: Scheme) -> bool:
    """Return whether all its joints move the tracer, along more than a four-bar's curve."""
    if not all(scheme.drawing):
        return False
    swung = set().union(*(link for link in scheme.links if set(link) & set(scheme.pivots)))
    last = scheme.holds[scheme.joints(Mount.ELBOW)[-1] - 2].holders
    between_circle_and_ground = set(last) <= swung and bool(set(last) & set(scheme.pivots))
    return scheme.tracer not in swung and not between_circle_and_ground
