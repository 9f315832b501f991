"""Curves of designs with two free bars, and Snap to Singular."""

import numpy as np
import pytest

from frameworks import case, path_of, results_of, ring
from oracle import bar_error, rigidity_matrix
from saddleflex import Framework, InputError, analyze, design_curve, load, search, snap, trace
from slow_cases import slow


def test_every_design_on_the_curve_is_singular_and_judged_rightly():
    framework = case("heptagon-1-two-free")
    saddle = search(framework, kind="saddle").results[0]
    curve = design_curve(saddle.framework, points=41)
    assert curve.end == "closed"
    assert np.allclose(curve.free_lengths[[0, -1]], saddle.free_lengths)
    assert set(curve.verdicts) == {"branch-point", "prestress-stable"}
    for at, lengths, verdict in zip(
        np.linspace(0, 1, 41), curve.free_lengths, curve.verdicts, strict=True
    ):
        design = curve.at(at)
        assert bar_error(framework, design.joints, locked_only=True) < 1e-9
        assert np.allclose(design.lengths[framework.free], lengths)
        assert np.linalg.svd(rigidity_matrix(design, design.joints))[1][-1] < 1e-9
        assert analyze(design).verdict == verdict
    assert len(curve.transitions) == 10
    for transition in curve.transitions:
        assert len({analyze(curve.at(transition.at + step)).verdict for step in (-1e-4, 1e-4)}) == 2


def test_the_curve_passes_through_the_results_with_one_free_bar():
    """Where D-G has its old length, B-F has one of the lengths that the paper's search finds."""
    start = case("heptagon-1-singular").replace(free=[7, 9])
    curve = design_curve(start, points=20_000)
    first, second = curve.free_lengths.T
    crossings = np.flatnonzero(np.diff(np.sign(second[1:-1] - start.lengths[9]))) + 1
    known = [result.free_lengths[0] for result in results_of("heptagon-1")]
    assert len(crossings) >= 1
    assert np.abs(first[crossings, None] - known).min(axis=1).max() < 1e-2


@pytest.mark.parametrize(
    ("name", "words"), [("heptagon-1", "two free bars"), ("heptagon-1-two-free", "not singular")]
)
def test_a_curve_needs_a_singular_design_with_two_free_bars(name, words):
    with pytest.raises(InputError, match=words):
        design_curve(case(name))


@pytest.mark.parametrize("name", ["heptagon-1-singular", "heptagon-2-singular", "heptagon-1-eight"])
@pytest.mark.parametrize(("seed", "size"), [(0, 1e-3), (1, 0.02), (2, 0.1), (3, 0.3)])
def test_snap_ends_no_further_away_than_the_noise(name, seed, size):
    exact = case(name) if seed % 2 else case(name).replace(pins={})
    noise = size * np.random.default_rng(seed).normal(size=(7, 2)) * ~exact.pins
    noisy = exact.replace(joints=exact.joints + noise)
    snapped = snap(noisy)
    assert np.linalg.norm(snapped.joints - noisy.joints) <= np.linalg.norm(noise)
    assert np.array_equal(snapped.joints[exact.pins], exact.joints[exact.pins])
    assert np.allclose(snapped.changes, noisy.measure(snapped.joints) - noisy.lengths)
    assert len(trace(snapped.framework).branches) == 2


def test_a_nearly_flat_quadrilateral_snaps_onto_its_best_line():
    joints = np.array([[0, 0.1], [1, -0.1], [3.5, 0.2], [2, 0.05]])
    snapped = snap(Framework(joints, ring(4)))
    least = np.linalg.svd(joints - joints.mean(axis=0))[1][-1]
    assert np.linalg.norm(snapped.joints - joints) == pytest.approx(least)


def test_given_lengths_stay():
    framework = case("heptagon-1")
    snapped = snap(framework)
    assert np.flatnonzero(np.abs(snapped.changes) > 1e-9).tolist() == [7]
    assert analyze(snapped.framework).verdict == "branch-point"


@pytest.mark.parametrize(
    "name", ["four-bar-braced", "jansen", "periodic-4", "slider-crank", *slow("spatial-8")]
)
def test_snap_works_for_every_kind(name):
    assert analyze(snap(case(name)).framework).verdict == "branch-point"


def test_a_branch_point_stays_where_it_is():
    assert snap(case("heptagon-2-singular")).distance == 0


@pytest.mark.parametrize(
    ("framework", "words"),
    [
        (case("prism-140"), "rigid"),
        (case("rocker").replace(lengths=case("rocker").lengths), "Release some of the lengths"),
    ],
)
def test_snap_says_when_it_cannot(framework, words):
    with pytest.raises(InputError, match=words):
        snap(framework)


def test_the_snap_command(command, tmp_path):
    answer = command("snap", path_of("rocker"), "--json", "--out", tmp_path / "snapped.json")
    assert load(tmp_path / "snapped.json").joints.tolist() == list(answer["joints"].values())
    assert "A-B" in command("snap", path_of("rocker"))


def test_the_curve_command(command, tmp_path):
    flags = ("--points", 50, "--at", 0.3, "--out", tmp_path / "design.json", "--json")
    answer = command("curve", path_of("heptagon-1-two-free"), *flags)
    assert len(answer["free_lengths"]) == len(answer["verdicts"]) == 50
    assert analyze(load(tmp_path / "design.json")).stresses == 1
    again = command("curve", tmp_path / "design.json", "--json")
    assert len(again["transitions"]) == len(answer["transitions"]) > 0
