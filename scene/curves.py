"""F-curves on shape keys' values, in Blender 4.2's plain actions and the later layered ones."""

from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np
from bpy.types import Key, ShapeKey

from ..solver.arrays import Floats

_LAYERED = bpy.app.version >= (4, 4)
_MADE_HERE = "saddleflex"


def add_curve(
    key: ShapeKey, frames: Floats, values: Floats, arriving: Floats, leaving: Floats
) -> None:
    """Key the value, with the given slopes before and after each keyframe.

    Handles a third of the way to the next keyframe make each Bézier piece a Hermite cubic.
    """
    owner: Any = key.id_data
    points = _ensure_curves(owner).new(key.path_from_id("value")).keyframe_points
    points.add(len(frames))
    for point in points:
        point.interpolation = "BEZIER"
        point.handle_left_type = point.handle_right_type = "FREE"
    before = np.diff(frames, prepend=frames[0] - 1) / 3
    after = np.diff(frames, append=frames[-1] + 1) / 3
    for field, pairs in {
        "co": (frames, values),
        "handle_left": (frames - before, values - before * arriving),
        "handle_right": (frames + after, values + after * leaving),
    }.items():
        points.foreach_set(field, np.column_stack(pairs).astype(np.float32).ravel())
    owner.animation_data.action.update_tag()


def remove_curves(owner: Key, keys: Sequence[ShapeKey]) -> None:
    """Remove the keys' curves, and the action too if it was made only for them."""
    paths = {key.path_from_id("value") for key in keys}
    if not any(curve.data_path in paths for curve in _curves(owner) or ()):
        return
    curves = _ensure_curves(owner)
    for curve in [curve for curve in curves if curve.data_path in paths]:
        curves.remove(curve)
    animation: Any = owner.animation_data
    action = animation.action
    if _MADE_HERE in action and not len(curves):
        animation.action = None
        if not action.users:
            bpy.data.actions.remove(action)
        if not animation.drivers and not animation.nla_tracks:
            owner.animation_data_clear()


def _curves(owner: Key) -> Any:
    animation: Any = owner.animation_data
    if animation is None or animation.action is None:
        return None
    if not _LAYERED:
        return animation.action.fcurves
    strips = [strip for layer in animation.action.layers for strip in layer.strips]
    bag = strips[0].channelbag(animation.action_slot) if strips and animation.action_slot else None
    return bag.fcurves if bag else None


def _ensure_curves(owner: Any) -> Any:
    """The owner's curves, made if need be, and safe to change."""
    animation = owner.animation_data or owner.animation_data_create()
    if animation.action is None:
        animation.action = bpy.data.actions.new(f"{owner.user.name} Motion")
        animation.action[_MADE_HERE] = True
    elif any(other != owner and _share_curves(owner, other) for other in bpy.data.shape_keys):
        # A copy of a baked mesh plays the original's action, which must go on playing.
        animation.action = animation.action.copy()
    action = animation.action
    if not _LAYERED:
        return action.fcurves
    if animation.action_slot is None:
        animation.action_slot = action.slots.new("KEY", owner.name)
    layer = action.layers[0] if action.layers else action.layers.new("Layer")
    strip = layer.strips[0] if layer.strips else layer.strips.new(type="KEYFRAME")
    return strip.channelbag(animation.action_slot, ensure=True).fcurves


def _share_curves(owner: Any, other: Any) -> bool:
    ours, theirs = owner.animation_data, other.animation_data
    if theirs is None or theirs.action != ours.action:
        return False
    return not _LAYERED or theirs.action_slot == ours.action_slot
