"""Framework files in and out of a mesh."""

import json

import bpy
import ezdxf
import numpy as np
import pytest

import saddleflex
from frameworks import path_of
from saddleflex.formats.files import READABLE
from saddleflex.scene.mesh.reading import read_drawing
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


@pytest.mark.parametrize("name", ["pièce 1.FOLD", "pièce 1.obj"])
def test_other_formats_go_out_and_come_back(name, tmp_path):
    drawn = draw_four_bar()
    ops.export_framework(filepath=str(tmp_path / name))
    assert ("vertices_coords" in (tmp_path / name).read_text()) == name.endswith("FOLD")
    ops.import_framework(filepath=str(tmp_path / name))
    back = bpy.context.object
    assert back.name == "pièce 1"
    assert seen(back) == pytest.approx(seen(drawn))
    assert back.data.edge_keys == drawn.data.edge_keys
    assert not back.data.saddleflex.spatial


def test_an_objs_rounding_is_known_to_the_mesh(tmp_path):
    path = tmp_path / "rounded.obj"
    path.write_text("v 0.00000 0.00000 0.00000\nv 0.33333 0.66667 0.00000\nl 1 2\n")
    ops.import_framework(filepath=str(path))
    assert read_drawing(bpy.context.object, bpy.context.scene).framework.precision == pytest.approx(
        5e-6
    )


def test_an_unknown_format_is_not_written(tmp_path):
    draw_four_bar()
    with pytest.raises(RuntimeError, match=r"cannot be written as \.dxf"):
        ops.export_framework(filepath=str(tmp_path / "out.dxf"))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("merge", "joints"), [(0, 4), (0.1, 3)])
def test_a_dxf_has_units_a_merge_distance_and_notes(merge, joints, tmp_path, capfd):
    document = ezdxf.new(units=ezdxf.units.MM)
    document.modelspace().add_lwpolyline([(0, 0), (40, 0), (0, 30), (0, 0.05)])
    document.modelspace().add_circle((0, 0), 2)
    document.saveas(tmp_path / "plate.DXF")
    ops.import_framework(filepath=str(tmp_path / "plate.DXF"), merge=merge)
    vertices = seen(bpy.context.object)
    assert len(vertices) == joints
    assert vertices.max(axis=0) == pytest.approx([0.04, 0.03, 0])
    assert "CIRCLE" in capfd.readouterr().out.upper()


def test_dropping_an_obj_is_left_to_blender():
    dropped = bpy.types.SADDLEFLEX_FH_framework.bl_file_extensions.split(";")
    assert set(READABLE) - set(dropped) == {".obj"}
