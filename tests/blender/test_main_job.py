"""Draw a framework, find its singular configurations, and play them as shape keys."""

import subprocess
import sys

import bpy
import numpy as np
import pytest

import saddleflex
from slow_cases import slow
from studio import (
    CASES,
    EXPECTED,
    HEPTAGON,
    HEPTAGON_EDGES,
    SKETCH,
    add_example,
    assert_bars_hold,
    baked_loops,
    coupler_curve,
    departures,
    draw,
    draw_strokes,
    edge_lengths,
    fit,
    free_lengths,
    import_case,
    looped,
    mark,
    miss,
    ops,
    played,
    seen,
)


def expected_lengths(case):
    return sorted(entry["free_lengths"][0] for entry in EXPECTED[case]["search"])


def test_hand_drawn_heptagon_moves_along_both_branches():
    obj = draw(SKETCH, HEPTAGON_EDGES)
    drawn = seen(obj)
    mark(free=(1, 5), pinned=(0, 6))

    assert ops.search() == {"FINISHED"}
    data = obj.data.saddleflex
    assert len(data.results) >= 12
    assert data.results[data.selected].kind == "saddle"
    assert ops.bake() == {"FINISHED"}

    lengths = edge_lengths(obj, drawn)
    lengths[7] = free_lengths(obj)[data.selected]
    assert_bars_hold(obj, lengths)
    frames = played(obj)
    assert np.abs(frames[-1] - frames[0]).max() < 1e-6
    assert np.abs(frames[:, [0, 6]] - drawn[[0, 6]]).max() < 1e-6
    directions = departures(frames)
    assert np.abs(directions @ directions[0]).min() < 0.99


@pytest.mark.parametrize("mode", ["OBJECT", "PAINT", "EDIT"])
def test_a_linkage_follows_the_stroke_that_is_on_show(mode):
    """Blender 4.2 has another kind of Grease Pencil, and this file is run there too."""
    line = coupler_curve()[:, [0, 2, 1]]
    pencil = draw_strokes({1: [2 * line], 5: [line], 9: [3 * line]}, {1: [line + 1]}, cyclic=True)
    shown, hidden = pencil.data.layers
    hidden.hide, pencil.location = True, (1, 2, 3)
    legacy = pencil.type == "GPENCIL"
    setattr(shown, "location" if legacy else "translation", (4, 0, 0))
    bpy.context.scene.frame_set(7)
    kind = "GPENCIL" if legacy else "GREASE_PENCIL"
    modes = {"PAINT": f"PAINT_{kind}", "EDIT": "EDIT_GPENCIL" if legacy else "EDIT"}
    bpy.ops.object.mode_set(mode=modes.get(mode, mode))
    (loop,) = baked_loops(fit())
    assert miss(np.add(looped(line), (5, 2, 3)), loop) < 0.01


@pytest.mark.parametrize("name", ["four-bar", "heptagon-1", "heptagon-2"])
def test_example_lists_every_singular_configuration(name):
    obj = add_example(name)
    ops.search()
    assert sorted(free_lengths(obj)) == pytest.approx(expected_lengths(name), abs=1e-6)


def test_figure_2b_is_found_again_from_a_float32_mesh():
    obj = draw(HEPTAGON, HEPTAGON_EDGES)
    mark(free=(1, 5), pinned=(0, 6))
    ops.search()
    ops.bake()
    frames = played(obj)
    assert np.abs(frames[0] - HEPTAGON).max() < 1e-4
    assert edge_lengths(obj, frames[0])[7] == pytest.approx(2.284017, abs=1e-5)
    assert len(departures(frames)) == 2


@pytest.mark.parametrize("name", ["four-bar", "heptagon-1", *slow("heptagon-2")])
def test_every_saddle_of_an_example_bakes_true(name):
    obj = add_example(name)
    ops.search()
    results = obj.data.saddleflex.results
    saddles = [number for number, result in enumerate(results) if result.kind == "saddle"]
    assert len(saddles) == {"four-bar": 3, "heptagon-1": 6, "heptagon-2": 17}[name]
    for number in saddles:
        ops.bake(result=number)
        lengths = edge_lengths(obj, seen(obj))
        assert np.abs(lengths - free_lengths(obj)[number]).min() < 1e-5
        assert_bars_hold(obj, lengths)
        assert len(departures(played(obj))) >= 2


def test_spatial_saddle_bakes_in_3d():
    obj = import_case("spatial-8")
    lengths = edge_lengths(obj, seen(obj))
    obj.data.saddleflex.first = True
    ops.search()
    ops.bake()
    lengths[6] = free_lengths(obj)[0]
    assert np.abs(np.array(expected_lengths("spatial-8")) - lengths[6]).min() < 1e-6
    assert_bars_hold(obj, lengths)
    frames = played(obj)
    assert np.ptp(frames[..., 2], axis=0).max() > 0.1
    assert len(departures(frames)) >= 2


def test_figure_eight_leaves_along_both_directions():
    obj = import_case("heptagon-1-eight")
    drawn = seen(obj)
    mark(free=(1, 5), pinned=())
    ops.search()
    ops.bake()
    frames = played(obj)
    assert np.abs(frames[[0, -1]] - drawn).max() < 1e-5
    directions = departures(frames)
    assert np.abs(directions @ directions[0]).min() < 0.99
    assert_bars_hold(obj, edge_lengths(obj, drawn))


def test_an_open_branch_goes_there_and_back():
    framework = saddleflex.load(CASES / "rocker.json")
    [branch] = saddleflex.trace(framework, drive=("A", "B")).branches
    obj = import_case("rocker")
    ops.bake(drive="A-B")
    frames = played(obj)
    assert np.abs(frames - frames[::-1]).max() < 1e-5
    assert np.abs(frames[len(frames) // 2, :, :2] - branch.frames[-1]).max() < 1e-5
    assert_bars_hold(obj, framework.lengths)


def test_saved_file_plays_without_the_add_on(tmp_path):
    obj = add_example("heptagon-1")
    ops.search()
    ops.bake()
    blend, replay = tmp_path / "baked.blend", tmp_path / "replay.npy"
    bpy.ops.wm.save_as_mainfile(filepath=str(blend))
    script = f"""
import bpy, numpy, sys
bpy.ops.wm.open_mainfile(filepath={str(blend)!r})
frames = []
for frame in range(bpy.context.scene.frame_start, bpy.context.scene.frame_end + 1):
    bpy.context.scene.frame_set(frame)
    mesh = bpy.context.object.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    frames.append([tuple(vertex.co) for vertex in mesh.vertices])
assert "saddleflex" not in sys.modules
numpy.save({str(replay)!r}, frames)
"""
    subprocess.run([sys.executable, "-c", script], check=True, cwd=tmp_path, timeout=120)
    assert np.abs(np.load(replay) - played(obj)).max() < 1e-6
    assert np.ptp(np.load(replay), axis=0).max() > 1
