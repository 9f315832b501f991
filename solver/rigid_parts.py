"""Rigid parts: groups of joints that move as one body."""

from dataclasses import dataclass

import numpy as np

from .arrays import Floats, Ints, Mask, norms
from .constraints import triangles
from .framework import Framework
from .isometry import rigid_velocities, shape_distance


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
        seeds = bars[among]
    else:
        corners = [np.unique(bars[list(triangle)]) for triangle in triangles(framework, among)]
        seeds = np.array(corners, dtype=int).reshape(-1, 3)
    fields = rigid_velocities(pose).reshape(-1, count, dimension).transpose(1, 2, 0)
    # The rigid motion of each seed, by least squares.
    rows = fields[seeds].reshape(len(seeds), dimension**2, fields.shape[2])
    screws = np.linalg.pinv(rows) @ velocities[seeds].reshape(len(seeds), dimension**2, 2)
    parts, waiting = [], np.ones(len(seeds), dtype=bool)
    while waiting.any():
        seed = int(np.argmax(waiting))
        inside = np.abs(fields @ screws[seed] - velocities).max(axis=(1, 2)) <= tolerance
        inside[seeds[seed]] = True
        waiting &= ~inside[seeds].all(axis=1)
        if np.count_nonzero(inside) > 2:
            parts.append(np.flatnonzero(inside))
    return parts


@dataclass(frozen=True)
class Parts:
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
