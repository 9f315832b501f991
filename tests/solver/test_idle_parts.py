"""A second mechanism on the same base changes no design."""

import numpy as np
import pytest

from frameworks import circles_meet, reordered
from mechanisms import cliques, walker
from oracle import bar_error, imbalance
from saddleflex import Framework, InputError, search, trace

# The ground, crank and coupler are 50, 15 and 40, and the designs are the sums of those with signs.
DESIGNS = [(5, "saddle"), (25, "saddle"), (75, "saddle"), (105, "maximum")]
LEG = [(0, 2), (2, 3), (3, 1)]


def beside_a_four_bar(joints, bars, pins=None, constraints=()):
    """A and B are its pivots, and its rocker is free. The further joints begin with E."""
    a, b, c = np.array([(0.0, 0.0), (50, 0), (9, 12)])
    return Framework(
        [a, b, c, circles_meet(c, 40, b, 33), *joints],
        [*LEG, *bars],
        free=[2],
        pins={"A": "xy", "B": "xy"} | (pins or {}),
        constraints=constraints,
    )


SECOND = [(-20, 7), (-70, 3), (-25, -9), (-61, -38)]
BESIDE = {
    "on its own pivots": beside_a_four_bar(
        SECOND, [(4, 6), (6, 7), (7, 5)], {"E": "xy", "F": "xy"}
    ),
    "on the same pivots": beside_a_four_bar([(4, -13), (41, -30)], [(0, 4), (4, 5), (5, 1)]),
    "on a braced base": beside_a_four_bar(
        SECOND, [(0, 4), (1, 4), (0, 5), (4, 5), (4, 6), (6, 7), (7, 5)]
    ),
    "a slider on a pin": beside_a_four_bar([(-4, 9), (-44, 2)], [(0, 4), (4, 5)], {"F": "y"}),
    "a slider on a line": beside_a_four_bar(
        [(-4, 9), (-44, 0)],
        [(0, 4), (4, 5)],
        constraints=[{"type": "on-line", "joint": "F", "line": ["A", "B"]}],
    ),
    "a wheel": beside_a_four_bar([(60, 5), (55, -9)], cliques((1, 4, 5))),
}


def designs(results, scale=1.0):
    return sorted((round(float(r.free_lengths[0]) / scale, 6), r.kind) for r in results)


@pytest.mark.parametrize("distinct", [False, True])
@pytest.mark.parametrize("framework", BESIDE.values(), ids=BESIDE)
def test_the_designs_are_those_of_the_leg_alone(framework, distinct):
    found = search(framework, distinct=distinct)
    assert designs(found.results) == DESIGNS
    assert "stays as drawn" in found.note
    for result in found.results:
        assert result.certified
        assert bar_error(framework, result.joints, locked_only=True) < 1e-9
        assert imbalance(framework, result.joints, result.stress, supported=True) < 1e-8
        assert result.framework.joints[4:] == pytest.approx(framework.joints[4:])


@pytest.mark.parametrize("seed", range(3))
def test_turned_scaled_and_reordered(seed):
    plain, scale = BESIDE["on its own pivots"], 30.0 ** (seed - 1)
    points = plain.joints @ [scale, scale * 1j] * np.exp(1j * (seed + 0.4))
    framework = reordered(plain.replace(joints=np.column_stack([points.real, points.imag])), seed)
    assert designs(search(framework).results, scale) == DESIGNS
    assert search(framework, first=True).results[0].kind == "saddle"


def test_a_saddle_with_two_cranks_offers_its_only_direction():
    saddle = search(BESIDE["on its own pivots"], first=True).results[0].framework
    with pytest.raises(InputError, match="Choose direction 0,"):
        trace(saddle)
    assert trace(saddle, direction=0).branches


def test_the_filters_see_the_other_part():
    framework = beside_a_four_bar([(60, 5), (60, 6)], cliques((1, 4, 5)))
    assert len(search(framework, min_distance=0.9).results) == 4
    assert not search(framework, min_distance=1.1).results


def test_a_walkers_designs_are_enumerated_beside_a_second_crank():
    alone = walker(1)
    pivot, count = int(np.argmax(alone.pins.all(axis=1))), len(alone.joints)
    both = Framework(
        [*alone.joints, alone.joints[pivot] + [3, 4]],
        [*alone.bars, (pivot, count)],
        free=np.flatnonzero(alone.free),
        pins=np.vstack([alone.pins, [False, False]]),
    )
    assert designs(search(both, distinct=True).results) == designs(
        search(alone, distinct=True).results
    )
