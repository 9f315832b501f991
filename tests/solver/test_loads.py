import csv
import json

import numpy as np
import pytest

import saddleflex
from frameworks import case, four_bar, in_float32, path_of, trussed
from saddleflex import Framework, InputError

CRANK = ("A", "D")


def only(framework, **options):
    (branch,) = saddleflex.loads(framework, **options).branches
    return branch


def spatial():
    """Two hinged triangles on skew axes, their tips joined by a bar; A-E turns about z."""
    joints = [[0, 0, 0], [0, 0, 2], [4, -1, 0], [4, 1, 0.3], [0.6, 0, 1], [3.5, 0, 3]]
    bars = [(0, 4), (1, 4), (2, 5), (3, 5), (4, 5)]
    return Framework(joints, bars, pins=dict.fromkeys(range(4), "xyz"))


LOADED = [
    (case("jansen"), (0, 2), {7: (3, 20), 5: (-4, 0)}),
    (four_bar(3, 1, 3, 2), (0, 3), {2: (1, -2)}),
    (spatial(), (0, 4), {5: (1, 2, -3)}),
]


@pytest.mark.parametrize(("framework", "drive", "force"), LOADED)
def test_the_torque_does_the_work_that_the_forces_take(framework, drive, force):
    branch = only(framework, drive=drive, force=force, frames=1441)
    work = sum(branch.frames[:, joint] @ vector for joint, vector in force.items())
    expected = -np.gradient(work, branch.angles)[1:-1]
    assert branch.torques[1:-1] == pytest.approx(expected, abs=1e-3 * np.abs(expected).max())
    assert not branch.marks


@pytest.mark.parametrize(("framework", "drive", "force"), LOADED)
def test_every_joint_is_in_equilibrium(framework, drive, force):
    branch = only(framework, drive=drive, force=force, frames=25)
    assert len(branch.frames) == 25
    for joints, torque, tensions in zip(branch.frames, branch.torques, branch.forces, strict=True):
        total = np.zeros_like(joints)
        total[list(force)] = list(force.values())
        for (first, second), tension in zip(framework.bars, tensions, strict=True):
            towards = joints[second] - joints[first]
            total[[first, second]] += np.outer([1, -1], tension * towards / np.linalg.norm(towards))
        x, y = (joints[drive[1]] - joints[drive[0]])[:2]
        total[drive[1], :2] += torque * np.array([-y, x]) / (x**2 + y**2)
        assert np.abs(total[~framework.pins]).max() < 1e-6


def test_a_weight_on_the_crank_has_its_closed_form():
    branch = only(four_bar(6, 2, 6, 4), drive=CRANK, force={"D": (0, -5)}, frames=13)
    angles = 1 + np.linspace(0, 2 * np.pi, 13)
    assert branch.torques == pytest.approx(10 * np.cos(angles))
    assert branch.forces == pytest.approx(np.outer(-5 * np.sin(angles), [0, 0, 1]), abs=1e-8)


@pytest.mark.parametrize("frames", [2, 7, 120])
@pytest.mark.parametrize("change", [lambda same: same, in_float32])
def test_branch_points_between_frames_are_marked(frames, change):
    branch = only(change(four_bar(3, 1, 3, 1)), drive=CRANK, force={"C": (0, 1)}, frames=frames)
    assert [mark.kind for mark in branch.marks] == ["branch-point"] * 2
    expected = np.array([np.pi - 1, 2 * np.pi - 1])
    assert [mark.angle for mark in branch.marks] == pytest.approx(expected, abs=2e-3)
    assert [m.frame for m in branch.marks] == [np.abs(branch.angles - a).argmin() for a in expected]
    assert np.isfinite(np.delete(branch.forces, [m.frame for m in branch.marks], axis=0)).all()


def test_branch_points_are_found_in_a_large_soft_framework():
    framework = trussed(four_bar(3, 1, 3, 1).replace(free=[2]), 100)
    branch = only(framework, drive=CRANK, force={"C": (0, 1)}, frames=5)
    angles = [mark.angle for mark in branch.marks]
    assert angles == pytest.approx([np.pi - 1, 2 * np.pi - 1], abs=1e-3)


def test_a_near_miss_is_no_branch_point():
    assert not only(four_bar(3, 1, 3, 1.001), drive=CRANK, force={"C": (0, 1)}).marks


def test_both_branches_from_a_branch_point_start_with_a_mark():
    found = saddleflex.loads(case("heptagon-1-singular"), drive=("A", "B"), force={"E": (0, 1)})
    assert len(found.branches) == 2
    for branch in found.branches:
        assert (branch.marks[0].kind, branch.marks[0].frame) == ("branch-point", 0)
        assert np.isnan(branch.torques[0])
        assert np.isfinite(branch.torques[1:5]).all()


def test_redundant_bars_share_the_load_with_least_norm():
    plain = four_bar(3, 1, 3, 2)
    doubled = Framework(plain.joints, [*plain.bars, plain.bars[1]], pins=plain.pins)
    one, two = (saddleflex.loads(f, drive=CRANK, force={"C": (1, 0)}) for f in (plain, doubled))
    assert two.branches[0].torques == pytest.approx(one.branches[0].torques)
    assert two.branches[0].forces[:, 3] == pytest.approx(one.branches[0].forces[:, 1] / 2)
    assert "least-norm" in two.note
    assert not one.note


def test_without_pins_it_says_what_is_held():
    plain = four_bar(3, 1, 3, 2)
    loose = Framework(plain.joints, [*plain.bars, (0, 1)])
    found = saddleflex.loads(loose, drive=CRANK, force={"C": (1, 0)})
    expected = only(plain, drive=CRANK, force={"C": (1, 0)}).torques
    assert found.branches[0].torques == pytest.approx(expected)
    assert "held at A and B" in found.note


def test_a_start_at_a_dead_point_is_marked():
    framework = case("rocker")
    last = saddleflex.trace(framework, drive=("A", "B")).branches[0].frames[-1]
    branch = only(framework.replace(joints=last * [1, -1]), drive=("A", "B"), force={"C": (0, 1)})
    assert [(m.kind, m.frame) for m in branch.marks] == [("dead-point", 0), ("dead-point", 119)]
    assert np.isfinite(branch.torques[1:-1]).all()


def test_a_load_across_a_lever_acts_as_its_shares_at_the_ends():
    plain = four_bar(3, 1, 3, 2)
    joints = [*plain.joints, 0.25 * plain.joints[2] + 0.75 * plain.joints[3]]
    lever = Framework(joints, [*plain.bars, (2, 4), (3, 4)], pins={"A": "xy", "B": "xy"})
    found = saddleflex.loads(lever, drive=CRANK, force={"E": (0, 4)})
    shared = only(plain, drive=CRANK, force={"C": (0, 1), "D": (0, 3)})
    assert found.branches[0].torques == pytest.approx(shared.torques)
    assert found.branches[0].forces[:, :3] == pytest.approx(shared.forces)
    assert "lever at E" in found.note


def test_a_shaky_part_is_refused():
    plain = four_bar(3, 1, 3, 2)
    pins = np.r_[plain.pins, [[False, False]]]
    shaky = Framework([*plain.joints, [1.2, 0]], [*plain.bars, (0, 4), (1, 4)], pins=pins)
    with pytest.raises(InputError, match="joint E is shaky"):
        saddleflex.loads(shaky, drive=CRANK, force={"E": (0, 1)})


def test_the_command_leaves_a_dead_point_empty(command, tmp_path):
    words = ["loads", path_of("rocker"), "--drive", "A", "B", "--frames", 9]
    answer = command(*words, "--force", "C", 0, -2, "--csv", tmp_path / "loads.csv", "--json")
    json.dumps(answer, allow_nan=False)
    (branch,) = answer["branches"]
    # Coupler and rocker lie in line there, 3.1 long.
    start = np.arctan2(*case("rocker").joints[1, ::-1])
    angle = pytest.approx(np.arccos((2**2 + 3**2 - 3.1**2) / 12) - start)
    assert branch["marks"] == [{"kind": "dead-point", "angle": angle, "frame": 8}]
    assert branch["torques"][8] is branch["forces"][8] is None
    rows = list(csv.DictReader((tmp_path / "loads.csv").read_text().splitlines()))
    assert (rows[8]["mark"], rows[8]["torque"]) == ("dead-point", "")
    assert float(rows[3]["B-C"]) == branch["forces"][3][1]
    assert command(*words, *["--force", "C", 0, -1] * 2, "--json") == answer
    assert "by frame 9: dead-point" in command(*words, "--force", "C", 0, -2)


@pytest.mark.parametrize("force", [["C"], ["C", 1], ["C", 1, 2, 3], ["C", "x", 1], ["C", "inf", 1]])
def test_a_bad_force_is_refused(refusal, force):
    assert "joint C" in refusal("loads", path_of("rocker"), "--drive", "A", "B", "--force", *force)


def lift_arm(barrel, line, dimension):
    """A cylinder from A lifts the arm O-T-W at T. Its barrel A-E covers this share of A-T."""
    base, top = np.array([30.0, -120.0]), np.array([150.0, 40.0])
    joints = np.array([(0, 0), base, base + barrel * (top - base), top, (420, 30)])
    pins = {"O": "xy", "A": "xy"}
    if dimension == 3:
        joints = np.pad(joints, ((0, 0), (0, 1)))
        pins = {"O": "xyz", "A": "xyz", "T": "z", "W": "z"}
    return Framework(
        joints,
        [(0, 3), (0, 4), (3, 4), (1, 2)],
        names=["O", "A", "E", "T", "W"],
        pins=pins,
        constraints=[{"type": "on-line", "joint": "T", "line": list(line)}],
    )


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("line", ["AE", "EA"])
@pytest.mark.parametrize("barrel", [0.3, 0.7, 1.4])
def test_a_barrel_carries_nothing_or_the_push(barrel, line, dimension):
    sense, force = 1 if line == "AE" else -1, {"W": (0, -50, 0)[:dimension]}
    branch = only(lift_arm(barrel, line, dimension), slide=("T", 25 * sense), force=force, frames=6)
    _, a, _, t, w = branch.frames[..., :2].swapaxes(0, 1) @ [1, 1j]
    push = 50 * w.real / (np.conj(t) * (t - a) / np.abs(t - a)).imag
    assert branch.torques == pytest.approx(sense * push)
    assert branch.forces[:, 3] == pytest.approx(-push * (line == "EA"), abs=1e-8)


@pytest.mark.parametrize("degrees", [50, 90, 130])
def test_a_fixed_angle_passes_on_only_a_couple(degrees):
    tip = 2 * np.exp(1j * np.radians(degrees))
    bell_crank = Framework(
        [(0, 0), (3, 0), (tip.real, tip.imag), (-1, -1)],
        [(0, 1), (0, 2)],
        pins={"A": "xy", "D": "xy"},
        constraints=[{"type": "angle", "joints": ["B", "A", "C"]}],
    )
    branch = only(bell_crank, drive=("A", "B"), force={"C": (1, -4)}, frames=8)
    assert branch.forces[:, 0] == pytest.approx(0, abs=1e-9)
    assert branch.forces[:, 1] == pytest.approx(branch.frames[:, 2] @ [1, -4] / 2)
