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

# A triangle whose squared height is less than this share of its squared size is straight.
_STRAIGHT = 1e-13


class DyadLengths(NamedTuple):
    """The lengths a and b of a dyad, as (a + b)², (a - b)² and a² - b².

    In this form a dyad that is exactly stretched or folded has a height of exactly 0.
    """

    stretched: Any
    folded: Any
    excess: Any

    @classmethod
    def of(cls, near: float, far: float) -> "DyadLengths":
        # numpy is quicker with these than with Python's own numbers.
        return cls(*map(np.array, [(near + far) ** 2, (near - far) ** 2, near**2 - far**2]))

    def heron(self, squared_span: Any) -> Floats:
        """Return 16 times the triangle's squared area, which is negative where it cannot close."""
        return (self.stretched - squared_span) * (squared_span - self.folded)


def dyad_place(lengths: DyadLengths, squared_span: Any, heron: Floats, side: Any) -> Floats:
    """Return a dyad's joint if its holders are at 0 and 1. Callers mend the rounding of `heron`."""
    inverse = 0.5 / squared_span
    height = np.sqrt(heron) * inverse * side
    place = np.empty(np.shape(height), complex)
    place.real, place.imag = 0.5 + lengths.excess * inverse, height
    return place


def place_on_link(lengths: DyadLengths, squared_span: Any, side: Any) -> Floats:
    """Return the `dyad_place` of a joint on the link of its two holders, which may be straight."""
    heron = lengths.heron(squared_span)
    size = 4 * squared_span**2 + (squared_span + lengths.excess) ** 2
    return dyad_place(lengths, squared_span, heron * (np.abs(heron) >= _STRAIGHT * size), side)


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
        base = holders[-1] - holders[0]  # a crank has none, and keeps the drawing's axes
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
    squared_spans, rooms: For each dyad, its holders' squared distance, and `heron` of that.
    heights: With the rates, each dyad's signed height over its span.
    """

    points: dict[int, Any]
    rates: dict[int, Any] = field(default_factory=dict)
    squared_spans: dict[int, Floats] = field(default_factory=dict)
    rooms: dict[int, Floats] = field(default_factory=dict)
    heights: dict[int, Floats] = field(default_factory=dict)


class AssurLinkage:
    """Assur groups with their dimensions.

    drawing: The joints in one pose.
    cranks: The tips of the cranks.
    ground, groups: The fixed joints, and the group of each other joint in the order of solving.
        The holders of a dyad or a rider are so ordered that it is drawn on their left.
    lengths: For each of those joints, its distances from the holders that share a link with it.
    """

    def __init__(
        self,
        groups: Mapping[int, AssurGroup],
        drawing: Floats,
        distance: Callable[[int, int], float] | None = None,
    ) -> None:
        """`distance` gives that between two joints of a link. By default it is as drawn."""
        self.drawing, self._distance = drawing, distance
        self.groups = {n: group for n, group in groups.items() if group.kind is not GroupKind.PIVOT}
        self.ground = {n: np.array(drawing[n]) for n in groups if n not in self.groups}
        self.cranks = [n for n, group in groups.items() if group.kind is GroupKind.CRANK]
        self.lengths: dict[int, list[float]] = {}
        self._dyads: dict[int, DyadLengths] = {}
        self._places: dict[int, Floats] = {}  # the `drawn_place` of each other group
        for joint in self.groups:
            self._measure(joint)

    def _measure(self, joint: int) -> None:
        group, point = self.groups[joint], complex(self.drawing[joint])
        holders = self.drawing[list(group.holders)].tolist()
        place = drawn_place(group, point, holders)
        two_holders = group.kind in (GroupKind.DYAD, GroupKind.RIDER)
        if two_holders and place.imag < 0:
            group = self.groups[joint] = group._replace(holders=group.holders[::-1])
            holders, place = holders[::-1], 1 - place
        lengths = [abs(point - holder) for holder in holders[: 1 + two_holders]]
        if self._distance:
            lengths = [self._distance(joint, n) for n in group.holders[: 1 + two_holders]]
            if group.kind is GroupKind.RIDER:
                with np.errstate(invalid="ignore"):  # NaN if the lengths cannot close
                    span = self._distance(*group.holders)
                    place = complex(place_on_link(DyadLengths.of(*lengths), span**2, 1))
            elif group.kind is GroupKind.CRANK:
                place *= lengths[0] / abs(place)
        self.lengths[joint] = lengths
        if group.kind is GroupKind.DYAD:
            self._dyads[joint] = DyadLengths.of(*lengths)
        else:
            self._places[joint] = np.array(place)

    def ground_poses(self, *, rates: bool = False) -> Poses:
        """Return poses of the ground alone, to which `place` adds the other joints in order."""
        still = dict.fromkeys(self.ground, np.zeros((len(self.cranks), 1))) if rates else {}
        return Poses(dict(self.ground), still)

    def turn_crank(self, poses: Poses, tip: int, rotation: Floats) -> None:
        """Add a crank's tip, turned from the drawing by these unit complex numbers."""
        (pivot,), arm = self.groups[tip].holders, self._places[tip] * rotation
        poses.points[tip] = poses.points[pivot] + arm
        if poses.rates:
            own = np.array(self.cranks)[:, None] == tip
            poses.rates[tip] = poses.rates[pivot] + 1j * arm * own

    def place(self, poses: Poses, joint: int, side: Any = None) -> None:
        """Add a joint that is no crank's. It is assembled as drawn unless its `side` is -1."""
        if joint in self._dyads:
            self._place_dyad(poses, joint, side)
            return
        kind, place = self.groups[joint].kind, self._places[joint]
        if kind is GroupKind.RIDER:
            self.place_on_base(poses, joint, _mirrored(place, side))
        elif kind is GroupKind.SLIDER:
            self._place_slider(poses, joint, np.sign(place.real) * (1 if side is None else side))
        else:
            self._place_lever(poses, joint, place.real)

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
        mirrored, lengths = span.conjugate(), self._dyads[joint]
        squared_span = poses.squared_spans[joint] = (span * mirrored).real
        poses.rooms[joint] = lengths.heron(squared_span)
        corner = np.empty(span.shape, complex)  # `dyad_place` times twice the squared span
        np.add(squared_span, lengths.excess, corner.real)
        np.sqrt(poses.rooms[joint], corner.imag)
        corner = _mirrored(corner, side)
        poses.points[joint] = poses.points[first] + corner / (mirrored + mirrored)
        if poses.rates:  # the joint is carried along, and the dyad opens as its holders part
            place, stretch = corner / (2 * squared_span), poses.rates[second] - poses.rates[first]
            poses.heights[joint] = place.imag
            sinking = (self.lengths[joint][0] ** 2 - place.real * lengths.excess) / place.imag
            opening = (lengths.excess + 1j * sinking) / squared_span**2 * (mirrored * stretch).real
            poses.rates[joint] = poses.rates[first] + place * stretch - opening * span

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

    def _place_lever(self, poses: Poses, joint: int, length: Floats) -> None:
        holders = self.groups[joint].holders
        pivot, slider = line = [poses.points[holder] for holder in holders]
        arm = length * (slider - pivot) / np.abs(slider - pivot)
        point = poses.points[joint] = pivot + arm
        if poses.rates:
            poses.rates[joint] = _carried(point, line, [poses.rates[n] for n in holders])


def _mirrored(place: Floats, side: Any) -> Floats:
    return place if side is None else place.real + 1j * (side * place.imag)


def _carried(point: Floats, line: list[Floats], rates: list[Floats]) -> Floats:
    """Return the velocity of a point that a line carries along, measured from its first end."""
    spin = ((rates[1] - rates[0]) / (line[1] - line[0])).imag
    return rates[0] + 1j * spin * (point - line[0])
