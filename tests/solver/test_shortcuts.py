"""Dyads in closed form, and trusses condensed to their links, move as the series has them move."""

import numpy as np
import pytest

import saddleflex
from frameworks import case, circles_meet, four_bar, reordered, scaled, trussed
from mechanisms import hoeckens, polar, rounded
from saddleflex import Framework, InputError
from saddleflex.solver.mechanism.condensed import Condensed
from saddleflex.solver.motion import trace as tracing
from saddleflex.solver.motion.dyads import turn_of_dyads

CRANK = ("A", "C")
ODDITIES = ("triad", "slider", "roller", "straight", "rocker", "near miss", "rounded", "sketch")


def without(shortcut, *arguments, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tracing, shortcut, lambda *_: None)
        return saddleflex.trace(*arguments, **options)


def assert_same(ours, theirs, tolerance):
    assert (ours.note, len(ours.branches)) == (theirs.note, len(theirs.branches))
    for one, other in zip(ours.branches, theirs.branches, strict=True):
        assert one.end == other.end
        assert np.abs(one.frames - other.frames).max() < tolerance
        assert one.length == pytest.approx(other.length, rel=1e-6)
        assert one.error == pytest.approx(other.error, abs=1e-9)


def nearly_straightening(slack, angle):
    """A dyad that lacks `slack` of straightening, or of folding, when the crank points along x."""
    tip, pivot = polar(1, angle), np.array([3.0, 0.0])
    return [(0, 0), pivot, tip, circles_meet(tip, 2.5, pivot, 1.5 + slack)]


def random_linkage(seed, oddity):
    """Fixed pivots A and B, the crank A-C, some dyads, and perhaps one thing that is no dyad."""
    random = np.random.default_rng(seed)
    angle = random.uniform(-2.5, 2.5)
    joints = [(0, 0), (3, 0), polar(2.9 if oddity == "rocker" else random.uniform(0.2, 1), angle)]
    bars, pins, constraints = [(0, 2), *[(0, 1)] * (seed % 2)], {"A": "xy", "B": "xy"}, []
    if oddity == "near miss":
        joints = nearly_straightening(random.choice([-1, 1]) * 10 ** random.uniform(-9, -1), angle)
        bars += [(1, 3), (2, 3)]

    def add(*ends):
        bars.extend((int(end), len(joints)) for end in ends)
        joints.append(random.uniform(-4, 4, 2))
        return len(joints) - 1

    for _ in range(random.integers(1, 5)):
        add(len(joints) - 1, random.integers(len(joints) - 1))
    last = len(joints) - 1
    if oddity == "triad":
        first = add(last)
        add(first, add(first, 0), 1)
    elif oddity == "slider":
        constraints = [{"type": "on-line", "joint": add(last), "line": [0, 1]}]
        joints[-1][1] = 0
    elif oddity == "roller":
        pins[add(last)] = "y"
    elif oddity == "straight":
        ends = bars[-1]
        joints[add(*ends)] = np.mean([joints[end] for end in ends], axis=0)
    framework = Framework(joints, bars, pins=pins, constraints=constraints)
    if oddity == "sketch":
        return framework.replace(lengths=framework.lengths * random.uniform(1, 1.001, len(bars)))
    return rounded(framework, (3, 6, None)[seed % 3]) if oddity == "rounded" else framework


@pytest.mark.parametrize("oddity", [None, *ODDITIES])
def test_a_turn_in_closed_form_is_the_turn_that_the_series_gives(oddity):
    taken = 0
    for seed in range(60 if oddity in (None, "near miss") else 24):
        framework, frames = random_linkage(seed, oddity), (2, 3, 5, 37)[seed % 4]
        if not framework.constraints:
            framework = reordered(framework, seed)
        if turn_of_dyads(framework, CRANK, frames) is not None:
            taken += 1
            general = without("turn_of_dyads", framework, frames, drive=CRANK)
            assert_same(saddleflex.trace(framework, frames, drive=CRANK), general, 1e-9)
    if oddity in (None, "rounded", "near miss"):
        assert taken > 0
    elif oddity != "rocker":
        assert taken == 0


@pytest.mark.parametrize("factor", [1e-3, 1, 1e3])
def test_jansens_leg_is_solved_in_closed_form(factor):
    leg, drive = scaled(case("jansen"), factor, shift=0.1 * factor), ("O", "K")
    assert turn_of_dyads(leg, drive, 360) is not None
    general = without("turn_of_dyads", leg, 360, drive=drive)
    assert_same(saddleflex.trace(leg, 360, drive=drive), general, 1e-9 * leg.lengths.mean())


@pytest.mark.parametrize("frames", [2, 3, 360])
def test_a_dead_point_between_all_frames_and_samples_is_not_passed(frames):
    """The tip of a kite passes so near to the pivot that its dyad folds for only 0.002 radians."""
    kite = four_bar(1, 1.0005, 0.05, 0.051, angle=-0.01)
    wide = four_bar(1, 1.0005, 1.2, 1.201, angle=-np.pi * (1 - 1 / 512))
    for framework in (kite, wide):
        (branch,) = saddleflex.trace(framework, frames, drive=("A", "D")).branches
        assert branch.end == "dead-point"


def test_what_is_special_is_left_to_the_series():
    assert turn_of_dyads(four_bar(3, 1, 3.2, 2), ("A", "D"), 9) is not None
    assert turn_of_dyads(four_bar(3, 1, 3, 1), ("A", "D"), 9) is None
    assert turn_of_dyads(rounded(four_bar(3, 1, 3, 1), 3), ("A", "D"), 9) is None
    assert turn_of_dyads(hoeckens(), ("A", "B"), 9) is None
    with pytest.raises(InputError, match="Give only one"):
        saddleflex.trace(case("jansen"), drive=("O", "K"), move=("K", (0, 1)))


@pytest.mark.parametrize("pinned", [True, False])
@pytest.mark.parametrize("name", ["four-bar", "jansen", "heptagon-1", "heptagon-2-singular"])
def test_condensed_trusses_move_as_the_whole_framework_does(name, pinned, monkeypatch):
    framework, paths, round_trip = trussed(case(name), 240), [], Condensed.round_trip
    if not pinned and name.startswith("heptagon"):
        framework = framework.replace(pins=None)
    elif not pinned:
        framework = reordered(framework, 0)

    def recorded(*arguments):
        paths.append((yield from round_trip(*arguments)))
        return paths[-1]

    monkeypatch.setattr(Condensed, "round_trip", recorded)
    ours = saddleflex.trace(framework, 25)
    assert paths
    assert all(paths)
    assert_same(ours, without("condensed", framework, 25), 1e-6)
