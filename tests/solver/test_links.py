"""Straight and flat links are ordinary: in verdicts, searches, proofs, motions and loads."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import saddleflex
from frameworks import circles_meet, four_bar, real, ring
from mechanisms import cliques, hoeckens, miura, polar, scissor_lift
from oracle import bar_error, imbalance, rigidity_matrix
from saddleflex import Framework, analyze, search, trace

HOECKENS = [(0.5, "saddle"), (1.5, "saddle"), (3.5, "saddle"), (5.5, "maximum")]


def listed(results, decimals=5):
    assert all(result.certified for result in results)
    return sorted((round(float(r.free_lengths[0]), decimals), r.kind) for r in results)


def with_bars(framework, bars):
    """Hoeckens' linkage with other bars on its coupler."""
    return Framework(framework.joints, [(0, 1), (2, 3), *bars], free=[1], pins=framework.pins)


def on_a_plate():
    """The rocker meets the coupler at C, which only two bars in line tie to a plate."""
    plain = hoeckens()
    b, p = plain.joints[[1, 4]]
    across = (p - b)[::-1] * [0.2, -0.2]
    joints = [*plain.joints, b + across, p + across]
    bars = [(0, 1), (2, 3), (1, 2), (2, 4), (1, 5), (5, 6), (6, 4), (1, 6), (5, 4)]
    return Framework(joints, bars, free=[1], pins={"A": "xy", "D": "xy"})


STRAIGHT = {
    "three holes": hoeckens(),
    "four holes, every bar": hoeckens(holes=[0.8]),
    "four holes, two triangles": with_bars(hoeckens([0.8]), cliques((1, 2, 5), (2, 5, 4))),
    "four holes, a chain and its span": with_bars(
        hoeckens([0.8]), [(1, 2), (2, 5), (5, 4), (1, 4)]
    ),
    "a rough sketch": hoeckens().replace(
        joints=hoeckens().joints + np.outer([0, 0, 1, 0, -1], [0.2, -0.1]),
        lengths=[1, 2.5, 2.5, 5, 2.5],
    ),
    "the edge of a plate": on_a_plate(),
}


@pytest.mark.parametrize("framework", STRAIGHT.values(), ids=STRAIGHT)
def test_however_a_straight_link_is_drawn_it_moves_and_is_certified(framework):
    analysis = analyze(framework)
    assert (analysis.verdict, analysis.freedom) == ("mechanism", 1)
    results = search(framework, unfolded=True).results
    assert listed(results) == HOECKENS
    for result in results:
        assert "stiff link" in result.note
        assert bar_error(framework, result.joints, locked_only=True) < 1e-9
        verdict = "branch-point" if result.kind == "saddle" else "prestress-stable"
        assert analyze(result.framework).verdict == verdict
    (branch,) = trace(framework, frames=361, drive=(0, 1)).branches
    assert branch.end == "closed"
    # Hoeckens' own property: for half a turn the tip keeps to the line y = 4.
    level = np.abs(branch.frames[:, 1, 0] <= 0)
    assert np.ptp(branch.frames[level, 4, 1]) < 0.011


@pytest.mark.parametrize(
    ("file", "freedom"),
    [("hoeckens", 1), ("scissor-lift", 1), ("pantograph", 2), ("sarrus-flat-links", 1)],
)
def test_textbook_linkages_are_mechanisms(file, freedom):
    framework = real(f"{file}.json")
    analysis = analyze(framework)
    assert (analysis.verdict, analysis.freedom) == ("mechanism", freedom)
    assert [branch.end for branch in trace(framework).branches] == ["closed"]


def test_the_counts_stay_those_of_the_rigidity_matrix():
    framework = real("sarrus-flat-links.json")
    rank = np.linalg.matrix_rank(rigidity_matrix(framework, framework.joints), 1e-9)
    analysis = analyze(framework)
    assert (analysis.flexes, analysis.stresses) == (36 - 6 - rank, 30 - rank) == (6, 6)
    assert len(analysis.realizable_flexes) == 1


def test_a_straight_link_alone_is_still_prestress_stable():
    assert analyze(Framework([(0, 0), (1, 0), (3, 0)], ring(3))).verdict == "prestress-stable"


@pytest.mark.parametrize("height", [1e-2, 1e-4, 1e-5])
def test_a_nearly_straight_link_is_certified_in_both_its_assemblies(height):
    plain = hoeckens()
    across = (plain.joints[4] - plain.joints[1])[::-1] * [0.2, -0.2]
    bent = plain.replace(joints=plain.joints + np.outer([0, 0, 0, 0, 1], height * across))
    assert listed(search(bent, unfolded=True).results) == HOECKENS
    for result in search(bent).results:
        assert imbalance(bent, result.joints, result.stress, supported=True) < 1e-9 / height


def test_the_nearly_straight_six_bar():
    framework = real("six-bar-nearly-straight.json")
    lengths = [0.31713, 3.99942, 6.17408, 7.22880, 11.42569, 15.10798, 17.28264, 18.33735]
    assert [row[0] for row in listed(search(framework, unfolded=True).results)] == lengths
    results = search(framework).results
    assert len(listed(results)) == 16
    for result in results:
        assert imbalance(framework, result.joints, result.stress, supported=True) < 1e-8


def test_three_fixed_pivots_leave_no_mirror_image():
    framework = real("three-pivots.json")
    results = search(framework, unfolded=True).results
    assert [row[0] for row in listed(results)] == [
        *(0.20234, 2.59060, 2.62219, 2.74149, 5.72177, 6.54614),
        *(11.31089, 13.69916, 13.73074, 13.85005, 16.83032, 17.65469),
    ]
    sides = [np.linalg.det(f.joints[[2, 4]] - f.joints[1]) for f in (framework, *results)]
    assert np.ptp(sides) < 1e-9


def test_a_straight_link_in_space():
    """A crank and a rocker on skew axes. The rod's middle joint bears the free bar."""
    tip, end = np.array([*polar(1, 0.7), 0]), np.array([4, *polar(2, 1.2)])
    joints = [
        (0, 0, 0),
        (0, 0, 1),
        (4, 0, 0),
        (5, 0, 0),
        tip,
        end,
        0.6 * tip + 0.4 * end,
        (2, -3, 1),
    ]
    bars = [(6, 7), (0, 4), (1, 4), (2, 5), (3, 5), (4, 5), (4, 6), (5, 6)]
    pins = dict.fromkeys("ABCDH", "xyz")
    results = search(Framework(joints, bars, free=[0], pins=pins)).results
    (branch,) = trace(
        Framework(joints, bars[1:], pins=pins | {}), frames=4000, direction=0
    ).branches
    reach = np.linalg.norm(branch.frames[:, 6] - joints[7], axis=1)
    found = np.array([row[0] for row in listed(results, 9)])
    for extreme in (reach.min(), reach.max()):
        assert np.abs(found - extreme).min() < 1e-5


@pytest.mark.parametrize("height", [0, 1e-5, 1e-3])
@pytest.mark.parametrize("as_panel", [False, True])
def test_a_flat_link_in_space_swings_its_corner_on_a_circle(height, as_panel):
    """A door on the hinge A-B. The free bar runs from its far corner D to the fixed joint E."""
    door = np.array([(0, 0, 0), (0, 0, 2), (1, 0, 2.3), (1.5, height, 0.4)])
    joints = [*Rotation.from_euler("z", 0.7).apply(door), (4, 0, 1)]
    bars = [(3, 4), *([] if as_panel else cliques(range(4)))]
    panels = [{"type": "panel", "joints": list("ABCD")}] * as_panel
    framework = Framework(
        joints, bars, free=[0], pins=dict.fromkeys("ABE", "xyz"), constraints=panels
    )
    radius = np.hypot(1.5, height)
    expected = [
        (round(np.hypot(4 + s * radius, 0.6), 7), kind)
        for s, kind in ((-1, "minimum"), (1, "maximum"))
    ]
    assert sorted(set(listed(search(framework).results, 7))) == expected


def test_two_straight_links_may_cross_at_one_joint():
    lift = scissor_lift()
    assert analyze(lift).freedom == 1
    (branch,) = trace(lift, frames=200).branches
    width, height = branch.frames[:, 1, 0], branch.frames[:, 4, 1]
    assert np.hypot(width, height / 2) == pytest.approx(2)
    assert np.ptp(height) > 7.9


@pytest.mark.parametrize("side", [2, 3, 4])
def test_a_panels_inner_stresses_are_not_counted(side):
    analysis = analyze(miura(side))
    assert (analysis.flexes, analysis.stresses) == (1, (side - 2) ** 2)
    assert len(analysis.stress_basis) == analysis.stresses


def test_the_folded_sheet_has_one_flex_and_one_stress():
    analysis = analyze(real("miura3-part.fold"))
    assert (analysis.flexes, analysis.stresses, analysis.maxwell) == (1, 1, 0)


def test_a_straight_link_carries_a_load_across_it_by_bending():
    """The tip P overhangs C by 2.5, so a beam's closed forms apply."""
    framework, force = hoeckens(), np.array([1.0, -3.0])
    (branch,) = saddleflex.loads(framework, drive=(0, 1), force={"P": force}, frames=24).branches
    b, c, d, p = branch.frames[:, 1:].swapaxes(0, 1) @ [1, 1j]
    across = (force @ [1, 1j] / (p - b) * 5).imag
    (bending,) = branch.bending
    assert bending.joints == (1, 2, 4)
    assert bending.forces == pytest.approx(np.outer(np.abs(across), [1, 2, 1]))
    assert bending.moments == pytest.approx(2.5 * np.abs(across))
    rocker = 2 * across / ((c - d) / (c - b)).imag
    assert branch.forces[:, 1] == pytest.approx(rocker)


def test_a_nearly_straight_link_has_true_forces_in_its_bars():
    plain = four_bar(3, 1, 3, 2)
    top = circles_meet(plain.joints[3], 1.5001, plain.joints[2], 1.5001)
    bent = Framework(
        [*plain.joints, top], [*plain.bars, (2, 4), (3, 4)], pins={"A": "xy", "B": "xy"}
    )
    (branch,) = saddleflex.loads(bent, drive=("A", "D"), force={"E": (0, 4)}, frames=8).branches
    assert len(branch.frames) == 8
    for joints, forces in zip(branch.frames, branch.forces, strict=True):
        held = (forces / bent.lengths) @ rigidity_matrix(bent, joints)
        assert held.reshape(-1, 2)[[2, 4]] == pytest.approx(np.array([[0, 0], [0, 4]]), abs=1e-6)
