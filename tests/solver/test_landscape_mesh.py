from functools import cache

import numpy as np
import pytest

from frameworks import case, results_of
from saddleflex import InputError
from saddleflex.solver.landscape.landscape import landscape_steps
from saddleflex.solver.steps import finish
from slow_cases import slow


@cache
def terrain_of(name):
    results = results_of(name)
    centre = next(number for number, result in enumerate(results) if result.kind == "saddle")
    return results, centre, finish(landscape_steps(case(name), [r.joints for r in results], centre))


def test_the_four_bar_gives_figure_1():
    results, centre, terrain = terrain_of("four-bar")
    (sheet,) = terrain.sheets
    assert sorted(terrain.bars) == [1, 3]
    assert len(sheet.faces) == 64 * 64
    first, second, energy = sheet.vertices.T
    _, b, c, d = results[centre].joints @ [1, 1j]
    assert np.allclose(
        energy, np.abs(b + (c - b) * np.exp(1j * first) - d * np.exp(1j * second)) ** 2
    )


@pytest.mark.parametrize("name", ["four-bar", "heptagon-1", *slow("heptagon-2", "spatial-8")])
def test_the_critical_points_and_the_level_set_lie_on_the_sheets(name):
    results, centre, terrain = terrain_of(name)
    points = [point for sheet in terrain.sheets for point in sheet.points]
    shown = {number for number, _ in points}
    assert centre in shown
    assert len(shown) == len(results) or name == "spatial-8"  # two angles can fail as coordinates
    for number, (_, _, energy) in points:
        assert energy == pytest.approx(results[number].free_lengths[0] ** 2)
    level = np.concatenate(terrain.sheets[0].level_set)
    assert np.allclose(level[:, 2], results[centre].free_lengths[0] ** 2)
    assert np.abs(level[:, :2]).max(axis=1).min() < 1e-6


def test_more_freedom_is_refused():
    with pytest.raises(InputError, match="two degrees of freedom"):
        terrain_of("chain-5")


def test_sheets_wrap_round_hold_each_point_once_and_end_at_the_fold():
    results, _, terrain = terrain_of("heptagon-1")
    assert len(terrain.sheets) == 4  # two elbows, each bent either way
    numbers = [number for sheet in terrain.sheets for number, _ in sheet.points]
    assert sorted(numbers) == list(range(len(results)))
    # Every sheet folds at the same turn of the first bar, which lies between lines of the grid.
    folds = [s.vertices[s.vertices[:, 0] > -1, 0].min() * 32 / np.pi for s in terrain.sheets]
    assert np.ptp(folds) < 0.01 < abs(folds[0] - round(folds[0]))
    assert len(terrain_of("four-bar")[2].sheets[0].points) == 4
