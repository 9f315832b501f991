"""The links that a search must keep rigid, found from the flexes, and whether they are mirrored."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import TINY, Floats, Ints, Mask, norms, transposed
from ..constraints.table import kind_of
from ..framework.framework import Framework, triangles
from ..isometry import SPINS, shape_distance

_SAME_VELOCITY = 1e-8  # of the fastest; a joint whose velocity is off by less moves with the link
_SAME_SHAPE = 1e-4  # of a link's size; a fold changes more, unless the link is nearly straight
_STRAIGHT = 1e-6  # of a link's size; a link this near to its mirror image has no handedness


def links_from_flexes(
    flexes: Floats, framework: Framework, among: Mask, pose: Floats, precision: float
) -> list[Ints]:
    """Return the largest groups of three joints or more that no flex deforms.

    Each grows from a bar, or in space from a triangle. `pose` must be a regular configuration, and
    `flexes` its flexes as velocities of the joints. `precision` is in mean bars.
    """
    bars, (count, dimension) = framework.bars, pose.shape
    mixture = np.cos(np.arange(1.0, len(flexes) + 1)[:, None] * [1.7, 2.9])
    velocities = flexes.transpose(1, 2, 0) @ mixture
    tolerance = max(_SAME_VELOCITY, 30 * precision)
    tolerance *= np.abs(velocities).max(initial=0.0)
    if dimension == 2:
        seeds = bars[among & ~framework.cells.any(axis=1)]
    else:
        corners = [np.unique(bars[list(triangle)]) for triangle in triangles(framework, among)]
        corners += [np.array(c.joints[:3]) for c in framework.constraints if kind_of(c).rigid]
        seeds = np.array(corners, dtype=int).reshape(-1, 3)
    links, waiting = [], np.ones(len(seeds), dtype=bool)
    while (left := waiting.nonzero()[0]).size:
        # Many seeds at once are quick in a small framework, and wasted in a large one.
        batch = left[: max(1, 2000 // count)]
        members = _moving_with(seeds[batch], pose, velocities, tolerance)
        waiting[batch] = members.sum(axis=1) > 2
        for row in waiting[batch].nonzero()[0]:
            if waiting[batch[row]]:
                links.append(np.flatnonzero(members[row]))
                waiting &= ~members[row][seeds].all(axis=1)
    return links


def _moving_with(seeds: Ints, pose: Floats, velocities: Floats, tolerance: float) -> Mask:
    """Return for each seed the joints whose velocities are those of its rigid motion."""
    count, dimension = len(seeds), pose.shape[1]
    offsets = pose - pose[seeds[:, :1]]
    relative = velocities - velocities[seeds[:, :1]]
    spins = offsets @ SPINS[dimension].transpose(1, 2, 0).reshape(dimension, -1)
    own = np.arange(count)[:, None], seeds
    rows = spins[own].reshape(count, dimension**2, -1)
    gram = transposed(rows) @ rows
    moments = transposed(rows) @ relative[own].reshape(count, dimension**2, -1)
    if dimension == 2:
        rates = moments / (gram + TINY)
    else:
        ridge = 1e-15 * np.abs(gram).max(axis=(1, 2), keepdims=True) + TINY
        rates = np.linalg.solve(gram + ridge * np.eye(3), moments)
    errors = spins.reshape(count, pose.size, -1) @ rates - relative.reshape(count, pose.size, -1)
    inside = norms(errors.reshape(count, len(pose), -1)) <= tolerance
    inside[own] = True
    return inside


@dataclass(frozen=True)
class DrawnLinks:
    """Links, and the pose in which they were drawn."""

    groups: list[Ints]
    pose: Floats

    @cached_property
    def _by_size(self) -> list[Ints]:
        sizes = {len(group) for group in self.groups}
        return [np.array([group for group in self.groups if len(group) == n]) for n in sizes]

    def handedness(self, configurations: Floats) -> Floats:
        """Return 1 where every link is as drawn, -1 where every one is mirrored, and else 0.

        It is NaN where both hold, as when there are no links or all of them are straight.
        """
        if not self.groups:
            return np.full(len(configurations), np.nan)
        kept = np.ones((2, len(configurations)), dtype=bool)
        for groups in self._by_size:
            drawn = self.pose[groups]
            sizes = norms(drawn - drawn[:, :1]).max(axis=1)
            both = np.array([configurations[:, groups]] * 2)
            apart = shape_distance(both, drawn, np.array([1.0, -1.0])[:, None, None])
            # A nearly straight link is near its own mirror image, but far nearer to itself.
            allowed = np.minimum(_SAME_SHAPE * sizes, 100 * apart[::-1] + _STRAIGHT * sizes)
            kept &= (apart < allowed).all(axis=2)
        return np.where(kept.all(axis=0), np.nan, kept[0] * 1.0 - kept[1])
