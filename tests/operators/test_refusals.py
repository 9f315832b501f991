"""Bad input gets a message with the cause and the remedy, and the scene is untouched."""

import json

import bpy
import pytest

from studio import (
    FOUR_BAR,
    FOUR_BAR_EDGES,
    draw,
    draw_four_bar,
    mark,
    move,
    ops,
    select,
    snapshot,
)


def assert_refused(operator, message, **arguments):
    before = snapshot()
    with pytest.raises(RuntimeError, match=message) as refusal:
        operator(**arguments)
    assert "Traceback" not in str(refusal.value)
    assert snapshot() == before


def framework_file(folder, bars):
    joints = dict(zip("ABCD", FOUR_BAR[:, :2].tolist(), strict=True))
    path = folder / "framework.json"
    path.write_text(
        json.dumps({"format": "saddleflex", "version": 1, "joints": joints, "bars": bars})
    )
    return str(path)


def test_no_mesh():
    assert_refused(ops.search, "Select a mesh")


def test_no_edges():
    draw(FOUR_BAR, [])
    assert_refused(ops.search, "has no edges. Draw each bar")


def test_no_free_bar():
    draw(FOUR_BAR, FOUR_BAR_EDGES)
    assert_refused(ops.search, "No bar is free.*press Free Bar")


def test_a_rigid_framework():
    draw(FOUR_BAR, [*FOUR_BAR_EDGES, (0, 2), (1, 3)])
    mark(free=(2, 3), pinned=())
    assert_refused(ops.search, "rigid")


def test_lengths_that_cannot_close(tmp_path):
    free = {"joints": ["C", "D"], "free": True}
    bars = [["A", "B"], ["B", "C"], {"joints": ["A", "C"], "length": 9}, free, ["D", "A"]]
    ops.import_framework(filepath=framework_file(tmp_path, bars))
    assert_refused(ops.search, "close")


@pytest.mark.parametrize("mode", ["OBJECT", "EDIT"])
def test_a_zero_length_bar_is_selected(mode):
    obj = draw([(9, 9, 9), *FOUR_BAR, FOUR_BAR[3]], [(1, 2), (2, 3), (3, 4), (4, 1), (4, 5)])
    mark(free=(2, 3), pinned=(1, 2))
    bpy.ops.object.mode_set(mode=mode)
    with pytest.raises(RuntimeError, match=r"Bar D-E has zero length\. Move"):
        ops.search()
    bpy.ops.object.mode_set(mode="OBJECT")
    assert [vertex.index for vertex in obj.data.vertices if vertex.select] == [4, 5]
    assert [edge.index for edge in obj.data.edges if edge.select] == [4]
    assert obj.data.shape_keys is None


def test_broken_and_missing_files(tmp_path):
    (tmp_path / "cut.json").write_text('{"format": "saddleflex", "joints": {"A": [0,')
    assert_refused(ops.import_framework, "cut.json", filepath=str(tmp_path / "cut.json"))
    assert_refused(ops.import_framework, "gone.json", filepath=str(tmp_path / "gone.json"))
    assert_refused(ops.import_framework, "No file was chosen")
    doubled = framework_file(tmp_path, [["A", "B"], ["B", "A"]])
    assert_refused(ops.import_framework, "A-B", filepath=doubled)


def test_marking_needs_edit_mode_and_a_selection():
    draw(FOUR_BAR, FOUR_BAR_EDGES)
    assert_refused(ops.pin, "Enter Edit Mode")
    select()
    assert_refused(ops.pin, "No vertex is selected")
    assert_refused(ops.set_free_bar, "No edge is selected")


def test_baking_needs_a_result():
    draw_four_bar()
    assert_refused(ops.bake, "Press Search first")
    ops.search()
    assert_refused(ops.bake, "no result 4. Give a number from 0 to 3", result=4)


@pytest.mark.parametrize(
    "change",
    [
        pytest.param(lambda obj: move(3, (0.001, 0, 0)), id="moved"),
        pytest.param(lambda obj: mark(free=(1, 2), pinned=()), id="freed"),
        pytest.param(lambda obj: setattr(obj, "scale", (2, 2, 2)), id="scaled"),
        pytest.param(lambda obj: setattr(obj.data.saddleflex, "spatial", True), id="spatial"),
    ],
)
def test_stale_results(change):
    obj = draw_four_bar()
    ops.search()
    ops.bake()
    change(obj)
    assert_refused(ops.bake, "changed since the search.*Search again")
    assert_refused(ops.keep, "changed since the search")


def test_absolute_shape_keys():
    obj = draw_four_bar()
    obj.shape_key_add()
    obj.data.shape_keys.use_relative = False
    assert_refused(ops.search, "absolute shape keys.*Make Keys Relative")


def test_zero_scale():
    draw_four_bar().scale.x = 0
    assert_refused(ops.search, "scaled to nothing")


def test_data_from_a_newer_version():
    draw_four_bar().data.saddleflex.version += 1
    assert_refused(ops.search, "newer version.*Update")
