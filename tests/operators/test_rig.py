"""The rig: two properties pose a bone for each link and joint, and everything else can follow."""

from pathlib import Path

import bpy
import numpy as np
import pytest

import saddleflex
from frameworks import path_of
from rigs import (
    add_rig,
    assert_bones_hold,
    branch_count,
    curves,
    delete_keys,
    drawing_of,
    hang_cube,
    heads,
    key,
    matrices,
    names_of,
    pose,
    walking_leg,
)
from saddleflex.scene.objects.kit_motion import JOINTS, kit_objects
from saddleflex.solver.animation.branch_curves import BranchCurves
from saddleflex.solver.animation.segments import ProgressRange
from slow_cases import slow
from studio import (
    CASES,
    FOUR_BAR,
    add_example,
    draw,
    draw_four_bar,
    import_case,
    move,
    ops,
    played,
    seen,
    snapshot,
)

import bmesh  # isort: skip (it exists only once bpy is loaded)


def baked(name, drive="", **settings):
    if "." in name:
        ops.import_framework(filepath=str(CASES / "real" / name))
    obj = bpy.context.object if "." in name else import_case(name)
    if drawing_of(obj).framework.free.any() and not drive:
        obj.data.saddleflex.first = name == "spatial-8"
        ops.search()
    for setting, value in settings.items():
        setattr(obj.data.saddleflex.motion, setting, value)
    ops.bake(drive=drive)
    return obj


def film(obj):
    """Frames, also between whole ones, and the joints there."""
    scene, vertices = bpy.context.scene, drawing_of(obj).vertices
    frames = np.linspace(scene.frame_start, scene.frame_end, 41)
    return frames, np.array([seen(obj, frame)[vertices] for frame in frames])


def assert_plays(obj, rig, frames, expected):
    names, vertices = names_of(obj), drawing_of(obj).vertices
    close = 5e-5 * np.ptp(expected, axis=(0, 1)).max()
    for frame, joints in zip(frames, expected, strict=True):
        assert seen(obj, frame)[vertices] == pytest.approx(joints, abs=close)
        assert heads(rig, names) == pytest.approx(joints, abs=close)


def keys_of(rig):
    return {c.data_path: [point.co[:] for point in c.keyframe_points] for c in curves(rig)}


@pytest.mark.parametrize(
    ("name", "drive", "links", "branches"),
    [
        ("jansen", "", 8, 1),
        ("heptagon-1", "", 8, 2),
        ("rocker", "A-B", 4, 1),
        ("origami-vertex", "", 4, 2),
        ("bennett-4.json", "", 4, 1),
        ("hoeckens.json", "", 4, 2),
        ("heptagon-1-unpinned", "", 8, 2),
    ],
)
def test_it_plays_the_bake_and_holds_its_bars_at_any_progress(name, drive, links, branches):
    obj = baked(name, drive)
    before = film(obj)
    rig = add_rig()
    assert (len(rig.pose.bones), branch_count(rig)) == (len(names_of(obj)) + links, branches)
    assert_plays(obj, rig, *before)
    delete_keys(rig)
    assert_bones_hold(obj, rig)


@pytest.mark.parametrize(
    "name", ["slider-crank", "spatial-8", *slow("scissor-lift.json", "kagome")]
)
def test_a_moved_and_scaled_object_in_other_units(name):
    bpy.context.scene.unit_settings.scale_length = 0.01
    obj = baked(name)
    obj.location, obj.rotation_euler, obj.scale = (5, -2, 1), (1, 0.3, 0.5), (-3, 3, 3)
    bpy.context.view_layer.update()
    before = film(obj)
    rig = add_rig()
    assert_plays(obj, rig, *before)
    delete_keys(rig)
    assert_bones_hold(obj, rig)


def test_an_uneven_scale_does_not_shear_the_bones():
    obj = import_case("rocker")
    obj.scale, obj.rotation_euler = (2, 1.3, 0.5), (0.4, 0, 1)
    bpy.context.view_layer.update()
    ops.bake()
    before, rig = film(obj), add_rig()
    assert_plays(obj, rig, *before)
    axes = matrices(rig, rig.pose.bones.keys())[:, :3, :3]
    assert np.abs(axes @ axes.swapaxes(1, 2) - np.eye(3)).max() < 1e-4


def test_a_jansen_leg_walks_stops_and_walks_backwards_from_three_keys():
    obj, rig, shoe = walking_leg()
    framework = drawing_of(obj).framework
    stride = saddleflex.trace(framework, 25, drive=("O", "K")).branches[0].frames
    stride = stride[:, framework.joint_index("F")] * drawing_of(obj).unit_size
    assert [len(points) for points in keys_of(rig).values()] == [3]

    places = np.array([seen(shoe, frame).mean(axis=0)[:2] for frame in range(1, 111)])
    close = 1e-4 * np.ptp(stride)
    assert places[:49] == pytest.approx(stride[np.arange(49) % 24], abs=close)
    assert places[48:73] == pytest.approx(stride[::-1], abs=close)
    assert np.ptp(places[72:], axis=0).max() == 0


def test_eased_keys_bring_the_leg_to_rest_before_it_walks_back():
    _, _, shoe = walking_leg(interpolation="BEZIER")
    steps = np.diff([seen(shoe, frame).mean(axis=0) for frame in range(1, 74)], axis=0)
    speeds = np.linalg.norm(steps, axis=1)
    assert speeds[47:49].max() < 0.05 * speeds.max()
    assert steps[47] @ steps[48] < 0


def test_a_heptagon_changes_branch_from_one_key():
    obj = baked("heptagon-1")
    rig, names = add_rig(), names_of(obj)
    turn, end = (round(frame) for frame, _ in keys_of(rig)['["progress"]'][1:])
    first_on_second_branch = seen(obj, (turn + end) / 2)
    curves(rig).remove(curves(rig).find('["branch"]'))
    pose(rig, 0, branch=0)
    assert np.abs(seen(obj, (turn + end) / 2) - first_on_second_branch).max() > 0.1
    key(rig, "branch", turn, 1)
    assert seen(obj, (turn + end) / 2) == pytest.approx(first_on_second_branch, abs=1e-5)

    # With the keys that it came with, one more takes it back to the first branch.
    delete_keys(rig)
    ops.add_rig()
    before = played(obj)
    key(rig, "branch", turn, 0)
    after = played(obj)
    assert after[:turn] == pytest.approx(before[:turn])
    assert np.abs(after[turn:] - before[turn:]).max() > 0.1
    steps = np.linalg.norm(np.diff(after, axis=0), axis=(1, 2))
    assert steps[turn - 2 : turn + 1].max() < 1.1 * steps[: turn - 2].max()

    delete_keys(rig)
    meeting = [(pose(rig, 0, branch), heads(rig, names))[1] for branch in (0, 1)]
    assert meeting[0] == pytest.approx(meeting[1], abs=1e-6)


def test_progress_wraps_where_the_motion_closes_and_stops_where_it_does_not():
    for name, drive, same in (("jansen", "", [0.25, 3.25, -0.75]), ("rocker", "A-B", [1, 1.6, 9])):
        bpy.data.batch_remove(list(bpy.data.objects))
        obj, rig = baked(name, drive), add_rig()
        delete_keys(rig)
        start, first, *others = [(pose(rig, at), heads(rig, names_of(obj)))[1] for at in (0, *same)]
        assert np.abs(first - start).max() > 0.1 * np.ptp(start)
        assert np.abs(np.array(others) - first).max() < 1e-5 * np.ptp(start)
    pose(rig, -0.4, branch=5)
    assert heads(rig, names_of(obj)) == pytest.approx(start)


@pytest.mark.parametrize(
    ("name", "drive", "settings"),
    [
        ("heptagon-1", "", {"range_start": 0.3, "range_end": 0.8, "easing": 0.7, "start": 9}),
        ("heptagon-1", "", {"loop": True, "frames": 200}),
        ("rocker", "A-B", {"range_start": 0.2, "range_end": 0.7, "loop": True, "easing": 1}),
    ],
)
def test_the_keys_follow_the_timing_and_the_rig_still_has_the_whole_motion(name, drive, settings):
    obj = baked(name, drive)
    rig = add_rig()
    delete_keys(rig)
    whole = [(pose(rig, at), seen(obj))[1] for at in (0, 0.1, 0.9)]
    ops.remove_rig()
    for setting, value in settings.items():
        setattr(obj.data.saddleflex.motion, setting, value)
    ops.bake(drive=drive)
    frames = np.arange(1, bpy.context.scene.frame_end + 150, 7)
    before, rig = [seen(obj, frame) for frame in frames], add_rig()
    assert_plays(obj, rig, frames, before)
    delete_keys(rig)
    for at, joints in zip((0, 0.1, 0.9), whole, strict=True):
        pose(rig, at)
        assert heads(rig, names_of(obj)) == pytest.approx(joints, abs=1e-5)
        assert seen(obj) == pytest.approx(joints, abs=1e-5)


@pytest.mark.parametrize("side", [1, -1])
def test_a_closed_branch_wraps_beside_an_open_one_that_does_not(side, tmp_path):
    # A flat parallelogram, with a dyad on its coupler that can reach all of only one branch.
    elbow = (2.5 + np.sqrt(1.9**2 - 1.5**2), 2)
    joints = np.array([(0, 0), (1, 0), (4, 0), (3, 0), (2.5, 0.5), elbow, (2.5, 3.5)]) * (1, side)
    bars = [(0, 1), (1, 2), (2, 3), (1, 4), (2, 4), (4, 5), (5, 6)]
    framework = saddleflex.Framework(joints, bars, pins=dict.fromkeys((0, 3, 6), "xy"))
    traced = saddleflex.trace(framework, 5, drive=(0, 1)).branches
    assert sorted(branch.end for branch in traced) == ["closed", "dead-point"]
    saddleflex.save(framework, tmp_path / "mixed.json")
    ops.import_framework(filepath=str(tmp_path / "mixed.json"))
    obj = bpy.context.object
    ops.bake(drive=framework.bar_label(0))
    frames = np.arange(1, bpy.context.scene.frame_end + 1)
    before, rig = played(obj), add_rig()
    assert_plays(obj, rig, frames, before)
    delete_keys(rig)
    for number, branch in enumerate(traced):
        pose(rig, 1.25, number)
        expected = branch.frames[1 if branch.end == "closed" else -1]
        assert heads(rig, names_of(obj))[:, :2] == pytest.approx(expected, abs=1e-4)
    assert_bones_hold(obj, rig)


def test_progress_jumps_back_for_an_open_branch_after_a_closed_one():
    curves = BranchCurves(
        [],
        [True, False],
        [ProgressRange(0, 0, 1), ProgressRange(1, 0, 1), ProgressRange(1, 1, 0)],
        [50, 10, 10],
    )
    frames, branches, progress, _, _, stays = curves.keys().T
    assert frames == pytest.approx([0, 49.98, 50, 60, 70])
    assert progress == pytest.approx([0, 49.98 / 50, 0, 1, 0])
    assert (branches.tolist(), stays.tolist()) == ([0, 0, 1, 1, 1], [0, 1, 0, 0, 0])


@pytest.mark.parametrize("name", ["five-bar", "scissor-lift", *slow("miura", "kagome")])
def test_several_motors_a_slider_a_sheet_and_a_lattice_are_rigged(name):
    ops.add_example(name=name, prepared=True)
    obj = bpy.context.object
    ops.bake()
    before, rig = film(obj), add_rig()
    assert np.ptp(before[1], axis=0).max() > 0.01
    assert_plays(obj, rig, *before)
    delete_keys(rig)
    assert_bones_hold(obj, rig)


@pytest.mark.parametrize("turns", [-1, 0.4, 2.5, 3])
def test_progress_counts_turns_however_many_are_baked(turns):
    obj = import_case("jansen")
    obj.data.saddleflex.motion.drive, obj.data.saddleflex.motion.turn = "O-K", 2 * np.pi * turns
    ops.bake()
    before, rig = film(obj), add_rig()
    assert_plays(obj, rig, *before)
    assert keys_of(rig)['["progress"]'][-1][1] == pytest.approx(max(abs(turns), 1))
    delete_keys(rig)
    for progress in (0.123, 0.77):
        pose(rig, progress)
        x, y, _ = np.subtract(*heads(rig, "KO"))
        expected = progress * np.clip(turns, -1, 1)
        assert np.arctan2(y, x) / (2 * np.pi) % 1 == pytest.approx(expected % 1, abs=1e-5)


def test_a_route_is_one_branch():
    obj = baked("four-bar")
    ops.map_motion()
    point = obj.data.saddleflex.motion.points[-1]
    point.switch = point.sharp = True
    ops.bake()
    before, rig = film(obj), add_rig()
    assert branch_count(rig) == 1
    assert_plays(obj, rig, *before)
    delete_keys(rig)
    assert_bones_hold(obj, rig)


def test_the_framework_keeps_its_opening_from_the_drawing(capfd):
    obj = baked("heptagon-1", from_drawing=True)
    before, rig = played(obj), add_rig()
    assert "the rig waits" in capfd.readouterr().out
    assert played(obj) == pytest.approx(before)
    assert seen(obj, len(before) - 20) == pytest.approx(heads(rig, names_of(obj)), abs=1e-4)
    delete_keys(rig)
    assert_bones_hold(obj, rig)


def test_baking_again_renews_untouched_keys_and_keeps_the_users(capfd):
    obj = baked("heptagon-1")
    rig, data = add_rig(), obj.data.saddleflex
    data.motion.frames = 150
    ops.bake()
    assert keys_of(rig)['["progress"]'][-1] == (150, 2)
    key(rig, "progress", 30, 0.9)
    rig.keyframe_insert("location", frame=4)
    users = keys_of(rig)
    data.motion.frames = 0
    ops.bake()
    assert keys_of(rig) == users
    assert "Warning" not in capfd.readouterr().out
    delete_keys(rig)
    ops.bake()
    assert keys_of(rig) == {}


def test_a_new_motion_keeps_children_and_the_users_bones_on_a_hidden_rig():
    obj = baked("four-bar")
    rig, names = add_rig(), names_of(obj)
    rig.data.bones["B-C"].name = "coupler"
    cubes = [hang_cube(rig, bone) for bone in ("C", "coupler")]
    bpy.context.view_layer.objects.active = rig
    bpy.ops.object.mode_set(mode="EDIT")
    rig.data.edit_bones.new("mine").tail = (0, 0, 1)
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.context.view_layer.objects.active, rig.hide_viewport = obj, True
    count, lengths = len(rig.data.bones), seen(obj, 1)

    ops.clear()
    move(2, (0.3, 0.2, 0))
    ops.search()
    bpy.ops.object.mode_set(mode="EDIT")
    ops.bake(result=0)
    assert (bpy.context.object, obj.mode, len(rig.data.bones)) == (obj, "EDIT", count)
    bpy.ops.object.mode_set(mode="OBJECT")
    rig.hide_viewport = False
    assert add_rig() == rig
    assert np.abs(seen(obj, 1) - lengths).max() > 0.05
    joints = seen(obj, 17.3)
    assert heads(rig, names) == pytest.approx(joints, abs=1e-5)
    for cube in cubes:
        assert seen(cube).mean(axis=0) == pytest.approx(joints[2], abs=1e-4)


def test_the_bone_of_a_link_that_has_grown_still_carries_its_child():
    obj = baked("rocker", "A-B")
    rig = add_rig()
    cube = hang_cube(rig, "B-C")
    ops.clear()
    bpy.ops.object.mode_set(mode="EDIT")
    edited = bmesh.from_edit_mesh(obj.data)
    _, b, c, _ = edited.verts
    apex = edited.verts.new((b.co + c.co) / 2)
    apex.co.y += 0.7
    for end in (b, c):
        edited.edges.new((end, apex))
    bpy.ops.object.mode_set(mode="OBJECT")
    ops.bake(drive="A-B")
    assert "B-C-E" in rig.pose.bones
    joints = seen(obj, 21.5)
    assert seen(cube).mean(axis=0) == pytest.approx(joints[2], abs=1e-4)


@pytest.mark.parametrize("applied", [False, True])
def test_children_stay_in_place_when_a_transformed_framework_is_baked_again(applied):
    obj = baked("rocker", "A-B")
    rig = add_rig()
    cubes = [hang_cube(rig, bone) for bone in ("C", "B-C")]
    obj.location, obj.rotation_euler, obj.scale = (1, 2, 3), (0, 0, 1), (2, 2, 2)
    before = [seen(each, 20) for each in (obj, *cubes)]
    if applied:
        for each in bpy.data.objects:
            each.select_set(each == obj)
        bpy.ops.object.transform_apply()
    ops.bake(drive="A-B")
    for each, vertices in zip((obj, *cubes), before, strict=True):
        assert seen(each, 20) == pytest.approx(vertices, abs=1e-4)
    assert heads(rig, names_of(obj)) == pytest.approx(before[0], abs=1e-4)


@pytest.mark.parametrize("size", [1e-4, 1e3])
def test_a_tiny_or_huge_drawing(size):
    obj = draw_four_bar(FOUR_BAR * size)
    ops.search()
    ops.bake()
    rig = add_rig()
    delete_keys(rig)
    assert_bones_hold(obj, rig)


@pytest.mark.parametrize("mode", ["POSE", "EDIT"])
def test_a_rig_that_was_left_in_another_mode_is_renewed(mode):
    obj = baked("jansen")
    rig, objects = add_rig(), bpy.context.view_layer.objects
    objects.active = rig
    bpy.ops.object.mode_set(mode=mode)
    objects.active = obj
    ops.bake(drive="O-K")
    assert seen(obj, 9.5) == pytest.approx(heads(rig, names_of(obj)), abs=1e-6)


def test_long_and_odd_names(tmp_path):
    names = ['a "b" \\ [0]', "é" * 40 + "1", "é" * 40 + "2", "Ground"]
    framework = saddleflex.load(path_of("rocker")).replace(names=names)
    saddleflex.save(framework, tmp_path / "odd.json")
    ops.import_framework(filepath=str(tmp_path / "odd.json"))
    obj = bpy.context.object
    ops.bake()
    rig = add_rig()
    ops.bake()
    bones = [bone.name for bone in rig.data.collections["Joints"].bones]
    assert len(rig.data.bones) == 8
    assert {names[0], names[3], "é" * 31} < set(bones)
    joints = seen(obj, 20.5)
    assert heads(rig, [names[0], "é" * 31, names[3]]) == pytest.approx(joints[[0, 1, 3]], abs=1e-5)
    assert np.abs(heads(rig, bones)[:, None] - joints).max(axis=2).min(axis=0).max() < 1e-5


def test_parts_and_empties_follow_the_rig_or_the_bake():
    obj = baked("jansen")
    ops.make_parts()
    ops.add_empties()
    followers = [*kit_objects(obj), *(each for each in obj.children if each.type == "EMPTY")]
    last, names = bpy.context.scene.frame_end, names_of(obj)
    frame = 1 + 0.37 * (last - 1)

    def places():
        bpy.context.evaluated_depsgraph_get()
        return np.ravel([follower.matrix_world for follower in followers])

    size = np.ptp(seen(obj, frame))
    expected, rig = places(), add_rig()
    delete_keys(rig)
    seen(obj, 1)
    pose(rig, 2.37)
    assert places() == pytest.approx(expected, abs=1e-4 * size)
    ops.make_parts()
    followers = [*kit_objects(obj), *(each for each in rig.children if each.type == "EMPTY")]
    pins = [each for each in kit_objects(obj) if len(each[JOINTS]) == 1]
    assert pins
    pose(rig, 0.6)
    for pin in pins:
        assert pin.matrix_world.translation[:] == pytest.approx(
            heads(rig, names)[pin[JOINTS][0]], abs=1e-5 * size
        )

    obj.data.saddleflex.follow_rig = False
    seen(obj, frame)
    assert not rig.children
    assert np.sort(places()) == pytest.approx(np.sort(expected), abs=1e-4 * size)


@pytest.mark.parametrize("how", ["button", "by hand"])
def test_without_the_rig_the_bake_plays_again(how):
    obj = baked("jansen")
    before, actions = played(obj), len(bpy.data.actions)
    rig = add_rig()
    cube = hang_cube(rig, names_of(obj)[-1])
    key(rig, "progress", 20, 0.9)
    place = seen(cube, 20)
    if how == "button":
        ops.remove_rig()
        assert (len(bpy.data.armatures), len(bpy.data.actions)) == (0, actions)
        assert seen(cube, 5) == pytest.approx(place, abs=1e-4)
    else:
        bpy.data.objects.remove(rig)
        seen(obj, 1)
    assert played(obj) == pytest.approx(before)


def test_another_result_is_previewed_and_clear_gives_the_drawing_back():
    obj = add_example("heptagon-1")
    drawn, data = seen(obj), obj.data.saddleflex
    ops.search()
    chosen, other = data.selected, (data.selected + 1) % len(data.results)
    data.selected = other
    still = seen(obj)
    ops.bake(result=chosen)
    add_rig()
    data.selected = other
    assert seen(obj, 30) == pytest.approx(still)
    ops.clear()
    assert seen(obj, 40) == pytest.approx(drawn)
    assert obj.data.shape_keys is None


def test_it_works_in_a_file_opened_with_no_add_on_and_no_scripts(tmp_path):
    obj = baked("heptagon-1")
    before, names, name = film(obj), names_of(obj), obj.name
    add_rig()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "rig.blend"))
    saddleflex.unregister()
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "rig.blend"), use_scripts=False)
    obj = bpy.data.objects[name]
    (rig,) = obj.children
    for frame, joints in zip(*before, strict=True):
        assert seen(obj, frame) == pytest.approx(joints, abs=1e-4)
        assert heads(rig, names) == pytest.approx(joints, abs=1e-4)
    drivers = [*rig.animation_data.drivers, *obj.data.shape_keys.animation_data.drivers]
    assert len(drivers) > 20
    assert all(each.driver.is_simple_expression and each.driver.is_valid for each in drivers)


def test_a_bake_of_the_first_release_is_rigged():
    first = Path(__file__).parents[1] / "fixtures" / "version-1.blend"
    bpy.ops.wm.open_mainfile(filepath=str(first), load_ui=False, use_scripts=False)
    obj = bpy.context.view_layer.objects.active = bpy.data.objects["Heptagon"]
    for other in set(bpy.data.objects) - {obj}:
        other.hide_viewport = True
    before, rig = film(obj), add_rig()
    assert branch_count(rig) == 2
    assert_plays(obj, rig, *before)
    delete_keys(rig)
    assert_bones_hold(obj, rig)


def test_a_still_has_a_rig_that_stands_still():
    obj = draw([(0, 0, 0), (1, 0, 0), (0, 1, 0)], [(0, 1), (1, 2), (2, 0)])
    ops.bake()
    rig = add_rig()
    pose(rig, 0.4)
    assert heads(rig, names_of(obj)) == pytest.approx(seen(obj), abs=1e-6)


def test_it_is_refused_without_a_true_bake():
    obj = import_case("rocker")
    with pytest.raises(RuntimeError, match="Press Bake first"):
        ops.add_rig()
    ops.bake()
    obj.scale.x = 2
    before = snapshot()
    with pytest.raises(RuntimeError, match=r"Bar A-B changes its length.*Press Bake again"):
        ops.add_rig()
    assert snapshot() == before
