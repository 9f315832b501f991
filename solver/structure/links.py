"""Rigid parts: groups of joints that move as one body."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, Mask, norms, transposed
from ..constraints.table import kind_of
from ..framework.framework import Framework, triangles
from ..isometry import SPINS, shape_distance


def find_parts(framework: Framework, among: Mask, pose: Floats, flexes: Floats) -> list[Ints]:
    """The largest groups that no flex deforms, each grown from a bar (in space, a triangle).

    `pose` must be a regular configuration, and `flexes` its flexes as joint velocities.
    """
    bars, (count, dimension) = framework.bars, pose.shape
    mixture = np.cos(np.outer(np.arange(1, len(flexes) + 1), [1.7, 2.9]))
    velocities = flexes.transpose(1, 2, 0) @ mixture
    tolerance = max(1e-8, 30 * framework.precision / framework.lengths.mean())
    tolerance *= np.abs(velocities).max(initial=0.0)
    if dimension == 2:
        seeds = bars[among & ~framework.cells.any(axis=1)]
    else:
        corners = [np.unique(bars[list(triangle)]) for triangle in triangles(framework, among)]
        corners += [np.array(c.joints[:3]) for c in framework.constraints if kind_of(c).rigid]
        seeds = np.array(corners, dtype=int).reshape(-1, 3)
    parts, waiting = [], np.ones(len(seeds), dtype=bool)
    while waiting.any():
        # Many seeds at once are quick in a small framework, and wasted in a large one.
        batch = np.flatnonzero(waiting)[: max(1, 2000 // count)]
        members = _moving_with(seeds[batch], pose, velocities, tolerance)
        waiting[batch] = members.sum(axis=1) > 2
        for seed, inside in zip(batch, members, strict=True):
            if waiting[seed]:
                parts.append(np.flatnonzero(inside))
                waiting &= ~inside[seeds].all(axis=1)
    return parts


def _moving_with(seeds: Ints, pose: Floats, velocities: Floats, tolerance: float) -> Mask:
    """For each seed, the joints whose velocities are those of its rigid motion."""
    count, dimension = len(seeds), pose.shape[1]
    offsets = pose - pose[seeds[:, :1]]
    relative = velocities - velocities[seeds[:, :1]]
    spins = np.einsum("snd,kde->snek", offsets, SPINS[dimension])
    own = np.arange(count)[:, None], seeds
    rows = spins[own].reshape(count, dimension**2, -1)
    gram = transposed(rows) @ rows
    gram += (1e-15 * np.abs(gram).max(axis=(1, 2), keepdims=True) + 1e-300) * np.eye(len(gram[0]))
    rates = np.linalg.solve(gram, transposed(rows) @ relative[own].reshape(count, dimension**2, -1))
    errors = spins.reshape(count, pose.size, -1) @ rates - relative.reshape(count, pose.size, -1)
    inside = norms(errors.reshape(count, len(pose), -1)) <= tolerance
    inside[own] = True
    return inside


@dataclass(frozen=True)
class RigidParts:
    """Rigid parts, and the pose in which they were drawn."""

    groups: list[Ints]
    pose: Floats

    def handedness(self, configurations: Floats) -> Floats:
        """1 where every part is as drawn, -1 where every part is mirrored, and else 0.

        It is NaN where both hold, as when there are no parts or they have no handedness.
        """
        kept = np.ones((2, len(configurations)), dtype=bool)
        signs = np.array([[1.0], [-1.0]]).repeat(len(configurations), axis=1)
        both = np.array([configurations, configurations])
        for group in self.groups:
            drawn = self.pose[group]
            size = float(norms(drawn - drawn[0]).max())
            kept &= shape_distance(both[:, :, group], drawn, signs) < 1e-4 * size
        return np.where(kept.all(axis=0), np.nan, kept[0] * 1.0 - kept[1])
