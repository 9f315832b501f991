"""Give an armature a bone for each joint and link, and keep the user's own bones.

A bone is known by the joints that it stands for, so the user is free to rename it.
"""

import json
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from typing import Any

import bpy
import numpy as np
from bpy.types import Object
from mathutils import Matrix

from ...solver.arrays import Floats, Ints, norms, unit

# On a bone: the names of its joints, as JSON.
_JOINTS = "saddleflex_joints"
_NAME_BYTES = 63
# A joint's bone is this share of the usual link's, which is enough to click on.
_JOINT_SIZE = 0.15
# A joint sets a link's roll only if it is off the line by this share of the bone, well above noise.
_OFF_LINE = 1e-3


@dataclass(frozen=True, eq=False)
class Bone:
    """A bone to make, for one joint or for a link.

    joints: their vertices, from the bone's head onwards.
    link: the number of the link that turns it, or None if it keeps its attitude.
    """

    name: str
    joints: Ints
    link: int | None = None


def own_bones(rig: Any) -> dict[tuple[str, ...], str]:
    """Return the names of the bones that `write_bones` made, by the names of their joints."""
    bones = (bone for bone in reversed(rig.data.bones) if _JOINTS in bone)
    return {tuple(json.loads(bone[_JOINTS])): bone.name for bone in bones}


def write_bones(
    rig: Any, wanted: Sequence[Bone], names: Sequence[str], rest: Floats, normal: Floats | None
) -> list[Bone]:
    """Bring the armature into line with these bones, and return them under the names they got.

    A bone that is no longer wanted stays if something hangs on it. It then moves with the link
    that holds its first two joints, if there is one, and is returned as well.
    """
    existing = own_bones(rig)
    bones = {tuple(names[joint] for joint in bone.joints): bone for bone in wanted}
    used = {child.parent_bone for child in rig.children}
    used |= {group.name for child in rig.children for group in child.vertex_groups}
    used |= {bone.parent.name for bone in rig.data.bones if bone.parent}
    for joints, name in existing.items():
        is_left_over = name in used and joints not in bones
        kept = _on_new_link(joints, names, wanted) if is_left_over else None
        if kept:
            bones[joints] = kept
    spans = [norms(np.subtract(*rest[bone.joints[:2]])) for bone in wanted if len(bone.joints) > 1]
    size = _JOINT_SIZE * float(np.median(spans))
    with _editing(rig.data) as edited:
        for joints, name in existing.items():
            if joints not in bones and name not in used:
                edited.remove(edited[name])
        # A name that fits comes first, so that one which is cut short cannot take it.
        for joints in sorted(bones, key=lambda key: len(bones[key].name.encode()) > _NAME_BYTES):
            if joints in existing:
                bone = edited[existing[joints]]
            else:
                bone = edited.new(bones[joints].name.encode()[:_NAME_BYTES].decode(errors="ignore"))
                bone[_JOINTS], bone.tail = json.dumps(joints), (0, size, 0)
                group = "Joints" if len(joints) == 1 else "Links"
                groups = rig.data.collections
                (rig.data.collections_all.get(group) or groups.new(group)).assign(bone)
            _place(bone, rest[bones[joints].joints], normal)
            bones[joints] = replace(bones[joints], name=bone.name)
    return list(bones.values())


def parent_to_bone(rig: Any, child: Object, name: str) -> None:
    """Parent an object, which is placed as at progress 0, to the bone of this name."""
    bone, child.parent = rig.data.bones[name], rig
    child.parent_type, child.parent_bone = "BONE", bone.name
    tail = bone.matrix_local @ Matrix.Translation((0, bone.length, 0))
    child.matrix_parent_inverse = tail.inverted()


def stop_editing(rig: Object) -> None:
    """Take the rig out of Edit Mode, in which it may have been left with another object active."""
    if rig.mode == "EDIT":
        objects = bpy.context.view_layer.objects
        active, objects.active = objects.active, rig
        bpy.ops.object.mode_set(mode="OBJECT")
        objects.active = active


def _on_new_link(
    joints: Sequence[str], names: Sequence[str], wanted: Sequence[Bone]
) -> Bone | None:
    """Return a former link's bone as part of the link that now holds the most of it."""
    kept = [names.index(name) for name in joints if name in names]
    if [names[joint] for joint in kept[:2]] != list(joints[:2]):
        return None
    holders = [bone for bone in wanted if np.isin(kept[:2], bone.joints).all()]
    if not holders:
        return None
    holder = max(holders, key=lambda bone: np.isin(kept, bone.joints).sum())
    return replace(holder, joints=np.array(kept))


def _place(bone: Any, joints: Floats, normal: Floats | None) -> None:
    """Lay a link's bone from its first joint to its second, with Z across the link's plane."""
    arms = joints[1:] - joints[0]
    span = arms[0] if len(arms) else np.array(bone.vector)
    bone.head, bone.tail = joints[0].tolist(), (joints[0] + span).tolist()
    if not len(arms):
        return
    if normal is None:
        across = np.cross(unit(span), arms)
        upright = np.eye(3)[2 if abs(unit(span)[2]) < 0.99 else 1]
        normal = next(iter(across[norms(across) > _OFF_LINE * norms(span)]), upright)
    bone.align_roll(unit(normal).tolist())


@contextmanager
def _editing(armature: Any) -> Iterator[Any]:
    """Yield the armature's edit bones, and leave the selection and the mode as they were."""
    layer = bpy.context.view_layer
    with ExitStack() as undo:
        active = layer.objects.active
        if active and active.mode != "OBJECT":
            undo.callback(bpy.ops.object.mode_set, mode=active.mode)
            bpy.ops.object.mode_set(mode="OBJECT")
        undo.callback(setattr, layer.objects, "active", active)
        for selected in list(layer.objects.selected):
            selected.select_set(False)
            undo.callback(selected.select_set, True)
        # The rig itself may be hidden, and Edit Mode needs an object that is not.
        stand_in = bpy.data.objects.new(armature.name, armature)
        undo.callback(bpy.data.objects.remove, stand_in)
        bpy.context.scene.collection.objects.link(stand_in)
        layer.objects.active = stand_in
        with bpy.context.temp_override(active_object=stand_in, object=stand_in):
            bpy.ops.object.mode_set(mode="EDIT")
            mirrored, armature.use_mirror_x = armature.use_mirror_x, False
            try:
                yield armature.edit_bones
            finally:
                armature.use_mirror_x = mirrored
                bpy.ops.object.mode_set(mode="OBJECT")
