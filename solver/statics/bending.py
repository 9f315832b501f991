"""The loads across straight and flat links, which no force along a bar can carry."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from ..arrays import Floats, norms, transposed
from ..model.forces import placing_forces
from ..model.model import Model


@dataclass(frozen=True, eq=False)
class Bending:
    """What acts across a straight or flat link, and so bends it.

    joints: The link's joints, by number.
    forces: The size of the force across it at each of them, in the shape (frames, joints).
    moments: The greatest bending moment in each frame, in the unit of the torques. In a flat link
        it is taken about the lines through two of its joints.
    """

    joints: tuple[int, ...]
    forces: Floats = field(repr=False)
    moments: Floats = field(repr=False)


def bending_of(model: Model, points: Floats, multipliers: Floats) -> Iterator[Bending]:
    """Yield the bending of each thin link, from the normalized joints and multipliers by frame."""
    placing = dict(placing_forces(model, multipliers))
    for link in model.links:
        joints, (origin, *corners) = sorted(link.joints), link.placements[0].base
        forces = np.zeros_like(points)
        for placement in link.placements:
            forces[:, placement.joint] += placing[placement]
            forces[:, placement.base] -= placement.shares[:, None] * placing[placement][:, None]
        axes = np.linalg.qr(transposed(points[:, corners] - points[:, [origin]]))[0]
        across = forces[:, joints] - forces[:, joints] @ axes @ transposed(axes)
        places = (points[0, joints] - points[0, origin]) @ axes[0]
        moments = norms(_arms(places) @ across).max(axis=1)
        yield Bending(tuple(joints), norms(across), moments * model.scale)


def _arms(places: Floats) -> Floats:
    """Return, for each cut through the link, how far each joint lies on one side of it."""
    if places.shape[1] == 1:
        return np.maximum(places.T - places, 0)
    arms = []
    for first, second in combinations(places, 2):
        if (length := norms(second - first)) > 0:
            arms.append((places - first) @ ((second - first)[::-1] * [1, -1]) / length)
    return np.maximum(arms, 0)
