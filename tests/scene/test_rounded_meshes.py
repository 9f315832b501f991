"""Overconstrained mechanisms move as meshes, however their rounded coordinates got there."""

import bpy
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import saddleflex
from mechanisms import bennett, coupling_rod, hoberman, hoeckens, rotating_squares, rounded, sarrus
from saddleflex.scene.mesh.reading import read_drawing
from saddleflex.solver.arrays import in_space
from saddleflex.ui.state import state_of
from saddleflex.ui.text import headline
from studio import (
    CASES,
    HEPTAGON_EDGES,
    draw,
    draw_four_bar,
    edge_lengths,
    exported,
    mark,
    ops,
    seen,
    select,
)

TILT = Rotation.from_euler("xyz", (0.5, 0.3, 1.0))


def framework_of(obj):
    bpy.context.view_layer.update()
    return read_drawing(obj, bpy.context.scene).framework


def imported(path):
    ops.import_framework(filepath=str(path))
    return bpy.context.object


def as_mesh(framework, decimals, tilted=False):
    points = in_space(framework.joints)
    points = TILT.apply(points) if tilted else points
    obj = draw(points if decimals is None else points.round(decimals), framework.bars.tolist())
    if framework.pins.any():
        select(*np.flatnonzero(framework.pins.any(axis=1)))
        ops.pin()
        bpy.ops.object.mode_set(mode="OBJECT")
    return obj


def assert_is_a_mechanism(obj):
    analysis = saddleflex.analyze(framework_of(obj))
    assert (analysis.verdict, analysis.freedom) == ("mechanism", 1)


def assert_bakes_a_closed_motion(obj, capfd):
    drawn = edge_lengths(obj, seen(obj))
    capfd.readouterr()
    ops.bake()
    assert "Warning" not in capfd.readouterr().out  # an open end would be reported
    frames = np.array([seen(obj, at) for at in np.linspace(1, bpy.context.scene.frame_end, 24)])
    assert np.ptp(frames, axis=0).max() > 0.5 * drawn.mean()
    assert frames[-1] == pytest.approx(frames[0], abs=1e-4 * drawn.mean())
    lengths = edge_lengths(obj, frames)
    assert np.abs(lengths / lengths[0] - 1).max() < 1e-4
    assert lengths[0] == pytest.approx(drawn, abs=3e-3 * drawn.mean())
    ops.clear()


def assert_drags(obj):
    before = seen(obj)
    drawn = edge_lengths(obj, before)
    ops.drag(joint=framework_of(obj).names[-1], target=before[-1] + 0.4 * drawn.mean())
    assert np.abs(seen(obj) - before).max() > 0.02 * drawn.mean()
    assert edge_lengths(obj, seen(obj)) == pytest.approx(drawn, abs=3e-3 * drawn.mean())


def assert_moves(obj, capfd):
    assert_is_a_mechanism(obj)
    assert_bakes_a_closed_motion(obj, capfd)
    assert_drags(obj)
    assert_is_a_mechanism(obj)


@pytest.mark.parametrize(
    ("build", "decimals", "tilted"),
    [
        (bennett, 3, False),
        (bennett, None, True),
        (sarrus, 5, True),
        (hoberman, 6, False),
        (coupling_rod, 3, True),
        (rotating_squares, 4, True),
    ],
)
def test_a_rounded_mesh_moves(build, decimals, tilted, capfd):
    obj = as_mesh(build(), decimals, tilted)
    assert framework_of(obj).dimension == build().dimension
    assert_moves(obj, capfd)


def test_it_moves_scaled_and_turned_and_again_from_its_export(tmp_path, capfd):
    obj = as_mesh(bennett(), 4)
    obj.scale, obj.rotation_euler = (2.37,) * 3, (0.4, 0.2, 1)
    assert framework_of(obj).precision == pytest.approx(2.37 * 5e-5, rel=0.01)
    assert_moves(obj, capfd)
    exported(tmp_path)
    assert_moves(imported(tmp_path / "exported.json"), capfd)


def test_an_import_moves_after_its_transform_is_applied(capfd):
    obj = imported(CASES / "real" / "bennett-4.json")
    assert_is_a_mechanism(obj)
    obj.scale, obj.rotation_euler = (31.7,) * 3, (0.4, 0.2, 1)
    bpy.ops.object.transform_apply()
    assert_moves(obj, capfd)


def test_it_moves_from_blenders_own_obj_importer(capfd):
    bpy.ops.wm.obj_import(filepath=str(CASES / "real" / "bennett-6.obj"))
    assert_moves(bpy.context.object, capfd)


def test_it_moves_after_set_length(capfd):
    ring = bennett()
    joints, bars = [*ring.joints, (1, -1, 1)], [*ring.bars, (0, 8), (2, 8), (3, 8)]
    obj = as_mesh(saddleflex.Framework(joints, bars), 4)
    select(0, 8)
    ops.set_length(length=2.05)
    bpy.ops.object.mode_set(mode="OBJECT")
    assert_moves(obj, capfd)


def test_the_panel_waits_for_a_pause_before_it_undoes_rounding():
    assert state_of(draw_four_bar(), bpy.context.scene).analysis.freedom == 1
    state = state_of(as_mesh(bennett(), 4), bpy.context.scene)
    assert state.analysis is None
    state.drawn._analysing.finish()
    assert (state.analysis.freedom, headline(state.analysis.note)) == (1, "Rounding allowed for")


def test_a_kit_follows_the_bake_of_a_rounded_mechanism():
    obj = imported(CASES / "real" / "coupling-rod-3.json")
    obj.data.saddleflex.motion.drive = "A-D"
    ops.bake()
    ops.make_parts()
    kit = obj.data.saddleflex.kit
    assert not kit.own_bake
    assert "do not fit" not in kit.bake_note
    (pin,) = (child for child in obj.children if child["saddleflex_role"] == "Pin F")
    for frame in (10, 40):
        joint = seen(obj, frame)[5]
        assert pin.matrix_world.translation[:2] == pytest.approx(joint[:2], abs=1e-4)


@pytest.mark.parametrize("step", [2.0**-30, 0.125])
def test_a_hand_drawn_mesh_has_the_precision_of_float32(step):
    points = np.random.default_rng(1).uniform(-3, 3, (7, 3)) // step * step
    precision = framework_of(draw(points, HEPTAGON_EDGES)).precision
    assert precision == pytest.approx(2.0**-24 * np.abs(points).max())


def test_the_setting_overrides_the_digits_and_leaves_no_trace():
    obj = as_mesh(bennett(), 3)
    obj.data.saddleflex.precision = 1e-7
    assert saddleflex.analyze(framework_of(obj)).freedom == 0
    select(0, 1)
    ops.set_weight(weight=2)
    bpy.ops.object.mode_set(mode="OBJECT")
    obj.data.saddleflex.precision = 0
    assert_is_a_mechanism(obj)


@pytest.mark.parametrize("precision", [0.0, 2e-3])
def test_both_settings_go_through_import_a_blend_file_and_export(precision, tmp_path):
    stated = rounded(coupling_rod(), 4).replace(units="mm", supports=True, precision=precision)
    saddleflex.save(stated, tmp_path / "stated.json")
    imported(tmp_path / "stated.json")
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "saved.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "saved.blend"))
    data = bpy.context.object.data.saddleflex
    assert (data.supports, data.precision) == (True, pytest.approx(precision / 1000))
    written = exported(tmp_path)
    assert (written["supports"], written["precision"]) == (True, precision)


@pytest.mark.parametrize(("setting", "value"), [("supports", True), ("precision", 1e-4)])
def test_a_setting_outdates_the_results_and_the_analysis(setting, value):
    obj = draw_four_bar()
    ops.search()
    before = state_of(obj, bpy.context.scene)
    for chosen, stale in ((value, True), (0, False)):
        setattr(obj.data.saddleflex, setting, chosen)
        bpy.context.view_layer.update()
        state = state_of(obj, bpy.context.scene)
        assert state.stale == stale
        assert state.drawn.describes(before.drawing.framework) != stale


def test_a_lever_typed_into_a_mesh_with_two_decimals_is_straight():
    plain = hoeckens()
    points = 20 * plain.joints
    points[4] = points[1] + 1.83 * (points[2] - points[1])
    obj = draw(np.pad(points.round(2), ((0, 0), (0, 1))), plain.bars.tolist())
    mark((2, 3), (0, 3))
    framework = read_drawing(obj, bpy.context.scene).framework
    (branch,) = saddleflex.loads(framework, drive=(0, 1), force={4: (0, -10)}, frames=12).branches
    assert len(branch.bending) == 1
    assert np.abs(branch.forces).max() < 50
