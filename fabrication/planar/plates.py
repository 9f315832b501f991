"""A planar kit before it has heights: its points, its plates and the pins between them."""

from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np

from ...solver.arrays import Floats, Ints, norms

# The two joints with which something moves. What stands still has none.
Carrier = tuple[int, ...]


def as_complex(points: Floats) -> Floats:
    return points[..., 0] + 1j * points[..., 1]


def as_points(numbers: Floats) -> Floats:
    return np.stack([np.real(numbers), np.imag(numbers)], axis=-1)


class Points:
    """The joints, followed by further points that move with a plate, such as a slot's ends."""

    def __init__(self, joints: Floats) -> None:
        self.start, self.joint_count = joints, len(joints)
        self.carriers: list[Carrier] = [(joint,) for joint in range(len(joints))]

    def add(self, place: Floats, carrier: Carrier) -> int:
        """Add a point at this place in the starting pose, and return its number."""
        self.start = np.concatenate([self.start, [place]])
        self.carriers.append(carrier)
        return len(self.start) - 1

    def over(self, poses: Floats) -> Floats:
        """Return all the points in each of these poses of the joints."""
        others = []
        for point in range(self.joint_count, len(self.start)):
            turn, shift = self._moves(self.carriers[point], poses)
            others.append(as_points(turn * as_complex(self.start[point]) + shift)[:, None])
        return np.concatenate([poses, *others], axis=1)

    def seen_from(self, carrier: Carrier, poses: Floats, joint: int) -> Floats:
        """Return the joint's track on the carrier, with that in its starting pose."""
        turn, shift = self._moves(carrier, poses)
        return as_points((as_complex(poses[:, joint]) - shift) / turn)

    def farthest_pair(self, joints: Ints) -> Carrier:
        apart = norms(self.start[joints, None] - self.start[joints])
        return tuple(joints[list(np.unravel_index(apart.argmax(), apart.shape))].tolist())

    def _moves(self, carrier: Carrier, poses: Floats) -> tuple[Floats, Floats]:
        if not carrier:
            return np.ones(len(poses)), np.zeros(len(poses))
        tail, head = as_complex(self.start[list(carrier)])
        tails, heads = as_complex(poses[:, list(carrier)]).T
        turn = (heads - tails) / (head - tail)
        return turn, tails - turn * tail


@dataclass(frozen=True)
class Slot:
    """A slot runs between two points. `joint` slides in it, or is None for a clamp's screw."""

    joint: int | None
    start: int
    end: int
    width: float


@dataclass(eq=False)
class Plate:
    """A plate is one flat part. All its numbers are those of `Points`.

    joints: where it is pivoted.
    strokes: its material is all that lies within a radius of a segment: (start, end, radius).
    holes: the diameter of each round hole.
    openings: any other cut-outs, as polygons in the starting pose.
    """

    name: str
    carrier: Carrier
    joints: list[int]
    strokes: list[tuple[int, int, float]]
    holes: dict[int, float]
    slots: list[Slot] = field(default_factory=list)
    openings: list[Floats] = field(default_factory=list)

    @property
    def is_base(self) -> bool:
        return not self.carrier

    @property
    def sliders(self) -> list[int]:
        return [slot.joint for slot in self.slots if slot.joint is not None]


class Role(Enum):
    PIVOT = auto()
    CLAMP = auto()  # holds the two pieces of an adjustable bar
    HANDLE = auto()
    KNOB = auto()  # turns a crank by its pivot, where no handle could go round
    MOUNT = auto()
    HUB = auto()
    MOTOR = auto()  # the room that a motor takes on top of the base


@dataclass(eq=False)
class Pin:
    """A pin is whatever stands at one point: mostly a screw, with its spacers and its nut.

    plates: the plates that it passes through.
    radius: that of its widest piece among the layers.
    grounded: whether it must also reach a plate of the base.
    """

    name: str
    point: int
    plates: list[Plate]
    radius: float
    grounded: bool = False
    role: Role = Role.PIVOT


@dataclass(eq=False)
class Plan:
    points: Points
    plates: list[Plate]
    pins: list[Pin]
