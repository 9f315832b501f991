"""Fit Linkage makes an ordinary framework. Its baked frames are measured against the curves."""

import inspect

import bpy
import numpy as np
import pytest
from mathutils import Euler, Matrix

import saddleflex
from saddleflex.scene.editing.fits import wanted_paths
from saddleflex.scene.mesh.reading import read_drawing
from saddleflex.scene.objects.attachments import rigs_of
from saddleflex.scene.schema.saved import unpack
from saddleflex.solver.synthesis import run, topology
from saddleflex.ui.overlay.strokes import Overlay
from saddleflex.ui.panel.fitting import figures
from saddleflex.ui.panel.next_step import Step, next_step
from saddleflex.ui.state import state_of
from slow_cases import slow
from studio import (
    add_example,
    baked_loops,
    coupler_curve,
    draw_curve,
    edge_lengths,
    fit,
    key_names,
    looped,
    miss,
    move,
    ops,
    played,
    seen,
    snapshot,
    two_gaits,
)

TILTED = Matrix.LocRotScale((0.3, -0.2, 0.5), Euler((0.7, -0.4, 2.0)), None)
# No four-bar draws it exactly, so there are several candidates, and their errors differ.
STEP = np.array([(0, 0), (90, 0), (80, 22), (50, 35), (15, 24)]) @ np.eye(2, 3) / 1000


def framework_of(obj):
    return read_drawing(obj, bpy.context.scene).framework


def fits_of(obj):
    return obj.data.saddleflex.fits


def assert_draws_as_listed(obj, lines):
    """Each line is followed by a turn of its own, with the error that the list gives."""
    loops, fits = baked_loops(obj), fits_of(obj)
    misses = np.array([[miss(looped(line), loop) for loop in loops] for line in lines])
    assert sorted(misses.argmin(axis=1)) == list(range(len(loops)))
    listed = unpack(fits.candidates[fits.picked].errors)
    assert misses.min(axis=1) == pytest.approx(listed, abs=3e-3)
    return listed


def reopened(obj, folder):
    name, file = obj.name, str(folder / "fit.blend")
    bpy.ops.wm.save_as_mainfile(filepath=file)
    bpy.ops.wm.open_mainfile(filepath=file)
    return bpy.data.objects[name]


def test_one_curve_gives_a_framework_that_is_ready_to_bake():
    curve = draw_curve(coupler_curve())
    obj = fit()
    assert (obj.type, bpy.context.selected_objects) == ("MESH", [obj])
    assert set(bpy.data.objects) == {curve, obj}
    assert curve.visible_get()
    points = [point.co[:3] for point in curve.data.splines[0].points]
    assert points == pytest.approx(coupler_curve(), abs=1e-6)
    assert next_step(obj, state_of(obj, bpy.context.scene)) is Step.BAKE
    assert assert_draws_as_listed(obj, [coupler_curve()])[0] < 0.01


@pytest.mark.parametrize(
    ("system", "unit_scale", "size"),
    [("METRIC", 1, 0.05), ("METRIC", 0.001, 50), *slow(("IMPERIAL", 0.37, 1), ("NONE", 1, 3))],
)
def test_two_curves_in_a_tilted_plane_give_a_branch_point(system, unit_scale, size, tmp_path):
    units = bpy.context.scene.unit_settings
    units.system, units.scale_length = system, unit_scale
    matrix = np.array(Matrix.Scale(size, 4) @ TILTED)
    for line in two_gaits():
        draw_curve(line).matrix_world = Matrix(matrix)
    lines = [line @ matrix[:3, :3].T + matrix[:3, 3] for line in two_gaits()]
    obj = reopened(fit(), tmp_path)
    for row in reversed(range(len(fits_of(obj).candidates))):
        fits_of(obj).picked = row
        assert saddleflex.analyze(framework_of(obj)).verdict == "branch-point"
    assert bpy.context.object == obj
    assert assert_draws_as_listed(obj, lines).max() < 0.02


@pytest.mark.parametrize(("width", "scale"), [(0.1, "Scale 1:1."), *slow((2.0, "Scale 1:"))])
def test_a_fit_is_rigged_dressed_and_built_at_once(width, scale):
    lines = np.array(two_gaits())
    draw_curve(*lines * width / np.ptp(lines[..., 0])).rotation_euler.x = np.pi / 2
    obj = fit()
    ops.make_parts()
    ops.add_rig()
    ops.dress()
    kit = obj.data.saddleflex.kit
    assert kit.summary.startswith(scale)
    assert (kit.scale == 1000) == (width < 1)
    assert kit.clear
    assert fits_of(obj).candidates[0].clear == 1
    assert rigs_of(obj)[0].id_properties_ui("branch").as_dict()["max"] == 1


def test_an_open_curve_is_a_stretch_of_the_loop():
    draw_curve(coupler_curve()[:120], cyclic=False)
    obj = fit()
    (loop,) = baked_loops(obj)
    assert miss(coupler_curve()[:120], loop, back=False) < 0.01
    assert "Path is open" in fits_of(obj).candidates[0].note


def test_the_settings_have_the_commands_defaults_and_limits():
    fields = bpy.context.scene.saddleflex_fit.bl_rna.properties
    joints, usual = fields["joints"], inspect.signature(saddleflex.fit).parameters
    assert (joints.hard_min, joints.hard_max) == (topology.FOUR_BAR_JOINTS, topology.MOST_JOINTS)
    assert joints.default == run.DEFAULT_JOINTS
    assert [fields[n].default - usual[n].default for n in ("seconds", "seed")] == [0, 0]


def test_the_time_limit_and_the_ends_reach_the_solver():
    draw_curve(STEP)
    hurried = fits_of(fit(seconds=0.1, ends="open"))
    assert hurried.stopped == "time"
    assert "is open" in hurried.candidates[0].note


@pytest.mark.slow
def test_a_seed_repeats_a_fit():
    curve = draw_curve(STEP)

    def fitted(seed):
        curve.select_set(True)
        return fit(seconds=60, seed=seed)

    first, again, other = map(fitted, (1, 1, 2))
    assert seen(first).tolist() == seen(again).tolist() != seen(other).tolist()


@pytest.mark.parametrize(("tilt", "up"), [(0, 1), (-np.pi / 2, 2)])
def test_a_leg_stands_above_its_path_whichever_way_the_curve_faces(tilt, up):
    draw_curve(STEP).rotation_euler.x = tilt
    obj = fit(leg=True)
    ops.bake()
    heights = played(obj)[..., up]
    foot = framework_of(obj).names.index(obj.data.saddleflex.overlay.paths)
    assert np.delete(heights, foot, axis=1).min() > heights[:, foot].mean()


def test_a_start_keeps_its_joints_and_bars_and_is_left_alone():
    start = add_example("hoeckens")
    start.select_set(False)
    before, given = seen(start), framework_of(start)
    draw_curve(STEP)
    obj = fit(start=start, joint="P", drive="O-K")
    found = framework_of(obj)
    assert (found.names, found.bars.tolist()) == (given.names, given.bars.tolist())
    assert (obj.data.saddleflex.motion.drive, obj.data.saddleflex.overlay.paths) == ("O-K", "P")
    assert assert_draws_as_listed(obj, [STEP])[0] < 0.1
    assert seen(start).tolist() == before.tolist()
    assert not fits_of(start).candidates


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "The start, Hoeckens.*No joint is named.*Set Joint to one of"),
        ({"joint": "Z"}, "The start, Hoeckens.*no joint 'Z'"),
        ({"joint": "P", "drive": "O-P"}, "no bar 'O-P' to drive"),
        ({"joint": "O"}, "Joint O stands still"),
    ],
)
def test_a_start_that_cannot_be_used_is_refused(settings, message):
    start = add_example("hoeckens")
    draw_curve(STEP)
    before = snapshot(), [vertex.select for vertex in start.data.vertices]
    with pytest.raises(RuntimeError, match=message):
        fit(start=start, **settings)
    assert (snapshot(), [vertex.select for vertex in start.data.vertices]) == before


def test_picking_shows_each_candidate_in_the_same_object():
    draw_curve(STEP)
    obj = fit()
    first, fits = seen(obj), fits_of(obj)
    assert len(fits.candidates) > 1
    assert {each.joints for each in fits.candidates} == {5}
    obj.location.z += 1
    fits.picked = 1
    assert not np.allclose(seen(obj), np.add(first, (0, 0, 1)), atol=1e-3)
    assert_draws_as_listed(obj, [np.add(STEP, (0, 0, 1))])
    assert miss(np.add(looped(STEP), (0, 0, 1)), wanted_paths(obj)[0][1]) < 1e-3
    ops.clear()
    fits.picked = 0
    fits.picked = 99
    assert fits.picked == 0
    assert seen(obj) == pytest.approx(np.add(first, (0, 0, 1)), abs=1e-6)
    assert len(bpy.data.objects) == 2


def test_picking_never_costs_later_work():
    draw_curve(STEP).matrix_world = TILTED
    obj = fit()
    fits_of(obj).picked = 1
    places = {1: seen(obj)}
    fits_of(obj).picked = 0
    places[0] = seen(obj)

    def add_vertex():
        obj.data.vertices.add(1)
        obj.data.update()

    def turn_another_bar():
        obj.data.saddleflex.motion.drive = ""

    def share():
        bpy.context.collection.objects.link(obj.copy())

    works = (
        ops.bake,
        ops.dress,
        lambda: move(4, (0.01, 0, 0)),
        add_vertex,
        turn_another_bar,
        share,
    )
    for number, work in enumerate(works):
        work()
        held, before = number % 2, (seen(obj).tolist(), key_names(obj), obj.children)
        fits_of(obj).picked = 1 - held
        added = bpy.context.object
        assert added != obj
        assert (seen(obj).tolist(), key_names(obj), obj.children) == before
        assert (fits_of(obj).picked, fits_of(added).picked) == (held, 1 - held)
        assert seen(added) == pytest.approx(places[1 - held], abs=1e-6)
        obj = added


def test_picking_in_edit_mode_does_nothing():
    draw_curve(STEP)
    obj = fit()
    before = snapshot()
    bpy.ops.object.mode_set(mode="EDIT")
    fits_of(obj).picked = 1
    bpy.ops.object.mode_set(mode="OBJECT")
    assert (snapshot(), fits_of(obj).picked) == (before, 0)


def test_the_panels_figures_are_those_of_the_mesh():
    bpy.context.scene.unit_settings.scale_length = 0.5
    draw_curve(2 * STEP)
    obj = fit()
    candidate, framework = fits_of(obj).candidates[0], framework_of(obj)
    ops.bake()
    frames, pinned = played(obj), framework.pins.all(axis=1)
    lengths = [*edge_lengths(obj, frames[0]), np.linalg.norm(np.diff(frames[0, pinned], axis=0))]
    assert candidate.shortest_bar == pytest.approx(min(lengths), rel=1e-3)
    assert candidate.longest_bar == pytest.approx(max(lengths), rel=1e-3)
    pivot, tip = map(framework.names.index, candidate.drive.split("-"))
    (other,) = set(np.flatnonzero(pinned)) - {pivot}
    (elbow,) = set(range(5)) - {pivot, tip, other, framework.names.index(candidate.joint)}
    arms = frames[:, [tip, other]] - frames[:, [elbow]]
    arms /= np.linalg.norm(arms, axis=2, keepdims=True)
    least = np.degrees(np.arccos(np.abs((arms[:, 0] * arms[:, 1]).sum(axis=1)).max()))
    assert candidate.transmission_angle == pytest.approx(least, abs=0.5)
    assert f"to {50 * max(lengths):.3g} cm" in figures(candidate, bpy.context.scene)[1]


@pytest.mark.parametrize("order", [1, -1])
def test_the_overlay_gives_a_path_and_the_branch_that_draws_it_one_colour(order):
    lines = two_gaits()[::order]
    draw_curve(*lines)
    obj = fit()

    def sketch():
        state = state_of(obj, bpy.context.scene)
        state.shown.tracing().finish()
        state.shown._analysing.finish()
        return Overlay(obj, state, lambda points: 100 * points[..., :2])

    def shown(kind, colour):
        (strokes,) = (
            strokes
            for name, strokes in sketch().strokes.items()
            if name.startswith(kind) and tuple(strokes.colours[0, :3]) == colour[:3]
        )
        return strokes.segments / 100

    legend = [colour for text, colour in sketch().caption if "Wanted" in text]
    assert len(set(legend)) == 2
    for line, colour in zip(lines, legend, strict=True):
        wanted, drawn = looped(line)[:, :2], shown("drawn", colour)
        assert miss(wanted, shown("wanted", colour).reshape(-1, 2)) < 2e-3
        assert miss(wanted, drawn.reshape(-1, 2)) < 0.02
        arrow = next(each for each in shown("flex", colour) if np.allclose(each[0], drawn[0, 0]))
        along, step = np.diff([arrow, drawn[0]], axis=1)[:, 0]
        assert abs(along @ step) > 0.99 * np.linalg.norm(along) * np.linalg.norm(step)

    move(4, (0.1, 0, 0))
    kinds = {name.split()[0] for name in sketch().strokes}
    assert kinds & {"wanted", "drawn", "path"} == {"wanted", "path"}
