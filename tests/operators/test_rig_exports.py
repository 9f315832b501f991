"""Exported files are imported again, and must show what the scene showed."""

import bpy
import numpy as np
import pytest
from bpy_extras.object_utils import world_to_camera_view
from mathutils import Vector
from pygltflib import GLTF2
from scipy.spatial import KDTree

from rigs import add_rig, drawing_of, heads, names_of, walking_leg
from saddleflex.scene.objects.attachments import attached
from saddleflex.scene.objects.kit_motion import kit_objects
from saddleflex.scene.render.gltf import gltf_steps
from studio import import_case, ops, seen, snapshot

FRAMES = range(1, 49, 3)


def export(path, rig):
    """Export the rig and its children with Blender's own exporter, as the manual says."""
    for obj in bpy.context.scene.objects:
        obj.select_set(obj in (rig, *rig.children))
    exporter = bpy.ops.export_scene.fbx if path.suffix == ".fbx" else bpy.ops.export_scene.gltf
    exporter(filepath=str(path), use_selection=True)


def imported(path):
    """Import the file into an empty scene, and return the frame on which its clip starts."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    if path.suffix == ".fbx":
        bpy.ops.import_scene.fbx(filepath=str(path))
    else:
        assert len(GLTF2.load(path).animations) == 1
        bpy.ops.import_scene.gltf(filepath=str(path))
    return min(action.frame_range[0] for action in bpy.data.actions)


def middle(obj, frame):
    vertices = seen(obj, frame)
    return np.unique(vertices.round(7), axis=0).mean(axis=0)


def sampled(names, models, start=1):
    """The joints' bones and the middles of these objects, on some frames."""
    (rig,) = [obj for obj in bpy.data.objects if obj.type == "ARMATURE"]
    rows = []
    for frame in FRAMES:
        middles = [middle(bpy.data.objects[name], frame + start - 1) for name in models]
        rows.append([*heads(rig, names), *middles])
    return np.array(rows)


@pytest.mark.parametrize("suffix", [".fbx", ".glb"])
def test_blenders_exporters_give_a_moving_rig_with_its_models_and_parts(suffix, tmp_path):
    obj, rig, shoe = walking_leg()
    ops.make_parts()
    part = next(each for each in kit_objects(obj) if "F" in each.name and "Part" in each.name)
    names, models, path = names_of(obj), [shoe.name, part.name], tmp_path / f"leg{suffix}"
    expected = sampled(names, models)
    export(path, rig)
    found = sampled(names, models, imported(path))
    assert len(bpy.data.actions) == 1
    assert np.ptp(expected[:, -2:], axis=0).max(axis=1).min() > 0.01
    assert found[:, :-1] == pytest.approx(expected[:, :-1], abs=5e-5)  # FBX simplifies
    assert found[:, -1] == pytest.approx(expected[:, -1], abs=1e-3)  # its vertices are merged anew


@pytest.mark.parametrize("suffix", [".fbx", ".glb"])
@pytest.mark.parametrize("name", ["heptagon-1", "origami-vertex"])
def test_every_branch_is_in_the_one_clip(name, suffix, tmp_path):
    obj = import_case(name)
    if name == "heptagon-1":
        ops.search()
    obj.data.saddleflex.motion.frames, obj.rotation_euler = 49, (0.5, 0, 1)
    ops.bake()
    rig, names, path = add_rig(), names_of(obj), tmp_path / f"rig{suffix}"
    expected = np.array([(seen(obj, frame), heads(rig, names))[1] for frame in FRAMES])
    export(path, rig)
    start, scene = imported(path), bpy.context.scene
    (rig,) = [each for each in bpy.data.objects if each.type == "ARMATURE"]
    for frame, joints in zip(FRAMES, expected, strict=True):
        scene.frame_set(round(frame + start - 1))
        assert heads(rig, names) == pytest.approx(joints, abs=1e-4)


@pytest.mark.parametrize("metres", [1.0, 0.001])
def test_the_add_ons_gltf_holds_the_rig_and_plays_its_keys_in_metres(metres, tmp_path):
    bpy.context.scene.unit_settings.scale_length = metres
    obj, rig, shoe = walking_leg()
    obj.location, obj.rotation_euler = np.array([0.1, 0.2, 0.3]) / metres, (1.2, 0, 0.3)
    names, shoe = names_of(obj), shoe.name
    expected = metres * sampled(names, [shoe, shoe])
    assert np.linalg.norm(expected[0, 0] - expected[0, 2]) == pytest.approx(0.015, rel=1e-4)
    rig.hide_set(True)
    before = seen(obj, 7).tolist(), len(bpy.data.objects), obj.parent, rig.hide_get()
    ops.export_gltf(filepath=str(tmp_path / "leg.glb"))
    assert (seen(obj).tolist(), len(bpy.data.objects), obj.parent, rig.hide_get()) == before
    found = sampled(names, [shoe, "Joint F"], imported(tmp_path / "leg.glb"))
    assert found == pytest.approx(expected, abs=2e-5)


@pytest.mark.parametrize(("system", "metres"), [("METRIC", 0.01), ("IMPERIAL", 0.3048)])
def test_a_bake_without_a_rig_is_exported_in_metres(system, metres, tmp_path):
    units = bpy.context.scene.unit_settings
    units.system, units.scale_length = system, metres
    import_case("jansen")
    ops.bake()
    before = snapshot()
    ops.export_gltf(filepath=str(tmp_path / "leg.glb"))
    assert snapshot() == before
    imported(tmp_path / "leg.glb")
    pivot, tip = (middle(bpy.data.objects[f"Joint {name}"], 9) for name in "OK")
    assert np.linalg.norm(tip - pivot) == pytest.approx(0.015, rel=1e-3)
    assert 0.001 < bpy.data.objects["Joint K"].dimensions.x < 0.015


def cloud(objects, frame):
    return np.concatenate([seen(each, frame) for each in objects])


def assert_exported_as_shown(shown, folder, metres=1.0):
    """Each vertex on show is one of the file's, and the reverse, on several frames."""
    frames = np.linspace(1, bpy.context.scene.frame_end, 7).round()
    expected = [metres * cloud(shown, frame) for frame in frames]
    before = snapshot(), list(bpy.context.selected_objects)
    ops.export_gltf(filepath=str(folder / "shown.glb"))
    assert (snapshot(), list(bpy.context.selected_objects)) == before
    start = imported(folder / "shown.glb")
    meshes = [each for each in bpy.context.visible_objects if each.type == "MESH"]
    for frame, wanted in zip(frames, expected, strict=True):
        found, size = cloud(meshes, frame - 1 + start), np.ptp(wanted, axis=0).max()
        assert KDTree(found).query(wanted)[0].max() < 3e-4 * size
        assert KDTree(wanted).query(found)[0].max() < 3e-4 * size


def baked_example(name):
    ops.add_example(name=name, prepared=True)
    obj = bpy.context.object
    obj.data.saddleflex.motion.frames = 24
    if name == "heptagon-1":
        obj.data.saddleflex.motion.from_drawing = True  # so that the free bar stretches
        ops.search()
    ops.bake()
    return obj


def carry_along(obj):
    """Parent the framework to an empty that drives off and turns."""
    cart = bpy.data.objects.new("Cart", None)
    bpy.context.collection.objects.link(cart)
    obj.parent = cart
    for frame, way in ((24, 1), (1, 0)):
        cart.location.x, cart.rotation_euler.z = way * 3 * max(obj.dimensions), way
        cart.keyframe_insert("location", frame=frame)
        cart.keyframe_insert("rotation_euler", frame=frame)
    bpy.context.scene.frame_set(1)


@pytest.mark.parametrize("name", ["scissor-lift", "miura", "heptagon-1"])
def test_a_dressing_is_exported_in_place_of_tubes(name, tmp_path):
    obj = baked_example(name)
    ops.dress()
    assert_exported_as_shown(attached(obj, "Tubes"), tmp_path)


@pytest.mark.parametrize("rigged", [False, True])
def test_parts_and_a_model_on_an_empty_are_exported_with_a_parents_motion(rigged, tmp_path):
    bpy.context.scene.unit_settings.scale_length = 0.5
    obj = baked_example("hoeckens")
    ops.make_parts()
    ops.add_empties()
    bpy.ops.mesh.primitive_cube_add(size=0.02)
    cube, bpy.context.view_layer.objects.active = bpy.context.object, obj
    cube.parent = attached(obj, "Joint ")[-1]
    if rigged:
        ops.add_rig()
    carry_along(obj)
    assert_exported_as_shown([cube, *kit_objects(obj)], tmp_path, 0.5)


def test_every_selected_linkage_is_exported_and_no_other(tmp_path):
    linkages = []
    for number, name in enumerate(["hoeckens", "five-bar", "hoeckens"]):
        linkages.append(baked_example(name))
        linkages[-1].location.y = number
        ops.dress()
    for each in linkages:
        each.select_set(each != linkages[0])
    assert_exported_as_shown([attached(each, "Tubes")[0] for each in linkages[1:]], tmp_path)


def test_the_camera_sees_a_linkage_that_a_parent_carries_away():
    obj, scene = baked_example("hoeckens"), bpy.context.scene
    carry_along(obj)
    ops.dress()
    for frame in range(1, 25):
        points = seen(attached(obj, "Tubes")[0], frame)[::20]
        places = np.array([world_to_camera_view(scene, scene.camera, Vector(p)) for p in points])
        assert np.abs(places[:, :2] - 0.5).max() < 0.5


@pytest.mark.parametrize("stage", ["Playing the rig", "Making the tubes", "Writing"])
def test_a_gltf_export_that_is_stopped_leaves_no_trace(stage, tmp_path):
    obj, _, _ = walking_leg()
    bpy.context.scene.frame_set(5)

    def state():
        stores = (bpy.data.objects, bpy.data.meshes, bpy.data.actions, bpy.context.selected_objects)
        return [sorted(each.name for each in store) for store in stores], seen(obj).tolist()

    before = state()
    steps = gltf_steps({obj: drawing_of(obj)}, tmp_path / "leg.glb")
    assert any(progress.message == stage for progress in steps)
    steps.close()
    assert (state(), bpy.context.scene.frame_current) == (before, 5)
    assert not list(tmp_path.iterdir())
