"""Periodic frameworks: drawing a cell, searching it, and baking it tiled."""

import json

import bpy
import numpy as np
import pytest
from scipy.spatial.distance import cdist

import saddleflex
from saddleflex.formats.examples import example_names, load_example
from saddleflex.scene.display_geometry.looks import LOOKS
from saddleflex.scene.mesh.reading import read_drawing
from saddleflex.ui.overlay.strokes import Overlay
from saddleflex.ui.state import state_of
from studio import (
    EXPECTED,
    add_example,
    assert_bars_hold,
    draw,
    dressing_points,
    edge_lengths,
    exported,
    free_lengths,
    mark,
    move,
    ops,
    pick,
    played,
    seen,
    select,
)

SQUARE = [(0, 0, 0), (2, 0, 0), (2, 1, 0), (0, 1, 0)], [(0, 1), (1, 2), (2, 3), (3, 0)]


def framework(obj):
    bpy.context.view_layer.update()
    return read_drawing(obj, bpy.context.scene).framework


def child(obj, role):
    return next(child for child in obj.children if child["saddleflex_role"] == role)


def assert_tiles_join(obj, frame, side, dimension):
    """Images land on the joints of neighbouring tiles, so the block has few distinct points."""
    points = np.concatenate([seen(obj, frame), seen(child(obj, "Tiles"))])
    cells = points.reshape(side**dimension, -1, 3)
    assert np.abs(edge_lengths(obj, cells) / edge_lengths(obj, cells[0]) - 1).max() < 1e-4
    joints = len(framework(obj).joints)
    gaps = np.linalg.norm(cells[0, joints:, None] - cells[1:, :joints].reshape(-1, 3), axis=2)
    assert gaps.min(axis=1).max() < 1e-5


@pytest.mark.parametrize("name", example_names())
def test_an_example_comes_back_whole_from_a_blend_file(name, tmp_path):
    add_example(name)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "saved.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "saved.blend"))
    saddleflex.save(load_example(name), tmp_path / "original.json")
    assert exported(tmp_path) == json.loads((tmp_path / "original.json").read_text())


def test_a_periodic_search_finds_every_result_and_bakes_true():
    obj = add_example("periodic-4")
    ops.search()
    expected = [entry["free_lengths"][0] for entry in EXPECTED["periodic-4"]["search"]]
    assert sorted(free_lengths(obj)) == pytest.approx(expected, abs=1e-7)
    lengths = edge_lengths(obj, seen(obj))
    assert lengths[1:] == pytest.approx(framework(obj).lengths[1:], rel=1e-5)
    ops.bake()
    assert np.ptp(played(obj), axis=0).max() > 0.5
    assert_bars_hold(obj, lengths)
    obj.data.saddleflex.free_lattice = True
    bpy.context.view_layer.update()
    assert state_of(obj, bpy.context.scene).stale


def test_a_result_with_a_free_lattice_is_shown_and_baked_in_its_own_cell():
    points = [(0, 0, 0), (0.7, 0.6, 0), (2, 0, 0), (0.3, 1.7, 0), (2.3, 1.7, 0)]
    obj = draw(points, [(1, 4), (0, 1), (1, 2), (1, 3), (0, 2)])
    drawn = edge_lengths(obj, seen(obj))
    pick(2, 3, 0)
    ops.lattice_from_selection()
    mark(free=(0, 2), pinned=())
    obj.data.saddleflex.free_lattice = True
    ops.search()
    lengths = [*drawn[:4], free_lengths(obj)[obj.data.saddleflex.selected]]
    assert abs(lengths[4] - drawn[4]) > 0.1
    assert edge_lengths(obj, seen(obj)) == pytest.approx(lengths, rel=1e-5)
    ops.bake()
    assert_bars_hold(obj, lengths)


def test_a_cell_drawn_by_hand_is_the_files_framework():
    wanted = load_example("periodic-4")
    images = wanted.joints[wanted.bars[:, 1]] + wanted.cells @ wanted.lattice
    points = np.pad([*wanted.joints, *images[[0, 2, 3, 4]]], [(0, 0), (0, 1)])
    obj = draw(points, [(1, 4), (0, 4), (0, 5), (0, 6), (1, 7)])
    select(0)
    ops.set_lattice(a=(3, 0, 0), b=(0.7, 2.8, 0))
    drawn = framework(obj)
    assert drawn.lattice.tolist() == wanted.lattice.tolist()
    assert (drawn.bars.tolist(), drawn.cells.tolist()) == (
        wanted.bars.tolist(),
        wanted.cells.tolist(),
    )


def test_a_lattice_from_the_selection_counts_a_bar_drawn_twice_once():
    obj = draw(*SQUARE)
    bpy.ops.ed.undo_push()
    pick(1, 3, 0)
    bpy.ops.ed.undo_push()
    ops.lattice_from_selection()
    bpy.ops.ed.undo_push()
    cell = framework(obj)
    assert (len(cell.joints), cell.lengths.tolist()) == (1, [2, 1])
    bpy.ops.ed.undo()
    assert framework(bpy.context.object).lattice is None
    bpy.ops.ed.redo()
    assert framework(bpy.context.object).lattice.tolist() == [[2, 0], [0, 1]]
    ops.remove_lattice()
    assert len(framework(bpy.context.object).joints) == 4


def test_an_image_left_behind_is_refused_until_aligned(tmp_path):
    obj = add_example("periodic-4")
    move(2, (0.2, 0, 0))
    with pytest.raises(RuntimeError, match="Align Images"):
        ops.search()
    select(0)
    ops.set_lattice()
    bpy.ops.object.mode_set(mode="OBJECT")
    assert edge_lengths(obj, seen(obj)) == pytest.approx(framework(obj).lengths, rel=1e-6)
    assert exported(tmp_path)["lattice"] == [[3, 0], [0.7, 2.8]]


def test_the_lattice_follows_an_applied_scale_and_rotation():
    obj = add_example("periodic-4")
    before = framework(obj).lengths
    obj.scale, obj.rotation_euler = (2, 2, 2), (0.4, 0.2, 1)
    assert framework(obj).lengths == pytest.approx(2 * before, rel=1e-5)
    bpy.ops.object.transform_apply()
    assert framework(obj).lengths == pytest.approx(2 * before, rel=1e-5)


@pytest.mark.parametrize(
    ("vectors", "message"),
    [({"a": (1, 0, 0), "b": (2, 0, 0)}, "span"), ({"a": (3, 0, 1), "b": (0, 3, 0)}, "3D")],
)
def test_a_bad_lattice_changes_nothing(vectors, message, tmp_path):
    add_example("periodic-4")
    select(0)
    before = exported(tmp_path)
    with pytest.raises(RuntimeError, match=message):
        ops.set_lattice(**vectors)
    assert exported(tmp_path) == before


def test_the_kagomes_twist_plays_tiled_and_dressed_without_the_add_on():
    obj = add_example("kagome")
    obj.scale, obj.rotation_euler = (2, 2, 2), (0.3, 0, 1)
    obj.data.saddleflex.motion.range_end = 0.15
    ops.dress()
    obj.data.saddleflex.tiles = 3
    ops.bake()
    assert "principal strains" in obj.data.saddleflex.strain_note
    end = bpy.context.scene.frame_end
    assert_tiles_join(obj, end, 3, 2)
    pins = dressing_points(obj)[LOOKS["studio"].joint]
    joints = np.concatenate(
        [seen(obj)[:12], seen(child(obj, "Tiles")).reshape(8, -1, 3)[:, :12].reshape(-1, 3)]
    )
    assert cdist(joints, pins).min(axis=1).max() < 0.4  # where the bars are 2 long
    last = seen(child(obj, "Tiles"), end)
    saddleflex.unregister()
    assert_bars_hold(obj, 2.0)
    assert np.abs(seen(child(obj, "Tiles"), 1) - last).max() > 1
    assert seen(child(obj, "Tiles"), end) == pytest.approx(last)


def test_a_cell_in_space_shears_tiled():
    corners = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0.2, 0.3, 1)]
    obj = draw(corners, [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3)])
    pick(1, 2, 3, 0)
    ops.lattice_from_selection()
    bpy.ops.object.mode_set(mode="OBJECT")
    obj.data.saddleflex.free_lattice, obj.data.saddleflex.tiles = True, 3
    obj.data.saddleflex.motion.range_end = 0.1
    lengths = edge_lengths(obj, seen(obj))
    ops.bake()
    assert np.ptp(played(obj), axis=0).max() > 0.1
    assert_bars_hold(obj, lengths)
    assert_tiles_join(obj, bpy.context.scene.frame_end, 3, 3)
    obj.data.saddleflex.tiles = 1
    assert not obj.children
    assert not bpy.data.node_groups


def test_dragging_and_typing_take_the_images_and_the_lattice_along():
    obj = add_example("kagome")
    before = framework(obj)
    ops.drag(joint="b00", target=(0.9, 0.5, 0))
    assert abs(np.linalg.det(framework(obj).lattice) - np.linalg.det(before.lattice)) > 0.1
    assert edge_lengths(obj, seen(obj)) == pytest.approx(before.lengths, rel=1e-5)
    obj = add_example("periodic-4")
    select(*obj.data.edges[2].vertices)
    ops.set_length(length=2)
    bpy.ops.object.mode_set(mode="OBJECT")
    assert edge_lengths(obj, seen(obj))[2] == pytest.approx(2, rel=1e-6)
    assert edge_lengths(obj, seen(obj)) == pytest.approx(framework(obj).lengths, rel=1e-6)


def test_the_overlay_draws_bars_to_images():
    obj = add_example("periodic-4")
    sketch = Overlay(obj, state_of(obj, bpy.context.scene), lambda points: points[..., :2])
    drawn = np.linalg.norm(np.diff(sketch.strokes["bars"].segments, axis=1), axis=2).ravel()
    assert drawn == pytest.approx(framework(obj).lengths[1:], rel=1e-6)
    assert len(sketch.strokes["cell"].segments) == 4
    assert "C'" in dict(sketch.names)
