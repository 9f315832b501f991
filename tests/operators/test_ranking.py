"""Which Bar Should I Free?"""

import bpy
import numpy as np
import pytest

from saddleflex.scene.mesh.marks import read_free
from saddleflex.ui.state import state_of
from studio import HEPTAGON_EDGES, SKETCH, add_example, draw, free_lengths, import_case, move, ops


@pytest.mark.parametrize("mode", ["OBJECT", "EDIT"])
def test_from_an_unmarked_drawing_to_the_promised_saddle(mode):
    obj = draw(np.vstack([[9, 9, 0], SKETCH]), (np.array(HEPTAGON_EDGES) + 1).tolist())
    obj.scale = (2, 2, 2)
    bpy.ops.object.mode_set(mode=mode)
    ops.survey()
    data = obj.data.saddleflex
    assert (len(data.candidates), obj.mode, read_free(obj).any()) == (10, mode, False)
    ops.free_candidate()
    data.candidate = 1
    ops.free_candidate()
    bpy.ops.object.mode_set(mode="OBJECT")
    picked = data.candidates[1]
    (edge,) = (edge for edge in obj.data.edges if edge.select)
    assert {"-ABCDEFG"[vertex] for vertex in edge.vertices} == set(picked.name.split("-"))
    assert np.flatnonzero(read_free(obj)).tolist() == [edge.index]
    ops.search()
    assert free_lengths(obj)[data.selected] == pytest.approx(picked.free_length)


def test_a_bar_that_cannot_be_freed_is_listed_and_refused():
    obj = import_case("four-bar-braced")
    free = read_free(obj).tolist()
    ops.survey()
    assert "rigid part" in obj.data.saddleflex.candidates[8].reason
    with pytest.raises(RuntimeError, match="cannot be freed"):
        ops.free_candidate(row=8)
    with pytest.raises(RuntimeError, match="no row 9"):
        ops.free_candidate(row=9)
    assert read_free(obj).tolist() == free


def test_an_edit_outdates_the_ranking_and_freeing_a_bar_does_not():
    obj = add_example("four-bar")
    assert not ops.free_candidate.poll()
    ops.survey()
    ops.free_candidate(row=1)
    bpy.context.view_layer.update()
    assert not state_of(obj, bpy.context.scene).survey_stale
    move(2, (0.1, 0, 0))
    assert state_of(obj, bpy.context.scene).survey_stale
    with pytest.raises(RuntimeError, match="has changed"):
        ops.free_candidate()
