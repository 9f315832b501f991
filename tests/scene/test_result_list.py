"""The list's filters, and what it says about each result."""

import bpy
import numpy as np
import pytest

import saddleflex
from frameworks import path_of
from saddleflex.scene.mesh.units import bound_text
from saddleflex.scene.stored.results import shown_results
from studio import add_example, edge_lengths, free_lengths, import_case, ops, seen


@pytest.mark.parametrize(
    "settings",
    [
        {"kind": "saddle"},
        {"index": 0},
        {"min_length": 2000.0, "max_length": 4000.0},
        {"min_distance": 900.0},
        {"no_crossings": True},
        {"unfolded": True},
    ],
    ids=lambda settings: next(iter(settings)),
)
def test_filters_agree_with_the_search_in_any_units(settings, tmp_path):
    name = "planar-8" if "unfolded" in settings else "heptagon-1-unpinned"
    metres = saddleflex.load(path_of(name))
    framework = metres.replace(
        joints=1000 * metres.joints, lengths=1000 * metres.given_lengths, units="mm"
    )
    saddleflex.save(framework, tmp_path / "in-mm.json")
    ops.import_framework(filepath=str(tmp_path / "in-mm.json"))
    ops.search()
    obj = bpy.context.object
    data = obj.data.saddleflex
    for setting, value in settings.items():
        setattr(data.filter, setting, value / 1000 if isinstance(value, float) else value)
    shown = np.array(free_lengths(obj))[shown_results(data)]
    wanted = saddleflex.search(framework, **settings).results
    assert 0 < len(shown) < len(data.results)
    assert shown == pytest.approx([result.free_lengths[0] / 1000 for result in wanted])


def test_bake_counts_in_the_unfiltered_list():
    obj = add_example("four-bar")
    ops.search()
    data = obj.data.saddleflex
    data.filter.min_length = 2
    assert not shown_results(data)[0]
    ops.bake(result=0)
    assert edge_lengths(obj, seen(obj, 1))[2] == pytest.approx(1, abs=1e-5)


def test_the_proof_and_the_ending_are_kept():
    data = add_example("heptagon-1").data.saddleflex
    ops.search()
    assert len(data.results) == 12
    assert all(0 < result.radius < 1e-6 for result in data.results)
    assert (data.stopped, 0 <= data.missing < 0.5) == ("saturated", True)
    data.first = True
    ops.search()
    assert (data.stopped, data.missing) == ("first", -1)
    assert bound_text(1.2e-13, bpy.context.scene) == "2e-13 m"


def test_loose_joints_are_kept():
    data = import_case("heptagon-1-dangling").data.saddleflex
    ops.search()
    assert ["H" in result.loose_joints for result in data.results] == [True] * 12
