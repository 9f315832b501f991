"""Find the plates and pins that pass over each other, and how soon in the motion."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from ...solver.arrays import Floats, Ints, Mask
from ...solver.steps import Progress, Steps
from ..sweep import Sweep, first_contacts
from .plates import Pin, PlanView, Plate, Role


@dataclass(frozen=True, eq=False)
class Conflicts:
    """The pairs of plates and pins that would collide if they were at one height.

    members: the plates and then the pins.
    pairs: the numbers of the two members in each conflict.
    onsets: for each pair and each `Sweep`, how far the motion goes before the two would collide.
    """

    members: list[Plate | Pin]
    pairs: Ints
    onsets: Floats

    def clash(self, number: int) -> str:
        first, second = (_mention(self.members[member]) for member in self.pairs[number])
        return f"{first} hits {second}"

    def stops(self, unmet: Mask) -> tuple[Floats, list[int]]:
        """Return how far each sweep is clear of these conflicts, and which of them end sweeps."""
        onsets = np.where(unmet[:, None], self.onsets, np.inf)
        reaches = onsets.min(axis=0, initial=np.inf)
        firsts = onsets[:, np.isfinite(reaches)].argmin(axis=0).tolist() if len(onsets) else []
        return reaches, list(dict.fromkeys(firsts))


def conflict_steps(plan: PlanView, sweeps: list[Sweep], clearance: float) -> Steps[Conflicts]:
    members: list[Plate | Pin] = [*plan.plates, *plan.pins]
    shapes = [plate.strokes for plate in plan.plates]
    shapes += [[(pin.point, pin.point, pin.radius)] for pin in plan.pins]
    pairs = [
        (a, b)
        for a, b in combinations(range(len(members)), 2)
        if not _joined(members[a], members[b])
    ]
    rows = [
        (number, *one[:2], *other[:2], one[2] + other[2] + clearance)
        for number, (a, b) in enumerate(pairs)
        for one in shapes[a]
        for other in shapes[b]
    ]
    table = np.array(rows, dtype=float).reshape(-1, 6)
    owners, ends = table[:, 0].astype(int), table[:, 1:5].astype(int)
    onsets = np.full((len(pairs), len(sweeps)), np.inf)
    for number, sweep in enumerate(sweeps):
        sweeping = Progress(number / len(sweeps), "Sweeping the motion for collisions")
        whole = replace(sweep, poses=plan.points.over(sweep.poses))
        contacts = yield from first_contacts(whole, ends[:, :2], ends[:, 2:], table[:, 5], sweeping)
        np.minimum.at(onsets[:, number], owners, contacts)
    real = np.isfinite(onsets).any(axis=1)
    return Conflicts(members, np.array(pairs, dtype=int).reshape(-1, 2)[real], onsets[real])


def _joined(first: Plate | Pin, second: Plate | Pin) -> bool:
    if isinstance(second, Plate):
        return False
    if isinstance(first, Plate):
        return first in second.plates
    return (first.point, first.inverted) == (second.point, second.inverted)


def _mention(member: Plate | Pin) -> str:
    if isinstance(member, Plate):
        return f"part {member.name}"
    kinds = {Role.HUB: "the hub at ", Role.MOTOR: "the motor at ", Role.MOUNT: "", Role.CLAMP: ""}
    return kinds.get(member.role, "the pin at ") + member.name
