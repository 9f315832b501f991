"""Lengths are those seen in the world, however the drawing got there."""

import bpy
import numpy as np
import pytest

import saddleflex
from frameworks import case
from saddleflex.scene.objects.nodes import NodeBuilder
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
    move,
    ops,
    played,
    seen,
    select,
)

from mathutils import Euler, Matrix  # isort: skip (it exists only once bpy is loaded)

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
        pytest.param((FOUR_BAR @ TILT.T).round(6), id="tilted and rounded"),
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


def test_a_tilted_drawing_that_was_typed_to_four_places_is_planar(tmp_path):
    draw_heptagon((SKETCH @ TILT.T).round(4))
    assert len(exported(tmp_path)["joints"]["A"]) == 2


@pytest.mark.parametrize("seed", range(4))
def test_a_parallelogram_bakes_alike_however_it_was_rounded(seed):
    draw_four_bar()
    ops.search()
    ops.bake()
    frames, random = bpy.context.scene.frame_end, np.random.default_rng(seed)
    draw_four_bar(FOUR_BAR @ np.array(Euler(random.uniform(0, 6, 3)).to_matrix()) + 0.3)
    ops.search()
    ops.bake()
    assert bpy.context.scene.frame_end == frames


@pytest.mark.parametrize("stray", [(5, 5, 0), (1, 1, 3)])
def test_a_pinned_stray_is_no_joint(stray):
    obj = draw_heptagon([*SKETCH, stray])
    select(7)
    ops.pin()
    assert_plays_as_the_heptagon(obj)


def test_a_flat_drawing_may_be_scaled_to_nothing_across_its_plane():
    obj = draw_heptagon()
    obj.scale.z = 0
    assert_plays_as_the_heptagon(obj)


@pytest.mark.parametrize("scale", [(2, 2, 2), (-0.5, 3, 1)])
def test_applying_a_scale_changes_no_given_length(scale, tmp_path):
    def lengths():
        return [bar.get("length", 0) for bar in exported(tmp_path)["bars"]]

    add_example("heptagon-1").scale = scale
    before = lengths()
    bpy.ops.object.transform_apply()
    assert np.count_nonzero(before) == 9
    assert lengths() == pytest.approx(before, rel=1e-6)


def test_a_pin_stays_when_its_joint_is_moved_and_then_extruded(tmp_path):
    obj = draw_heptagon([(9, 9, 0), *SKETCH[1:], SKETCH[0]], [(7, 1), (1, 5), (5, 6), (6, 7)])
    select(0)
    bpy.ops.mesh.delete()  # the next new vertex takes its place, ahead of all the others
    select(5)
    bpy.ops.transform.translate(value=(0.5, 0, 0))
    bpy.ops.mesh.extrude_vertices_move(TRANSFORM_OT_translate={"value": (0, -0.2, 0)})
    written = exported(tmp_path)
    (pinned,) = written["pins"]
    assert written["joints"][pinned] == pytest.approx(SKETCH[6, :2] + (0.5, 0))
    assert len(written["joints"]) == 5 < len(obj.data.vertices)


def keyed(owner, path, values):
    for frame, value in zip((1, 100), values, strict=True):
        setattr(owner, path, value)
        owner.keyframe_insert(path, frame=frame)


def add_own_key(obj):
    obj.shape_key_add(name="Basis")
    key = obj.shape_key_add(name="Mine")
    key.data[3].co.z = 2
    keyed(key, "value", (0, 1))


def add_stretching_nodes(obj):
    graph = NodeBuilder("Stretch")
    inputs = {0: graph.output("NodeGroupInput", {}), "Scale": (2, 1, 1)}
    graph.node("NodeGroupOutput", {0: graph.output("GeometryNodeTransform", inputs)})
    obj.modifiers.new("Stretch", "NODES").node_group = graph.tree


def halve_the_action(obj):
    add_own_key(obj)
    obj.data.shape_keys.key_blocks["Mine"].mute = True
    animation = obj.data.shape_keys.animation_data
    animation.nla_tracks.new().strips.new("Mine", 1, animation.action)
    animation.action, animation.action_influence = None, 0.5


@pytest.mark.parametrize(
    ("disturb", "warning"),
    [
        (add_own_key, "Shape key Mine adds"),
        (add_stretching_nodes, "modifier Stretch moves"),
        (halve_the_action, "does not play in full"),
        (lambda obj: keyed(obj, "scale", [(1, 1, 1), (2, 1, 1)]), "uneven scale is animated"),
        (lambda obj: obj.data.transform(Matrix.Translation((5000, 0, 0))), "far from its origin"),
        (lambda obj: keyed(obj, "scale", [(1, 1, 1), (2, 2, 2)]), None),
        (lambda obj: keyed(obj, "rotation_euler", [(0, 0, 0), (1, 2, 3)]), None),
        (lambda obj: obj.modifiers.new("Skin", "SKIN"), None),
        (lambda obj: setattr(bpy.context.scene.render, "frame_map_new", 200), None),
        (lambda obj: setattr(obj, "hide_viewport", True), None),
    ],
)
def test_bake_warns_of_what_else_stretches_the_bars(disturb, warning, capfd):
    disturb(draw_heptagon())
    bpy.context.scene.frame_set(1)
    ops.search()
    ops.bake()
    printed = capfd.readouterr().out
    assert warning in printed if warning else "Warning" not in printed


def test_a_pin_stays_when_the_origin_is_set_and_a_chain_is_extruded(tmp_path):
    draw_four_bar()
    bpy.ops.object.origin_set(type="ORIGIN_GEOMETRY")
    select(0)
    for step in ((0, -1, 0), (1, -1, 0)):
        bpy.ops.mesh.extrude_vertices_move(TRANSFORM_OT_translate={"value": step})
    assert exported(tmp_path)["pins"] == {"A": "xy", "B": "xy"}


def test_edits_after_an_applied_scale_release_only_the_stretched_bars(tmp_path):
    add_example("heptagon-1").scale = (2, 2, 2)
    bpy.ops.object.transform_apply()
    move(2, (0.1, 0.2, 0))
    move(4, (0.3, -0.1, 0))
    given = [bar["joints"] for bar in exported(tmp_path)["bars"] if "length" in bar]
    assert sorted("".join(sorted(ends)) for ends in given) == ["AB", "AG", "DG", "FG"]


def test_moving_a_coupler_is_not_taken_for_a_scale(tmp_path):
    saddleflex.save(case("four-bar").replace(lengths=[1, 2.5, None, 2]), tmp_path / "a.json")
    ops.import_framework(filepath=str(tmp_path / "a.json"))
    select(2, 3)
    bpy.ops.transform.translate(value=(0.3, 0.4, 0))
    assert ["length" in bar for bar in exported(tmp_path)["bars"]] == [True, False, False, False]
