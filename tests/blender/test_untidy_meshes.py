"""Lengths are those seen in the world, however the drawing got there."""

import bpy
import numpy as np
import pytest

from studio import (
    FOUR_BAR,
    SKETCH,
    add_example,
    assert_bars_hold,
    assert_plays_as_the_heptagon,
    draw_four_bar,
    draw_heptagon,
    exported,
    free_lengths,
    ops,
    played,
    seen,
    select,
)

from mathutils import Euler  # isort: skip (it exists only once bpy is loaded)

TILT = np.array(Euler((0.4, 0.9, -0.3)).to_matrix())


def assert_behaves_as_the_four_bar(obj):
    drawn = seen(obj)
    ops.search()
    assert sorted(free_lengths(obj)) == pytest.approx([1, 1, 3, 5], abs=1e-5)
    ops.bake()
    assert_bars_hold(obj, [1, 2, free_lengths(obj)[obj.data.saddleflex.selected], 2])
    frames = played(obj)
    normal = np.cross(drawn[1] - drawn[0], drawn[3] - drawn[0])
    assert np.abs((frames[:, :4] - drawn[0]) @ normal).max() < 1e-4
    assert np.abs(frames[:, :2] - drawn[:2]).max() < 1e-5
    assert np.ptp(frames, axis=0).max() > 1


@pytest.mark.parametrize(
    "points",
    [
        pytest.param(FOUR_BAR[:, [0, 2, 1]], id="front view"),
        pytest.param(FOUR_BAR[:, [2, 0, 1]] + 3, id="side view"),
        pytest.param(FOUR_BAR @ TILT.T + 2, id="tilted"),
        pytest.param(FOUR_BAR + np.outer([1, -1, 0, 1], [0, 0, 1e-7]), id="flat to rounding"),
    ],
)
def test_a_flat_drawing_is_planar(points):
    assert_behaves_as_the_four_bar(draw_four_bar(points))


@pytest.mark.parametrize("scale", [(3, 3, 3), (2, 0.5, 7), (-1, 1, 1)])
def test_unapplied_transform(scale):
    obj = draw_four_bar(FOUR_BAR @ TILT.T / scale)
    obj.location, obj.rotation_euler, obj.scale = (4, 5, 6), (1, 2, 3), scale
    assert_behaves_as_the_four_bar(obj)


def test_a_parent_that_shears():
    parent = bpy.data.objects.new("Parent", None)
    bpy.context.collection.objects.link(parent)
    parent.scale = (2, 0.5, 1)
    obj = draw_four_bar(FOUR_BAR / (2, 0.5, 1) @ TILT)
    obj.parent, obj.rotation_euler = parent, (0.4, 0.9, -0.3)
    assert_behaves_as_the_four_bar(obj)


def test_stray_vertices_stay_where_they_are():
    strays = [(5, 5, 0), (1, 1, 3)]
    obj = draw_four_bar([*FOUR_BAR, *strays])
    assert_behaves_as_the_four_bar(obj)
    assert (played(obj)[:, 4:] == strays).all()


def test_results_survive_moving_and_turning_the_object():
    obj = draw_four_bar(FOUR_BAR / (2, 0.5, 1))
    obj.scale = (2, 0.5, 1)
    ops.search()
    obj.location, obj.rotation_euler = (4, 5, 6), (1, 2, 3)
    ops.bake()
    assert_bars_hold(obj, [1, 2, free_lengths(obj)[obj.data.saddleflex.selected], 2])


def test_given_lengths_scale_with_the_object():
    obj = add_example("heptagon-1")
    obj.scale = (-2, 2, 2)
    ops.search()
    assert min(abs(length - 2 * 2.284016753) for length in free_lengths(obj)) < 1e-6


def test_a_flat_drawing_can_be_made_spatial(tmp_path):
    obj = draw_four_bar()
    assert len(exported(tmp_path)["joints"]["A"]) == 2
    obj.data.saddleflex.spatial = True
    assert len(exported(tmp_path)["joints"]["A"]) == 3


@pytest.mark.parametrize(("metres", "size"), [(0.001, 40.0), (0.0254, 2.0), (1.0, 0.004)])
def test_a_heptagon_with_everything_untidy_at_once(metres, size):
    bpy.context.scene.unit_settings.scale_length = metres
    parent = bpy.data.objects.new("Parent", None)
    bpy.context.collection.objects.link(parent)
    parent.rotation_euler, parent.scale = (0.3, 0.2, 1), (2, 2, 2)
    scale = np.array([-0.5, 3, 1.5])
    obj = draw_heptagon(np.array([*SKETCH @ TILT.T, (1, 1, 4), (0, 0, 0)]) * size / scale / 2)
    obj.parent, obj.rotation_euler, obj.scale = parent, (1, 2, 3), scale
    select(3)
    assert_plays_as_the_heptagon(obj, size=size)


def test_the_users_own_key_and_animation_stay():
    obj = draw_heptagon()
    obj.shape_key_add(name="Basis")
    key = obj.shape_key_add(name="Mine")
    key.data[3].co.z = 2
    for frame, value in ((2000, 0), (2010, 1)):
        key.value, obj.location.x = value, 5 * value
        key.keyframe_insert("value", frame=frame)
        obj.keyframe_insert("location", frame=frame)
    bpy.context.scene.frame_set(1)
    assert_plays_as_the_heptagon(obj)
    ops.clear()
    assert seen(obj, 2010)[3] == pytest.approx(np.add(SKETCH[3], (5, 0, 2)))


@pytest.mark.parametrize("interruption", ["reopen", "undo"])
def test_any_step_can_be_interrupted(interruption, tmp_path):
    draw_heptagon()
    bpy.ops.ed.undo_push()
    for step in (ops.search, ops.bake, ops.clear):
        before = seen(bpy.context.object, 20)
        step("EXEC_DEFAULT", True)
        after = seen(bpy.context.object, 20)
        assert np.abs(after - before).max() > 1e-3
        if interruption == "undo":
            bpy.ops.ed.undo()
            assert seen(bpy.context.object, 20) == pytest.approx(before)
            bpy.ops.ed.redo()
        else:
            bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "step.blend"))
            bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "step.blend"))
        assert seen(bpy.context.object, 20) == pytest.approx(after)
    assert_plays_as_the_heptagon(bpy.context.object)
