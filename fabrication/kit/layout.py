"""Lay the parts flat and side by side, on a printer's bed or a sheet."""

from dataclasses import dataclass

import numpy as np

from ...solver.arrays import Floats, norms
from ...solver.isometry import axes_along
from .design import Kit

_SPACING = 3.0


@dataclass(frozen=True, eq=False)
class BedLayout:
    """This says where each part and spacer lies on the bed.

    poses: for each body, all the framework's joints, moved rigidly so that this body is in place.
    spacers: the centre of each spacer.
    extent: the width and height of the whole layout.
    beds: how many beds the parts fill, one after another along y. It is 0 if a part fits on none.
    """

    poses: list[Floats]
    spacers: Floats
    extent: Floats
    beds: int


def lay_out(kit: Kit, spacer_count: int) -> BedLayout:
    sizes, joints = kit.sizes, kit.mechanism.framework.joints
    bodies, poses = kit.mechanism.bodies, []
    for body in bodies:
        spans = np.subtract(*joints[body.segments.T])
        pose = joints @ axes_along(spans[np.argmax(norms(spans))][None])
        poses.append(pose - pose[body.joints].min(axis=0))
    boxes = [
        pose[body.joints, :2].max(axis=0) + sizes.width
        for body, pose in zip(bodies, poses, strict=True)
    ]
    boxes += [np.full(2, sizes.spacer)] * spacer_count
    corners, beds = _shelved(np.array(boxes), sizes.bed)
    for pose, corner in zip(poses, corners, strict=False):
        pose[:, :2] += corner + sizes.width / 2
        pose[:, 2:] += sizes.width / 2
    extent = (corners + boxes).max(axis=0) + _SPACING
    return BedLayout(poses, corners[len(bodies) :] + sizes.spacer / 2, extent, beds)


def _shelved(boxes: Floats, bed: float) -> tuple[Floats, int]:
    """Pack the boxes in rows, and return their corners and the number of beds.

    The tallest go first, and each box goes in the first row that has room for it.
    """
    corners, top = np.zeros_like(boxes), _SPACING
    shelves: list[list[float]] = []  # where the next box on each would go
    for number in np.lexsort((-boxes[:, 0], -boxes[:, 1].round(3))):
        width, height = boxes[number] + _SPACING
        shelf = next((shelf for shelf in shelves if shelf[0] + width <= bed), None)
        if shelf is None:
            if top % bed + height > bed >= height + _SPACING:
                top = (top // bed + 1) * bed + _SPACING
            shelves.append(shelf := [_SPACING, top])
            top += height
        corners[number] = shelf
        shelf[0] += width
    fits = boxes.max() + 2 * _SPACING <= bed
    return corners, int(np.ceil(top / bed)) if fits else 0
