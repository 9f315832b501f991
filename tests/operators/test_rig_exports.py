"""Exported files are imported again, and must show what the scene showed."""

import bpy
import numpy as np
import pytest
from pygltflib import GLTF2

from rigs import add_rig, drawing_of, heads, names_of, walking_leg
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


@pytest.mark.parametrize("stage", ["Playing the rig", "Making the tubes", "Writing"])
def test_a_gltf_export_that_is_stopped_leaves_no_trace(stage, tmp_path):
    obj, _, _ = walking_leg()
    bpy.context.scene.frame_set(5)

    def state():
        stores = (bpy.data.objects, bpy.data.meshes, bpy.data.actions, bpy.context.selected_objects)
        return [sorted(each.name for each in store) for store in stores], seen(obj).tolist()

    before = state()
    steps = gltf_steps(obj, drawing_of(obj), tmp_path / "leg.glb")
    assert any(progress.message == stage for progress in steps)
    steps.close()
    assert (state(), bpy.context.scene.frame_current) == (before, 5)
    assert not list(tmp_path.iterdir())
