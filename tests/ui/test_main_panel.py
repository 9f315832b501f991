"""What the panel leads to next, the order of its list, its examples, and the meshes it ignores."""

import bpy
import numpy as np
import pytest

import saddleflex
from saddleflex.formats.examples import example_names
from saddleflex.operators.examples import EXAMPLES
from saddleflex.scene.mesh.reading import read_drawing
from saddleflex.ui.panel.next_step import Step, next_step
from saddleflex.ui.panel.results import row_places
from saddleflex.ui.state import is_watched, state_of
from studio import FOUR_BAR, add_example, draw, move, ops, played, select


def step_of(obj):
    bpy.context.view_layer.update()
    obj.data.update_tag()
    bpy.context.view_layer.update()
    return next_step(obj, state_of(obj, bpy.context.scene))


def test_each_step_leads_to_the_next():
    obj = draw(FOUR_BAR, [(0, 1), (1, 2), (2, 3), (3, 0)])
    steps = [step_of(obj)]
    select(2, 3)
    ops.set_free_bar()
    bpy.ops.object.mode_set(mode="OBJECT")
    for act in (ops.search, ops.bake, ops.clear, lambda: move(2, (0.3, 0, 0))):
        steps.append(step_of(obj))
        act()
    expected = [Step.FREE, Step.SEARCH, Step.BAKE, Step.PLAY, Step.SEARCH]
    assert [*steps[:4], step_of(obj)] == expected


@pytest.mark.parametrize("name", ["jansen", "miura"])
def test_an_edit_outdates_the_bake_but_moving_the_object_does_not(name):
    def outdated():
        step = step_of(obj)
        return state_of(obj, bpy.context.scene).bake_stale, step

    ops.add_example(name=name, prepared=True)
    obj = bpy.context.object
    ops.bake()
    obj.location, obj.rotation_euler, obj.scale = (1, 2, 3), (0, 0, 0.5), (2, 2, 2)
    assert outdated() == (False, Step.PLAY)
    move(2, (0.001, 0, 0))
    assert outdated() == (True, Step.BAKE)
    ops.clear()
    assert not outdated()[0]


def test_a_drawing_that_branches_already_leads_to_bake():
    obj = add_example("origami-vertex")
    state_of(obj, bpy.context.scene).drawn._analysing.finish()
    assert step_of(obj) == Step.BAKE


def test_saddles_are_listed_first_and_results_keep_their_order():
    data = add_example("heptagon-1").data.saddleflex
    ops.search()
    assert data.results[0].kind != "saddle"
    listed = np.argsort(row_places(data))
    kinds = [data.results[number].kind == "saddle" for number in listed]
    assert kinds == [True] * 6 + [False] * 6
    assert listed[:6].tolist() == sorted(listed[:6])


def test_the_menu_has_every_example():
    assert sorted(EXAMPLES) == example_names()


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_from_the_menu_is_the_same_machine_at_a_size_to_build(name):
    plain = read_drawing(add_example(name), bpy.context.scene).framework
    ops.add_example(name=name, prepared=True)
    obj = bpy.context.object
    sized = read_drawing(obj, bpy.context.scene).framework
    assert 0.03 < max(obj.dimensions) < 0.35
    assert saddleflex.analyze(sized).verdict == saddleflex.analyze(plain).verdict
    assert set(filter(None, [obj.data.saddleflex.overlay.paths])) <= set(sized.names)


@pytest.mark.parametrize("name", ["hoeckens", "scissor-lift", "five-bar", "miura"])
def test_a_classic_plays_after_one_press_of_bake(name):
    obj = add_example(name)
    assert step_of(obj) is Step.BAKE
    ops.bake()
    assert np.ptp(played(obj), axis=0).max() > 0.2 * max(obj.dimensions)


def test_paths_come_from_the_selection():
    obj = add_example("jansen")
    select()
    with pytest.raises(RuntimeError, match="No joint is selected"):
        ops.set_paths()
    select(2, 7)
    ops.set_paths()
    assert obj.data.saddleflex.overlay.paths == "K, F"


def test_a_large_ordinary_mesh_is_read_only_on_request():
    bpy.ops.mesh.primitive_plane_add()
    obj = bpy.context.object
    assert is_watched(obj)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.subdivide(number_cuts=30)
    assert not is_watched(obj)
    ops.use_mesh()
    assert is_watched(obj)
