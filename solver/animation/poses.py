"""Poses: the joints, followed by the lattice's vectors if those can change.

Vertices depend linearly on a pose, so a deforming cell is keyframed like any other motion.
"""

import numpy as np

from ..arrays import Floats
from ..framework.framework import Framework
from ..framework.periodic import principal_strains, strain_ranges


def pose_of(framework: Framework, joints: Floats, lattice: Floats | None) -> Floats:
    """Return the pose of one configuration, or of a stack of them."""
    if lattice is None or not framework.free_lattice:
        return joints
    return np.concatenate([joints, lattice], axis=-2)


def own_pose(framework: Framework) -> Floats:
    return pose_of(framework, framework.joints, framework.lattice)


def split_pose(framework: Framework, pose: Floats) -> tuple[Floats, Floats | None]:
    """Return the joints and the lattice of a pose."""
    joints, lattice = np.split(pose, [len(framework.joints)], axis=-2)
    return joints, lattice if lattice.size else framework.lattice


def strain_note(framework: Framework, poses: Floats) -> str:
    """Describe the cell's principal strains since the first pose, or return "" if it is fixed."""
    lattices = split_pose(framework, poses)[1]
    if lattices is None or not framework.free_lattice or len(poses) < 2:
        return ""
    return f"The {strain_ranges(principal_strains(lattices))}."
