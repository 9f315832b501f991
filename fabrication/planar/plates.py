"""A planar kit before it has heights: its points, its plates and the pins between them."""

from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np

from ...solver.arrays import Floats, Ints, norms
from ..shapes import as_complex, as_points

# The two joints that fix a moving plate's pose. What stands still has none.
Anchors = tuple[int, ...]


class LinkPoints:
    """The joints, followed by further points that move with a plate, such as a slot's ends."""

    def __init__(self, joints: Floats) -> None:
        self.start, self.joint_count = joints, len(joints)
        self.anchors: list[Anchors] = [(joint,) for joint in range(len(joints))]

    def add(self, place: Floats, anchors: Anchors) -> int:
        """Add a point at this place in the starting pose, and return its number."""
        self.start = np.concatenate([self.start, [place]])
        self.anchors.append(anchors)
        return len(self.start) - 1

    def over(self, poses: Floats) -> Floats:
        """Return all the points in each of these poses of the joints."""
        others = []
        for point in range(self.joint_count, len(self.start)):
            turn, shift = self._rigid_motions(self.anchors[point], poses)
            others.append(as_points(turn * as_complex(self.start[point]) + shift)[:, None])
        return np.concatenate([poses, *others], axis=1)

    def relative_path(self, anchors: Anchors, poses: Floats, joint: int) -> Floats:
        """Return the joint's path as seen from the anchors' plate, with that in its first pose."""
        turn, shift = self._rigid_motions(anchors, poses)
        return as_points((as_complex(poses[:, joint]) - shift) / turn)

    def farthest_pair(self, joints: Ints) -> Anchors:
        apart = norms(self.start[joints, None] - self.start[joints])
        return tuple(joints[list(np.unravel_index(apart.argmax(), apart.shape))].tolist())

    def _rigid_motions(self, anchors: Anchors, poses: Floats) -> tuple[Floats, Floats]:
        if not anchors:
            return np.ones(len(poses)), np.zeros(len(poses))
        tail, head = as_complex(self.start[list(anchors)])
        tails, heads = as_complex(poses[:, list(anchors)]).T
        turn = (heads - tails) / (head - tail)
        return turn, tails - turn * tail


@dataclass(frozen=True)
class Slot:
    """A slot between two points. `joint` slides in it, or is None for a clamp's screw."""

    joint: int | None
    start: int
    end: int
    width: float


@dataclass(eq=False)
class Plate:
    """One flat part. All its numbers are those of `LinkPoints`.

    joints: where it is pivoted.
    strokes: its material is all that lies within a radius of a segment: (start, end, radius).
    holes: the diameter of each round hole.
    openings: any other cut-outs, as polygons in the starting pose.
    """

    name: str
    anchors: Anchors
    joints: list[int]
    strokes: list[tuple[int, int, float]]
    holes: dict[int, float]
    slots: list[Slot] = field(default_factory=list)
    openings: list[Floats] = field(default_factory=list)

    @property
    def is_base(self) -> bool:
        return not self.anchors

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
    MOTOR = auto()  # the room that a motor takes inside its plate of the base


@dataclass(eq=False)
class Pin:
    """Whatever stands at one point: mostly a screw, with its spacers and its nut.

    plates: the plates that it passes through.
    radius: that of its widest piece among the layers.
    grounded: whether it must also reach a plate of the base.
    inverted: whether it is a motor that stands upside down on the upper plate, or the hub of one.
    """

    name: str
    point: int
    plates: list[Plate]
    radius: float
    grounded: bool = False
    role: Role = Role.PIVOT
    inverted: bool = False


@dataclass(eq=False)
class PlanView:
    """A kit as seen from above."""

    points: LinkPoints
    plates: list[Plate]
    pins: list[Pin]
