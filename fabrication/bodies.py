"""Find a mechanism's rigid bodies, and where each needs material between its joints."""

from dataclasses import dataclass

import numpy as np

from ..solver.arrays import Floats, Ints, Mask, norms
from ..solver.framework.framework import Framework
from ..solver.structure.links import links_over


@dataclass(frozen=True, eq=False)
class Body:
    """A body is a group of joints that move as one. Its material runs along `segments`.

    Each segment is a pair of joint numbers.
    """

    name: str
    joints: Ints
    segments: Ints
    is_base: bool = False


def planar_bodies(framework: Framework, poses: Floats, fixed: Mask, tolerance: float) -> list[Body]:
    """Return the largest groups of joints that keep their distances in all the poses.

    The first body is the base, which holds the `fixed` joints.
    """
    bars = framework.bars
    groups = [fixed, *links_over(poses, bars[~fixed[bars].all(axis=1)], tolerance)]
    bodies = []
    for group in groups:
        joints, inside = np.flatnonzero(group), np.flatnonzero(group[bars].all(axis=1))
        name = "-".join(framework.names[joint] for joint in joints)
        if group is fixed:
            name = "base"
        elif len(joints) == 2:
            name = framework.bar_names[inside[0]] or name
        segments = _connected(framework.joints, joints, bars[inside])
        bodies.append(Body(name, joints, segments, is_base=group is fixed))
    return bodies


def _connected(points: Floats, joints: Ints, bars: Ints) -> Ints:
    """Return the bars, plus the shortest segments that join all the joints into one piece."""
    segments, reached = bars.tolist(), np.arange(len(points)) == joints[0]
    while True:
        while (crossing := reached[bars].sum(axis=1) == 1).any():
            reached[bars[crossing]] = True
        inside, outside = np.flatnonzero(reached), joints[~reached[joints]]
        if not len(outside):
            return np.array(segments or [[joints[0], joints[0]]])
        gaps = norms(points[inside, None] - points[outside])
        near, far = np.unravel_index(np.argmin(gaps), gaps.shape)
        segments.append([inside[near], outside[far]])
        reached[outside[far]] = True
