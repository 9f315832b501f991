"""Snap to Singular, and the curve of designs with two free bars."""

import bpy
import numpy as np
import pytest

import saddleflex
from saddleflex.scene.mesh.reading import read_drawing
from saddleflex.scene.objects.attachments import attached
from saddleflex.scene.objects.design_plot import MARKER, PLOT
from saddleflex.scene.stored.designs import curve_points
from saddleflex.scene.stored.kit import to_build
from saddleflex.ui.panel.designs import change_rows, design_rows, design_verdict, transition_lines
from saddleflex.ui.state import state_of
from studio import (
    HEPTAGON,
    HEPTAGON_EDGES,
    assert_bars_hold,
    departures,
    draw,
    edge_lengths,
    import_case,
    mark,
    move,
    ops,
    played,
    seen,
    select,
    snapshot,
)

NOISE = 0.01 * np.random.default_rng(1).standard_normal(HEPTAGON.shape) * [1, 1, 0]


def state(obj):
    bpy.context.view_layer.update()
    return state_of(obj, bpy.context.scene)


def assert_plays_two_branches(obj):
    start = seen(obj)
    ops.bake()
    frames = played(obj)
    assert frames[0] == pytest.approx(start, abs=1e-5)
    first, *others = departures(frames)
    assert min(abs(first @ other) for other in others) < 0.999
    assert_bars_hold(obj, edge_lengths(obj, start))


def traced():
    obj = import_case("heptagon-1-two-free")
    obj.data.saddleflex.first = True
    ops.search()
    ops.trace_designs()
    return obj, obj.data.saddleflex.designs


def middle_of_a_stretch(obj, *, branching):
    marks = curve_points(obj)[1]
    stretches = np.split(np.arange(len(marks)), np.flatnonzero(np.diff(marks)) + 1)
    longest = max((run for run in stretches if marks[run[0]] == branching), key=len)
    return longest[len(longest) // 2] / (len(marks) - 1)


def test_a_snapped_drawing_is_near_lists_its_changes_and_bakes_with_no_search():
    obj = draw(HEPTAGON + NOISE, HEPTAGON_EDGES)
    obj.scale, obj.rotation_euler = (2, 2, 2), (0.3, 0.5, 0.1)
    mark(free=(3, 6), pinned=())
    before = seen(obj)
    assert state(obj).analysis.verdict == "mechanism"
    ops.snap()
    assert state(obj).analysis.verdict == "branch-point"
    assert np.linalg.norm(seen(obj) - before) <= 2 * np.linalg.norm(NOISE)
    changes = edge_lengths(obj, seen(obj)) - edge_lengths(obj, before)
    listed = [bar.change for bar in obj.data.saddleflex.designs.changes]
    assert listed == pytest.approx(sorted(changes, key=abs, reverse=True), abs=1e-5)
    signs = [amount[0] == "+" for _, amount in change_rows(obj, bpy.context.scene)]
    assert signs == [change > 0 for change in listed]
    assert_plays_two_branches(obj)


def test_snap_in_edit_mode_keeps_pins_and_typed_lengths_in_float64():
    obj = draw(HEPTAGON + NOISE, HEPTAGON_EDGES)
    select(0)
    ops.pin()
    select(3, 4)
    typed = round(float(np.linalg.norm(HEPTAGON[3] - HEPTAGON[4])), 2)
    ops.set_length(length=typed)
    before = read_drawing(obj, bpy.context.scene).framework
    ops.snap()
    assert obj.mode == "EDIT"
    after = read_drawing(obj, bpy.context.scene).framework
    assert after.joints[0] == pytest.approx(before.joints[0], abs=1e-12)
    assert after.given_lengths[3] == typed
    assert after.measure(after.joints)[3] == pytest.approx(typed, abs=1e-11)
    assert saddleflex.analyze(after, tolerance=1e-10).verdict == "branch-point"


def test_an_edit_after_a_snap_needs_a_search_again():
    draw(HEPTAGON + NOISE, HEPTAGON_EDGES)
    mark(free=(3, 6), pinned=())
    ops.snap()
    move(4, (0.1, 0, 0))
    with pytest.raises(RuntimeError, match="Press Search"):
        ops.bake()


def test_a_rigid_drawing_is_refused_and_left_alone():
    draw([(0, 0, 0), (1, 0, 0), (0, 1, 0)], [(0, 1), (1, 2), (2, 0)])
    before = snapshot()
    with pytest.raises(RuntimeError, match="Remove a bar or a pin"):
        ops.snap()
    assert snapshot() == before


def test_a_curve_needs_two_free_bars():
    ops.add_example(name="four-bar")
    ops.search()
    with pytest.raises(RuntimeError, match="Free exactly two bars"):
        ops.trace_designs()


def test_the_slider_shows_what_the_panel_and_the_plot_say():
    obj, designs = traced()
    scene, start = bpy.context.scene, edge_lengths(obj, seen(obj))
    drawing = read_drawing(obj, scene)
    free = drawing.edges[drawing.framework.free]
    (plot,) = attached(obj, PLOT)
    (marker,) = attached(plot, MARKER)
    thickness = {}
    for branching, verdict in ((True, "branch-point"), (False, "prestress-stable")):
        designs.position = middle_of_a_stretch(obj, branching=branching)
        lengths = edge_lengths(obj, seen(obj))
        assert np.delete(lengths, free) == pytest.approx(np.delete(start, free), rel=1e-5)
        assert state(obj).shown.analysis.verdict == verdict
        assert ("branch" in design_verdict(obj)) == branching
        scene.unit_settings.system = "NONE"
        told = [float(text) for _, text in design_rows(obj, scene, drawing)]
        assert told == pytest.approx(lengths[free], rel=1e-4)
        points = [point for line in plot.data.splines for point in line.points]
        (under,) = [point for point in points if (point.co.xyz - marker.location).length < 1e-6][:1]
        thickness[branching] = under.radius
    assert thickness[True] > thickness[False]
    assert len(designs.transitions) == 6
    for turn, line in zip(designs.transitions, transition_lines(obj, scene), strict=True):
        designs.position = turn.position + 0.001
        assert line.startswith("Branches") == ("branch" in design_verdict(obj))


def test_a_design_bakes_and_is_adopted_after_reopening(tmp_path):
    obj, _ = traced()
    position, path = middle_of_a_stretch(obj, branching=True), str(tmp_path / "curve.blend")
    bpy.ops.wm.save_as_mainfile(filepath=path)
    bpy.ops.wm.open_mainfile(filepath=path)
    obj = bpy.context.view_layer.objects.active
    result = seen(obj)
    obj.data.saddleflex.designs.position = position
    design = seen(obj)
    assert np.abs(design - result).max() > 0.01
    assert_plays_two_branches(obj)
    ops.adopt_design()
    assert obj.data.shape_keys is None
    assert seen(obj) == pytest.approx(design, abs=1e-5)
    assert state(obj).analysis.verdict == "branch-point"
    assert len(obj.data.saddleflex.designs.changes) == 2
    assert list(bpy.data.objects) == [obj]
    assert_plays_two_branches(obj)


def test_the_curve_gives_way_to_a_result_and_goes_stale_with_the_drawing():
    obj, designs = traced()
    result, objects = seen(obj), len(bpy.data.objects)
    ops.trace_designs()
    assert len(bpy.data.objects) == objects
    designs.position = 0.3
    obj.data.saddleflex.selected = 0
    ops.bake()
    assert seen(obj) == pytest.approx(result, abs=1e-5)
    ops.clear()
    move(4, (0.1, 0, 0))
    before = seen(obj).tolist()
    designs.position = 0.6
    with pytest.raises(RuntimeError, match="Trace Designs again"):
        ops.adopt_design()
    assert seen(obj).tolist() == before


def test_one_undo_takes_a_snap_back():
    before = seen(draw(HEPTAGON + NOISE, HEPTAGON_EDGES))
    bpy.ops.ed.undo_push()
    ops.snap("EXEC_DEFAULT", True)
    assert not np.array_equal(seen(bpy.data.objects["Drawing"]), before)
    bpy.ops.ed.undo()
    obj = bpy.data.objects["Drawing"]
    assert np.array_equal(seen(obj), before)
    assert state(obj).analysis.verdict == "mechanism"


def test_parts_are_made_of_the_design_on_show():
    obj, designs = traced()
    designs.position = middle_of_a_stretch(obj, branching=True)
    _, framework, _ = to_build(obj, drawing := read_drawing(obj, bpy.context.scene))
    shown = edge_lengths(obj, seen(obj))[drawing.edges]
    assert framework.lengths * drawing.unit_size == pytest.approx(shown, rel=1e-5)
