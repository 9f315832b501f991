"""The list of designs, and stepping through the assemblies of one."""

import bpy
import numpy as np
import pytest

import saddleflex
from frameworks import case
from saddleflex.scene.mesh.reading import read_drawing
from saddleflex.scene.schema.saved import unpack
from saddleflex.scene.stored.kit import kit_is_current
from saddleflex.scene.stored.results import (
    assembly_count,
    greatest_change,
    shown_assemblies,
    shown_results,
)
from saddleflex.ui.state import state_of
from studio import add_example, assert_bars_hold, edge_lengths, free_lengths, move, ops, seen

# A four-bar with C-D free, a plate B-C-E, and knees at F and G that carry no stress.
KNEE = saddleflex.Framework(
    [(0, 0), (4, 0), (4, 2), (0, 1), (5, 1.2), (2.6, -3.5), (6, -3)],
    [(0, 1), (1, 2), (2, 3), (3, 0), (1, 4), (2, 4), (0, 5), (4, 5), (1, 6), (5, 6)],
    free=[2],
    pins={"A": "xy", "B": "xy"},
)
LEG = case("jansen").replace(free=[1], units=None)


def searched(framework, folder, **arguments):
    saddleflex.save(framework, folder / "linkage.json")
    ops.import_framework(filepath=str(folder / "linkage.json"))
    ops.search(**arguments)
    return bpy.context.object, bpy.context.object.data.saddleflex


@pytest.fixture
def knee(tmp_path):
    return searched(KNEE, tmp_path, distinct=True)


def walk(obj):
    """What is seen of each assembly of the selected design, once round."""
    data, poses = obj.data.saddleflex, []
    for _ in range(assembly_count(data.results[data.selected])):
        poses.append(seen(obj)[:, :2])
        ops.step_assembly()
    return np.array(poses)


def test_the_designs_step_through_all_that_a_plain_search_lists(knee):
    obj, data = knee
    stepped = []
    for number in range(len(data.results)):
        data.selected = number
        stepped += list(walk(obj))
    assert data.distinct
    assert len(stepped) == 4 * len(data.results) > 0
    ops.search()
    assert (data.distinct, len(data.results)) == (False, len(stepped))
    for result in data.results:
        assert assembly_count(result) == 1
        assert np.abs(stepped - unpack(result.joints).reshape(-1, 2)).max(axis=(1, 2)).min() < 1e-5


def test_a_row_knows_its_change_from_the_drawing(knee):
    obj, data = knee
    changes = [greatest_change(data, result) for result in data.results]
    assert changes == pytest.approx(np.array(free_lengths(obj)) / 17**0.5 - 1)
    assert min(changes) < 0 < max(changes)


def test_stepping_goes_round_both_ways_and_refuses_outdated_results(knee):
    obj, data = knee
    poses = walk(obj)
    assert seen(obj)[:, :2] == pytest.approx(poses[0])
    ops.step_assembly(step=-1)
    assert seen(obj)[:, :2] == pytest.approx(poses[3])
    move(5, (0.1, 0, 0))
    with pytest.raises(RuntimeError, match="has changed"):
        ops.step_assembly()
    assert data.results[data.selected].assembly == 3


def test_keep_drag_and_the_overlay_use_the_assembly_on_show(knee):
    obj, _ = knee
    first = seen(obj)
    ops.step_assembly()
    second = seen(obj)
    assert np.abs(second - first).max() > 0.5
    shown = state_of(obj, bpy.context.scene).shown
    assert shown.framework.joints == pytest.approx(second[:, :2], abs=1e-5)
    assert shown.analysis.verdict == "branch-point"
    ops.keep()
    (kept,) = (key for key in obj.data.shape_keys.key_blocks if key.name.endswith("assembly 2"))
    assert np.array([point.co for point in kept.data]) == pytest.approx(second, abs=1e-5)
    ops.drag(joint="D", target=second[3] + (0, 0.02, 0))
    assert 0.001 < np.abs(seen(obj) - second).max() < 0.2


def test_a_bake_and_a_kit_belong_to_their_assembly(knee):
    obj, _ = knee
    first = seen(obj)
    ops.step_assembly()
    second = seen(obj)
    ops.bake()
    assert seen(obj, 1) == pytest.approx(second, abs=1e-5)
    moving = seen(obj, 20)
    assert np.abs(moving - second).max() > 0.1
    ops.step_assembly(step=-1)
    assert seen(obj, 20) == pytest.approx(first, abs=1e-5)
    ops.step_assembly()
    assert seen(obj, 20) == pytest.approx(moving)

    ops.step_assembly()
    third = seen(obj)
    ops.make_parts()
    assert seen(obj, 1) == pytest.approx(third, abs=1e-5)
    assert kit_is_current(obj, read_drawing(obj, bpy.context.scene))
    ops.step_assembly()
    assert not kit_is_current(obj, read_drawing(obj, bpy.context.scene))


def test_a_late_assembly_of_jansens_leg_bakes(tmp_path):
    obj, _ = searched(LEG, tmp_path, distinct=True)
    first = seen(obj)
    ops.step_assembly(step=-1)
    last = seen(obj)
    assert np.abs(last - first).max() > 1
    ops.bake()
    assert seen(obj, 1) == pytest.approx(last, abs=1e-3)
    assert_bars_hold(obj, edge_lengths(obj, first))


@pytest.mark.parametrize(
    "settings", [{"no_crossings": True}, {"unfolded": True}, {"min_distance": 12.0}], ids=str
)
def test_a_filter_judges_each_assembly_as_the_search_does(settings, tmp_path):
    framework = KNEE if "no_crossings" in settings else LEG
    obj, data = searched(framework, tmp_path, distinct=True)
    for setting, value in settings.items():
        setattr(data.filter, setting, value)
    wanted = saddleflex.search(framework, **settings).results
    passing = [shown_assemblies(data, result) for result in data.results]
    assert 0 < len(wanted) == np.concatenate(passing).sum() < len(np.concatenate(passing))
    assert sum(shown_results(data)) == len({result.design for result in wanted})
    for number in np.flatnonzero(shown_results(data)).tolist():
        data.selected = number
        for pose in walk(obj):
            assert min(np.abs(pose - result.joints).max() for result in wanted) < 1e-3


def test_the_ranking_counts_designs_if_asked():
    data = add_example("four-bar").data.saddleflex
    ops.survey(distinct=True)
    assert sorted(candidate.designs for candidate in data.candidates) == [2, 2, 3, 3]
    ops.survey()
    assert [candidate.designs for candidate in data.candidates] == [0] * 4
