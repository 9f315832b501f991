"""Position and velocity analysis of Assur groups in closed form, for many poses at once.

Points are complex numbers, and any array may broadcast against any other. A *side* is 1 or -1, and
chooses between the two assemblies of a group.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats
from .groups import AssurGroup, GroupKind


class DyadLengths(NamedTuple):
    """The lengths a and b of a dyad, as (a + b)², (a - b)² and a² - b².

    In this form a dyad that is exactly stretched or folded has a height of exactly 0.
    """

    stretched: Any
    folded: Any
    excess: Any

    @classmethod
    def of(cls, near: float, far: float) -> "DyadLengths":
        return cls((near + far) ** 2, (near - far) ** 2, near**2 - far**2)


def dyad_place(lengths: DyadLengths, squared_span: Any) -> tuple[Floats, Floats]:
    """Return the x and the y² of a dyad's joint if its holders were at 0 and 1 (Heron's formula).

    The square is negative where the dyad cannot close.
    """
    inverse = 0.5 / squared_span
    room = (lengths.stretched - squared_span) * (squared_span - lengths.folded)
    return 0.5 + lengths.excess * inverse, room * (inverse * inverse)


def guide_line(group: AssurGroup, holders: list[Any], on_axis: Any) -> tuple[Any, Any]:
    """Return a point of a slider's line and its unit direction. An axis passes `on_axis`."""
    if group.axis:
        return on_axis, group.axis
    span = holders[2] - holders[1]
    return holders[1], span / np.abs(span)


def drawn_place(group: AssurGroup, point: complex, holders: list[complex]) -> complex:
    """Return a joint's offset from its first holder, in a frame whose x axis is the group's own.

    For a slider that axis is along its line, and otherwise towards the second holder. Its unit is
    the distance to that holder, except for a slider or a lever.
    """
    arm = point - holders[0]
    if group.kind is GroupKind.SLIDER:
        base = group.axis or holders[2] - holders[1]
    else:
        base = holders[-1] - holders[0]
    base = base or 1.0
    return arm / base * (abs(base) if group.kind in (GroupKind.SLIDER, GroupKind.LEVER) else 1)


def side_of(group: AssurGroup, place: complex) -> float:
    """Return the side on which a joint with this `drawn_place` is assembled."""
    along_line = group.kind in (GroupKind.SLIDER, GroupKind.LEVER)
    return -1.0 if (place.real if along_line else place.imag) < 0 else 1.0


@dataclass
class Poses:
    """Many poses of a linkage. Where a group cannot close, all that follows from it is NaN.

    points: Each joint's positions.
    rates: Their derivatives by each crank's angle, along a first axis. Empty unless asked for.
    rooms, heights: For each dyad, the y² and the signed y of `dyad_place`.
    """

    points: dict[int, Any]
    rates: dict[int, Any] = field(default_factory=dict)
    rooms: dict[int, Floats] = field(default_factory=dict)
    heights: dict[int, Floats] = field(default_factory=dict)


class AssurLinkage:
    """Assur groups with their dimensions.

    drawing: The joints in one pose.
    ground, groups: The fixed joints, and the group of each other joint in the order of solving.
    cranks: The tips of the cranks.
    lengths: For each of those joints, its distances from the holders that share a link with it.
    drawn_sides: The assembly of the drawing.
    """

    def __init__(
        self,
        groups: Mapping[int, AssurGroup],
        drawing: Floats,
        distance: Callable[[int, int], float] | None = None,
    ) -> None:
        """`distance` gives that between two joints of a link. By default it is as drawn."""
        self.drawing, drawn = drawing, drawing.tolist()
        self.groups = {n: group for n, group in groups.items() if group.kind is not GroupKind.PIVOT}
        self.ground = {joint: drawing[joint] for joint in groups if joint not in self.groups}
        self.cranks = [n for n, group in groups.items() if group.kind is GroupKind.CRANK]
        self.lengths: dict[int, list[float]] = {}
        self.drawn_sides = dict.fromkeys(groups, 1.0)
        self._dyads: dict[int, DyadLengths] = {}
        self._riders: dict[int, complex] = {}
        for joint, group in self.groups.items():
            holders = group.holders[: 2 if group.kind in (GroupKind.DYAD, GroupKind.RIDER) else 1]
            self.lengths[joint] = [
                distance(joint, n) if distance else abs(drawn[joint] - drawn[n]) for n in holders
            ]
            place = drawn_place(group, drawn[joint], [drawn[n] for n in group.holders])
            self.drawn_sides[joint] = side_of(group, place)
            if group.kind is GroupKind.DYAD:
                self._dyads[joint] = DyadLengths.of(*self.lengths[joint])
            elif group.kind is GroupKind.RIDER:
                if distance:
                    lengths = DyadLengths.of(*self.lengths[joint])
                    along, room = dyad_place(lengths, distance(*holders) ** 2)
                    place = along + 1j * np.sqrt(np.maximum(straightened(along, room), 0))
                self._riders[joint] = complex(place.real, abs(place.imag))

    def ground_poses(self, *, rates: bool = False) -> Poses:
        """Return poses of the ground alone, to which `place` adds the other joints in order."""
        still = dict.fromkeys(self.ground, np.zeros((len(self.cranks), 1))) if rates else {}
        return Poses(dict(self.ground), still)

    def place(self, poses: Poses, joint: int, setting: Any) -> None:
        """Add a joint. `setting` is its side, or a crank's direction as a unit complex number."""
        if joint in self._dyads:
            self._place_dyad(poses, joint, setting)
        elif joint in self._riders:
            place = self._riders[joint]
            self.place_on_base(poses, joint, place.real + 1j * place.imag * setting)
        elif joint in self.cranks:
            self._turn_crank(poses, joint, setting)
        elif self.groups[joint].kind is GroupKind.SLIDER:
            self._place_slider(poses, joint, setting)
        else:
            self._place_lever(poses, joint, setting)

    def _turn_crank(self, poses: Poses, tip: int, heading: Floats) -> None:
        (pivot,), arm = self.groups[tip].holders, self.lengths[tip][0] * heading
        poses.points[tip] = poses.points[pivot] + arm
        if poses.rates:
            own = np.array(self.cranks)[:, None] == tip
            poses.rates[tip] = poses.rates[pivot] + 1j * arm * own

    def place_on_base(self, poses: Poses, joint: int, place: Any, span: Any = None) -> None:
        """Put the joint where it would be at `place` if its holders were at 0 and 1."""
        (first, second), points, rates = self.groups[joint].holders, poses.points, poses.rates
        span = points[second] - points[first] if span is None else span
        points[joint] = points[first] + place * span
        if rates:
            rates[joint] = rates[first] + place * (rates[second] - rates[first])

    def _place_dyad(self, poses: Poses, joint: int, side: Any) -> None:
        first, second = self.groups[joint].holders
        span = poses.points[second] - poses.points[first]
        squared_span = (span * span.conjugate()).real
        along, poses.rooms[joint] = dyad_place(self._dyads[joint], squared_span)
        height = poses.heights[joint] = side * np.sqrt(poses.rooms[joint])
        self.place_on_base(poses, joint, along + 1j * height, span)
        if poses.rates:  # the dyad also opens, as its holders part
            excess, near = self._dyads[joint].excess, self.lengths[joint][0] ** 2
            opening = (excess + 1j * ((near - along * excess) / height)) / squared_span**2
            parting = (span.conjugate() * (poses.rates[second] - poses.rates[first])).real
            poses.rates[joint] -= opening * span * parting

    def _place_slider(self, poses: Poses, joint: int, side: Any) -> None:
        group = self.groups[joint]
        holders = [poses.points[holder] for holder in group.holders]
        origin, heading = guide_line(group, holders, self.drawing[joint])
        offset = (holders[0] - origin) / heading
        ahead = side * np.sqrt(self.lengths[joint][0] ** 2 - offset.imag**2)
        point = poses.points[joint] = origin + heading * (offset.real + ahead)
        if poses.rates:
            pull, *line = (poses.rates[holder] for holder in group.holders)
            carried = _carried(point, holders[1:], line) if line else 0.0
            along = ((point - holders[0]).conjugate() * (pull - carried)).real / ahead
            poses.rates[joint] = carried + heading * along

    def _place_lever(self, poses: Poses, joint: int, side: Any) -> None:
        holders = self.groups[joint].holders
        pivot, slider = line = [poses.points[holder] for holder in holders]
        arm = side * self.lengths[joint][0] * (slider - pivot) / np.abs(slider - pivot)
        point = poses.points[joint] = pivot + arm
        if poses.rates:
            poses.rates[joint] = _carried(point, line, [poses.rates[n] for n in holders])


def _carried(point: Floats, line: list[Floats], rates: list[Floats]) -> Floats:
    """Return the velocity of a point that a line carries along, measured from its first end."""
    spin = ((rates[1] - rates[0]) / (line[1] - line[0])).imag
    return rates[0] + 1j * spin * (point - line[0])


def straightened(along: Floats, room: Floats) -> Floats:
    """Return the y² of a joint on a link, or 0 if only rounding keeps the link from straight."""
    return np.where(np.abs(room) < 1e-13 * (1 + along**2), 0, room)
