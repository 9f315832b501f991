"""A rounded drawing is read as the exact framework within its rounding, and as no other."""

import numpy as np
import pytest

from frameworks import case, double_watt, four_bar, jessen, random_mechanism, real
from mechanisms import (
    EXACT_MECHANISMS,
    bennett,
    coupling_rod,
    hoberman,
    miura,
    rotating_squares,
    rounded,
    tensegrity,
    turned,
)
from oracle import lengths
from saddleflex import Framework, InputError, analyze, search, trace
from saddleflex.solver.structure.precision import digit_precision

ROUNDINGS = [3, 4, 5, 6, None]


def arc(framework, branch):
    return branch.length / framework.lengths.mean()


def distances(frames):
    return np.linalg.norm(frames[:, :, None] - frames[:, None], axis=-1)


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("bennett-6.json", 8.82),
        ("bennett-4.json", 8.82),
        ("bennett-6.obj", 8.82),
        ("hoberman-6.json", 37.03),
        ("squares4-6.obj", None),
        ("miura2-tilted-4.fold", None),
    ],
)
def test_rounded_files_go_round(file, expected):
    framework = real(file)
    assert analyze(framework).verdict == "mechanism"
    found = trace(framework)
    (branch,) = found.branches
    assert branch.end == "closed"
    assert "Rounding of 5e-0" in found.note
    assert expected in (None, round(arc(framework, branch), 2))


def test_the_coupling_rod_makes_a_full_turn_on_its_own_pivots():
    framework = real("coupling-rod-3.json")
    (branch,) = trace(framework, drive=("A", "D")).branches
    assert branch.end == "closed"
    assert (branch.frames[:, :3] == framework.joints[:3]).all()
    assert np.abs(lengths(framework, branch.frames) - framework.lengths).max() < 4 * 5e-4
    cranks = branch.frames[:, 3:] - branch.frames[:, :3]
    assert np.ptp(cranks, axis=1).max() < 1e-4


@pytest.mark.slow
def test_the_stewart_platform_with_rounded_flat_panels():
    results = search(real("stewart-4.json"), seconds=10).results
    found = sorted((round(r.free_lengths[0], 3), r.kind, r.certified) for r in results)
    kinds = [(0.752, "minimum"), (1.306, "minimum"), (2.668, "maximum"), (3.247, "maximum")]
    assert found == [(*row, True) for row in kinds]


def check_same_motion(name, seed, decimals):
    scale = np.random.default_rng(seed).choice([0.8, 3, 25, 100])
    exact = turned(EXACT_MECHANISMS[name](), seed, scale)
    drawn = rounded(exact, decimals)
    truth, analysis = analyze(exact), analyze(drawn)
    assert (analysis.verdict, analysis.freedom) == ("mechanism", 1)
    assert (analysis.flexes, analysis.stresses) == (truth.flexes, truth.stresses)
    (wanted,), (branch,) = (trace(each, frames=600).branches for each in (exact, drawn))
    assert branch.end == wanted.end == "closed"
    # Each distance between two joints has the same range, whichever link is held still.
    for extreme in (np.min, np.max):
        got, expected = (extreme(distances(each.frames), axis=0) for each in (branch, wanted))
        assert got == pytest.approx(expected, abs=0.03 * exact.lengths.mean())
    rounding = 0.5 * 10.0**-decimals if decimals else 2.0**-23 * np.abs(exact.joints).max()
    assert np.abs(lengths(drawn, branch.frames) - drawn.lengths).max() < 12 * rounding


@pytest.mark.parametrize(("seed", "name"), list(enumerate(EXACT_MECHANISMS)))
def test_turned_scaled_and_rounded_it_has_the_same_motion(seed, name):
    check_same_motion(name, seed, ROUNDINGS[seed % 5])


@pytest.mark.slow
@pytest.mark.parametrize("decimals", ROUNDINGS)
@pytest.mark.parametrize("name", EXACT_MECHANISMS)
def test_it_has_at_every_rounding(name, decimals):
    check_same_motion(name, 100 + (decimals or 7), decimals)


@pytest.mark.parametrize("decimals", [3, 4, 6])
@pytest.mark.parametrize("name", ["bennett", "bricard-line", "hoberman", "three-cranks"])
def test_a_mechanism_spoilt_well_beyond_its_rounding_stays_rigid(name, decimals):
    exact = turned(EXACT_MECHANISMS[name](), 1, 10 if decimals < 6 else 0.3)
    noise = np.random.default_rng(0).standard_normal(exact.joints.shape) * 20 * 10.0**-decimals
    spoilt = rounded(exact.replace(joints=exact.joints + noise), decimals)
    assert analyze(spoilt).verdict in ("first-order-rigid", "prestress-stable")
    assert not trace(spoilt).branches


def test_a_four_bar_typed_with_one_decimal_keeps_its_near_miss():
    joints = [(0, 0), (4, 0), (4.1, 2), (0, 2.1)]
    framework = Framework(joints, [(1, 2), (2, 3), (3, 0)], pins={"A": "xy", "B": "xy"})
    found = trace(framework)
    assert (analyze(framework).verdict, len(found.branches), found.note) == ("mechanism", 1, "")
    assert found.branches[0].error < 1e-9


@pytest.mark.parametrize("seed", range(4))
def test_an_ordinary_mechanism_is_left_as_it_is_drawn(seed):
    framework = rounded(random_mechanism(seed, 6), 4)
    found = trace(framework)
    assert not found.note
    assert found.branches[0].error < 1e-9


@pytest.mark.parametrize("decimals", [3, 5])
@pytest.mark.parametrize(
    ("exact", "expected"),
    [
        (tensegrity(), (1, 1, "prestress-stable")),
        (jessen(), (1, 1, "prestress-stable")),
        (case("heptagon-1-singular").replace(pins=None), (2, 1, "branch-point")),
        (miura(2, fold=0), (2, 1, "branch-point")),
        (double_watt(), (2, 1, "undecided")),
    ],
)
def test_a_special_pose_within_the_rounding_gives_its_own_counts(exact, expected, decimals):
    analysis = analyze(rounded(turned(exact, 3, 2), decimals))
    assert (analysis.flexes, analysis.stresses, analysis.verdict) == expected
    assert "Rounding" in analysis.note


def test_a_stated_precision_overrides_the_digits():
    drawn = rounded(bennett(), 4)
    assert analyze(drawn.replace(precision=0)).verdict == "first-order-rigid"
    hidden = turned(drawn, 0)
    assert analyze(hidden).verdict == "first-order-rigid"
    assert analyze(hidden.replace(precision=1e-4)).verdict == "mechanism"
    with pytest.raises(InputError, match="precision is -1"):
        drawn.replace(precision=-1)


def test_float32_is_allowed_for_after_arithmetic_has_hidden_it():
    (branch,) = trace(turned(rounded(bennett(), None), 0)).branches
    assert branch.end == "closed"


def test_rounded_lengths_beside_rounded_coordinates():
    exact = turned(bennett(), 2, 3)
    drawn = rounded(exact, 4).replace(lengths=exact.lengths.round(4))
    assert [branch.end for branch in trace(drawn).branches] == ["closed"]


def test_a_search_keeps_the_overconstrained_part_moving():
    rod = turned(coupling_rod(third=(2.0, 2.5)), 1, 10)
    tip, anchor = rod.joints[5], rod.joints[2] + [40, 3]
    framework = Framework(
        [*rod.joints, anchor], [*rod.bars, (5, 6)], free=[6], pins=dict.fromkeys("ABCG", "xy")
    )
    found = search(rounded(framework, 3))
    reach, crank = np.hypot(40, 3), np.linalg.norm(tip - rod.joints[2])
    free = np.array([result.free_lengths[0] for result in found.results if result.certified])
    assert np.abs(free[:, None] - [reach - crank, reach + crank]).min(axis=0).max() < 5e-3
    assert "Rounding" in found.note


def test_only_a_real_cusp_is_called_one():
    assert {branch.end for branch in trace(double_watt()).branches} == {"cusp"}
    exact = bennett()
    spoilt = exact.replace(joints=exact.joints + 1e-7 * np.sin(np.arange(24)).reshape(8, 3) ** 3)
    spoilt = spoilt.replace(lengths=spoilt.lengths)  # given lengths are never moved
    found = trace(spoilt)
    assert [branch.end for branch in found.branches] == ["jammed"]
    assert "--precision" in found.note


@pytest.mark.parametrize(
    ("numbers", "expected"),
    [
        ([0, 1.2345, -7.1111, 3], 5e-5),
        (np.float32([0, 1.2345, -7.1111, 3]), 5e-5),
        ([123.457, 1.23457, 0.123457], 5e-4),
        ([0, 2.1, 4.25], 0),
        ([0, 2, 4.001], 0),
        ([0.015, 0.038, 0.041], 0),
        (four_bar(3, 1, 3, 2).joints, 0),
        (np.float32(four_bar(3, 1, 3, 2).joints), 0),
    ],
)
def test_what_the_digits_suggest(numbers, expected):
    numbers = np.array(numbers, dtype=float)
    assert digit_precision(numbers, np.abs(numbers).max()) == pytest.approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize("exact", [hoberman(20), miura(6), rotating_squares(6)])
def test_larger_mechanisms_go_round(exact):
    assert [branch.end for branch in trace(rounded(turned(exact, 1, 3), 4)).branches] == ["closed"]


def test_a_periodic_framework_says_that_its_rounding_stays():
    assert "rounding is not undone" in analyze(rounded(case("kagome-2"), 6)).note
