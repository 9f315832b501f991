from itertools import combinations

import numpy as np
import pytest

import frameworks
from frameworks import EXPECTED, case, in_float32, results_of, ring, scaled
from oracle import imbalance, rigid_motions, rigidity_matrix
from saddleflex import Framework, InputError, analyze

KNOWN = [name for name, entry in EXPECTED.items() if "verdict" in entry.get("analyze", {})]


@pytest.mark.parametrize("name", KNOWN)
@pytest.mark.parametrize(
    "change", [lambda f: f, in_float32, lambda f: scaled(f, 1e-4), lambda f: scaled(f, 1e4, 1e8)]
)
def test_known_counts_and_verdicts(name, change):
    analysis, expected = analyze(change(case(name))), EXPECTED[name]["analyze"]
    assert (analysis.flexes, analysis.stresses) == (expected["flexes"], expected["stresses"])
    assert analysis.verdict in expected["verdict"]


@pytest.mark.parametrize("name", ["heptagon-1-singular", "prism-150", "four-bar-braced"])
def test_the_bases_are_flexes_and_stresses(name):
    framework = case(name)
    analysis, matrix = analyze(framework), rigidity_matrix(framework, framework.joints)
    flexes = analysis.flex_basis.reshape(analysis.flexes, -1)
    assert np.allclose(analysis.rigidity_matrix.toarray(), matrix)
    assert np.abs(matrix @ flexes.T).max() < 1e-6
    assert not analysis.flex_basis[:, framework.pins].any()
    trivial = rigid_motions(framework.joints)
    assert np.linalg.matrix_rank(np.vstack([flexes, trivial])) == len(flexes) + len(trivial)
    assert max(imbalance(framework, framework.joints, s) for s in analysis.stress_basis) < 1e-6
    assert analysis.maxwell == framework.joints.size - len(trivial) - len(framework.bars)


def test_the_flat_parallelogram_leaves_as_a_parallelogram_or_crossed():
    flat = Framework([[0, 0], [1, 0], [3, 0], [2, 0]], ring(4), pins={"A": "xy", "B": "y"})
    ratios = sorted(flex[2, 1] / flex[3, 1] for flex in analyze(flat).realizable_flexes)
    assert np.allclose(ratios, [1, 3])


def grid(size):
    joints = [(x, y) for x in range(size) for y in range(size)]
    pairs = combinations(range(size**2), 2)
    return Framework(
        joints, [(a, b) for a, b in pairs if np.hypot(*np.subtract(joints[a], joints[b])) < 1.5]
    )


def two_of(framework):
    """Two copies on their own fixed pivots, so that there are two stresses."""
    count, pins = len(framework.joints), framework.pins.any(axis=1, keepdims=True).repeat(2, axis=1)
    bars = framework.bars[~pins[framework.bars, 0].all(axis=1)]
    return Framework(
        np.vstack([framework.joints, framework.joints + 20]),
        np.vstack([bars, bars + count]),
        pins=np.vstack([pins, pins]),
    )


TAUT = Framework([[0, 0], [1, 0], [3, 0]], [(0, 1), (1, 2)], pins={0: "xy", 2: "xy"})
THREE_CRANKS = Framework(
    [[0, 0], [2, 0], [1, 1], [0.6, 0.8], [2.6, 0.8], [1.6, 1.8]],
    [(0, 3), (1, 4), (2, 5), (3, 4), (4, 5), (3, 5)],
    pins=dict.fromkeys(range(3), "xy"),
)


@pytest.mark.parametrize("change", [lambda f: f, lambda f: in_float32(scaled(f, 1.37, 0.1))])
@pytest.mark.parametrize(
    ("framework", "flexes", "stresses", "verdict"),
    [
        (case("heptagon-1"), 1, 0, "mechanism"),
        (case("heptagon-1-grounded"), 1, 1, "mechanism"),
        (case("four-bar-braced"), 1, 1, "mechanism"),
        (frameworks.jessen(), 1, 1, "prestress-stable"),
        (frameworks.bricard("line"), 1, 1, "mechanism"),
        (frameworks.bricard("plane"), 1, 1, "mechanism"),
        (THREE_CRANKS, 1, 1, "mechanism"),
        (frameworks.double_watt(), 2, 1, "undecided"),
        (two_of(TAUT), 2, 2, "prestress-stable"),
        (two_of(case("heptagon-2-singular")), 4, 2, "branch-point"),
        (grid(4), 0, 13, "first-order-rigid"),
        (grid(9), 0, 113, "first-order-rigid"),
        (Framework([[0, 0, 0], [1, 2, 2]], [(0, 1)]), 0, 0, "first-order-rigid"),
    ],
)
def test_classical_frameworks(framework, flexes, stresses, verdict, change):
    analysis = analyze(change(framework))
    assert (analysis.flexes, analysis.stresses, analysis.verdict) == (flexes, stresses, verdict)


@pytest.mark.parametrize("name", ["heptagon-2", "planar-8", "spatial-8", "chain-5"])
def test_theorem_1_saddles_branch_and_extrema_are_rigid(name):
    for result in results_of(name):
        expected = "branch-point" if result.kind == "saddle" else "prestress-stable"
        assert analyze(result.framework).verdict == expected


def test_a_shaky_part_beside_a_moving_one_is_not_called_rigid():
    joints = [*TAUT.joints, [3, 1]]
    framework = Framework(joints, [*TAUT.bars, (2, 3)], pins={0: "xy", 2: "xy"})
    assert analyze(framework).verdict == "mechanism"


def test_the_tolerance_decides_how_singular_is_singular():
    rounded = case("heptagon-1-singular")
    rounded = rounded.replace(joints=rounded.joints.round(4))
    assert analyze(rounded).verdict == "branch-point"
    assert analyze(rounded, tolerance=1e-6).verdict == "mechanism"
    assert analyze(rounded, tolerance=1e-4).stresses == 1


def test_given_lengths_win_over_the_drawing():
    triangle = Framework(
        [[0, 0], [1, 0], [2, 0]], ring(3), lengths=[3, 4, 5], pins={0: "xy", 1: "y"}
    )
    assert np.allclose(np.abs(analyze(triangle).joints), [[0, 0], [3, 0], [3, 4]])


def test_lengths_that_cannot_close_name_the_bars():
    with pytest.raises(InputError, match=r"cannot close.*C-A") as caught:
        analyze(Framework([[0, 0], [1, 0], [0, 1]], ring(3), lengths=[1, 1, 3]))
    assert 2 in caught.value.bars


def test_a_regular_linkage_with_a_nearly_straight_link_has_its_motion():
    joints = [(0, 0), (4, 0), (4, 3), (0, 1), (1.99, 2.03)]
    framework = Framework(joints, [(0, 1), (1, 2), (2, 3), (3, 0), (2, 4), (3, 4)])
    answer = analyze(framework)
    assert (answer.verdict, answer.freedom, answer.note) == ("mechanism", 1, "")
    (realizable,), (flex,) = answer.realizable_flexes, answer.flex_basis
    assert np.abs(answer.rigidity_matrix @ realizable.ravel()).max() < 1e-9
    assert np.abs((realizable * flex).sum()) > 0.5


@pytest.mark.parametrize(
    ("pins", "flexes"),
    [
        ({"A": "xy", "C": "y"}, 1),
        ({"A": "x", "B": "y", "D": "x"}, 1),
        ({"A": "x", "C": "x", "D": "x"}, 0),
        ({"A": "xy", "C": "xy"}, 0),
    ],
)
def test_planar_pins_are_supports_if_they_stop_more_than_rigid_motions(pins, flexes):
    joints, bars = [(0, 0), (4, 0.5), (3.5, 3), (0.5, 1)], [(0, 1), (1, 2), (2, 3), (3, 0)]
    assert analyze(Framework(joints, bars, pins=pins)).flexes == flexes
