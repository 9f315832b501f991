"""A linkage of cranks and dyads in closed form, for many angles and assemblies at once.

Points are complex numbers in mean bars. An assembly is one sign for each joint, which says on
which side of its holders the joint lies. Arrays have the poses along their last axis.
"""

from collections.abc import Container, Iterable
from dataclasses import dataclass, field

import numpy as np

from ...arrays import Floats
from ...structure.groups import Group, dyad_groups
from ..problem import Problem

# A rigid dyad whose squared height is less than this share of its squared span is straight.
_STRAIGHT = 1e-13


@dataclass
class Poses:
    """Each dictionary is by joint. Where a dyad cannot close, all that hangs on it is NaN.

    rates: The derivatives of the points by each crank's angle.
    rooms: A dyad's squared height over its squared span, which is negative where it cannot close.
    gaps, gap_rates: For a dyad that is to be dead, how far its span is from that, over its reach.
    """

    points: dict[int, Floats]
    rates: dict[int, Floats] = field(default_factory=dict)
    rooms: dict[int, Floats] = field(default_factory=dict)
    gaps: dict[int, Floats] = field(default_factory=dict)
    gap_rates: dict[int, Floats] = field(default_factory=dict)
    heights: dict[int, Floats] = field(default_factory=dict)


class DyadLinkage:
    """The linkage with its free bar out.

    ancestors: For each joint, the joints outside the ground that it hangs on, itself included.
    drawn_signs: The assembly of the drawing.
    """

    def __init__(self, problem: Problem, ground: list[int], groups: list[Group]) -> None:
        model, framework = problem.model, problem.framework
        self.drawing = model.points(problem.start) @ np.array([1, 1j])
        self.ground, self.groups = ground, {group.joint: group for group in groups}
        self.cranks = [group.joint for group in groups if len(group.holders) == 1]
        self.ends: list[int] = framework.bars[framework.free][0].tolist()
        self._scale = model.scale
        self.ancestors: dict[int, set[int]] = {joint: set() for joint in ground}
        self.drawn_signs = np.ones(len(self.drawing))
        for joint, group in self.groups.items():
            self.ancestors[joint] = {joint}.union(*(self.ancestors[n] for n in group.holders))
            first, second = self.drawing[[group.holders[0], group.holders[-1]]]
            side = ((self.drawing[joint] - first) * np.conj(second - first)).imag
            self.drawn_signs[joint] = -1.0 if side < 0 else 1.0

    @classmethod
    def of(cls, problem: Problem) -> "DyadLinkage | None":
        """Return None unless there is one free bar, whose length depends on every crank."""
        if problem.framework.free.sum() != 1 or not (found := dyad_groups(problem.structure)):
            return None
        linkage = cls(problem, *found)
        driving = set(linkage.cranks) & linkage.hanging_on(linkage.ends)
        return linkage if len(driving) == len(linkage.cranks) == problem.freedom else None

    def hanging_on(self, joints: Iterable[int]) -> set[int]:
        return set().union(*(self.ancestors[joint] for joint in joints))

    def drawn_angles(self) -> Floats:
        pivots = [self.groups[tip].holders[0] for tip in self.cranks]
        return np.angle(self.drawing[self.cranks] - self.drawing[pivots])

    def poses(
        self,
        joints: list[int],
        angles: Floats,
        signs: dict[int, Floats],
        dead: Container[int] = (),
        *,
        rates: bool = False,
    ) -> Poses:
        """Place these joints in order. A `dead` dyad is stretched if its sign is 1, or folded."""
        poses = Poses({joint: self.drawing[joint] for joint in self.ground})
        poses.rates = dict.fromkeys(self.ground, np.zeros((len(angles), 1)))
        for joint in joints:
            if joint in self.cranks:
                number, (pivot,) = self.cranks.index(joint), self.groups[joint].holders
                arm = self.groups[joint].lengths[0] / self._scale * np.exp(1j * angles[number])
                poses.points[joint] = poses.points[pivot] + arm
                if rates:
                    own = np.arange(len(angles))[:, None] == number
                    poses.rates[joint] = poses.rates[pivot] + 1j * arm * own
            elif joint in dead:
                self._straighten(poses, joint, signs[joint], rates)
            else:
                self.place(poses, joint, signs[joint], rates=rates)
        return poses

    def place(self, poses: Poses, joint: int, sign: Floats, *, rates: bool = False) -> None:
        group = self.groups[joint]
        first, second = group.holders
        near, far = ((length / self._scale) ** 2 for length in group.lengths)
        span = poses.points[second] - poses.points[first]
        # A bar between the holders fixes the span in every assembly, and saves most of the work.
        base = np.array(group.base / self._scale) if group.base else span
        inverse = 1 / (base.real**2 + base.imag**2)
        along = 0.5 + (near - far) / 2 * inverse
        room = poses.rooms[joint] = near * inverse - along**2
        if group.rigid:
            room = np.where(np.abs(room) < _STRAIGHT * (1 + along**2), 0, room)
        height = poses.heights[joint] = sign * np.sqrt(room)
        share = along + 1j * height
        poses.points[joint] = poses.points[first] + share * span
        if rates:
            stretch = poses.rates[second] - poses.rates[first]
            poses.rates[joint] = poses.rates[first] + share * stretch
            if not group.rigid:
                turn = (far - near - 1j * ((near - along * (near - far)) / height)) * inverse**2
                poses.rates[joint] += turn * span * (span.conj() * stretch).real

    def _straighten(self, poses: Poses, joint: int, sign: Floats, rates: bool) -> None:
        first, second = self.groups[joint].holders
        near, far = (length / self._scale for length in self.groups[joint].lengths)
        span = poses.points[second] - poses.points[first]
        apart = np.abs(span)
        poses.gaps[joint] = (apart - np.abs(near + sign * far)) / (near + far)
        along = 0.5 + (near**2 - far**2) / (2 * apart**2)
        poses.points[joint] = poses.points[first] + along * span
        if rates:
            stretch = poses.rates[second] - poses.rates[first]
            poses.rates[joint] = poses.rates[first] + along * stretch  # while it stays dead
            poses.gap_rates[joint] = (span.conj() * stretch).real / (apart * (near + far))
