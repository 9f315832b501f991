"""Sliders, angles, panels and weights, set up as a user does."""

import json

import bpy
import numpy as np
import pytest

from saddleflex.ui.overlay.strokes import Overlay
from saddleflex.ui.panel.structure import constraint_text
from saddleflex.ui.state import state_of
from studio import (
    FOUR_BAR,
    FOUR_BAR_EDGES,
    add_example,
    assert_bars_hold,
    departures,
    draw,
    edge_lengths,
    exported,
    free_lengths,
    mark,
    ops,
    pick,
    played,
    seen,
    select,
)


def slider_crank():
    """The slider is drawn a little off its rail, which is 2 from the crank's pivot."""
    points = [(0, 0, 0), (0.6, 0.8, 0), (2.5, 2.1, 0), (-4, 2, 0), (4, 2, 0)]
    obj = draw(points, [(0, 1), (1, 2)])
    mark(free=(1, 2), pinned=(0, 3, 4))
    pick(3, 4, 2)
    ops.add_slider()
    return obj


def test_a_slider_crank_built_by_hand_is_searched_and_baked():
    obj = slider_crank()
    bpy.ops.object.mode_set(mode="OBJECT")
    assert seen(obj)[2] == pytest.approx([2.5, 2, 0])
    ops.search()
    assert sorted(free_lengths(obj)) == pytest.approx([1, 3], abs=1e-6)
    ops.bake()
    assert_bars_hold(obj, [1, 3])
    slider = played(obj)[:, 2]
    assert np.ptp(slider[:, 0]) > 2
    assert slider[:, 1] == pytest.approx(2, abs=1e-5)
    ops.remove_constraint(row=0)
    with pytest.raises(RuntimeError, match="changed since the search"):
        ops.bake(result=0)


def test_typed_lengths_and_drags_keep_a_slider_on_its_rail():
    obj = slider_crank()
    select(1, 2)
    ops.set_length(length=3.5)
    bpy.ops.object.mode_set(mode="OBJECT")
    ops.drag(joint="B", target=(-1, 0.2, 0))
    assert edge_lengths(obj, seen(obj)) == pytest.approx([1, 3.5], rel=1e-6)
    assert (seen(obj)[1, 0], seen(obj)[2, 1]) == (pytest.approx(-0.98, abs=0.01), pytest.approx(2))


def test_a_constraint_follows_undo_and_goes_with_its_vertex(tmp_path):
    slider_crank()
    rail = [{"type": "on-line", "joint": "C", "line": ["D", "E"]}]
    bpy.ops.ed.undo_push()
    bpy.ops.ed.undo_push()
    ops.remove_constraint(row=0)
    bpy.ops.ed.undo_push()
    assert "constraints" not in exported(tmp_path)
    bpy.ops.ed.undo()
    select(0)
    bpy.ops.mesh.delete(type="VERT")
    assert exported(tmp_path)["constraints"] == rail
    select(3)
    bpy.ops.mesh.delete(type="VERT")
    assert "constraints" not in exported(tmp_path)


def test_a_joint_is_put_on_a_plane(tmp_path):
    obj = draw([*FOUR_BAR[:3], (1.2, 1.6, 0.3)], FOUR_BAR_EDGES)
    pick(0, 1, 2, 3)
    ops.add_slider()
    bpy.ops.object.mode_set(mode="OBJECT")
    assert seen(obj) == pytest.approx(FOUR_BAR, abs=1e-6)
    assert exported(tmp_path)["constraints"][0]["type"] == "on-plane"


def test_a_typed_angle_replaces_the_drawn_one_and_recloses(tmp_path):
    obj = draw(FOUR_BAR, FOUR_BAR_EDGES)
    lengths = edge_lengths(obj, seen(obj))
    pick(1, 3, 0)
    ops.fix_angle()
    ops.fix_angle(angle=np.radians(70))
    bpy.ops.object.mode_set(mode="OBJECT")
    first, second = seen(obj)[[1, 3]] - seen(obj)[0]
    assert first @ second / (lengths[0] * lengths[3]) == pytest.approx(np.cos(np.radians(70)), 1e-5)
    assert edge_lengths(obj, seen(obj)) == pytest.approx(lengths, rel=1e-6)
    angle = {"type": "angle", "joints": ["B", "A", "D"], "degrees": 70}
    assert exported(tmp_path)["constraints"] == [angle]
    state = state_of(obj, bpy.context.scene)
    assert state.analysis.flexes == 0
    assert constraint_text(state.constraints[0], dict(enumerate("ABCD"))) == "Angle B-A-D: 70°"


@pytest.mark.parametrize(
    ("vertices", "operator", "message"),
    [
        ((0, 1), "add_slider", "selection has 2"),
        ((0, 2, 1), "fix_angle", "in line"),
        ((0, 1, 2), "make_panels", "No face"),
    ],
)
def test_a_refused_constraint_changes_nothing(vertices, operator, message, tmp_path):
    draw([(0, 0, 0), (1, 0, 0), (2, 0, 0), (0, 1, 0)], FOUR_BAR_EDGES)
    pick(*vertices)
    before = exported(tmp_path)
    with pytest.raises(RuntimeError, match=message):
        getattr(ops, operator)()
    assert exported(tmp_path) == before


@pytest.mark.parametrize("marked", [True, False])
def test_an_origami_vertex_made_of_faces_bakes_two_branches(marked):
    example = add_example("origami-vertex")
    points, faces = seen(example), [face.vertices[:] for face in example.data.polygons]
    assert len(faces) == 4
    example.select_set(False)
    obj = draw(points, [])
    obj.data.clear_geometry()
    obj.data.from_pydata(points.tolist(), [], faces)
    obj.data.saddleflex.spatial, obj.data.saddleflex.all_panels = True, not marked
    if marked:
        select(*range(len(points)))
        ops.make_panels()
        bpy.ops.object.mode_set(mode="OBJECT")
    ops.bake()
    frames = played(obj)
    ways = departures(frames)
    assert np.abs(ways @ ways[0]).min() < 0.95
    corners = frames[:, faces]
    distances = np.linalg.norm(corners[:, :, None] - corners[:, :, :, None], axis=-1)
    assert np.ptp(distances, axis=0).max() < 1e-5
    assert np.ptp(frames[..., 2]) > 1


def test_a_panel_without_bars_round_it_gains_none(tmp_path):
    add_example("four-bar")
    written = exported(tmp_path) | {"constraints": [{"type": "panel", "joints": ["A", "B", "D"]}]}
    (tmp_path / "panel.json").write_text(json.dumps(written))
    ops.import_framework(filepath=str(tmp_path / "panel.json"))
    assert exported(tmp_path) == written


def test_a_weight_is_exported_and_outdates_the_results(tmp_path):
    obj = add_example("four-bar")
    ops.search()
    select(2, 3)
    ops.set_weight(weight=2.3)
    assert exported(tmp_path)["bars"][2]["weight"] == 2.3
    bpy.ops.object.mode_set(mode="OBJECT")
    assert state_of(obj, bpy.context.scene).stale


@pytest.mark.parametrize(
    ("name", "kind", "segments"), [("slider-crank", "on-line", 2), ("origami-vertex", "panel", 16)]
)
def test_the_overlay_shows_constraints(name, kind, segments):
    obj = add_example(name)
    sketch = Overlay(obj, state_of(obj, bpy.context.scene), lambda points: 100 * points[..., :2])
    assert len(sketch.strokes[kind].segments) == segments


@pytest.mark.parametrize("how", ["removed", "deleted"])
def test_the_guide_of_a_slider_that_is_gone_is_no_joint(how, tmp_path):
    add_example("slider-crank")
    if how == "removed":
        ops.remove_constraint(row=0)
    else:
        select(4)
        bpy.ops.mesh.delete()
    written = exported(tmp_path)
    ends = {j for bar in written["bars"] for j in (bar["joints"] if isinstance(bar, dict) else bar)}
    assert set(written["joints"]) == ends
