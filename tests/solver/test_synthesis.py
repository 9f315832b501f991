"""Fitted linkages draw their paths, as measured from the framework by a second route."""

import re
from functools import cache

import numpy as np
import pytest

import saddleflex
from frameworks import case
from planted import as_table, error, least_angle, loops, planted, resampled
from saddleflex import Framework, InputError, fit
from saddleflex.fabrication.fitting import fit_steps
from saddleflex.solver.assur.groups import GroupKind
from saddleflex.solver.steps import finish
from saddleflex.solver.synthesis.run import synthesis_steps
from saddleflex.solver.synthesis.target_path import TargetPath
from saddleflex.solver.synthesis.topology import eight_bars, six_bars
from slow_cases import slow

STEP = np.array([(0, 0), (30, 0), (60, 0), (90, 0), (80, 15), (50, 25), (15, 17)], float)
TURN = np.linspace(0, 2 * np.pi, 80, endpoint=False)
CIRCLE = np.exp(1j * TURN)
ENOUGH = 600  # seconds, so that it stops by itself


def traced(framework, joint, drive, frames=721):
    """The joint's loop on each branch, each of which must close in one turn."""
    branches = saddleflex.trace(framework, frames, drive=drive).branches
    assert {branch.end for branch in branches} == {"closed"}
    return [branch.frames[:, framework.joint_index(joint)] @ [1, 1j] for branch in branches]


def checked_errors(found, paths):
    drawn = traced(found.framework, found.joint, found.drive)
    assert len(drawn) == len(paths)
    verdict = saddleflex.analyze(found.framework).verdict
    assert verdict == ("branch-point" if len(paths) == 2 else "mechanism")
    errors = [error(path, drawn[n]) for path, n in zip(paths, found.branches, strict=True)]
    assert found.errors == pytest.approx(errors, abs=2e-4)
    return errors


@cache
def step_fit():
    return fit(STEP, joints=5)


@pytest.mark.parametrize("seed", [0, *slow(1, 2, 3)])
def test_a_coupler_curve_gets_a_four_bar_although_more_joints_are_allowed(seed):
    paths = planted(seed, branching=False)
    found = fit(*paths)
    assert len(found.framework.joints) == 5
    assert max(checked_errors(found, paths)) < 1e-3
    assert found.stopped == "saturated"


@pytest.mark.parametrize(("joints", "seed"), [(5, 0), *slow((5, 4), (8, 0), (8, 3), (8, 12))])
def test_the_two_loops_of_a_branch_point_are_found_again(joints, seed):
    paths = planted(seed, joints)
    found = fit(*paths, joints=joints, seconds=ENOUGH)
    assert max(checked_errors(found, paths)) < 3e-3
    assert "meet" not in found.note


@pytest.mark.slow
def test_more_joints_halve_the_error_of_a_rounded_triangle():
    path = as_table(CIRCLE + 0.25 / CIRCLE**2)
    four_bar, larger = (fit(path, joints=joints, seconds=12) for joints in (5, 8))
    assert 5 < len(larger.framework.joints) <= 8
    assert checked_errors(larger, [path])[0] < checked_errors(four_bar, [path])[0] / 2


@pytest.mark.parametrize("most", [6, 7, 8])
def test_every_topology_keeps_to_its_joints_and_has_one_degree_of_freedom(most):
    topologies = [*six_bars(most), *eight_bars(most)]
    assert max(topology.joint_count for topology in topologies) == most
    for topology in topologies:
        assert len(set(topology.bars)) == 2 * (topology.joint_count - len(topology.pivots)) - 1
        assert len(topology.joints(GroupKind.DYAD)) > 1


def test_the_figures_are_those_of_the_framework():
    found = step_fit()
    framework = found.framework
    frames = saddleflex.trace(framework, 721, drive=found.drive).branches[0].frames @ [1, 1j]
    pivot, tip, other, elbow, _ = frames.T
    lengths = [*framework.lengths, abs(other[0] - pivot[0])]
    assert (found.shortest_bar, found.longest_bar) == pytest.approx((min(lengths), max(lengths)))
    angle = least_angle(tip, other, abs(elbow[0] - tip[0]), abs(elbow[0] - other[0]))
    assert found.transmission_angle == pytest.approx(angle, abs=0.1)
    centre = resampled(np.append(STEP @ [1, 1j], 0), 2000).mean()
    farthest = max(abs(pivot[0] - centre), abs(other[0] - centre))
    assert found.farthest_pivot == pytest.approx(farthest, rel=1e-3)


def test_every_candidate_can_be_built_and_differs_from_the_others(tmp_path):
    fits = [step_fit(), *step_fit().others]
    assert len(fits) > 1
    for found in fits:
        assert 0.06 * 90 < found.shortest_bar < found.longest_bar < 3.2 * 90
        assert found.farthest_pivot < 3.2 * 90
        assert found.transmission_angle > 18
        checked_errors(found, [STEP])
    assert len({tuple(np.sort(each.framework.lengths).round()) for each in fits}) == len(fits)
    assert saddleflex.parts(fits[0].framework, tmp_path).clear is fits[0].clear is True


def test_of_two_cognates_the_one_whose_kit_is_clear_comes_first():
    def best(is_clear):
        def steps(found):
            yield from ()
            return is_clear(found)

        return finish(
            synthesis_steps([TargetPath(planted(0, branching=False)[0])], steps, joints=5)
        )

    usual = best(lambda found: True)
    other = best(lambda found: found.longest_bar != usual.longest_bar)
    assert other.clear
    assert other.longest_bar != usual.longest_bar
    assert other.errors[0] < 1e-3
    assert "kit is not clear" in next(each for each in other.others if not each.clear).note


def test_a_seed_repeats_the_fit():
    again = fit(STEP, joints=5)
    assert again.stopped == step_fit().stopped == "saturated"
    assert np.array_equal(again.framework.joints, step_fit().framework.joints)


def test_the_start_the_direction_the_place_and_the_size_of_a_path_do_not_matter():
    moved = as_table(np.roll(STEP @ [1, 1j], 3)[::-1] * 1e-3j + 40)
    assert checked_errors(fit(moved, joints=5), [moved]) == pytest.approx(step_fit().errors, 0.02)


def test_with_no_time_it_still_gives_a_linkage_and_says_so():
    found = fit(STEP, seconds=1e-6)
    assert (found.stopped, found.clear) == ("time", None)
    checked_errors(found, [STEP])


def test_an_open_path_is_a_stretch_of_the_loop():
    stretch = resampled(loops(3, branching=False)[0], 100)[10:60]
    found = fit(as_table(stretch), joints=5)
    (loop,) = traced(found.framework, found.joint, found.drive, 4001)
    assert np.abs(stretch[:, None] - loop).min(axis=1).max() < 5e-3 * stretch.std()
    assert np.abs(loop[:, None] - stretch).min(axis=1).max() > 0.3 * stretch.std()
    assert found.errors[0] < 1e-3
    assert "open" in found.note


@pytest.mark.parametrize(
    ("points", "closed"),
    [
        (CIRCLE, True),
        (CIRCLE[:-6], True),
        (CIRCLE[:55], False),
        (np.array([0, 1, 1 + 1j, 1j]), True),
        (np.arange(4) + 0j, False),
    ],
)
def test_the_gap_between_its_ends_says_whether_a_path_is_closed(points, closed):
    assert TargetPath(as_table(points)).closed is closed
    assert TargetPath(as_table(points), not closed).closed is not closed


@pytest.mark.parametrize("laps", [1.1, 1.4, 2, 5.5])
def test_a_path_that_goes_round_more_than_once_keeps_one_lap(laps):
    angles = np.linspace(0, 2 * np.pi * laps, 300)
    wanted = TargetPath(as_table(np.exp(1j * angles) * (1 + 0.003 * angles / laps)))
    assert wanted.closed
    assert np.abs(np.diff(wanted.corners)).sum() == pytest.approx(2 * np.pi, rel=0.02)


def test_no_loop_is_cut_wherever_it_starts():
    shapes = [np.sin(TURN) + 0.4j * np.sin(2 * TURN), CIRCLE.real + 0.01j * CIRCLE.imag]
    shapes += [CIRCLE**2 + 0.3 * CIRCLE, *(resampled(loop, 80) for loop in loops(1, 8))]
    for shape in shapes:
        assert not any(TargetPath(as_table(np.roll(shape, n))).overlaps for n in range(80))


def test_the_error_between_two_circles_is_their_distance_over_the_radius():
    fine = np.exp(2j * np.pi * np.linspace(0, 1, 3000))
    assert TargetPath(as_table(4 * fine)).error(4.2 * fine) == pytest.approx(0.05, rel=1e-3)


def test_paths_that_do_not_meet_get_loops_that_do_and_a_note():
    first, second = loops(1)
    away = 0.1 * (first.mean() - second.mean())
    paths = [as_table(first + away), as_table(second - away)]
    found = fit(*paths, joints=5)
    gap = np.abs(first[:, None] - second + 2 * away).min()
    assert float(re.search(r"do not meet: they pass (\S+) apart", found.note)[1]) == pytest.approx(
        gap, rel=0.01
    )
    # The linkage that drew them before they were parted is one answer, and a better is found.
    assert sum(checked_errors(found, paths)) < error(paths[0], first) + error(paths[1], second)


def test_loops_meet_although_their_points_cut_the_corner_at_which_they_do():
    paths = [as_table(resampled(loop, 200)[2::4]) for loop in loops(1)]
    assert "meet" not in fit(*paths, seconds=1e-6).note


def test_a_leg_keeps_above_its_path():
    found = fit(STEP, joints=5, leg=True)
    frames = saddleflex.trace(found.framework, 181, drive=found.drive).branches[0].frames
    assert np.delete(frames, found.framework.joint_index(found.joint), 1)[..., 1].min() > 20
    assert step_fit().framework.joints[:, 1].min() < 0  # so it does not come by itself


def heights_of_a_leg(found):
    frames = saddleflex.trace(found.framework, 181, drive=found.drive).branches[0].frames
    return np.delete(frames, found.framework.joint_index(found.joint), 1)[..., 1]


TALL = np.column_stack([20 * CIRCLE.real, 50 + 50 * CIRCLE.imag])


@pytest.mark.slow
def test_a_leg_keeps_above_the_top_of_a_tall_path():
    found = fit(TALL, joints=5, leg=True, seconds=ENOUGH)
    assert heights_of_a_leg(found).min() > 100
    assert "cannot keep" not in found.note


@pytest.mark.slow
def test_a_leg_that_dips_below_the_top_of_its_path_says_so(monkeypatch):
    monkeypatch.setattr("saddleflex.solver.synthesis.design_limits._DIP_WEIGHT", 0)
    found = fit(TALL, joints=5, leg=True, seconds=ENOUGH)
    lowest = float(re.search(r"cannot keep .* y = ([-.\d]*\d)", found.note)[1])
    assert lowest == pytest.approx(heights_of_a_leg(found).min(), abs=0.1)
    assert lowest < 100


def test_two_paths_in_different_units_are_brought_to_the_first():
    first, second = planted(0)
    paths = [TargetPath(first, units="mm"), TargetPath(second / 25.4, units="in")]
    found = finish(fit_steps(paths, joints=5))
    assert found.framework.units == "mm"
    assert max(checked_errors(found, [first, second])) < 1e-3


def slider_crank(tip, slider, point, guided=False):
    joints, bars = [(0, 0), tip, slider, point], [(0, 1), (1, 2), (1, 3), (2, 3)]
    if not guided:
        return Framework(joints, bars, pins={"A": "xy", "C": "y"}, supports=True)
    guide = {"type": "on-line", "joint": "C", "line": ["E", "F"]}
    joints += [(100, slider[1]), (200, slider[1])]
    return Framework(joints, bars, pins=dict.fromkeys("AEF", "xy"), constraints=[guide])


def slotted_lever(pivot, point):
    guide = {"type": "on-line", "joint": "C", "line": ["B", "E"]}
    joints, bars = [(0, 0), (0, 1), (pivot, 0), point, (2 * pivot, -1)], [(1, 4), (1, 3), (3, 4)]
    return Framework(joints, [(0, 1), *bars], pins={"A": "xy", "C": "xy"}, constraints=[guide])


def nudged_jansen():
    leg = case("jansen")
    return leg.replace(joints=leg.joints + np.outer(np.arange(8) == 7, [6, -9]), lengths=None)


USUAL, BRANCHING = ((30, 40), (150, -20), (90, 60)), ((0, 40), (0, -40), (50, -10))
STARTS = {
    "jansen": (case("jansen"), nudged_jansen(), "F", ("O", "K")),
    "slider": (slider_crank(*USUAL), slider_crank((30, 40), (120, 10), (60, 90)), "D", ("A", "B")),
    "slider, two paths": (slider_crank(*USUAL), slider_crank(*BRANCHING), "D", ("A", "B")),
    "guide, two paths": (slider_crank(*USUAL, True), slider_crank(*BRANCHING), "D", ("A", "B")),
    "lever": (slotted_lever(3, (-2, 3)), slotted_lever(2.5, (-1, 2)), "D", ("A", "B")),
}


@pytest.mark.parametrize("name", STARTS)
def test_a_start_keeps_all_but_its_dimensions(name):
    start, other, joint, drive = STARTS[name]
    paths = [as_table(loop) for loop in traced(other, joint, drive, 200)]
    found = fit(*paths, start=start, joint=joint)
    design = found.framework
    assert (found.joint, found.drive) == (joint, drive)
    assert (design.names, design.constraints) == (start.names, start.constraints)
    for kept in ("bars", "pins", "free"):
        assert np.array_equal(getattr(design, kept), getattr(start, kept))
    assert max(checked_errors(found, paths)) < 2e-3


def test_a_start_that_draws_the_path_already_keeps_its_lengths():
    leg = case("jansen")
    found = fit(as_table(traced(leg, "F", ("O", "K"), 200)[0]), start=leg, joint="F")
    assert found.framework.lengths == pytest.approx(leg.lengths, rel=0.05)


def test_a_start_with_no_pins_and_a_crank_that_jams_is_grounded_and_made_to_turn():
    bars = [(0, 1), (1, 2), (2, 3), (3, 0), (1, 4), (2, 4)]
    start = Framework([(0, 0), (0, 3), (2, 3), (4, 0), (1, 5)], bars)
    assert saddleflex.trace(start, drive=("A", "B")).branches[0].end == "dead-point"
    paths = planted(1)
    found = fit(*paths, start=start, joint="E", drive=("A", "B"))
    assert found.framework.pins.all(axis=1).tolist() == [True, False, False, True, False]
    assert max(checked_errors(found, paths)) < 2e-3


@pytest.mark.parametrize(
    ("paths", "options", "message"),
    [
        ([STEP[:3]], {}, "too few points: 3"),
        ([[]], {}, "too few points: 0"),
        ([STEP, [(2, 2)] * 9], {}, "The other path has no size"),
        ([[*STEP, (1, np.nan)]], {}, "point 8 is not finite"),
        ([[STEP, STEP]], {}, "not a table of points"),
        ([STEP], {"joints": 4}, "cannot have 4 joints"),
        ([STEP], {"seconds": 0}, "0 seconds"),
        ([STEP], {"seed": -1}, "seed is -1"),
        ([STEP], {"joint": "F"}, "no start"),
        ([STEP], {"start": case("jansen")}, "No joint"),
        ([STEP], {"start": case("jansen"), "joint": "Z"}, "no joint 'Z'"),
        ([STEP], {"start": case("jansen"), "joint": "P"}, "Joint P stands still"),
        ([STEP], {"start": case("jansen"), "joint": "F", "joints": 6}, "has 8 joints"),
        ([STEP], {"start": case("jansen"), "joint": "F", "drive": ("K", "U")}, "fixed pivot"),
        ([STEP, STEP], {"start": case("jansen"), "joint": "K", "drive": ("O", "K")}, "one path"),
        ([STEP], {"start": case("real/five-bar"), "joint": "C"}, "does not place"),
        ([STEP], {"start": case("real/coupling-rod-3"), "joint": "E"}, "does not place"),
        ([STEP], {"start": case("spatial-8"), "joint": 2}, "in space"),
    ],
)
def test_bad_input_names_its_cause(paths, options, message):
    with pytest.raises(InputError, match=message):
        fit(*paths, **options)
