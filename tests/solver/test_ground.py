"""Pins that are supports, sliders and lone pivots: every command honours them, or says why not."""

import numpy as np
import pytest

import saddleflex
from frameworks import case, real
from mechanisms import miura, rounded, turned
from saddleflex import Framework, InputError, analyze, search, trace
from saddleflex.solver.editing.drag import Drag

SLIDER = real("offset-slider-roller.json")


def test_as_supports_the_pins_give_the_slider_cranks_saddles():
    framework = SLIDER.replace(supports=True)
    found = search(framework)
    assert sorted(result.free_lengths[0] for result in found.results) == pytest.approx([30, 70])
    assert "--supports" not in found.note
    for result in found.results:
        assert (result.kind, result.certified) == ("saddle", True)
        assert result.joints[[0, 2]] == pytest.approx(np.array([[0, 0], [0, -20]]), abs=1e-11)
        assert analyze(result.framework).verdict == "branch-point"


def test_without_them_the_empty_search_says_why_and_names_the_flag():
    found = search(SLIDER)
    assert not found.results
    assert "joint S hangs on free bars alone" in found.note
    assert "--supports" in found.note
    assert "--supports" in analyze(SLIDER).note


@pytest.mark.parametrize("name", ["heptagon-1", "four-bar"])
def test_pins_in_one_cluster_mean_the_same_either_way(name):
    plain, supported = (search(case(name).replace(supports=flag)) for flag in (False, True))
    assert plain.results
    assert "--supports" not in plain.note
    for one, other in zip(plain.results, supported.results, strict=True):
        assert (one.kind, one.unfolded) == (other.kind, other.unfolded)
        assert one.free_lengths == pytest.approx(other.free_lengths)


def test_a_roller_at_its_branch_point_keeps_its_pin_on_both_branches():
    framework = real("offset-roller-at-branch.json")
    assert analyze(framework).verdict == "mechanism"
    assert analyze(framework.replace(supports=True)).verdict == "branch-point"
    for choice in ({}, {"drive": ("O", "A")}):
        branches = trace(framework, **choice).branches
        assert len(branches) == 2
        for branch in branches:
            assert (branch.frames[:, 2, 1] == -20).all()
            assert np.ptp(branch.frames[:, 2, 0]) > 50


def test_a_pantograph_is_dragged_about_its_pivot():
    joints = Drag(real("pantograph.json"), "Q").toward((6, 4))
    assert joints[[0, 4, 5]] == pytest.approx(np.array([[0, 0], [3, 2], [6, 4]]), abs=1e-6)


def test_a_trace_says_which_joint_it_holds_where_the_pins_hold_no_link():
    assert "it is held at B" in trace(real("pantograph.json")).note
    assert not trace(case("four-bar")).note


def test_a_pin_at_its_dead_point_still_holds_its_own_link():
    """B is above A and pinned in y, on a plate that has no bar between the two."""
    joints = [(0, 0), (0, 3), (-1, 1), (1, 1.5), (5, 4), (6, 0.5)]
    bars = [(0, 2), (0, 3), (2, 3), (1, 2), (1, 3), (1, 4), (4, 5), (5, 0)]
    (branch,) = trace(Framework(joints, bars, pins={"A": "xy", "B": "y"})).branches
    assert np.ptp(branch.frames[:, :4], axis=0).max() < 1e-9


@pytest.mark.parametrize("supports", [False, True])
def test_kits_and_robot_models_have_the_slider(supports, tmp_path):
    framework = SLIDER.replace(supports=supports)
    base = saddleflex.parts(framework, tmp_path / "kit").parts[0]
    assert (base.name, base.slots) == ("base", ("S",))
    saddleflex.save_robot(framework, tmp_path / "robot.xml")
    assert 'type="slide"' in (tmp_path / "robot.xml").read_text()


def test_no_link_of_a_pantograph_becomes_the_base(tmp_path):
    framework = real("pantograph.json")
    with pytest.raises(InputError, match="turn about O"):
        saddleflex.parts(framework, tmp_path / "kit")
    saddleflex.save_robot(framework, tmp_path / "robot.urdf")
    assert (tmp_path / "robot.urdf").read_text().count('<parent link="base"') >= 1
    assert 'name="O-A-B"' in (tmp_path / "robot.urdf").read_text()


def test_a_kit_with_no_pins_says_which_link_is_its_base(tmp_path):
    kit = saddleflex.parts(case("four-bar").replace(pins=None), tmp_path)
    assert "Nothing is pinned" in kit.note


def test_a_survey_names_the_flag_too():
    reasons = [bar.reason for bar in saddleflex.survey(SLIDER).bars]
    assert len(reasons) == 2
    assert all("--supports" in reason for reason in reasons)


@pytest.mark.parametrize("decimals", [3, None])
def test_a_drag_with_no_pins_never_holds_the_joints_own_link(decimals):
    sheet = rounded(turned(miura(braced=True), 4), decimals)
    for joint in (0, 15):
        moved = Drag(sheet, joint).toward(sheet.joints.mean(axis=0))
        assert np.linalg.norm(moved[joint] - sheet.joints[joint]) > 0.05
