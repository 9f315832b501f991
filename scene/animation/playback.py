"""Read a bake back from its shape keys, for the objects that follow it."""

import numpy as np
from bpy.types import Object

from ...solver.animation.keyframes import Keyframes
from ...solver.arrays import Floats
from ..mesh.elements import positions
from .curves import curve_of, read_curve
from .keys import BAKE, keys_named, offsets


def baked_keyframes(obj: Object, matrix: Floats) -> Keyframes:
    """Return the baked vertices, or the drawing as a still, after a 3 by 3 or 4 by 4 matrix."""
    frames, motion = np.zeros(1), np.zeros((3, 1, *positions(obj).shape))
    for key in keys_named(obj, BAKE):
        shape, curve = offsets(key), curve_of(key)
        if curve is None or len(curve.keyframe_points) < 2:
            motion = motion + np.multiply.outer(np.array([[key.value], [0], [0]]), shape)
        else:
            frames, weights = read_curve(curve, frames if len(frames) > 1 else None)
            motion = motion + np.multiply.outer(weights, shape)
    motion[0] += positions(obj)
    joints, arriving, leaving = motion @ matrix[:3, :3].T
    offset = matrix[:3, 3] if len(matrix) == 4 else 0
    return Keyframes(frames, joints + offset, arriving, leaving, 0.0)


def loops(obj: Object) -> bool:
    """Return whether the bake repeats."""
    curves = filter(None, map(curve_of, keys_named(obj, BAKE)))
    return any(modifier.type == "CYCLES" for curve in curves for modifier in curve.modifiers)


def may_travel(obj: Object | None) -> bool:
    """Return whether keys, drivers, constraints or physics may move the object or a parent."""
    while obj:
        if obj.animation_data or obj.constraints or obj.rigid_body:
            return True
        if obj.parent and (obj.parent_type != "OBJECT" or obj.parent.type == "CURVE"):
            return True
        obj = obj.parent
    return False
