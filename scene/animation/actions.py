"""Find F-curves, in Blender 4.2's plain actions or in the later layered ones."""

from collections.abc import Sequence
from typing import Any

import bpy
from bpy.types import Key

from ..schema.libraries import is_local

_LAYERED = bpy.app.version >= (4, 4)
_MADE_HERE = "saddleflex"


def remove_paths(owner: Any, paths: Sequence[str]) -> None:
    """Remove these curves, and the action too if it was made only for them."""
    if not any(curve.data_path in paths for curve in curves_of(owner) or ()):
        return
    curves = own_curves(owner)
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


def curves_of(owner: Any) -> Any:
    """Return the F-curves of an object or of a mesh's shape keys, or None if there are none."""
    animation: Any = owner.animation_data
    if animation is None or animation.action is None:
        return None
    if not _LAYERED:
        return animation.action.fcurves
    strips = [strip for layer in animation.action.layers for strip in layer.strips]
    bag = strips[0].channelbag(animation.action_slot) if strips and animation.action_slot else None
    return bag.fcurves if bag else None


def own_curves(owner: Any) -> Any:
    """Return the owner's F-curves, ready to change. An action is made or copied if need be."""
    animation = owner.animation_data or owner.animation_data_create()
    is_key = isinstance(owner, Key)
    peers = bpy.data.shape_keys if is_key else bpy.data.objects
    if animation.action is None:
        animation.action = bpy.data.actions.new(f"{(owner.user if is_key else owner).name} Motion")
        animation.action[_MADE_HERE] = True
    elif not is_local(animation.action):
        animation.action = animation.action.copy().make_local(clear_liboverride=True)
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
