"""Find the schemes of a framework: for each crank, an order in which its joints can be placed."""

from collections.abc import Iterator
from itertools import permutations

import numpy as np

from ..constraints.table import kind_of, mention_of
from ..errors import InputError
from ..framework.framework import BarKey, Framework
from ..limits import check_count
from ..motion.crank import crank_ends
from ..structure.structure import Structure
from ..wording import listing
from .schemes import MOST_JOINTS, Hold, Mount, Scheme

_REMEDY = "Start from a planar linkage of a crank, dyads and sliders, or from none."


def schemes_of(
    framework: Framework, tracer: int, drive: BarKey | None
) -> list[tuple[Scheme, list[int]]]:
    """Return a scheme for each possible crank, with the framework's numbers for its joints."""
    _check_kinds(framework)
    structure, count = Structure(framework), len(framework.joints)
    schemes, left = [], set(range(count))
    for ground, pivot, tip in _cranks(structure, tracer, drive):
        placing = _Placing(structure, ground, pivot, tip)
        if placing.place_all():
            scheme = Scheme(tuple(placing.holds), placing.order.index(tracer))
            schemes.append((scheme, placing.order))
        left = min(left, (set(range(count)) - set(placing.order)) or left, key=len)
    if not schemes:
        raise InputError(
            f"One crank does not place {listing(framework.names[j] for j in sorted(left))}. A fit "
            "needs one degree of freedom, and each joint held by joints that are placed before it.",
            _REMEDY,
            joints=sorted(left),
        )
    return schemes


def _check_kinds(framework: Framework) -> None:
    if framework.dimension != 2 or framework.lattice is not None:
        raise InputError("A fit cannot start from a framework in space, or a lattice.", _REMEDY)
    check_count(len(framework.joints), MOST_JOINTS, "joints to fit", "Leave out some legs.")
    for constraint in framework.constraints:
        if not (kind_of(constraint).rigid or kind_of(constraint).slides):
            raise InputError(
                f"A fit cannot keep {mention_of(constraint, framework.names)}.",
                "Draw a bar in its place.",
                joints=constraint.joints,
            )


def _cranks(
    structure: Structure, tracer: int, drive: BarKey | None
) -> Iterator[tuple[set[int], int, int]]:
    """Yield each link that may be the ground, with the pivot and the tip of a crank on it."""
    framework, links = structure.framework, structure.graph.clusters
    if not (grounds := [ground for ground in _grounds(structure) if tracer not in ground]):
        raise InputError(
            f"Joint {framework.names[tracer]} stands still, so it draws no path.",
            "Choose a joint that moves.",
            joints=[tracer],
        )
    bars = [ends for bar in framework.bars.tolist() for ends in permutations(bar)]
    if drive is not None:
        bars = [crank_ends(framework, drive)[1:]]
    # A link with several bars at its pivot is one crank.
    cranks: dict[tuple[int, int], tuple[set[int], int, int]] = {}
    for number, ground in enumerate(grounds):
        for pivot, tip in bars:
            if pivot in ground and tip not in ground:
                link = next(n for n, link in enumerate(links) if link >= {pivot, tip})
                cranks.setdefault((number, link), (ground, pivot, tip))
    if not cranks:
        raise InputError(
            "The crank does not turn about a fixed pivot.",
            "Drive a bar that has one fixed end, and name that end first.",
            joints=() if drive is None else bars[0],
        )
    yield from cranks.values()


def _grounds(structure: Structure) -> list[set[int]]:
    pins, links = structure.framework.pins, structure.graph.clusters
    pinned, pivots = (set(np.flatnonzero(each).tolist()) for each in (pins.any(1), pins.all(1)))
    if grounds := [link for link in links if link >= pinned]:
        return grounds
    # The other pinned joints slide.
    return [link for link in links if link >= pivots and len(link & pinned) > 1][:1] or [pivots]


class _Placing:
    """This places one joint after another, each by exactly as much as it takes to hold it."""

    def __init__(self, structure: Structure, ground: set[int], pivot: int, tip: int) -> None:
        framework = structure.framework
        self.order = [pivot, tip, *sorted(ground - {pivot})]
        self.holds = [Hold(Mount.PIVOT)] * (len(self.order) - 2)
        self._count, self._links = len(framework.joints), structure.graph.clusters
        self._guides = [c.joints for c in framework.constraints if kind_of(c).slides]
        self._axes = {
            joint: 1j if held[0] else 1 + 0j
            for joint, held in enumerate(framework.pins)
            if held.any() and joint not in ground
        }

    def place_all(self) -> bool:
        """Return whether every joint was placed, and every guide was needed for that."""
        if sum(len(placed) > 1 for placed in self._placed_beside(self.order[1])) > 1:
            return False  # the crank is held
        while True:
            waiting = sorted(set(range(self._count)) - set(self.order))
            if not any(map(self._place, waiting)):
                return not (waiting or self._guides or self._axes)

    def _placed_beside(self, joint: int) -> list[list[int]]:
        """Return the placed joints of each of the joint's links that has any."""
        placed = ([j for j in self.order if j in link] for link in self._links if joint in link)
        return list(filter(None, placed))

    def _place(self, joint: int) -> bool:
        beside = self._placed_beside(joint)
        holders, counts = [j for placed in beside for j in placed], [len(p) for p in beside]
        if counts == [1, 1]:
            return self._add(joint, Mount.ELBOW, holders)
        if len(counts) == 1 and counts[0] > 1:
            return self._add(joint, Mount.RIDER, holders[:2])
        if counts != [1]:
            return False
        if joint in self._axes:
            return self._add(joint, Mount.SLIDER, holders, self._axes.pop(joint))
        for guide in self._guides:
            slider, *line = guide
            if slider == joint and set(line) <= set(self.order):
                self._guides.remove(guide)
                return self._add(joint, Mount.SLIDER, [*holders, *line])
            if slider in self.order and set(line) == {joint, *holders}:
                self._guides.remove(guide)
                return self._add(joint, Mount.LEVER, [*holders, slider])
        return False

    def _add(self, joint: int, mount: Mount, holders: list[int], axis: complex = 0) -> bool:
        self.holds.append(Hold(mount, tuple(map(self.order.index, holders)), axis))
        self.order.append(joint)
        return True
