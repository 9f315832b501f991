"""Lengths are those seen in the world, however the drawing got there."""

import bpy
import numpy as np
import pytest

from studio import (
    FOUR_BAR,
    add_example,
    assert_bars_hold,
    draw_four_bar,
    exported,
    free_lengths,
    ops,
    played,
    seen,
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
