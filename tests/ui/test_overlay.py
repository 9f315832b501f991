"""What the overlay would draw, seen from above, and the landscape's mesh."""

import bpy
import numpy as np
import pytest

from saddleflex.scene.schema.saved import unpack
from saddleflex.ui.overlay.strokes import Overlay
from saddleflex.ui.state import state_of
from studio import add_example, draw_four_bar, import_case, move, ops, seen, snapshot

PIXELS = 100


def sketch(obj):
    return Overlay(obj, state_of(obj, bpy.context.scene), lambda points: PIXELS * points[..., :2])


def caption(obj):
    return " ".join(line for line, _ in sketch(obj).caption)


def test_a_saddle_shows_its_marks_stress_and_flexes():
    obj = add_example("heptagon-1")
    ops.search()
    obj.location, obj.rotation_euler, obj.scale = (1, 2, 0), (0, 0, 0.5), (1, -1, 1)
    joints, data = PIXELS * seen(obj)[:, :2], obj.data.saddleflex
    strokes = sketch(obj).strokes
    assert "a branch point (2 flexes, 1 stress)" in caption(obj)
    assert [name for name, _ in sketch(obj).names] == list("ABCDEFG")
    assert np.allclose(strokes["free"].segments[[0, -1], [0, 1]], joints[[1, 5]], atol=1e-2)
    assert np.allclose(strokes["pins"].segments[0, 0], joints[0], atol=1e-2)
    assert np.allclose(strokes["rollers"].segments[0, 0], joints[6], atol=1e-2)
    red, _, blue, _ = strokes["bars"].colours.T
    assert np.array_equal(red > blue, np.delete(unpack(data.results[data.selected].stress), 7) > 0)
    assert {"flex 1", "flex 2"} <= set(strokes)

    data.overlay.stress = data.overlay.flexes = data.overlay.names = False
    assert not sketch(obj).names
    assert "flex 1" not in sketch(obj).strokes
    assert not np.ptp(sketch(obj).strokes["bars"].colours, axis=0).any()


def test_it_follows_playback_along_the_paths_without_solving_again():
    obj, scene = add_example("heptagon-1"), bpy.context.scene
    ops.search()
    ops.bake()
    obj.data.saddleflex.overlay.paths = "E, nobody"
    findings = state_of(obj, scene).shown
    findings.tracing().finish()
    strokes = sketch(obj).strokes
    for number in (1, 2):
        (tail, tip), *_ = (
            s
            for s in strokes[f"flex {number}"].segments
            if np.allclose(s[0], strokes[f"path {number}"].segments[0, 0], atol=1e-2)
        )
        step = np.diff(strokes[f"path {number}"].segments[0], axis=0)[0]
        assert abs(step @ (tip - tail)) > 0.95 * np.linalg.norm(step) * np.linalg.norm(tip - tail)
    for frame in (15, scene.frame_end - 15):
        joints, strokes = PIXELS * seen(obj, frame)[:, :2], sketch(obj).strokes
        assert np.allclose(strokes["bars"].segments[3], joints[[3, 4]], atol=1e-2)
        path = np.concatenate([strokes[name].segments for name in ("path 1", "path 2")])
        by_the_joint = np.linalg.norm(path - joints[4], axis=2).sum(axis=1)
        assert (by_the_joint - np.linalg.norm(path[:, 0] - path[:, 1], axis=1)).min() < 0.2
        assert "flex 1" not in strokes
        assert "Tension" not in caption(obj)
    assert state_of(obj, scene).shown is findings


def test_an_edit_keeps_the_verdict_and_marks_the_results_stale():
    obj = draw_four_bar()
    ops.search()
    assert "out of date" not in caption(obj)
    move(2, (0.1, 0, 0))
    bpy.ops.object.mode_set(mode="EDIT")
    assert "As drawn: a mechanism (1 flex, 1 stress)" in caption(obj)
    assert "out of date" in caption(obj)


def test_a_large_framework_is_not_analysed_in_a_draw():
    obj = import_case("net-1024")
    assert "bars" in sketch(obj).strokes
    findings = state_of(obj, bpy.context.scene).drawn
    assert findings.analysis is None
    assert not findings.too_large


def test_the_landscape_has_its_level_set_at_the_height_of_the_saddle():
    obj = add_example("four-bar")
    ops.search()
    ops.add_landscape()
    assert bpy.context.object == obj
    landscape = bpy.data.objects["Four-Bar Landscape"]
    mesh = landscape.data

    def heights(part):
        faces = (face for face in mesh.polygons if part in mesh.materials[face.material_index].name)
        return np.array([face.center.z for face in faces])

    data = obj.data.saddleflex
    energies = np.array([unpack(result.free_lengths)[0] ** 2 for result in data.results])
    level, ground = heights("Level Set"), heights("Band")
    assert np.ptp(level) < 0.03
    assert level.mean() / ground.max() == pytest.approx(
        energies[data.selected] / energies.max(), abs=0.01
    )
    assert np.abs(heights("Saddle") - level.mean()).min() < 0.005
    assert heights("Maximum").mean() == pytest.approx(ground.max(), abs=0.01)
    assert seen(landscape)[:, 0].min() > seen(obj)[:, 0].max()


def test_a_landscape_of_more_freedom_is_refused():
    import_case("chain-5").data.saddleflex.first = True
    ops.search()
    before = snapshot()
    with pytest.raises(RuntimeError, match="two degrees of freedom"):
        ops.add_landscape()
    assert snapshot() == before
