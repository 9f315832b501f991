"""Dyads in closed form, and trusses condensed to their links, move as the series has them move."""

import pickle
from dataclasses import asdict

import numpy as np
import pytest

import saddleflex
from frameworks import case, circles_meet, four_bar, reordered, scaled, trussed
from mechanisms import polar, rounded
from saddleflex import Framework, InputError
from saddleflex.solver.mechanism.mechanism import Mechanism, mechanism_of
from saddleflex.solver.motion import choice
from saddleflex.solver.motion.closed_form import closed_form_motion
from saddleflex.solver.motion.condensed import Condensed
from saddleflex.solver.motion.spec import MotionSpec

CRANK = ("A", "C")
ODDITIES = ("triad", "slider", "roller", "straight", "rocker", "near miss", "rounded", "sketch")


def by_series(*arguments, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Mechanism, "regular_turn", lambda *_: None)
        patch.setattr(choice, "condensed", lambda *_: None)
        return saddleflex.trace(*arguments, **options)


def has_closed_form(framework, drive, turn=None):
    spec = MotionSpec.parse(framework, drive=drive, turn=turn)
    return closed_form_motion(mechanism_of(framework), spec) is not None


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
        errors = random.uniform(0, 1e-3, len(bars)) * (np.max(bars, axis=1) > 1)
        return framework.replace(lengths=framework.lengths * (1 + errors))
    return rounded(framework, (3, 6, None)[seed % 3]) if oddity == "rounded" else framework


@pytest.mark.parametrize("oddity", [None, *ODDITIES])
def test_a_turn_in_closed_form_is_the_turn_that_the_series_gives(oddity):
    taken = 0
    for seed in range(60 if oddity in (None, "near miss") else 24):
        framework, frames = random_linkage(seed, oddity), (2, 3, 5, 37)[seed % 4]
        if not framework.constraints:
            framework = reordered(framework, seed)
        for turn in (None, (-360, 25, -10, 800, -400)[seed % 5]):
            if has_closed_form(framework, CRANK, turn):
                taken += 1
                asked = {"frames": frames, "drive": CRANK, "turn": turn}
                ours = saddleflex.trace(framework, **asked)
                assert_same(
                    ours, by_series(framework, **asked), 1e-8 if oddity == "straight" else 1e-9
                )
    assert (taken == 0) == (oddity == "triad")


@pytest.mark.parametrize("factor", [1e-3, 1, 1e3])
def test_jansens_leg_is_solved_in_closed_form(factor):
    leg, drive = scaled(case("jansen"), factor, shift=0.1 * factor), ("O", "K")
    assert has_closed_form(leg, drive)
    general = by_series(leg, 360, drive=drive)
    assert_same(saddleflex.trace(leg, 360, drive=drive), general, 1e-9 * leg.lengths.mean())


@pytest.mark.parametrize("turn", [None, -75, 1000])
@pytest.mark.parametrize("name", ["real/offset-slider-roller", "real/hoeckens", "real/whitworth"])
def test_sliders_slotted_levers_and_straight_links_have_closed_forms(name, turn):
    framework = case(name)
    asked = {"frames": 50, "drive": mechanism_of(framework).cranks[0][1:], "turn": turn}
    assert has_closed_form(framework, asked["drive"], turn)
    size = framework.lengths.mean()
    assert_same(saddleflex.trace(framework, **asked), by_series(framework, **asked), 1e-8 * size)


def test_loads_and_kits_need_no_series_for_a_regular_turn(monkeypatch, tmp_path):
    leg, asked = case("jansen").replace(), {"drive": ("O", "K"), "turn": -200}
    with monkeypatch.context() as patch:
        patch.setattr(Mechanism, "regular_turn", lambda *_: None)
        (general,) = saddleflex.loads(leg, force={"F": (1, 2)}, **asked).branches
    monkeypatch.setattr("saddleflex.solver.motion.drive.follow", None)
    (ours,) = saddleflex.loads(leg, force={"F": (1, 2)}, **asked).branches
    assert ours.torques == pytest.approx(general.torques, abs=1e-7)
    assert ours.forces == pytest.approx(general.forces, abs=1e-7)
    assert saddleflex.parts(leg, tmp_path, **asked).clear


@pytest.mark.parametrize("frames", [2, 3, 360])
def test_a_dead_point_between_all_frames_and_samples_is_not_passed(frames):
    """The tip of a kite passes so near to the pivot that its dyad folds for only 0.002 radians."""
    kite = four_bar(1, 1.0005, 0.05, 0.051, angle=-0.01)
    wide = four_bar(1, 1.0005, 1.2, 1.201, angle=-np.pi * (1 - 1 / 512))
    for framework in (kite, wide):
        (branch,) = saddleflex.trace(framework, frames, drive=("A", "D")).branches
        assert branch.end == "dead-point"


def test_what_is_special_is_left_to_the_series():
    assert has_closed_form(four_bar(3, 1, 3.2, 2), ("A", "D"))
    assert not has_closed_form(four_bar(3, 1, 3, 1), ("A", "D"))
    assert not has_closed_form(rounded(four_bar(3, 1, 3, 1), 3), ("A", "D"))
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
    assert_same(ours, by_series(framework, 25), 1e-6)


def test_a_branchs_error_is_that_of_the_frames_as_they_were_traced():
    (branch,) = saddleflex.trace(case("jansen"), drive=("O", "K")).branches
    branch.frames[...] *= 1000
    assert 0 < pickle.loads(pickle.dumps(branch)).error == asdict(branch)["error"] < 1e-12
