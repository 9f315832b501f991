"""Framework files in and out of a mesh."""

import json

import bpy
import numpy as np
import pytest

import saddleflex
from frameworks import path_of
from studio import draw_four_bar, exported, move, ops, seen, select

DETAILED = {
    "format": "saddleflex",
    "version": 1,
    "units": "mm",
    "joints": {"hip": [0.1, 0], "É": [100 / 3, 0], "A": [70, 50.1], "toe": [9, 60], "odd": [5, 5]},
    "bars": [
        {"joints": ["É", "hip"], "name": "ground"},
        {"joints": ["É", "A"], "length": 62.0},
        {"joints": ["toe", "A"], "free": True, "weight": 2.5},
        {"joints": ["toe", "hip"], "length": 61.0},
    ],
    "pins": {"hip": "xy", "É": "y"},
}


@pytest.fixture
def detailed(tmp_path):
    path = tmp_path / "detailed.json"
    path.write_text(json.dumps(DETAILED))
    ops.import_framework(filepath=str(path))
    return bpy.context.object


@pytest.mark.parametrize("case", ["jansen", "spatial-8", "heptagon-1-two-free", "net-1024"])
def test_export_writes_what_the_library_would(case, tmp_path):
    ops.import_framework(filepath=str(path_of(case)))
    saddleflex.save(saddleflex.load(path_of(case)), tmp_path / "direct.json")
    assert exported(tmp_path) == json.loads((tmp_path / "direct.json").read_text())


def test_nothing_is_lost_through_renumbering_turning_and_a_blend(detailed, tmp_path):
    select(*range(5))
    bpy.ops.mesh.sort_elements(type="REVERSE", elements={"VERT", "EDGE"})
    bpy.ops.object.mode_set(mode="OBJECT")
    detailed.rotation_euler = (1, 2, 3)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "imported.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "imported.blend"))
    written = exported(tmp_path)
    assert written == DETAILED
    assert list(written["joints"]) == list(DETAILED["joints"])


@pytest.mark.usefixtures("detailed")
def test_a_stretched_edge_loses_its_given_length(tmp_path):
    move(2, (0.01, 0, 0))
    written = exported(tmp_path)
    assert written["joints"]["A"] == pytest.approx([80, 50.1])
    assert written["bars"][1] == ["É", "A"]
    assert written["bars"][3] == DETAILED["bars"][3]


@pytest.mark.usefixtures("detailed")
def test_a_new_vertex_gets_an_unused_name(tmp_path):
    select(0, 1)
    bpy.ops.mesh.subdivide()
    assert list(exported(tmp_path)["joints"]) == [*DETAILED["joints"], "B"]


@pytest.mark.parametrize(("scale_length", "expected"), [(1.0, 0.07), (0.001, 70.0)])
def test_file_units_become_scene_units(scale_length, expected, request, tmp_path):
    bpy.context.scene.unit_settings.scale_length = scale_length
    assert seen(request.getfixturevalue("detailed"))[2, 0] == pytest.approx(expected)
    assert exported(tmp_path) == DETAILED


@pytest.mark.parametrize(
    ("scale_length", "units", "length"), [(1, "m", 1), (0.0254, "in", 1), (0.5, "m", 0.5)]
)
def test_a_drawing_is_exported_in_the_scenes_units(scale_length, units, length, tmp_path):
    bpy.context.scene.unit_settings.scale_length = scale_length
    draw_four_bar()
    written = exported(tmp_path)
    assert (written["units"], written["joints"]["B"]) == (units, [length, 0])


def test_a_flat_3d_file_stays_3d(tmp_path):
    flat = saddleflex.Framework(np.eye(3)[:2] * 0.1, [(0, 1)], pins={0: "z"})
    saddleflex.save(flat, tmp_path / "flat.json")
    ops.import_framework(filepath=str(tmp_path / "flat.json"))
    assert exported(tmp_path) == json.loads((tmp_path / "flat.json").read_text())


def test_import_from_edit_mode_makes_the_new_object_active(request):
    earlier = draw_four_bar()
    select(0)
    imported = request.getfixturevalue("detailed")
    assert imported.name == "detailed"
    assert bpy.context.selected_objects == [imported]
    assert earlier.mode == "OBJECT"
