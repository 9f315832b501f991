import numpy as np
import pytest
from scipy.optimize import fsolve

import saddleflex
from frameworks import case, four_bar, path_of, scaled
from saddleflex import Framework, InputError

PIVOTS = {"A": "xy", "B": "xy"}
FLAT = Framework([[0, 0], [3, 0], [4, 0], [1, 0]], [(0, 3), (3, 2), (1, 2)], pins=PIVOTS)


def at_saddle(name):
    return saddleflex.search(case(name), first=True).results[0].framework


def singular_length(framework, bar, length_errors, pivot_errors=0.0):
    """Re-solve for the length of `bar` at which the faulty framework has a self-stress."""
    moving, others = ~framework.pins, np.arange(len(framework.bars)) != bar
    first, second = framework.bars.T

    def state(x):
        joints = framework.joints + pivot_errors * framework.pins
        joints[moving] = x[: moving.sum()]
        vectors = joints[first] - joints[second]
        matrix = np.zeros((len(vectors), *joints.shape))
        matrix[np.arange(len(first)), first] = vectors
        matrix[np.arange(len(first)), second] = -vectors
        return np.linalg.norm(vectors, axis=1), matrix[:, moving]

    def residual(x):
        lengths, matrix = state(x)
        balance = matrix[bar] + x[moving.sum() :] @ matrix[others]
        return np.r_[(lengths - framework.lengths - length_errors)[others], balance]

    matrix = state(framework.joints[moving])[1]
    stress = np.linalg.lstsq(matrix[others].T, -matrix[bar], rcond=None)[0]
    # fsolve's differences are relative, and fail on unknowns near zero.
    start = np.r_[framework.joints[moving], stress]
    shifts = fsolve(lambda x: residual(start + x - 1), np.ones(len(start)), full_output=True)[0]
    solution = start + shifts - 1
    assert np.abs(residual(solution)).max() < 1e-8
    return state(solution)[0][bar]


def grounded():
    """The singular heptagon, with fixed pivots in place of its bar G-A."""
    framework = case("heptagon-1-singular")
    bars = np.delete(framework.bars, framework.bar_index(("G", "A")), axis=0)
    return Framework(framework.joints, bars, pins={"A": "xy", "G": "xy"})


DESIGNS = {
    "heptagon-1": lambda: case("heptagon-1-singular"),
    "heptagon-2": lambda: case("heptagon-2-singular"),
    "grounded": grounded,
    "spatial": lambda: at_saddle("spatial-8"),
}


@pytest.fixture(scope="module", params=DESIGNS)
def design(request):
    return DESIGNS[request.param]()


def test_sensitivities_match_solving_again(design):
    found, step = saddleflex.tolerance(design), 1e-5
    bar, random = found.adjustable, np.random.default_rng(0)
    for _ in range(4):
        lengths = step * random.standard_normal(len(design.bars))
        pivots = step * random.standard_normal(design.joints.shape)
        lengths[bar] = 0
        gap = found.sensitivities @ lengths + (found.pivot_sensitivities * pivots).sum()
        up, down = (singular_length(design, bar, s * lengths, s * pivots) for s in (1, -1))
        assert (up - down) / 2 == pytest.approx(-gap / found.sensitivities[bar], abs=1e-3 * step)


def test_the_worst_errors_use_up_the_adjustment_and_the_play(design):
    found = saddleflex.tolerance(design, error=1e-5)
    bar, signs = found.adjustable, np.sign(found.sensitivities)
    pivots = found.error * np.sign(found.pivot_sensitivities)
    needed = singular_length(design, bar, found.error * signs, pivots) - design.lengths[bar]
    assert abs(needed) == pytest.approx(found.adjustment.worst, rel=5e-3)
    left = (found.error - found.play.worst) * signs
    needed = singular_length(design, bar, left, pivots) - design.lengths[bar]
    assert needed == pytest.approx(left[bar], abs=5e-3 * found.error)


def test_the_statistical_range_is_three_deviations_of_random_builds():
    design, random = grounded(), np.random.default_rng(0)
    found = saddleflex.tolerance(design, error=3e-4)
    errors = ((random.normal(0, 1e-4, 9), random.normal(0, 1e-4, (7, 2))) for _ in range(300))
    needed = [singular_length(design, found.adjustable, *build) for build in errors]
    assert 3 * np.std(needed) == pytest.approx(found.adjustment.statistical, rel=0.12)


def test_a_parallelogram_has_grashofs_relation():
    found = saddleflex.tolerance(FLAT, error=0.1)
    assert found.sensitivities == pytest.approx([1, 1, -1])
    assert found.pivot_sensitivities == pytest.approx(np.array([[1, 0], [-1, 0], [0, 0], [0, 0]]))
    assert (found.play.worst, found.play.statistical) == pytest.approx((0.5 / 3, 0.1 * 5**0.5 / 3))
    assert (found.adjustable, found.adjustment.worst) == (1, pytest.approx(0.4))
    # The rocker follows the crank, or runs against it at (3 + 1) / (3 - 1) times its speed.
    assert (found.steering.joint, found.steering.bars) == (1, (None, 2))
    assert sorted(found.steering.rates) == pytest.approx([-2, 1])


@pytest.mark.parametrize("name", ["heptagon-1-singular", "heptagon-2-singular"])
def test_the_steering_angle_differs_most_on_the_traced_branches(name):
    design = case(name)
    steering = saddleflex.tolerance(design).steering
    spins = []
    for branch in saddleflex.trace(design, 20_001, drive=steering.drive).branches:
        joints = branch.frames[:2] @ [1, 1j]
        bars = joints[:, design.bars[:, 0]] - joints[:, design.bars[:, 1]]
        turns = np.angle(bars[1] / bars[0])
        spins.append(turns / turns[design.bar_index(steering.drive)])
    first, second = steering.bars
    assert [s[second] - s[first] for s in spins] == pytest.approx(
        steering.rates, rel=0.02, abs=1e-3
    )
    apart = spins[0] - spins[1]
    widest = max(np.ptp(apart[(design.bars == joint).any(axis=1)]) for joint in range(7))
    assert np.ptp(steering.rates) == pytest.approx(widest, rel=0.02)


def test_a_planar_linkage_built_in_space_has_the_same_answer():
    joints = np.pad(FLAT.joints, [(0, 0), (0, 1)])
    pins = {"A": "xyz", "B": "xyz", "C": "z", "D": "z"}
    found = saddleflex.tolerance(Framework(joints, FLAT.bars, pins=pins))
    assert found.sensitivities == pytest.approx([1, 1, -1])
    assert sorted(np.abs(found.steering.rates)) == pytest.approx([1, 2])


def test_figures_follow_the_scale_and_the_units():
    small = saddleflex.tolerance(grounded(), error=1e-3)
    large = saddleflex.tolerance(scaled(grounded(), 100, 7).replace(units="mm"))
    assert large.sensitivities == pytest.approx(small.sensitivities)
    assert large.play.worst == pytest.approx(100 * small.play.worst)


def test_a_bar_between_fixed_pivots_changes_nothing():
    found = saddleflex.tolerance(Framework(FLAT.joints, [*FLAT.bars, (0, 1)], pins=PIVOTS))
    assert found.sensitivities == pytest.approx([1, 1, -1, 0])
    assert "A-B" in found.note


def test_redundant_bars_that_share_the_stress_are_refused_with_a_remedy_that_works():
    braced = at_saddle("four-bar-braced")
    with pytest.raises(InputError, match="redundant") as refused:
        saddleflex.tolerance(braced)
    kept = [b for b in range(9) if braced.bar_label(b) not in refused.value.remedy]
    assert len(kept) == 8
    assert saddleflex.tolerance(Framework(braced.joints, braced.bars[kept])).play.worst > 0


def test_several_acting_stresses_are_refused():
    joints, bars = [*FLAT.joints, [-4, 0], [-3, 0]], [*FLAT.bars, (3, 5), (4, 5)]
    with pytest.raises(InputError, match="2 stresses act"):
        saddleflex.tolerance(Framework(joints, bars, pins=PIVOTS | {"E": "xy"}))


def test_a_loaded_lever_is_refused():
    joints, bars = [*FLAT.joints, [2, 0]], [*FLAT.bars, (0, 4), (3, 4)]
    with pytest.raises(InputError, match="Joint D lies in line"):
        saddleflex.tolerance(Framework(joints, bars, pins=PIVOTS))


def test_a_regular_mechanism_with_no_free_bar_is_refused():
    with pytest.raises(InputError, match="not at a branch point"):
        saddleflex.tolerance(four_bar(3, 1, 3, 2))


def test_the_command_takes_the_nearest_saddle_or_the_result_asked_for(command, refusal):
    path = path_of("four-bar")
    results = command("search", path, "--json")["results"]
    kinds = [result["kind"] for result in results]
    answer = command("tolerance", path, "--error", 0.01, "--json")
    assert answer["result"] == kinds.index("saddle") + 1
    assert answer["joints"] == results[answer["result"] - 1]["joints"]
    assert answer["play"] == pytest.approx({"worst": 0.01, "statistical": 0.005})
    assert "C-D adjustable" in command("tolerance", path, "--result", answer["result"])
    assert "not a branch point" in refusal(
        "tolerance", path, "--result", kinds.index("maximum") + 1
    )


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--error", "nan"], "positive length"),
        (["--error", 0], "positive length"),
        (["--result", 0], "from 1"),
        (["--result", 99], "no result 99"),
        (["--drive", "A", "C"], "No bar joins"),
        (["--drive", "A", "B"], "stands still"),
    ],
)
def test_bad_options_are_refused(refusal, flags, words):
    assert words in refusal("tolerance", path_of("four-bar"), *flags)
