"""A job, and the panel's state, copy the mesh from Blender once."""

import bpy
import pytest

from saddleflex.scene.mesh import reading
from saddleflex.scene.mesh.reading import read_drawing
from saddleflex.ui.state import state_of
from studio import add_example, draw, key_names, move, ops


@pytest.fixture
def snapshots_in(monkeypatch):
    """Call a function, and return how many snapshots it takes. They are still the real ones."""
    taken, make = [], reading.Snapshot

    def counted(**fields):
        taken.append(fields["name"])
        return make(**fields)

    def count(function):
        taken.clear()
        function()
        return len(taken)

    monkeypatch.setattr(reading, "Snapshot", counted)
    return count


@pytest.mark.parametrize("mode", ["OBJECT", "EDIT"])
def test_search_and_bake_take_one_snapshot_each(mode, snapshots_in):
    obj = add_example("four-bar")
    ops.add_empties()  # Search clears the bake, and then places these from the drawing
    bpy.ops.object.mode_set(mode=mode)
    assert snapshots_in(ops.search) == 1
    assert "Saddleflex Preview" in key_names(obj)
    assert snapshots_in(ops.bake) == 1


def test_a_survey_takes_one_snapshot_and_still_selects_the_best_bar(snapshots_in):
    obj = add_example("four-bar")
    assert snapshots_in(ops.survey) == 1
    assert sum(edge.select for edge in obj.data.edges) == 1


def test_an_edit_after_a_job_is_seen():
    obj = add_example("four-bar")
    ops.search()
    before = read_drawing(obj, bpy.context.scene).positions[2, 0]
    move(2, (0.5, 0, 0))
    assert read_drawing(obj, bpy.context.scene).positions[2, 0] == pytest.approx(before + 0.5)


@pytest.mark.parametrize(("x", "refused"), [(2, False), (0, True)])
def test_the_panels_state_takes_one_snapshot(x, refused, snapshots_in):
    obj, scene = draw([(0, 0, 0), (x, 0, 0), (1, 1, 0)], [(0, 1), (1, 2)]), bpy.context.scene
    assert snapshots_in(lambda: state_of(obj, scene)) == 1
    assert bool(state_of(obj, scene).refusal) == refused
