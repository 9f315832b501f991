from itertools import product

import numpy as np
import pytest

from frameworks import EXPECTED, case
from oracle import summary
from saddleflex import Framework, InputError, analyze, load, save, search, trace


def kagome(side, twist=0.0):
    """Unit triangles, those that point up turned by `twist`."""
    steps = 2 * np.cos(twist) * np.array([1, np.exp(1j * np.pi / 3)])
    corners = np.exp(1j * (twist + np.radians([210, 330, 90]))) / np.sqrt(3)
    places = list(product(range(side), repeat=2))
    joints = np.array([steps @ place + corner for place in places for corner in corners])
    # From corner, to corner, in the small cell this far away.
    pattern = [(0, 1, 0, 0), (1, 2, 0, 0), (2, 0, 0, 0), (1, 0, 1, 0), (2, 0, 0, 1), (1, 2, 1, -1)]
    bars, cells = [], []
    for (number, place), (tail, head, *away) in product(enumerate(places), pattern):
        cell, there = np.divmod(np.add(place, away), side)
        bars.append((3 * number + tail, 3 * places.index(tuple(there)) + head))
        cells.append(cell)
    lattice = side * np.column_stack([steps.real, steps.imag])
    return Framework(
        np.column_stack([joints.real, joints.imag]), bars, lattice=lattice, cells=cells
    )


def spans(framework, joints, lattice):
    first, second = framework.bars.T
    return joints[..., second, :] + framework.cells @ lattice - joints[..., first, :]


def check_periodic_result(framework, result):
    bars = spans(framework, result.joints, result.lattice)
    locked = ~framework.free
    assert np.allclose(np.linalg.norm(bars, axis=1)[locked], framework.lengths[locked], rtol=1e-10)
    forces, pulls = np.zeros_like(result.joints), result.stress[:, None] * bars
    np.add.at(forces, framework.bars[:, 0], pulls)
    np.add.at(forces, framework.bars[:, 1], -pulls)
    assert np.abs(forces).max() < 1e-8 * np.abs(pulls).max()
    if framework.free_lattice:
        assert np.abs(framework.cells.T @ pulls).max() < 1e-8 * np.abs(pulls).max()


@pytest.mark.parametrize("pins", [{"A": "xy"}, {}, {"B": "x", "C": "y"}])
def test_periodic_4_gives_its_list(pins):
    framework = case("periodic-4").replace(pins=pins)
    for seed in range(5):
        results = search(framework, seed=seed).results
        assert summary(results) == summary(EXPECTED["periodic-4"]["search"])
    for result in results:
        assert result.certified
        assert np.array_equal(result.joints[framework.pins], framework.joints[framework.pins])
        check_periodic_result(framework, result)
        branches = trace(result.framework).branches
        assert [branch.end for branch in branches] == ["closed"] * 2 * (result.kind == "saddle")
        for branch in branches:
            lengths = np.linalg.norm(spans(framework, branch.frames, framework.lattice), axis=-1)
            assert np.abs(lengths / result.framework.lengths - 1).max() < 1e-9


@pytest.mark.parametrize("name", ["kagome-2", "kagome-2-twisted"])
def test_the_stored_kagome_counts(name):
    analysis = analyze(case(name))
    assert {"flexes": analysis.flexes, "stresses": analysis.stresses} == EXPECTED[name]["analyze"]


@pytest.mark.parametrize("side", [1, 2, 3, 6])
def test_kagome_has_3n_stresses_straight_and_2_twisted(side):
    assert np.allclose(kagome(side, 0.3).lengths, 1)
    assert analyze(kagome(side)).stresses == 3 * side
    assert analyze(kagome(side, 0.3)).stresses == 2


@pytest.mark.parametrize("side", [1, 2])
def test_with_a_free_lattice_kagome_twists_and_shrinks_evenly(side):
    framework = kagome(side, 0.3).replace(free_lattice=True)
    assert analyze(framework).verdict == "mechanism"
    (branch,) = trace(framework, frames=200).branches
    assert branch.end == "closed"
    assert (
        np.abs(np.linalg.norm(spans(framework, branch.frames, branch.lattices), axis=-1) - 1).max()
        < 1e-9
    )
    twist = np.angle((branch.frames[:, 1] - branch.frames[:, 0]) @ [1, 1j])
    assert np.allclose(
        branch.strains, (np.abs(np.cos(twist)) / np.cos(0.3) - 1)[:, None], atol=1e-6
    )
    assert np.ptp(np.unwrap(twist)) == pytest.approx(2 * np.pi)


@pytest.mark.parametrize(("dimension", "free_lattice"), [(2, True), (3, False), (3, True)])
def test_search_in_space_and_with_a_free_lattice(dimension, free_lattice):
    random, count = np.random.default_rng(dimension), 3
    freedoms = dimension * (count - 1) + free_lattice * dimension * (dimension + 1) // 2
    choices = [
        (a, b, *cell)
        for a, b in ((0, 1), (1, 2), (2, 0))
        for cell in product((0, 1), repeat=dimension)
    ]
    picks = np.array(choices)[random.permutation(len(choices))[: freedoms - 1]]
    framework = Framework(
        random.uniform(0, 2, (count, dimension)),
        picks[:, :2],
        cells=picks[:, 2:],
        lattice=2 * np.eye(dimension) + random.uniform(-0.3, 0.3, (dimension, dimension)),
        free=[0],
        free_lattice=free_lattice,
    )
    results = [result for result in search(framework, seconds=5).results if result.certified]
    assert results
    for result in results[:6]:
        check_periodic_result(framework, result)
        expected = "branch-point" if result.kind == "saddle" else "prestress-stable"
        assert analyze(result.framework).verdict == expected


def test_the_file_keeps_the_lattice_and_the_command_reports_the_strain(command, tmp_path):
    framework = case("kagome-2-twisted").replace(free_lattice=True)
    save(framework, tmp_path / "kagome.json")
    again = load(tmp_path / "kagome.json")
    for name in ("lattice", "cells", "free_lattice", "lengths"):
        assert np.array_equal(getattr(again, name), getattr(framework, name))
    assert "principal strains" in command("trace", tmp_path / "kagome.json")
    assert (
        len(command("trace", tmp_path / "kagome.json", "--json")["branches"][0]["strains"]) == 120
    )


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"lattice": None}, "no lattice"),
        ({"lattice": [[1, 0], [2, 0]]}, "does not span"),
        ({"cells": [[0.5, 0]] * 5}, "whole numbers"),
    ],
)
def test_a_bad_lattice_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        case("periodic-4").replace(**changes)
