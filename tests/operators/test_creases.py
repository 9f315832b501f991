"""Crease patterns in Blender: importing, marking, saving, baking and exporting."""

import json

import bpy
import numpy as np
import pytest

from frameworks import CASES, real
from patterns import disobedient, miura
from saddleflex import load
from saddleflex.scene.mesh.marks import read_creases
from saddleflex.ui.overlay.strokes import Overlay
from saddleflex.ui.state import state_of
from studio import draw, draw_heptagon, edge_lengths, ops, played, select, snapshot

KINDS = {"M": "MOUNTAIN", "V": "VALLEY"}


def imported(name):
    ops.import_framework(filepath=str(CASES / "real" / f"{name}.fold"))
    return bpy.context.object


def assert_bakes_as_marked(obj, fields):
    assert ops.bake() == {"FINISHED"}
    frames = played(obj)
    assert len(frames) > 48
    assert disobedient(fields, frames[1 : len(frames) // 2 - 1]) == []
    assert disobedient(fields, frames[len(frames) // 2 + 2 : -1]) == []
    lengths = edge_lengths(obj, np.concatenate([frames, played(obj, 0.5)]))
    assert np.abs(lengths / lengths[0] - 1).max() < 1e-3


@pytest.mark.parametrize("name", ["miura3-flat", "waterbomb"])
def test_an_imported_pattern_bakes_as_marked_after_saving(tmp_path, name):
    imported(name)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    fields = json.loads((CASES / "real" / f"{name}.fold").read_text())
    assert_bakes_as_marked(bpy.context.object, fields)


@pytest.mark.parametrize("name", ["miura3-flat", "waterbomb", "miura2-no-faces", "slit-vertex"])
@pytest.mark.parametrize("file", ["a.fold", "a.json"])
def test_export_keeps_the_marks_and_faces(tmp_path, name, file):
    imported(name)
    ops.export_framework(filepath=str(tmp_path / file))
    before, after = real(f"{name}.fold"), load(tmp_path / file)
    for field in ("creases", "faces", "constraints"):
        assert getattr(after, field) == getattr(before, field)
    assert np.array_equal(after.bars, before.bars)


def test_a_cut_sheet_bakes():
    obj = imported("slit-vertex")
    ops.bake()
    frames = played(obj)
    assert np.linalg.norm(frames[:, 1] - frames[:, 5], axis=1).max() > 0.1


@pytest.mark.parametrize(("side", "with_faces"), [(2, True), (3, True), (3, False)])
def test_a_drawn_mesh_folds_as_it_is_marked(side, with_faces):
    fields = miura(side, side)
    points = np.pad(fields["vertices_coords"], [(0, 0), (0, 1)])
    obj = draw(points, fields["edges_vertices"], fields["faces_vertices"] * with_faces)
    obj.rotation_euler, obj.scale = (0.3, 0.2, 0.1), (2, 2, 2)
    for edge, mark in zip(fields["edges_vertices"], fields["edges_assignment"], strict=True):
        if mark in KINDS:
            select(*edge)
            ops.set_crease(kind=KINDS[mark])
    bpy.ops.object.mode_set(mode="OBJECT")
    assert_bakes_as_marked(obj, fields)


def test_marks_change_only_on_selected_edges_inside_the_sheet():
    obj = imported("waterbomb")
    settings = obj.data.saddleflex
    select(0, 1, 2)
    ops.set_crease(kind="FLAT")
    select(0, 3)
    ops.set_crease(kind="NONE")
    assert read_creases(obj) == ["F", "F", None, *"MVMVM", *"B" * 8]
    assert not settings.all_panels
    select(1, 2)
    with pytest.raises(RuntimeError, match="No selected edge lies between two faces"):
        ops.set_crease(kind="VALLEY")


def test_edges_that_enclose_no_faces_are_refused_and_left_alone():
    obj = draw_heptagon()
    select(0, 2)
    before = snapshot()
    with pytest.raises(RuntimeError, match="has no faces"):
        ops.set_crease(kind="VALLEY")
    assert (snapshot(), any(read_creases(obj))) == (before, False)


def test_bake_names_the_crease_that_disagrees(capfd):
    imported("miura3-flat")
    select(5, 6)
    ops.set_crease(kind="VALLEY")
    ops.bake()
    assert "crease F-G folds the other way" in "".join(capfd.readouterr())


def test_the_overlay_colours_mountains_and_valleys():
    obj = imported("waterbomb")
    sketch = Overlay(obj, state_of(obj, bpy.context.scene), lambda points: 100 * points[..., :2])
    mountains, valleys = sketch.strokes["mountain"], sketch.strokes["valley"]
    assert np.allclose(np.abs(mountains.segments), [[25, 25], [75, 75]])
    assert len(mountains.segments) == len(valleys.segments) == 4
    assert [each.colours[0, :3].argmax() for each in (mountains, valleys)] == [0, 2]  # red, blue
    assert "— Valley" in dict(sketch.caption)
