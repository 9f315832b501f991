"""Preview, Bake, Keep and Clear, beside each other and beside the user's own keys."""

import bpy
import numpy as np
import pytest

from studio import (
    assert_bars_hold,
    draw_four_bar,
    edge_lengths,
    free_lengths,
    key_names,
    move,
    ops,
    played,
    seen,
    select,
    snapshot,
)


@pytest.fixture
def obj():
    return draw_four_bar()


def numbered(obj, kind):
    return [n for n, result in enumerate(obj.data.saddleflex.results) if result.kind == kind]


def test_picking_shows_each_result_and_leaves_the_drawing(obj):
    drawn = seen(obj)
    ops.search()
    assert len(free_lengths(obj)) == 4
    for number, length in enumerate(free_lengths(obj)):
        obj.data.saddleflex.selected = number
        assert edge_lengths(obj, seen(obj)) == pytest.approx([1, 2, length, 2], abs=1e-5)
    assert np.array_equal([vertex.co for vertex in obj.data.vertices], drawn)
    assert obj.active_shape_key_index == 0


def test_picking_another_result_sets_the_bake_aside(obj):
    ops.search()
    ops.bake()
    data, frames = obj.data.saddleflex, played(obj)
    baked = data.selected
    data.selected = numbered(obj, "maximum")[0]
    assert edge_lengths(obj, seen(obj, 20)) == pytest.approx([1, 2, 5, 2], abs=1e-5)
    data.selected = baked
    assert np.array_equal(played(obj), frames)


def test_baking_again_replaces_the_bake(obj):
    ops.search()
    first, second = numbered(obj, "saddle")[:2]
    ops.bake(result=first)
    once, frames = snapshot(), played(obj)
    ops.bake(result=second)
    assert not np.array_equal(played(obj), frames)
    ops.bake(result=first)
    assert snapshot() == once
    assert np.array_equal(played(obj), frames)


def test_clear_gives_the_drawing_back_exactly(obj):
    drawn = seen(obj)
    ops.search()
    ops.bake()
    bpy.context.scene.frame_set(20)
    ops.clear()
    assert np.array_equal(seen(obj), drawn)
    assert obj.data.shape_keys is None
    assert not bpy.data.actions
    ops.bake()
    assert np.ptp(played(obj), axis=0).max() > 1


def test_a_rigid_result_bakes_as_a_still(obj, capfd):
    ops.search()
    ops.bake(result=numbered(obj, "maximum")[0])
    assert np.array_equal(seen(obj, 1), seen(obj, 30))
    assert edge_lengths(obj, seen(obj)) == pytest.approx([1, 2, 5, 2], abs=1e-5)
    assert "as a still" in "".join(capfd.readouterr())


def test_kept_results_outlast_bake_search_and_clear(obj):
    drawn = seen(obj)
    ops.search()
    ops.keep(result=numbered(obj, "maximum")[0], name="Stretched")
    ops.keep()
    default_name = obj.data.saddleflex.results[obj.data.saddleflex.selected].name
    ops.bake()
    ops.search()
    ops.clear()
    assert key_names(obj) == ["Basis", "Stretched", default_name]
    assert np.array_equal(seen(obj), drawn)
    obj.data.shape_keys.key_blocks["Stretched"].value = 1
    assert edge_lengths(obj, seen(obj)) == pytest.approx([1, 2, 5, 2], abs=1e-5)


def test_the_users_keys_and_animation_stay(obj):
    obj.shape_key_add(name="Rest")
    own = obj.shape_key_add(name="Lift")
    own.data[2].co.z = 1
    for frame, value in ((1000, 0), (1010, 1)):
        own.value = value
        own.keyframe_insert("value", frame=frame)
        obj.keyframe_insert("location", frame=frame)
    obj.active_shape_key_index = 1
    before, action = seen(obj, 1005), obj.data.shape_keys.animation_data.action
    ops.search()
    ops.bake()
    assert_bars_hold(obj, [1, 2, free_lengths(obj)[obj.data.saddleflex.selected], 2])
    assert seen(obj, 1010)[2, 2] == pytest.approx(1)
    ops.clear()
    assert key_names(obj) == ["Rest", "Lift"]
    assert obj.active_shape_key.name == "Lift"
    assert obj.data.shape_keys.animation_data.action == action
    assert np.array_equal(seen(obj, 1005), before)


def test_rebaking_a_copy_leaves_the_original_playing(obj):
    ops.search()
    ops.bake()
    frames = played(obj)
    copy = obj.copy()
    copy.data = obj.data.copy()
    copy.data.shape_keys.animation_data.action = obj.data.shape_keys.animation_data.action
    bpy.context.collection.objects.link(copy)
    bpy.context.view_layer.objects.active = copy
    ops.bake(result=numbered(obj, "maximum")[0])
    assert np.array_equal(played(obj), frames)


def test_editing_after_a_bake_edits_the_drawing(obj):
    ops.search()
    ops.bake()
    move(3, (0.3, 0.4, 0))
    ops.search()
    assert max(free_lengths(obj)) == pytest.approx(5.5)
    ops.clear()
    assert seen(obj)[3] == pytest.approx([1.5, 2, 0])


def test_a_script_can_move_vertices_after_a_search(obj):
    ops.search()
    obj.data.vertices[3].co = (1.5, 2, 0)
    ops.search()
    assert max(free_lengths(obj)) == pytest.approx(5.5)
    ops.clear()
    assert seen(obj)[3] == pytest.approx([1.5, 2, 0])


def test_the_job_runs_in_edit_mode(obj):
    select(0)
    for operator in (ops.search, ops.keep, ops.bake, ops.clear, ops.bake):
        operator()
        assert obj.mode == "EDIT"
    bpy.ops.object.mode_set(mode="OBJECT")
    assert_bars_hold(obj, [1, 2, free_lengths(obj)[obj.data.saddleflex.selected], 2])
    assert np.ptp(played(obj), axis=0).max() > 1


@pytest.mark.usefixtures("obj")
def test_undo_and_redo_each_step():
    bpy.ops.ed.undo_push()
    history = [snapshot()]
    for operator in (ops.search, ops.bake, ops.keep, ops.clear):
        operator("EXEC_DEFAULT", True)
        history.append(snapshot())
    for state in history[-2::-1]:
        bpy.ops.ed.undo()
        assert snapshot() == state
    for state in history[1:]:
        bpy.ops.ed.redo()
        assert snapshot() == state


def test_results_can_be_baked_after_reopening(obj, tmp_path):
    ops.search()
    length = free_lengths(obj)[obj.data.saddleflex.selected]
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "searched.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "searched.blend"))
    ops.bake()
    assert_bars_hold(bpy.context.object, [1, 2, length, 2])
