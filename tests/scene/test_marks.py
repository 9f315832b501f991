"""Free bars and pins, through edits, undo and saving."""

import bpy
import pytest

import saddleflex
from studio import FOUR_BAR, FOUR_BAR_EDGES, draw, draw_four_bar, exported, move, ops, select


@pytest.fixture
def marks(tmp_path):
    """Reads the free bars and the pins, each joint being given by its position."""

    def read():
        exported(tmp_path)
        framework = saddleflex.load(tmp_path / "exported.json")
        places = [tuple(joint) for joint in framework.joints.round(3).tolist()]
        free = {frozenset(places[end] for end in bar) for bar in framework.bars[framework.free]}
        pins = zip(places, framework.pins.tolist(), strict=True)
        return free, {place: held for place, held in pins if any(held)}

    return read


FREE = {frozenset({(2.2, 1.6), (1.2, 1.6)})}
PINS = {(0, 0): [True, True], (1, 0): [True, True]}


def extrude(vertex):
    select(vertex)
    bpy.ops.mesh.extrude_vertices_move(TRANSFORM_OT_translate={"value": (0, -1, 0)})


def test_marks_are_set_and_taken_off(marks):
    draw_four_bar()
    assert marks() == (FREE, PINS)
    select(2, 3)
    ops.lock_bar()
    select(0)
    ops.unpin()
    select(1)
    ops.pin(axes={"Y"})
    assert marks() == (set(), {(1, 0): [False, True]})


def test_a_pin_follows_its_vertex(marks):
    draw_four_bar()
    move(1, (0.5, 0, 0))
    assert set(marks()[1]) == {(0, 0), (1.5, 0)}


def test_subdividing_frees_both_halves_and_pins_nothing_new(marks):
    draw_four_bar()
    select(0, 1, 2, 3)
    bpy.ops.mesh.subdivide()
    free, pins = marks()
    assert free == {frozenset({(1.7, 1.6), end}) for end in [(2.2, 1.6), (1.2, 1.6)]}
    assert pins == PINS


def test_extruding_does_not_copy_a_pin(marks):
    draw_four_bar()
    extrude(1)
    assert marks() == (FREE, PINS)
    ops.pin()
    assert set(marks()[1]) == {*PINS, (1, -1)}


def test_a_copy_that_takes_a_deleted_vertexs_number_does_not_take_the_pin(marks):
    draw([(9, 9, 0), *FOUR_BAR], [(a + 1, b + 1) for a, b in FOUR_BAR_EDGES])
    select(1, 2)
    ops.pin()
    select(0)
    bpy.ops.mesh.delete(type="VERT")
    extrude(1)
    assert marks()[1] == PINS


def test_marks_survive_renumbering_and_deleting(marks):
    draw_four_bar()
    select(0, 1, 2, 3)
    bpy.ops.mesh.sort_elements(type="REVERSE", elements={"VERT", "EDGE"})
    assert marks() == (FREE, PINS)
    select(3)
    bpy.ops.mesh.delete(type="VERT")
    assert marks() == (FREE, {(1, 0): [True, True]})


def test_joined_meshes_keep_their_pins(marks):
    draw_four_bar().select_set(False)
    draw_four_bar(FOUR_BAR + 5 * (FOUR_BAR[1] - FOUR_BAR[0]))
    bpy.ops.object.select_all(action="SELECT")
    bpy.ops.object.join()
    assert set(marks()[1]) == {*PINS, (5, 0), (6, 0)}


def test_undo_and_redo_in_edit_mode(marks):
    draw(FOUR_BAR, FOUR_BAR_EDGES)
    bpy.ops.ed.undo_push()
    select(2, 3)
    bpy.ops.ed.undo_push()
    ops.set_free_bar("EXEC_DEFAULT", True)
    select(0, 1)
    ops.pin("EXEC_DEFAULT", True)
    bpy.ops.ed.undo()
    assert marks() == (FREE, {})
    bpy.ops.ed.undo()
    assert marks() == (set(), {})
    bpy.ops.ed.redo()
    bpy.ops.ed.redo()
    assert marks() == (FREE, PINS)


def test_marks_are_saved_with_the_mesh(marks, tmp_path):
    draw_four_bar()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "marked.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "marked.blend"))
    assert marks() == (FREE, PINS)
