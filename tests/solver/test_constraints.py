"""Sliders, angles and panels."""

import numpy as np
import pytest

from frameworks import EXPECTED, case, ring
from oracle import bar_error, step_lengths, summary
from saddleflex import Framework, InputError, analyze, load, save, search, trace
from saddleflex.solver.constraints.table import entry_of
from saddleflex.solver.model.model import Model

ALL_KINDS = [
    {"type": "on-line", "joint": "A", "line": ["B", "C"]},
    {"type": "angle", "joints": ["A", "B", "D"], "degrees": 70},
    {"type": "angle", "joints": ["C", "D", "F"]},
    {"type": "panel", "joints": ["B", "C", "D", "E", "F"]},
    {"type": "on-plane", "joint": "F", "plane": ["A", "D", "E"]},
]


def with_all_kinds(dimension):
    joints = np.random.default_rng(0).normal(size=(6, dimension))
    return Framework(joints, ring(6), constraints=ALL_KINDS[: 2 + dimension])


@pytest.mark.parametrize("dimension", [2, 3])
def test_every_derivative_matches_finite_differences(dimension):
    model, random = Model(with_all_kinds(dimension)), np.random.default_rng(1)
    equations, (u, v) = model.equations, 1e-3 * random.normal(size=(2, len(model.start)))
    x, values, weights = model.start, equations.values, random.normal(size=equations.count)
    assert np.allclose(equations.jacobian(x) @ u, (values(x + u) - values(x - u)) / 2, atol=1e-13)
    mixed = weights @ (values(x + u + v) - values(x + u) - values(x + v) + values(x))
    assert equations.hessian_between(weights, np.array([u, v]))[0, 1] == pytest.approx(mixed)


def test_the_file_keeps_every_kind(tmp_path):
    save(with_all_kinds(3), tmp_path / "all.json")
    again = load(tmp_path / "all.json")
    assert [entry_of(constraint, again.names) for constraint in again.constraints] == ALL_KINDS


def off_line(frames, joint, start, end):
    arm, line = (
        np.pad(frames[:, j] - frames[:, start], ((0, 0), (0, 3 - frames.shape[2])))
        for j in (joint, end)
    )
    return (np.linalg.norm(np.cross(arm, line), axis=1) / np.linalg.norm(line, axis=1)).max()


def test_the_slider_crank_gives_its_closed_form_pair():
    results = search(case("slider-crank")).results
    assert summary(results) == summary(EXPECTED["slider-crank"]["search"])
    assert all(result.certified for result in results)
    saddle = next(result for result in results if result.kind == "saddle").framework
    assert analyze(saddle).verdict == "branch-point"
    branches = trace(saddle).branches
    assert [branch.end for branch in branches] == ["closed"] * 2
    for branch in branches:
        assert max(bar_error(saddle, branch.frames), off_line(branch.frames, 2, 3, 4)) < 1e-9


def test_a_line_carried_by_other_joints():
    """Whitworth's quick return: the crank's tip slides along a rocker."""
    joints = [[0, 0], [0, 2], [1, 2], [2, 4]]
    slider = {"type": "on-line", "joint": "C", "line": ["A", "D"]}
    framework = Framework(
        joints, [(1, 2), (0, 3)], pins={"A": "xy", "B": "xy"}, constraints=[slider]
    )
    (branch,) = trace(framework, frames=721, drive=("B", "C")).branches
    assert off_line(branch.frames, 2, 0, 3) < 1e-9
    swing = np.degrees(np.angle(branch.frames[:, 3] @ [1, 1j]))
    assert (swing.min(), swing.max()) == pytest.approx((60, 120), abs=1e-3)


def spatial_slider(kind, guide):
    """A crank about the z axis, and a rod from its tip to the slider D."""
    joints = [[0, 0, 0], [0, 0, 1], [0.6, 0.8, 0], [3, 2, 0.5], [0, 2, 0.5], [5, 2, 0.5], [0, 2, 3]]
    key = "line" if kind == "on-line" else "plane"
    return Framework(
        joints,
        [(0, 2), (1, 2), (2, 3)] + [(4, 3)] * (kind == "on-plane"),
        free=[2],
        pins=dict.fromkeys("ABEFG", "xyz"),
        constraints=[{"type": kind, "joint": "D", key: guide}],
    )


def test_a_slider_on_a_line_in_space():
    framework = spatial_slider("on-line", ["E", "F"])
    assert (analyze(framework).flexes, analyze(framework).stresses) == (1, 0)
    results = search(framework).results
    assert np.allclose(sorted(r.free_lengths[0] for r in results), np.hypot([1, 3], 0.5))
    assert all(result.certified for result in results)
    (branch,) = trace(framework, frames=500).branches
    assert off_line(branch.frames, 3, 4, 5) < 1e-9
    assert np.ptp(step_lengths(branch.frames)) < 1e-3 * step_lengths(branch.frames).mean()


def test_a_slider_on_a_plane():
    framework = spatial_slider("on-plane", ["E", "F", "G"])
    (branch,) = trace(framework).branches
    assert np.abs(branch.frames[:, 3, 1] - 2).max() < 1e-9
    assert np.ptp(branch.frames[:, 3, 2]) > 1
    assert any(result.certified and result.kind == "saddle" for result in search(framework).results)


def test_a_fixed_angle_acts_as_the_bar_that_it_replaces():
    plain = case("heptagon-1")
    ab, bc, ac = plain.lengths[[0, 1, 8]]
    degrees = np.degrees(np.arccos((ab**2 + bc**2 - ac**2) / (2 * ab * bc)))
    keep = np.arange(10) != 8
    angle = {"type": "angle", "joints": ["A", "B", "C"], "degrees": degrees}
    framework = Framework(
        plain.joints, plain.bars[keep], lengths=plain.lengths[keep], free=[7], constraints=[angle]
    )
    results = search(framework).results
    assert summary(results) == summary(EXPECTED["heptagon-1"]["search"])
    assert all(result.certified for result in results)


def test_an_angle_whose_arms_may_stretch_rides_on_a_circle():
    """Thales: a joint that sees a diameter under a right angle."""
    angle = {"type": "angle", "joints": ["A", "C", "B"], "degrees": 90}
    joints = [[-1, 0], [1, 0], [0.6, 0.8], [0, 3]]
    framework = Framework(
        joints, [(2, 3)], free=[0], pins=dict.fromkeys("ABD", "xy"), constraints=[angle]
    )
    assert summary(search(framework).results) == [(2, "minimum", 0), (4, "maximum", 1)]


def test_a_panel_acts_as_a_braced_plate():
    braced = case("four-bar-braced")
    panel = {"type": "panel", "joints": ["B", "P", "Q", "C"]}
    framework = Framework(
        braced.joints,
        [*ring(4), (1, 4), (4, 5), (5, 2)],
        free=[2],
        names=braced.names,
        constraints=[panel],
    )
    assert (analyze(framework).flexes, analyze(framework).stresses) == (1, 0)
    results = search(framework).results
    assert summary(results) == summary(EXPECTED["four-bar"]["search"])
    for result in results:
        assert result.certified
        assert bar_error(braced, result.joints, locked_only=True) < 1e-9


def test_a_flat_origami_vertex_is_a_branch_point_with_two_branches():
    framework = case("origami-vertex")
    analysis = analyze(framework)
    assert (analysis.flexes, analysis.stresses, analysis.verdict) == (2, 1, "branch-point")
    branches, ratios = trace(framework, frames=60).branches, []
    assert [branch.end for branch in branches] == ["closed"] * 2
    assert len(framework.constraints) == 4
    for branch in branches:
        for panel in framework.constraints:
            corners = branch.frames[:, list(panel.joints)]
            assert (
                np.ptp(
                    np.linalg.norm(corners[:, :, None] - corners[:, None], axis=-1), axis=0
                ).max()
                < 1e-9
            )
        creases = branch.frames[1:8, 1:5] - branch.frames[1:8, :1]
        normals = np.cross(creases, np.roll(creases, -1, axis=1))
        normals /= np.linalg.norm(normals, axis=-1, keepdims=True)
        halves = np.tan(np.arccos(np.sum(normals * np.roll(normals, 1, axis=1), axis=-1)) / 2)
        ratios.append(halves[:, 0] / halves[:, 1])
    # It folds flat, so the tangents of half the fold angles keep a ratio on each branch.
    a, b = np.radians([60, 80])
    expected = [
        np.sin((b - a) / 2) / np.sin((a + b) / 2),
        np.cos((a + b) / 2) / np.cos((b - a) / 2),
    ]
    assert np.allclose(sorted(min(r.mean(), 1 / r.mean()) for r in ratios), expected)
    assert max(np.ptp(ratio) for ratio in ratios) < 1e-6


@pytest.mark.parametrize(
    ("constraint", "words"),
    [
        ({"type": "weld"}, "no constraint type 'weld'"),
        ({"type": "on-line", "joint": "A", "line": ["B"]}, "2 joints"),
        ({"type": "on-line", "joint": "A", "line": ["A", "B"]}, "twice"),
        ({"type": "on-line", "joint": "A", "lines": ["B", "C"]}, 'no key "lines"'),
        ({"type": "on-plane", "joint": "A", "plane": ["B", "C", "D"]}, "in space"),
        ({"type": "angle", "joints": ["A", "B", "C"], "degrees": 180}, "use on-line"),
        ({"type": "panel", "joints": ["B", "C", "D"]}, "C-D is free"),
    ],
)
def test_a_bad_constraint_is_refused(constraint, words):
    with pytest.raises(InputError, match=words):
        analyze(case("four-bar").replace(constraints=[constraint]))
