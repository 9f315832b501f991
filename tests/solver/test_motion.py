"""Motion that never jumps: cranks, crossings, close passes, cusps, maps and routes."""

import numpy as np
import pytest

from frameworks import (
    EXPECTED,
    bricard,
    case,
    double_watt,
    four_bar,
    in_float32,
    peaucellier,
    results_of,
    ring,
    scaled,
)
from oracle import bar_error, step_lengths
from saddleflex import Framework, InputError, motion_map, search, trace
from saddleflex.solver.animation.approach import approach_steps
from saddleflex.solver.editing.reshape import resized
from saddleflex.solver.steps import finish


def turned(frames, pivot, tip):
    arms = (frames[:, tip] - frames[:, pivot]) @ [1, 1j]
    return np.unwrap(np.angle(arms / arms[0]))


def test_jansen_gives_the_known_foot_path():
    framework, expected = case("jansen"), EXPECTED["jansen"]["drive"]
    (branch,) = trace(framework, frames=3601, drive=("O", "K")).branches
    assert branch.end == "closed"
    assert bar_error(framework, branch.frames) < 1e-9
    assert np.abs(turned(branch.frames, 0, 2) - np.linspace(0, 2 * np.pi, 3601)).max() < 1e-9
    assert np.allclose(branch.frames[:, 7].min(axis=0), expected["min"], atol=1e-3)
    assert np.allclose(branch.frames[:, 7].max(axis=0), expected["max"], atol=1e-3)


def test_one_long_step_ends_where_many_short_ones_do():
    few, many = (trace(case("jansen"), n, drive=("O", "K")).branches[0].frames for n in (3, 201))
    assert np.abs(few - many[::100]).max() < 1e-8


def test_the_rocker_stops_at_its_dead_point_and_says_so():
    framework = case("rocker")
    traced = trace(framework, frames=50, drive=("A", "B"))
    (branch,) = traced.branches
    assert (branch.end, "dead point" in traced.note) == ("dead-point", True)
    angles = np.degrees(turned(branch.frames, 0, 1))
    assert np.allclose(np.diff(angles), angles[-1] / 49)
    _, b, _, d = branch.frames[-1]
    assert np.degrees(np.arctan2(b[1], b[0])) == pytest.approx(
        EXPECTED["rocker"]["drive"]["degrees"], abs=1e-4
    )
    assert np.linalg.norm(b - d) == pytest.approx(framework.lengths[1:].sum(), abs=1e-9)
    with pytest.raises(InputError, match="dead point"):
        trace(framework.replace(joints=branch.frames[-1]), drive=("A", "B"))


@pytest.mark.parametrize("angle", np.linspace(0.1, 3, 12))
@pytest.mark.parametrize("rounded", [False, True])
def test_a_parallelogram_stays_one(angle, rounded):
    framework = four_bar(2.1, 0.9, 2.1, 0.9, angle)
    if rounded:
        framework = in_float32(scaled(framework, 1.3, 0.7))
    for options in ({"drive": ("A", "D")}, {}):
        (branch,) = trace(framework, frames=361, **options).branches
        a, b, c, d = branch.frames.transpose(1, 0, 2)
        assert branch.end == "closed"
        assert np.abs(c - d - (b - a)).max() < (2e-3 if rounded else 1e-7)
        assert bar_error(framework, branch.frames) < (1e-6 if rounded else 1e-9)
        assert abs(turned(branch.frames, 0, 3)[-1]) == pytest.approx(2 * np.pi)


@pytest.mark.parametrize("excess", [1e-2, 1e-4, 1e-6])
def test_a_close_pass_is_not_taken_for_a_crossing(excess):
    """With a longer rocker it is a crank-rocker, whose elbow never straightens."""
    framework = four_bar(2.0, 1.0, 2.0, 1.0 + excess)
    (branch,) = trace(framework, frames=2001, drive=("A", "D")).branches
    _, b, c, d = (branch.frames @ [1, 1j]).T
    assert branch.end == "closed"
    assert ((c - d) / (b - d)).imag.min() > 0


def test_peaucelliers_tip_stays_on_its_line():
    for options in ({"drive": ("B", "C")}, {}):
        (branch,) = trace(peaucellier(), frames=500, **options).branches
        assert np.abs(branch.frames[:, 5, 0] - 3.375).max() < 1e-7
        assert np.ptp(branch.frames[:, 5, 1]) > 1


def test_a_motion_stops_at_a_cusp_with_the_reason():
    framework = double_watt()
    (away,) = trace(framework, frames=200).branches
    assert bar_error(framework, away.frames) < 1e-9
    start = framework.replace(joints=away.frames[5])
    back = trace(start, move=("B", away.frames[4, 1] - away.frames[5, 1]))
    assert (back.branches[0].end, "cusp" in back.note) == ("cusp", True)
    assert np.abs(back.branches[0].frames[-1] - framework.joints).max() < 1e-3


@pytest.mark.parametrize("change", [lambda f: f, in_float32])
def test_bricards_octahedron_flexes_in_spite_of_its_redundant_bar(change):
    framework = change(bricard("line"))
    (branch,) = trace(framework).branches
    assert branch.end == "closed"
    assert bar_error(framework, branch.frames) < 1e-5


def test_a_crank_with_no_pins_turns_against_a_neighbour():
    framework = case("four-bar").replace(pins={})
    (branch,) = trace(framework, drive=("A", "D")).branches
    assert np.allclose(branch.frames[:, :2], framework.joints[:2])
    assert turned(branch.frames, 0, 3)[-1] == pytest.approx(2 * np.pi)


def test_a_crank_in_space():
    joints = [[0, 0, 0], [0, 0, 1], [1, 0, 0.5], [3, 0, 0], [3, 1, 0], [2.5, 0.5, 2]]
    bars = [(0, 2), (1, 2), (2, 5), (3, 5), (4, 5)]
    framework = Framework(joints, bars, pins=dict.fromkeys([0, 1, 3, 4], "xyz"))
    (branch,) = trace(framework, frames=9, drive=("A", "C")).branches
    angles = turned(branch.frames[..., :2], 0, 2)
    assert angles[-1] > 1
    assert np.allclose(np.diff(angles), angles[-1] / 8)


def test_a_held_bar_cannot_be_driven():
    with pytest.raises(InputError, match="A-B cannot turn"):
        trace(case("four-bar"), drive=("A", "B"))


def test_a_joint_and_a_vector_pick_from_a_cone():
    saddle = search(case("chain-5"), index=2).results[0].framework
    for sign in (1, -1):
        (branch,) = trace(saddle, frames=2000, move=("D", (0, sign))).branches
        assert bar_error(saddle, branch.frames) < 1e-9
        assert (
            sign * (branch.frames[1] - branch.frames[0])[3, 1]
            > 0.3 * step_lengths(branch.frames)[0]
        )


@pytest.mark.parametrize("change", [lambda f: f, lambda f: in_float32(scaled(f, 1.3, 0.7))])
@pytest.mark.parametrize(("sides", "points", "branches"), [((2, 1), 2, 2), ((1, 1), 3, 3)])
def test_the_map_of_a_parallelogram_and_of_a_rhombus(sides, points, branches, change):
    chart = motion_map(change(four_bar(*sides, *sides)))
    assert (len(chart.points), len({link.branch for link in chart.links})) == (points, branches)
    assert max(np.ptp(joints[:, 1]) for joints in chart.points) < 1e-3
    ends = [point for link in chart.links for point in (link.start, link.end)]
    assert np.bincount(ends).tolist() == [2] + [4] * points


def test_the_map_of_a_figure_eight():
    chart = motion_map(case("heptagon-1-eight"))
    first = [link for link in chart.links if link.branch == 1]
    assert sum(link.length for link in first) == pytest.approx(97.42, abs=0.01)
    assert sum(link.start == 1 for link in first) == 2


def test_a_route_switches_branch_at_the_chosen_points():
    framework = four_bar(2, 1, 2, 1)
    legs = trace(framework, frames=21, switch=[1, 2]).branches
    skews = [np.abs(leg.frames[10, 2] - leg.frames[10, 3] - [2, 0]).max() for leg in legs]
    assert [skew > 1e-6 for skew in skews] == [False, True, False]
    assert np.allclose(
        [leg.frames[-1] for leg in legs], [*(leg.frames[0] for leg in legs[1:]), framework.joints]
    )
    other_way = trace(framework, frames=21, switch=[-1]).branches[1]
    assert np.sign(other_way.frames[1, 3, 1]) == -np.sign(legs[1].frames[1, 3, 1])
    with pytest.raises(InputError, match="meets 1 and 2"):
        trace(framework, switch=[7])


@pytest.mark.parametrize("name", ["four-bar", "heptagon-1", "heptagon-2", "heptagon-1-unpinned"])
def test_a_way_from_the_drawing_keeps_the_locked_bars(name):
    framework = case(name)
    saddle = search(framework, kind="saddle", unfolded=True).results[0]
    poses = finish(approach_steps(framework, saddle.joints)).sample(np.linspace(0, 1, 400))
    assert bar_error(framework, poses, locked_only=True) < 1e-9
    assert np.abs(poses[0] - framework.joints).max() < 0.02
    assert np.abs(poses[-1] - saddle.joints).max() < 1e-9
    assert step_lengths(poses).max() < 1.5 * step_lengths(poses).mean()


def test_no_way_leads_to_a_folded_part():
    framework = case("planar-10")
    folded = next(result for result in results_of("planar-10") if not result.unfolded)
    assert finish(approach_steps(framework, folded.joints)) is None


def test_a_new_length_recloses_on_the_same_side_or_says_how_far_it_goes():
    triangle = Framework([[0, 0], [3, 0], [1, 0.3]], ring(3), pins={"A": "xy", "B": "y"})
    longer = resized(triangle, [1], 4.0)
    assert np.allclose(longer.measure(longer.joints), [3, 4, triangle.lengths[2]])
    assert longer.joints[2, 1] > 0
    assert np.allclose(longer.joints[:2], triangle.joints[:2])
    with pytest.raises(InputError, match=r"stop it at 4\.044"):
        resized(triangle, [1], 5.0)
