from itertools import combinations, product

import numpy as np
import pytest

from frameworks import (
    EXPECTED,
    case,
    in_float32,
    random_mechanism,
    reordered,
    results_of,
    ring,
    scaled,
)
from oracle import check_result, lengths, shape_distance, summary
from saddleflex import Framework, InputError, analyze, search
from slow_cases import slow

PLAIN = ["four-bar", "heptagon-1", "heptagon-2", "chain-5", "planar-8", "planar-10", "spatial-8"]
VARIED = ["heptagon-1-grounded", "heptagon-1-unpinned", "four-bar-braced", "heptagon-1-two-free"]


@pytest.mark.parametrize("name", PLAIN + VARIED)
def test_the_full_list_is_found_proved_and_right(name):
    framework = case(name)
    found = search(framework, seconds=120)
    assert summary(found.results) == summary(EXPECTED[name]["search"])
    assert found.stopped == "saturated"
    assert found.missing < 1
    for result in found.results:
        check_result(framework, result, supported="grounded" in name)
        assert result.certified
        assert 0 < result.radius < 1e-8
        assert np.array_equal(result.joints[framework.pins], framework.joints[framework.pins])
    distances = [shape_distance(result.joints, framework.joints) for result in found.results]
    assert np.allclose(distances, [result.distance for result in found.results])
    assert np.diff(distances).min() > -1e-8


@pytest.mark.parametrize("name", [*PLAIN[:2], *slow(*PLAIN[2:])])
def test_every_seed_finds_the_full_list(name):
    for seed in range(1, 20):
        found = search(case(name), seed=seed, seconds=120)
        assert summary(found.results) == summary(EXPECTED[name]["search"]), seed


@pytest.mark.parametrize(
    ("seed", "count", "dimension"), [(1, 7, 2), (4, 7, 3), *slow((2, 8, 2), (3, 9, 2))]
)
def test_random_mechanisms_give_one_list_from_different_seeds_and_orders(seed, count, dimension):
    framework = random_mechanism(seed, count, dimension)
    results = search(framework, seconds=120).results
    assert summary(search(reordered(framework, seed), seed=7, seconds=120).results) == summary(
        results
    )
    for result in results:
        check_result(framework, result)
    assert min(shape_distance(a.joints, b.joints) for a, b in combinations(results, 2)) > 1e-6


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_chain_is_critical_exactly_where_it_is_straight(dimension):
    links = np.array([1.0, 1.45, 2.2, 3.05])
    joints = np.random.default_rng(0).normal(size=(5, dimension))
    found = search(Framework(joints, ring(5), lengths=[*links, 3], free=[4]))
    straight = sorted(abs(links @ (1, *signs)) for signs in product((1, -1), repeat=3))
    assert np.allclose(sorted(result.free_lengths[0] for result in found.results), straight)
    assert all(result.certified for result in found.results)


@pytest.mark.parametrize("name", ["heptagon-1", "heptagon-2"])
def test_the_figures_of_the_paper_are_in_the_list_as_printed(name):
    figure = case(f"{name}-singular").joints
    assert min(np.abs(r.joints - figure).max() for r in results_of(name)) < 1e-6


def test_a_seed_repeats_to_the_last_bit():
    first, second = (search(case("heptagon-2"), seed=3) for _ in range(2))
    assert len(first.results) == 24
    assert np.array_equal([r.joints for r in first.results], [r.joints for r in second.results])


@pytest.mark.parametrize("name", ["heptagon-2", "heptagon-1-grounded", "spatial-8"])
@pytest.mark.parametrize(("factor", "shift"), [(1e-4, 0), (1e4, 0), (1, 12_000)])
def test_scale_place_and_order_change_nothing(name, factor, shift):
    found = search(reordered(scaled(case(name), factor, shift), 1))
    assert summary(found.results, factor) == summary(EXPECTED[name]["search"])
    assert all(result.certified for result in found.results)


@pytest.mark.parametrize(
    "pins", [{"A": "xy"}, {"B": "xy", "F": "y"}, {"A": "xy", "G": "x"}, {"C": "x", "E": "y"}]
)
def test_pins_that_only_place_do_not_change_the_list(pins):
    found = search(case("heptagon-1").replace(pins=pins))
    assert summary(found.results) == summary(EXPECTED["heptagon-1"]["search"])


def test_supports_carry_load():
    # A rocker on three fixed pivots: the free bar is longest and shortest in line with it.
    framework = Framework(
        [[0, 0], [0, 1], [3, 4]], [(0, 1), (1, 2)], free=[1], pins={0: "xy", 2: "xy"}
    )
    assert summary(search(framework).results) == [(4, "minimum", 0), (6, "maximum", 1)]


@pytest.mark.parametrize("name", ["four-bar-braced", "heptagon-2"])
def test_a_float32_drawing_gives_the_same_kinds(name):
    found = summary(search(in_float32(case(name))).results)
    expected = summary(EXPECTED[name]["search"])
    assert [entry[1:] for entry in found] == [entry[1:] for entry in expected]


def test_redundant_bars_hold_and_the_proof_says_what_it_covers():
    for result in results_of("four-bar-braced"):
        assert result.unfolded
        assert "independent subset" in result.note


def test_a_loose_bar_gives_one_degenerate_result_for_each_family():
    framework = case("heptagon-1-dangling")
    results = search(framework).results
    assert [e[0] for e in summary(results)] == [
        e[0] for e in summary(EXPECTED["heptagon-1"]["search"])
    ]
    for result in results:
        check_result(framework, result)
        assert (result.kind, result.loose_joints, result.certified) == ("degenerate", ("H",), False)


def test_a_rhombus_is_critical_only_where_it_is_flat():
    framework = Framework([[0, 0], [1, 0], [1.6, 0.8], [0.6, 0.8]], ring(4), free=[2])
    assert summary(search(framework).results) == [(1, "saddle", 1)] * 3 + [(3, "maximum", 2)]


def test_freeing_a_bar_of_the_rigid_prism_finds_a_prestress_stable_one():
    found = search(case("prism-140"), free=("A", "D"), kind="maximum")
    assert "rigid" in found.note
    assert analyze(found.results[0].framework).verdict == "prestress-stable"


def handedness(joints, corners):
    return np.sign(np.linalg.det(joints[corners[1:]] - joints[corners[0]]))


@pytest.mark.parametrize("name", ["heptagon-1", "heptagon-2", "planar-10", "spatial-8"])
def test_first_gives_one_proved_saddle_with_its_parts_as_drawn(name):
    framework = case(name)
    found = search(framework, first=True)
    (result,) = found.results
    assert (found.stopped, result.kind, result.certified) == ("first", "saddle", True)
    locked = {frozenset(bar) for bar in framework.bars[~framework.free].tolist()}
    for corners in map(list, combinations(range(len(framework.joints)), framework.dimension + 1)):
        if locked >= set(map(frozenset, combinations(corners, 2))):
            assert handedness(result.joints, corners) == handedness(framework.joints, corners)


@pytest.mark.parametrize(("name", "index"), [("heptagon-1", 1), ("heptagon-2", 1), ("chain-5", 2)])
def test_algorithm_1_reaches_a_saddle_of_the_index_asked_for(name, index):
    (result,) = search(case(name), method="paper", index=index, seconds=120).results
    check_result(case(name), result)
    assert (result.kind, result.index) == ("saddle", index)
    assert summary([result])[0] in summary(EXPECTED[name]["search"])


def crossings(framework, joints):
    def side(a, b, c):
        return np.linalg.det(joints[[b, c]] - joints[a]).round(9)

    return sum(
        side(a, b, c) * side(a, b, d) < 0 and side(c, d, a) * side(c, d, b) < 0
        for (a, b), (c, d) in combinations(framework.bars, 2)
    )


def least_distance(joints):
    return min(np.linalg.norm(a - b) for a, b in combinations(joints, 2))


@pytest.mark.parametrize(
    ("name", "options", "passes"),
    [
        ("heptagon-2", {"kind": "minimum"}, lambda f, r: r.kind == "minimum"),
        ("chain-5", {"index": 3}, lambda f, r: r.index == 3),
        ("heptagon-2", {"min_length": 1, "max_length": 2}, lambda f, r: 1 < r.free_lengths[0] < 2),
        ("heptagon-2", {"min_distance": 0.6}, lambda f, r: least_distance(r.joints) > 0.6),
        ("chain-5", {"max_length": 1}, lambda f, r: lengths(f, r.joints)[-1] < 1),
        ("heptagon-1", {"no_crossings": True}, lambda f, r: not crossings(f, r.joints)),
    ],
)
def test_filters(name, options, passes):
    framework = case(name)
    everything = results_of(name)
    expected = [result for result in everything if passes(framework, result)]
    assert 0 < len(expected) < len(everything)
    assert summary(search(framework, **options).results) == summary(expected)


def test_a_filter_may_leave_nothing():
    framework = case("four-bar-braced")
    assert all(crossings(framework, result.joints) for result in results_of("four-bar-braced"))
    assert not search(framework, no_crossings=True).results


def test_crossings_and_handedness_are_counted_for_every_result():
    framework = case("planar-10")
    triangles = [[0, 6, 9], [6, 7, 9], [4, 7, 9]]
    drawn = np.array([handedness(framework.joints, corners) for corners in triangles])
    results = results_of("planar-10")
    for result in results:
        assert result.crossings == crossings(framework, result.joints)
        signs = [handedness(result.joints, corners) for corners in triangles]
        assert result.unfolded == (abs(drawn @ signs) == 3)
    assert len(search(framework, unfolded=True).results) == sum(r.unfolded for r in results) > 0


def test_a_short_budget_says_so():
    found = search(case("planar-10"), seconds=1e-9)
    assert found.stopped == "time"
    assert found.missing > 0


K4 = Framework([[0, 0], [1, 0], [1.2, 1], [0, 0.8]], list(combinations(range(4), 2)), free=[0])


@pytest.mark.parametrize(
    ("framework", "options", "words"),
    [
        (case("heptagon-1-singular"), {}, "No bar is free"),
        (K4, {}, "rigid even with bar A-B free"),
        (case("four-bar-braced"), {"free": ("P", "Q")}, "P-Q spans a rigid part"),
        (case("prism-140"), {"free": ("A", "D"), "first": True}, "no saddle"),
        (case("four-bar"), {"free": ("A", "C")}, "No bar joins A and C"),
        (case("four-bar"), {"index": 3}, "index from 0"),
        (case("four-bar"), {"seed": -1}, "seed"),
        (case("four-bar"), {"seconds": 0}, "positive time"),
        (case("four-bar"), {"method": "guess"}, "newton or paper"),
        (case("four-bar"), {"min_length": 2, "max_length": 1}, "No length lies"),
        (Framework(K4.joints, [*ring(4), (0, 2)], lengths=[1, 1, 1, 1, 5], free=[2]), {}, "A-C"),
    ],
)
def test_bad_input_names_the_cause(framework, options, words):
    with pytest.raises(InputError, match=words) as caught:
        search(framework, **options)
    assert caught.value.remedy


def test_a_whole_mechanism_riding_along_is_still_one_family():
    results = search(case("jansen"), free=("X", "F"), seconds=120).results
    sides = case("jansen").lengths[[8, 10]]
    assert np.allclose(sorted(r.free_lengths[0] for r in results), [np.ptp(sides), sides.sum()])
    assert all("K" in result.loose_joints for result in results)


def test_a_joint_with_no_bars_rides_along():
    plain = case("four-bar")
    results = search(Framework([*plain.joints, [5, 5]], plain.bars, free=[2])).results
    assert [(r.kind, r.loose_joints) for r in results] == [("degenerate", ("E",))] * 4
