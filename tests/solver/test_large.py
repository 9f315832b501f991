"""Frameworks that go through the sparse solvers."""

import numpy as np
import pytest

from frameworks import EXPECTED, case, in_float32, reordered, trussed
from oracle import bar_error, check_result, imbalance, summary
from saddleflex import Framework, analyze, search, trace
from slow_cases import slow


def saddle_lengths(name):
    return [e["free_lengths"][0] for e in EXPECTED[name]["search"] if e["kind"] == "saddle"]


def check_first_saddle(framework):
    found = search(framework, first=True, seconds=300)
    (result,) = found.results
    assert (found.stopped, result.kind, result.index) == ("first", "saddle", 1)
    assert not result.certified
    assert "floating point" in result.note
    assert result.unfolded
    assert bar_error(framework, result.joints, locked_only=True) < 1e-9
    assert imbalance(framework, result.joints, result.stress) < 1e-8
    analysis = analyze(result.framework)
    assert (analysis.flexes, analysis.verdict) == (2, "branch-point")
    return result


@pytest.mark.parametrize("name", ["heptagon-1", "heptagon-2"])
@pytest.mark.parametrize(("count", "width"), [(1000, 0.15), (1000, 0.02), *slow((10_000, 0.1))])
def test_a_heptagon_of_trusses_has_the_heptagons_saddles(name, count, width):
    result = check_first_saddle(trussed(case(name), count, width))
    assert np.abs(saddle_lengths(name) - result.free_lengths).min() < 1e-7


@pytest.mark.parametrize("name", ["heptagon-1", "heptagon-2"])
def test_from_any_pose_and_in_any_order(name):
    small = case(name)
    poses = trace(small, frames=7).branches[0].frames[1:-1]
    assert len(poses) == 5
    for seed, pose in enumerate(poses):
        framework = reordered(trussed(small.replace(joints=pose), 300), seed)
        result = check_first_saddle(framework)
        assert np.abs(saddle_lengths(name) - result.free_lengths).min() < 1e-7


def test_redundant_bars_and_float32_in_a_large_framework():
    plain = trussed(case("heptagon-1"), 400)
    extra = [(joint, joint + 3) for joint in range(10, 40)]
    framework = Framework(plain.joints, [*plain.bars, *extra], free=[0], pins=plain.pins)
    result = check_first_saddle(in_float32(framework))
    assert np.abs(saddle_lengths("heptagon-1") - result.free_lengths).min() < 1e-4


def test_the_whole_list_of_a_truss_is_that_of_its_skeleton():
    framework = trussed(case("heptagon-2"), 150)
    found = search(framework, seconds=300)
    assert summary(found.results) == summary(EXPECTED["heptagon-2"]["search"])
    check_result(framework, found.results[0])


def test_a_net_with_no_large_rigid_parts():
    check_first_saddle(case("net-1024"))


@pytest.mark.parametrize("count", [300, *slow(4000)])
def test_both_branches_of_a_truss_close(count):
    framework = trussed(case("heptagon-2-singular"), count)
    branches = trace(framework, frames=20).branches
    assert [branch.end for branch in branches] == ["closed", "closed"]
    assert max(bar_error(framework, branch.frames) for branch in branches) < 1e-9


def test_a_long_floppy_chain_is_counted_without_listing_its_flexes():
    joints = np.cumsum(np.random.default_rng(0).normal(size=(5000, 2)), axis=0)
    analysis = analyze(Framework(joints, [(joint, joint + 1) for joint in range(4999)]))
    assert (analysis.flexes, analysis.stresses, analysis.verdict) == (4998, 0, "mechanism")
