"""F-curves on shape keys and objects, in Blender 4.2's plain actions and the later layered ones."""

from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np
from bpy.types import FCurve, Key, Object, ShapeKey

from ...solver.arrays import Floats

_LAYERED = bpy.app.version >= (4, 4)
_MADE_HERE = "saddleflex"


def add_curve(key: ShapeKey, frames: Floats, *curve: Floats, loop: bool = False) -> None:
    """Key the value. `curve` is the values, and the slopes before and after each keyframe."""
    _fill(_ensure_curves(key.id_data).new(key.path_from_id("value")), frames, curve, loop)


def add_object_curve(
    obj: Object, path: str, index: int, frames: Floats, *curve: Floats, loop: bool
) -> None:
    _fill(_ensure_curves(obj).new(path, index=index), frames, curve, loop)


def curve_of(key: ShapeKey) -> FCurve | None:
    curves = _curves(key.id_data)
    return curves.find(key.path_from_id("value")) if curves else None


def read_curve(curve: FCurve, frames: Floats | None) -> tuple[Floats, Floats]:
    """Frames, by default its own, and a row each of values, slopes before and slopes after."""
    points = np.empty((3, 2 * len(curve.keyframe_points)), np.float32)
    for field, row in zip(("co", "handle_left", "handle_right"), points, strict=True):
        curve.keyframe_points.foreach_get(field, row)
    own, (values, left, right) = points[0, ::2].astype(float), points[:, 1::2].astype(float)
    if frames is None or np.array_equal(frames, own):
        before, after = _handle_lengths(own)
        return own, np.array([values, (values - left) / before, (right - values) / after])
    # The user has edited this curve apart from the others.
    values = np.array([curve.evaluate(frame) for frame in frames])
    slopes = np.gradient(values, frames)
    return frames, np.array([values, slopes, slopes])


def _handle_lengths(frames: Floats) -> tuple[Floats, Floats]:
    """Handles a third of the way to the next keyframe make each Bézier piece a Hermite cubic."""
    return np.diff(frames, prepend=frames[0] - 1) / 3, np.diff(frames, append=frames[-1] + 1) / 3


def _fill(fcurve: Any, frames: Floats, curve: Sequence[Floats], loop: bool) -> None:
    if loop:
        fcurve.modifiers.new("CYCLES").mode_before = "NONE"
    points, (values, arriving, leaving) = fcurve.keyframe_points, curve
    points.add(len(frames))
    for point in points:
        point.interpolation = "BEZIER"
        point.handle_left_type = point.handle_right_type = "FREE"
    before, after = _handle_lengths(frames)
    for field, pairs in {
        "co": (frames, values),
        "handle_left": (frames - before, values - before * arriving),
        "handle_right": (frames + after, values + after * leaving),
    }.items():
        points.foreach_set(field, np.column_stack(pairs).astype(np.float32).ravel())
    fcurve.id_data.update_tag()


def remove_curves(owner: Key, keys: Sequence[ShapeKey]) -> None:
    _remove(owner, [key.path_from_id("value") for key in keys])


def clear_object_curves(
    obj: Object, paths: Sequence[str] = ("location", "rotation_quaternion", "scale")
) -> None:
    _remove(obj, paths)


def _remove(owner: Any, paths: Sequence[str]) -> None:
    """Remove these curves, and the action too if it was made only for them."""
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


def _curves(owner: Any) -> Any:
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
    is_key = isinstance(owner, Key)
    peers = bpy.data.shape_keys if is_key else bpy.data.objects
    if animation.action is None:
        animation.action = bpy.data.actions.new(f"{(owner.user if is_key else owner).name} Motion")
        animation.action[_MADE_HERE] = True
    elif animation.action.users > 1 and any(
        other != owner and _share_curves(owner, other) for other in peers
    ):
        # A copy of a baked mesh plays the original's action, which must go on playing.
        animation.action = animation.action.copy()
    action = animation.action
    if not _LAYERED:
        return action.fcurves
    if animation.action_slot is None:
        animation.action_slot = action.slots.new("KEY" if is_key else "OBJECT", owner.name)
    layer = action.layers[0] if action.layers else action.layers.new("Layer")
    strip = layer.strips[0] if layer.strips else layer.strips.new(type="KEYFRAME")
    return strip.channelbag(animation.action_slot, ensure=True).fcurves


def _share_curves(owner: Any, other: Any) -> bool:
    ours, theirs = owner.animation_data, other.animation_data
    if theirs is None or theirs.action != ours.action:
        return False
    return not _LAYERED or theirs.action_slot == ours.action_slot
