"""Pose a rig as an animator does, and measure its bones."""

import bpy
import numpy as np

from saddleflex.scene.mesh.reading import read_drawing
from studio import add_example, ops, seen


def add_rig():
    ops.add_rig()
    (rig,) = [obj for obj in bpy.data.objects if obj.type == "ARMATURE"]
    return rig


def curves(rig):
    action = rig.animation_data.action
    if bpy.app.version < (4, 4):
        return action.fcurves
    return action.layers[0].strips[0].channelbag(rig.animation_data.action_slot).fcurves


def delete_keys(rig):
    for curve in list(curves(rig)):
        curves(rig).remove(curve)


def key(rig, name, frame, value):
    rig[name] = value
    rig.keyframe_insert(f'["{name}"]', frame=frame)


def pose(rig, progress, branch=0):
    rig["progress"], rig["branch"] = float(progress), branch
    rig.update_tag()
    bpy.context.view_layer.update()


def branch_count(rig):
    return rig.id_properties_ui("branch").as_dict()["max"] + 1


def matrices(rig, names):
    """The bones' matrices in the world."""
    shown = rig.evaluated_get(bpy.context.evaluated_depsgraph_get())
    local = np.array([shown.pose.bones[name].matrix for name in names], float)
    return np.array(shown.matrix_world, float) @ local


def heads(rig, names):
    return matrices(rig, names)[:, :3, 3]


def drawing_of(obj):
    return read_drawing(obj, bpy.context.scene)


def worst_errors(rig, names, bars, values, branches=None):
    """How far a bar stretches between joint bones, and how far it strays on its link's bone.

    Both are relative to the bar. Nothing is taken from the add-on but the names of the joints.
    """
    links = [bone.name for bone in rig.pose.bones if bone.name not in names]
    joints, frames = [], []
    for branch in range(branches or branch_count(rig)):
        for progress in (0, *values):
            pose(rig, progress, branch)
            joints.append(heads(rig, names))
            frames.append(matrices(rig, links))
    joints, frames = np.array(joints), np.array(frames)
    lengths = np.linalg.norm(joints[:, bars[:, 0]] - joints[:, bars[:, 1]], axis=2)
    on_links = np.insert(joints, 3, 1, axis=2)[:, None] @ np.linalg.inv(frames).swapaxes(2, 3)
    drift = np.linalg.norm(on_links - on_links[0], axis=3).max(axis=0)
    drift *= np.linalg.norm(frames[0, 0, :3, 0])
    strays = drift[:, bars].max(axis=2).min(axis=0) / lengths[0]
    return np.abs(lengths / lengths[0] - 1).max(), strays.max()


def names_of(obj):
    return list(drawing_of(obj).framework.names)


def assert_bones_hold(obj, rig):
    framework = drawing_of(obj).framework
    values = [*np.random.default_rng(0).uniform(-1.5, 2.5, 100), 1e-4, 0.99, 0.9999, 1, 1234.567]
    bars = framework.bars[~framework.cells.any(axis=1)]
    assert max(worst_errors(rig, list(framework.names), bars, values)) < 1e-4


def hang_cube(rig, bone, size=0.1):
    """Parent a cube to a bone as Ctrl+P does, at a joint's head or at a link's second joint."""
    active = bpy.context.view_layer.objects.active
    posed = rig.pose.bones[bone]
    on_joint = bone in rig.data.collections["Joints"].bones
    place = rig.matrix_world @ (posed.head if on_joint else posed.tail)
    bpy.ops.mesh.primitive_cube_add(size=size, location=place)
    cube = bpy.context.object
    rig.select_set(True)
    bpy.context.view_layer.objects.active, rig.data.bones.active = rig, rig.data.bones[bone]
    bpy.ops.object.parent_set(type="BONE")
    rig.select_set(False)
    bpy.context.view_layer.objects.active = active
    return cube


def walking_leg(interpolation="LINEAR"):
    """A Jansen leg with a shoe: two strides forwards, one back, and then it stands."""
    obj = add_example("jansen")
    obj.data.saddleflex.motion.drive = "O-K"
    ops.bake()
    rig = add_rig()
    shoe = hang_cube(rig, "F", 0.15 * np.ptp(seen(obj)))
    delete_keys(rig)
    for frame, turns in ((1, 0.0), (49, 2.0), (73, 1.0)):
        key(rig, "progress", frame, turns)
    for point in curves(rig)[0].keyframe_points:
        point.interpolation = interpolation
    bpy.context.scene.frame_end = 73
    return obj, rig, shoe
