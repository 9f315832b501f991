"""Laying parts flat, side by side, on a bed or a sheet."""

from dataclasses import dataclass

import numpy as np

from ...solver.arrays import Floats, norms
from ...solver.isometry import axes_along
from .design import Kit

_SPACING = 3.0


@dataclass(frozen=True, eq=False)
class Layout:
    """poses: for each body, all the joints, moved rigidly so that the body lies in its place.
    spacers: the centre of each spacer.
    beds: how many the parts fill; further ones follow along y. Zero if some part fits on none.
    """

    poses: list[Floats]
    spacers: Floats
    extent: Floats
    beds: int


def lay_out(kit: Kit, spacer_count: int) -> Layout:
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
    return Layout(poses, corners[len(bodies) :] + sizes.spacer / 2, extent, beds)


def _shelved(boxes: Floats, bed: float) -> tuple[Floats, int]:
    """Tallest first, each box goes on the first shelf with room for it."""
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
