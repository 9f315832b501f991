import numpy as np
import pytest

from frameworks import EXPECTED, case, in_float32, results_of, ring, scaled
from oracle import bar_error, distance_to_path, shape_distance, step_lengths
from saddleflex import Framework, InputError, analyze, search, trace
from slow_cases import slow


def check_closed(framework, branch):
    assert branch.end == "closed"
    assert bar_error(framework, branch.frames) < 1e-9
    assert np.array_equal(branch.frames[0], branch.frames[-1])
    assert shape_distance(branch.frames[0], framework.joints) < 1e-6 * framework.lengths.mean()
    assert step_lengths(branch.frames).max() <= 1.001 * branch.length / (len(branch.frames) - 1)


@pytest.mark.parametrize("name", ["heptagon-1-singular", "heptagon-2-singular", "heptagon-1-eight"])
@pytest.mark.parametrize("change", [lambda f: f, in_float32])
def test_both_branches_go_once_round(name, change):
    framework = change(case(name))
    branches = sorted(trace(framework, frames=4000).branches, key=lambda branch: branch.length)
    assert [round(b.length, 2) for b in branches] == EXPECTED[name]["branch_lengths"]
    for branch in branches:
        check_closed(framework, branch)
        steps = step_lengths(branch.frames)
        assert steps.sum() == pytest.approx(branch.length, rel=1e-4)
        assert steps.min() > 0.99 * steps.max()
        assert (branch.frames[:, framework.pins] == framework.joints[framework.pins]).all()
    homes = [
        [number for number, b in enumerate(branches) if distance_to_path(b.frames, state) < 1e-3]
        for state in EXPECTED[name].get("on_branches", [])
    ]
    assert sorted(homes) in ([], [[0], [1]])
    assert len(homes) == len(EXPECTED[name].get("on_branches", []))


def test_branches_leave_along_the_flexes_that_pass_the_stress_test():
    framework = case("heptagon-1-singular")
    flexes = analyze(framework).realizable_flexes.reshape(2, -1)
    leaving = np.array(
        [(b.frames[1] - b.frames[0]).ravel() for b in trace(framework, 50_000).branches]
    )
    cosines = np.abs(flexes @ leaving.T) / np.linalg.norm(leaving, axis=1)
    assert np.allclose(cosines.max(axis=0), 1, atol=1e-5)
    assert sorted(cosines.argmax(axis=0)) == [0, 1]


@pytest.mark.parametrize("name", ["heptagon-2", "four-bar-braced", *slow("planar-8", "spatial-8")])
def test_every_saddle_has_two_closed_branches_and_every_extremum_none(name):
    for result in results_of(name):
        branches = trace(result.framework).branches
        assert len(branches) == (2 if result.kind == "saddle" else 0)
        for branch in branches:
            check_closed(result.framework, branch)


@pytest.mark.parametrize("pins", [{}, {"A": "xy"}, {"A": "xy", "G": "x"}, {"A": "xy", "G": "xy"}])
def test_the_solver_completes_pins_that_leave_a_rigid_motion(pins):
    framework = case("heptagon-2-singular").replace(pins=pins)
    branches = trace(framework).branches
    assert len(branches) == 2
    for branch in branches:
        check_closed(framework, branch)
        assert np.allclose(branch.frames[:, framework.pins], framework.joints[framework.pins])


@pytest.mark.parametrize(("factor", "shift"), [(1e-4, 0), (1e4, 0), (1, 12_000)])
def test_scale_and_place_change_nothing(factor, shift):
    branches = trace(scaled(case("heptagon-2-singular"), factor, shift)).branches
    assert sorted(round(b.length / factor, 2) for b in branches) == [17.29, 30.22]


def test_a_lever_with_three_holes_in_line_stays_straight():
    joints = [[0, 0], [1, 0], [2.2, 1.6], [1.2, 1.6], [1.6, 0.8]]
    framework = Framework(joints, [*ring(4), (1, 4), (4, 2)], pins={"A": "xy", "B": "y"})
    (branch,) = trace(framework).branches
    check_closed(framework, branch)
    assert np.allclose(branch.frames[:, 4], branch.frames[:, 1:3].mean(axis=1))


def test_with_more_freedom_the_user_chooses():
    saddle = search(case("chain-5"), index=2).results[0].framework
    with pytest.raises(InputError, match="Choose a direction"):
        trace(saddle)
    for direction in range(4):
        branches = trace(saddle, direction=direction).branches
        assert len(branches) == 2
        for branch in branches:
            check_closed(saddle, branch)


def test_a_rigid_framework_has_no_branch_and_says_so():
    traced = trace(case("prism-150"))
    assert not traced.branches
    assert "No motion" in traced.note


def test_a_loose_bar_swings_beside_a_shaky_part_and_rides_on_a_moving_one():
    results = search(case("heptagon-1-dangling")).results
    assert len(results) == 12
    for result in results:
        branches = trace(result.framework, direction=0).branches
        assert len(branches) == (2 if result.index == 1 else 1)
        for branch in branches:
            check_closed(result.framework, branch)
            assert (np.ptp(branch.frames[:, :7], axis=0).max() > 1e-6) == (result.index == 1)


@pytest.mark.parametrize("name", ["heptagon-1-singular", "heptagon-2-singular"])
def test_both_branches_close_from_a_start_just_beside_the_branch_point(name):
    exact = case(name)
    first, second = trace(exact, frames=100_000).branches[0].frames[:2]
    beside = exact.replace(joints=first + 3e-6 * (second - first) / np.linalg.norm(second - first))
    assert analyze(beside).verdict == "branch-point"
    assert (
        sorted(round(b.length, 2) for b in trace(beside).branches)
        == EXPECTED[name]["branch_lengths"]
    )


@pytest.mark.parametrize("seed", range(12))
def test_a_crossing_that_is_missed_by_the_least_amount_still_closes(seed):
    parallelogram = case("four-bar")
    noise = 1.5e-9 * np.random.default_rng(seed).standard_normal((4, 2))
    saddle = search(parallelogram.replace(joints=parallelogram.joints + noise), first=True).results[
        0
    ]
    assert [branch.end for branch in trace(saddle.framework).branches] == ["closed"] * 2


@pytest.mark.parametrize("offset", [*slow(25), 60])
def test_float32_far_from_the_origin_changes_no_branch(offset):
    def lengths(framework):
        saddles = search(framework, kind="saddle").results
        branches = [b for each in saddles for b in trace(each.framework, 3).branches]
        assert len(branches) == 2 * 17
        return sorted(branch.length for branch in branches)

    exact = case("heptagon-2")
    rounded = in_float32(exact.replace(joints=exact.joints + offset * np.array([0.8, 0.6])))
    assert lengths(rounded) == pytest.approx(lengths(exact), rel=2e-3)
