"""What the viewport shows of a framework now, and where that is in the world."""

import numpy as np
from bpy.types import Object

from ...solver.animation.poses import split_pose
from ...solver.arrays import Floats
from ...solver.framework.framework import Framework, posed
from ...solver.structure.precision import FLOAT32_ROUNDING
from ..animation.keys import BAKE, PREVIEW, keys_named, offsets
from ..mesh.drawing import Drawing
from ..mesh.elements import positions
from ..mesh.placement import EDIT_ROUNDING
from ..schema.saved import mesh_of, saved
from .results import are_current, result_pose

# A bake's float32 curves pass a pose only this closely, relative to the framework's size.
_SAME_POSE = 1e-5


def shown_result(obj: Object, drawing: Drawing) -> int | None:
    """Return the number of the result on show, still or baked, or None if there is none."""
    data = saved(obj)
    showing = obj.mode != "EDIT" and 0 <= data.selected < len(data.results)
    keyed = keys_named(obj, (BAKE, PREVIEW))
    return data.selected if showing and keyed and are_current(obj, drawing) else None


def singular_framework(obj: Object, drawing: Drawing, number: int) -> Framework:
    """Return the framework in the configuration of this result."""
    joints, lattice = split_pose(drawing.framework, result_pose(obj, drawing, number))
    # The result's own lengths: the drawing's jitter with the object's float32 matrix.
    return posed(drawing.framework, joints, lattice).replace(lengths=None)


def shown_vertices(obj: Object) -> Floats:
    """Return the vertex positions that the viewport shows at this frame.

    They are summed from the shape keys, because a modifier may have replaced the vertices.
    """
    vertices = positions(obj)
    if not mesh_of(obj).is_editmode:
        for key in keys_named(obj, (BAKE, PREVIEW)):
            if key.value and not key.mute:
                vertices += key.value * offsets(key)
    return vertices


def shown_lattice(obj: Object, drawing: Drawing) -> Floats | None:
    return _lattice_at(drawing, shown_vertices(obj))


def shown_joints(obj: Object, drawing: Drawing) -> Floats:
    """Return the joint positions that the viewport shows at this frame."""
    return _joints_at(drawing, shown_vertices(obj))


def framework_at(drawing: Drawing, vertices: Floats) -> Framework:
    """Return the framework with its vertices where shape keys put them, at the lengths there."""
    drawn, joints = drawing.framework, _joints_at(drawing, vertices)
    if same_pose(drawn.joints, joints):
        return drawn
    size = max(np.abs(joints).max(), np.abs(vertices @ np.linalg.pinv(drawing.to_mesh)).max())
    pose = {"joints": joints, "lattice": _lattice_at(drawing, vertices)}
    return drawn.replace(**pose, lengths=None, precision=2 * FLOAT32_ROUNDING * size)


def _joints_at(drawing: Drawing, vertices: Floats) -> Floats:
    moves = (vertices - drawing.positions)[drawing.vertices]
    return drawing.framework.joints + moves @ np.linalg.pinv(drawing.to_mesh)


def _lattice_at(drawing: Drawing, vertices: Floats) -> Floats | None:
    if drawing.lattice is None or not drawing.framework.free_lattice:
        return drawing.framework.lattice
    return drawing.images.fitted(vertices, drawing.lattice) @ np.linalg.pinv(drawing.to_mesh)


def same_pose(first: Floats, second: Floats) -> bool:
    """Return whether two configurations differ only by the rounding of shape keys."""
    rounding = EDIT_ROUNDING * np.abs(first).max()
    return bool(np.abs(first - second).max() <= _SAME_POSE * np.ptp(first, axis=0).max() + rounding)


class WorldMap:
    """Converts between a framework's coordinates and the world's.

    axes: the framework's axes in the world, as rows. They are orthogonal and equally long.
    """

    def __init__(self, obj: Object, drawing: Drawing) -> None:
        matrix = np.array(obj.matrix_world, float)
        self.axes = drawing.to_mesh @ matrix[:3, :3].T
        first = matrix[:3, :3] @ drawing.positions[drawing.vertices[0]] + matrix[:3, 3]
        self._origin = first - drawing.framework.joints[0] @ self.axes

    def to_world(self, points: Floats) -> Floats:
        return self._origin + points @ self.axes

    def from_world(self, points: Floats) -> Floats:
        """Return world points in the framework's coordinates, projected if it is planar."""
        return (points - self._origin) @ np.linalg.pinv(self.axes)
