"""Dragging joints and typing lengths, as a script does it."""

import bpy
import numpy as np
import pytest

from saddleflex.scene.editing.dragging import JointDrag
from saddleflex.scene.mesh.reading import read_drawing
from saddleflex.ui.state import state_of
from studio import (
    FOUR_BAR,
    FOUR_BAR_EDGES,
    add_example,
    draw,
    draw_four_bar,
    edge_lengths,
    exported,
    import_case,
    ops,
    seen,
    select,
    snapshot,
)


def framework_of(obj):
    return read_drawing(obj, bpy.context.scene).framework


@pytest.mark.parametrize("mode", ["OBJECT", "EDIT"])
@pytest.mark.parametrize("tilt", [0, 0.7, np.pi / 2])
def test_a_joint_goes_to_a_target_that_it_can_reach(mode, tilt):
    plane = np.array([[1, 0, 0], [0, np.cos(tilt), np.sin(tilt)], [0, 0, 0]])
    obj = draw_four_bar(FOUR_BAR @ plane)
    obj.location, obj.rotation_euler, obj.scale = (3, 1, 2), (0.3, 0.2, 1), (2, -1.5, 3)
    before = seen(obj)
    along = (before[1] - before[0]) / np.linalg.norm(before[1] - before[0])
    arm = before[3] - before[0]
    target = before[3] - 2 * (arm @ along) * along
    bpy.ops.object.mode_set(mode=mode)
    ops.drag(joint="D", target=target)
    bpy.ops.object.mode_set(mode="OBJECT")
    shift = target - before[3]
    assert np.allclose(seen(obj), before + np.outer([0, 0, 1, 1], shift), atol=1e-4)


@pytest.mark.parametrize("case", ["jansen", "chain-5", "spatial-8", "hand-drawn"])
def test_lengths_do_not_creep(case):
    obj = draw_four_bar() if case == "hand-drawn" else import_case(case)
    start, before = framework_of(obj), seen(obj)
    joint = np.flatnonzero(~start.pins.any(axis=1))[-1]
    travel, reach = 0, edge_lengths(obj, before).mean()
    for offset in np.random.default_rng(0).normal(size=(20, 3)) * reach:
        ops.drag(joint=start.names[joint], target=before[joint] + offset)
        travel = max(travel, np.abs(seen(obj) - before).max())
    end = framework_of(obj)
    assert travel > 0.05 * reach
    assert np.abs(end.measure(end.joints) / start.lengths - 1).max() < 1e-9
    assert end.names == start.names
    assert np.array_equal(end.pins, start.pins)
    assert np.array_equal(end.given_lengths, start.given_lengths, equal_nan=True)


def test_a_dragged_drawing_is_still_only_as_exact_as_float32():
    obj = draw_four_bar()
    precision = framework_of(obj).precision
    ops.drag(joint="D", target=(0, 2, 0))
    assert framework_of(obj).precision == pytest.approx(precision)


@pytest.mark.parametrize("baked", [False, True])
def test_the_target_picks_the_branch_of_a_result_and_the_drawing_stays(baked, tmp_path):
    obj = add_example("heptagon-1")
    ops.search()
    if baked:
        ops.bake()
    data, singular, drawing = obj.data.saddleflex, seen(obj), exported(tmp_path)
    flexes = state_of(obj, bpy.context.scene).shown.flexes
    ways = flexes / np.linalg.norm(flexes, axis=2, keepdims=True).clip(1e-9)
    joint = np.abs(np.linalg.det(ways.swapaxes(0, 1))).argmax()
    assert len(flexes) == 2
    for branch, way in enumerate(ways[:, joint]):
        for reach in (0.05, 0.1):
            ops.drag(joint="ABCDEFG"[joint], target=singular[joint] + reach * np.append(way, 0))
        move = (seen(obj) - singular)[:, :2]
        assert abs((flexes[branch] * move).sum()) > 0.97 * np.linalg.norm(move) > 0.08
        assert np.allclose(edge_lengths(obj, seen(obj)), edge_lengths(obj, singular), rtol=1e-5)
        data.selected = data.selected
        assert np.allclose(seen(obj), singular)
    assert exported(tmp_path) == drawing


def test_the_users_shape_keys_follow_and_restoring_is_exact():
    obj = draw_four_bar()
    obj.shape_key_add(name="Basis")
    mine = obj.shape_key_add(name="Mine")
    mine.data[2].co.z, mine.value = 1.0, 1.0
    before = snapshot()
    drag = JointDrag(obj, read_drawing(obj, bpy.context.scene), "D")
    drag.toward(np.array([0.0, 2, 0]), 100)
    assert np.allclose(seen(obj)[2], (1, 2, 1), atol=1e-5)
    drag.restore()
    assert snapshot() == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"joint": "A", "target": (1, 1, 0)}, "Joint A cannot move"),
        ({"joint": "Q", "target": (1, 1, 0)}, "no joint 'Q'"),
        ({"joint": "C", "target": (np.nan, 1, 0)}, "not a point"),
        ({"joint": "C"}, "a joint and a target"),
    ],
)
def test_a_bad_drag_changes_nothing(arguments, message):
    draw_four_bar()
    before = snapshot()
    with pytest.raises(RuntimeError, match=message):
        ops.drag(**arguments)
    assert snapshot() == before


@pytest.mark.parametrize("scale", [1, 2])
def test_a_typed_length_is_given_until_released(scale, tmp_path):
    obj = draw(FOUR_BAR, FOUR_BAR_EDGES)
    obj.scale = (scale,) * 3
    lengths = edge_lengths(obj, seen(obj))
    select(1, 2)
    ops.set_length(length=2.3)
    bpy.ops.object.mode_set(mode="OBJECT")
    lengths[1] = 2.3
    assert np.allclose(edge_lengths(obj, seen(obj)), lengths, rtol=1e-6)
    assert exported(tmp_path)["bars"][1] == {"joints": ["B", "C"], "length": 2.3}
    select(1, 2)
    ops.release_length()
    assert exported(tmp_path)["bars"][1] == ["B", "C"]
    assert np.allclose(framework_of(obj).lengths, lengths, rtol=1e-12)


@pytest.mark.parametrize(("length", "message"), [(9, "stop it at 4"), (0, "zero length")])
def test_an_impossible_length_changes_nothing(length, message, tmp_path):
    draw(FOUR_BAR, FOUR_BAR_EDGES)
    select(1, 2)
    before = exported(tmp_path)
    with pytest.raises(RuntimeError, match=message):
        ops.set_length(length=length)
    assert exported(tmp_path) == before
