"""A new user draws a textbook linkage with Blender's own tools, then searches and bakes it."""

import bpy
import numpy as np
import pytest

from saddleflex.ui.state import state_of
from saddleflex.ui.text import headline
from studio import (
    CASES,
    departures,
    draw,
    edge_lengths,
    free_lengths,
    ops,
    played,
    seen,
    select,
)


def extrude(vertex, offset):
    select(vertex)
    bpy.ops.mesh.extrude_vertices_move(TRANSFORM_OT_translate={"value": (*offset, 0)})


def join(first, second):
    select(first, second)
    bpy.ops.mesh.edge_face_add()


def pin(vertex, axes):
    select(vertex)
    ops.pin(axes=set(axes))


def state(obj):
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.context.view_layer.update()
    found = state_of(obj, bpy.context.scene)
    found.drawn._analysing.finish()  # timers do not run in a script
    return found


def draw_slider_crank():
    """The crank is 2 long, and the slider 2 runs 1 below its pivot 0. The rod is free."""
    obj = draw([(0, 0, 0)], [])
    extrude(0, (1.2, 1.6))
    extrude(1, (4.3, -2.6))
    pin(0, "XYZ")
    pin(2, "Y")
    select(1, 2)
    ops.set_free_bar()
    return obj


def draw_scissor_lift(width=3.1372, height=1.7431):
    """Two stages of arms that are subdivided and merged where they cross, at 6 and 7."""
    obj = draw([(0, 0, 0), (width, 0, 0)], [])
    for vertex, side in enumerate((1, -1, -1, 1)):
        extrude(vertex, (side * width, height))
    arms = [(0, 2), (1, 3), (2, 4), (3, 5)]
    for arm in arms:
        select(*arm)
        bpy.ops.mesh.subdivide()
    bpy.ops.mesh.select_all(action="SELECT")
    bpy.ops.mesh.remove_doubles()
    for arm in arms:
        join(*arm)
    pin(0, "XYZ")
    pin(1, "Y")
    return obj


def test_a_slider_crank_is_searched_and_baked(capfd):
    obj = draw_slider_crank()
    assert headline(state(obj).analysis.note) == "Pins carry no load"
    ops.search()
    assert "tick Pins Are Supports" in capfd.readouterr().out
    obj.data.saddleflex.supports = True
    assert (state(obj).analysis.freedom, state(obj).analysis.note) == (1, "")
    ops.search()
    assert sorted(free_lengths(obj)) == pytest.approx([1, 3], abs=1e-6)
    ops.bake()
    frames = played(obj)
    assert np.abs(edge_lengths(obj, frames) - [2, 3]).max() < 1e-4
    assert np.abs(frames[:, 0]).max() < 1e-5
    assert np.abs(frames[:, 2, 1] + 1).max() < 1e-5
    assert np.ptp(frames[:, 2, 0]) == pytest.approx(2 * np.sqrt(24), abs=0.02)
    assert len(departures(frames)) >= 2


def test_a_scissor_lift_is_searched_and_baked():
    obj = draw_scissor_lift()
    obj.data.saddleflex.supports = True
    analysis = state(obj).analysis
    assert (analysis.verdict, analysis.freedom) == ("mechanism", 1)
    drawn = edge_lengths(obj, seen(obj))
    ops.bake()
    frames = played(obj)
    assert np.abs(edge_lengths(obj, frames) / drawn - 1).max() < 1e-4
    assert np.abs(frames[:, 0]).max() < 1e-5
    assert np.abs(frames[:, 1, 1]).max() < 1e-5
    assert np.abs(frames[:, 4, 1] - frames[:, 5, 1]).max() < 1e-4  # the platform stays level
    assert frames[:, 4, 1].max() == pytest.approx(2 * drawn.max(), rel=1e-3)

    ops.clear()
    join(0, 1)  # the ram that works the lift
    ops.set_free_bar()
    assert state(obj).analysis.freedom == 0
    ops.search()
    assert max(free_lengths(obj)) == pytest.approx(drawn.max(), rel=1e-5)
    ops.bake()
    assert np.abs(played(obj)[:, :2, 1]).max() < 1e-5


def test_a_pantograph_is_dragged_about_its_one_pivot():
    ops.import_framework(filepath=str(CASES / "real" / "pantograph.json"))
    obj = bpy.context.object
    assert state(obj).analysis.freedom == 2
    ops.drag(joint="Q", target=(6, 4, 0))
    assert seen(obj)[[0, 4, 5], :2] == pytest.approx(np.array([(0, 0), (3, 2), (6, 4)]), abs=1e-5)
