"""Designs: the quick search of dyad linkages agrees with the general one, and with known lists."""

import json
from pathlib import Path

import numpy as np
import pytest

import saddleflex
from frameworks import case
from mechanisms import walker
from saddleflex import Framework
from saddleflex.solver.isometry import best_fit
from saddleflex.solver.search import run
from saddleflex.solver.search.dyads.linkage import DyadLinkage
from saddleflex.solver.search.problem import Problem
from saddleflex.solver.steps import finish
from slow_cases import slow

REAL = Path(__file__).parents[1] / "cases" / "real"
KNOWN = json.loads((REAL / "designs.json").read_text(encoding="utf-8"))


def jansen(*bar):
    leg = case("jansen")
    return leg.replace(free=[leg.bar_index(bar)])


def random_linkage(seed, oddity=None):
    """Eight or nine joints on fixed pivots or on a bar, with any one bar free."""
    random = np.random.default_rng(seed)
    pivots = 2 + (seed % 3 == 0)
    joints = list(random.uniform(-2, 2, (pivots + 1, 2)))
    bars, constraints = [(0, pivots), *[(0, 1)] * (seed % 3 == 1)], []

    def add(*ends):
        bars.extend((int(end), len(joints)) for end in ends)
        joints.append(random.uniform(-2, 2, 2))
        return len(joints) - 1

    if oddity == "triad":
        first = add(pivots)
        add(first, add(first, 0), 1)
    elif oddity == "slider":
        constraints = [{"type": "on-line", "joint": add(pivots), "line": [0, 1]}]
        joints[-1] = joints[0] + 0.7 * (joints[1] - joints[0])
    while len(joints) < 8 + seed % 2:
        first = random.integers(pivots, len(joints))
        add(first, random.choice(np.delete(np.arange(len(joints)), first)))
    if oddity == "straight":
        joints[add(*bars[-1])] = np.average([joints[n] for n in bars[-3]], axis=0, weights=[1, 2])
    pins = None if seed % 3 == 1 else dict.fromkeys(range(pivots), "xy")
    free = [int(random.integers(len(bars) - 3 * (oddity == "straight")))]
    return Framework(joints, bars, free=free, pins=pins, constraints=constraints)


def assert_same_designs(framework, **filters):
    every = saddleflex.search(framework, **filters).results
    nearest = list({result.design: result for result in reversed(every)}.values())
    designs = saddleflex.search(framework, distinct=True, **filters).results
    assert [result.design for result in designs] == list(range(1, len(nearest) + 1))
    assert designs
    ordered = (sorted(own, key=lambda r: r.free_lengths[0]) for own in (designs, nearest))
    for ours, theirs in zip(*ordered, strict=True):
        assert (ours.kind, ours.certified) == (theirs.kind, theirs.certified)
        assert ours.free_lengths == pytest.approx(theirs.free_lengths, rel=1e-8)
        if ours.kind != "degenerate":
            assert ours.distance == pytest.approx(theirs.distance, rel=1e-6)


@pytest.mark.parametrize("name", ["dyads-12", "walker-2", "dyads-20", "walker-6"])
def test_every_known_design_is_listed_once_and_certified(name):
    framework = saddleflex.load(REAL / f"{name}.json")
    found = saddleflex.search(framework, distinct=True)
    assert (found.stopped, len(found.results)) == ("saturated", len(KNOWN[name]))
    assert found.missing < 1
    ours = sorted((str(result.kind), result.free_lengths[0]) for result in found.results)
    assert [kind for kind, _ in ours] == [kind for kind, _ in KNOWN[name]]
    assert [n for _, n in ours] == pytest.approx([n for _, n in KNOWN[name]], abs=1e-6)
    locked, pivots = ~framework.free, framework.pins.all(axis=1)
    for result in found.results:
        assert result.certified
        assert framework.measure(result.joints)[locked] == pytest.approx(framework.lengths[locked])
        assert result.joints[pivots] == pytest.approx(framework.joints[pivots], abs=1e-9)


@pytest.mark.slow
def test_the_rows_of_a_walker_are_its_designs_in_every_assembly():
    assert_same_designs(saddleflex.load(REAL / "walker-2.json"), seconds=100)


@pytest.mark.parametrize("seed", [*range(4), *slow(*range(4, 24))])
def test_dyads_in_closed_form_give_the_designs_of_the_general_search(seed):
    assert_same_designs(random_linkage(seed))


@pytest.mark.parametrize("seed", [0, *slow(1, 2, 3)])
@pytest.mark.parametrize("oddity", ["triad", "slider", "straight"])
def test_designs_agree_with_triads_sliders_and_straight_links(oddity, seed):
    assert_same_designs(random_linkage(seed, oddity))


def test_most_of_the_random_linkages_take_the_quick_way():
    quick = [DyadLinkage.of(Problem(random_linkage(seed))) is not None for seed in range(24)]
    assert sum(quick) > 18


@pytest.mark.parametrize(
    "filters", [{"unfolded": True}, {"min_distance": 12.0}, {"kind": "saddle", "max_length": 60}]
)
def test_a_design_is_given_in_its_nearest_assembly_that_passes(filters):
    assert_same_designs(jansen("K", "U"), **filters)


def test_a_bar_of_a_triangle_gives_families_and_designs_alike():
    assert_same_designs(jansen("U", "W"))


def test_a_dyad_that_can_spin_is_left_to_the_general_search():
    """The bars of G are equal, and C and D can meet. There no crank angle says where G is."""
    joints = [(0, 0), (1, 0), (0.2, 1), (1.5, 1), (-1, 1), (-1, 2), (0.85, 2), (0, 3)]
    bars = [(0, 2), (1, 3), (2, 6), (3, 6), (0, 4), (2, 4), (2, 5), (4, 5), (3, 5), (4, 7), (5, 7)]
    assert_same_designs(Framework(joints, bars, free=[8], pins={0: "xy", 1: "xy"}))


def test_saddles_of_one_length_and_two_shapes_are_two_designs():
    """A parallelogram can fold flat to either side of its ground."""
    joints, bars = [(0, 0), (3, 0), (3, 1), (-0.6, 0.8)], [(0, 1), (1, 2), (2, 3), (3, 0)]
    designs = saddleflex.search(Framework(joints, bars, free=[2]), distinct=True).results
    assert sorted(result.free_lengths[0] for result in designs) == pytest.approx([1, 3, 3, 5])


@pytest.mark.parametrize("seed", range(8))
def test_the_first_saddle_of_jansens_leg_is_the_near_one(seed):
    (result,) = saddleflex.search(jansen("P", "U"), first=True, seed=seed).results
    assert (result.kind, result.certified) == ("saddle", True)
    assert result.distance == pytest.approx(7.1, abs=0.1)


def test_the_assemblies_that_are_kept_are_the_rows_of_the_whole_list():
    framework = jansen("K", "U")
    every = saddleflex.search(framework).results
    designs = finish(run.search_steps(framework, distinct=True, assemblies=True)).results
    kept = np.array([joints for design in designs for joints in design._assemblies])
    assert len(kept) == len(every) > 2 * len(designs)
    for result in every:
        assert np.abs(kept - result.joints).max(axis=(1, 2)).min() < 1e-6


def test_a_search_that_is_cut_short_says_how_many_designs_are_missing(monkeypatch):
    ticks = iter(range(10**6))
    monkeypatch.setattr(run, "perf_counter", lambda: next(ticks))
    found = saddleflex.search(walker(6), distinct=True, seconds=150)
    assert found.stopped == "time"
    assert 0 < len(found.results) < 100
    assert found.missing > 10


@pytest.mark.parametrize("handedness", [None, 1.0, -1.0])
def test_many_planar_fits_at_once_are_the_fits_one_by_one(handedness):
    sources, target = np.split(np.random.default_rng(0).normal(size=(41, 5, 2)), [40])
    matrices, _ = best_fit(sources, target[0], handedness=handedness)
    singly = [best_fit(source, target[0], handedness=handedness)[0] for source in sources]
    assert matrices == pytest.approx(np.array(singly))
