"""Cranks either way round, several motors, and sliders as the input, against closed forms."""

from pathlib import Path

import numpy as np
import pytest

import saddleflex
from frameworks import case, circles_meet, four_bar, scaled, trussed
from saddleflex import Framework, InputError

REAL = Path(__file__).parents[1] / "cases" / "real"
FIVE_BAR = [("A", "B"), ("E", "D")]
DELTA = [(f"B{arm}a", f"E{arm}a") for arm in range(3)]


def real(name):
    return saddleflex.load(REAL / f"{name}.json")


def at(framework, branch, joint):
    return branch.frames[:, framework.joint_index(joint)]


def degrees_turned(framework, branch, pivot, tip):
    angles = np.unwrap(
        np.angle((at(framework, branch, tip) - at(framework, branch, pivot)) @ [1, 1j])
    )
    return np.degrees(angles - angles[0])


def only_branch(framework, frames=41, **motors):
    (branch,) = saddleflex.trace(framework, frames, **motors).branches
    assert branch.error < 1e-9
    return branch


def slider_crank():
    joints = [(0, 0), (0.6, 0.8), (0.6 + np.sqrt(9 - 0.64), 0)]
    return Framework(joints, [(0, 1), (1, 2)], pins={"A": "xy", "C": "y"})


def arm():
    return Framework([(0, 0), (2, 0), (2, 1)], [(0, 1), (1, 2)], pins={"A": "xy"})


@pytest.mark.parametrize("turn", [90, -90, 360, -360, 725, -1080, 0.001, 36_000])
def test_a_crank_turns_evenly_either_way_and_any_number_of_times(turn):
    leg = case("jansen")
    branch = only_branch(leg, 801, drive=("O", "K"), turn=turn)
    assert branch.end == "turned"
    assert degrees_turned(leg, branch, "O", "K") == pytest.approx(
        np.linspace(0, turn, 801), abs=1e-7
    )
    once = only_branch(leg, drive=("O", "K")).length
    if turn % 360 == 0:
        assert branch.length == pytest.approx(once * abs(turn) / 360)
        assert branch.frames[-1] == pytest.approx(leg.joints, abs=1e-7)


def test_a_toggle_turns_clockwise_to_its_dead_point():
    toggle = real("toggle")
    traced = saddleflex.trace(toggle, drive=("D", "C"), turn=-90)
    (branch,) = traced.branches
    assert branch.end == "dead-point"
    assert degrees_turned(toggle, branch, "D", "C")[-1] == pytest.approx(-31.077, abs=1e-3)
    assert "-31.07" in traced.note
    with pytest.raises(InputError, match="cannot turn counterclockwise"):
        saddleflex.trace(toggle, drive=("A", "B"), turn=10)


def test_a_motion_that_closes_after_two_turns_is_not_repeated_after_one():
    """A Grashof equality: each turn passes a branch point, and changes the assembly."""
    linkage = four_bar(3, 1, 2.5, 1.5, angle=1.0)
    branch = only_branch(linkage, 5, drive=("A", "D"), turn=1440)
    assert branch.frames[2] == pytest.approx(linkage.joints, abs=1e-6)
    assert np.abs(branch.frames[1] - linkage.joints).max() > 0.5


@pytest.mark.parametrize("factor", [1e-3, 1, 1e3])
@pytest.mark.parametrize("turns", [(30, -20), (-17.3, np.pi), (0, 25), (10, 10), (1e-4, 0)])
def test_a_five_bar_follows_its_two_motors(turns, factor):
    robot = scaled(real("five-bar"), factor)
    branch = only_branch(robot, drive=FIVE_BAR, turn=turns)
    assert branch.end == "turned"
    for crank, turn in zip(FIVE_BAR, turns, strict=True):
        expected = np.linspace(0, turn, 41)
        assert degrees_turned(robot, branch, *crank) == pytest.approx(expected, abs=1e-7)
    rod = robot.lengths[1]
    tips = zip(at(robot, branch, "D"), at(robot, branch, "B"), strict=True)
    expected = np.array([circles_meet(right, rod, left, rod) for right, left in tips])
    assert at(robot, branch, "C") == pytest.approx(expected, abs=1e-7 * factor)
    steps = np.linalg.norm(np.diff(branch.frames, axis=0), axis=(1, 2))
    assert branch.length == pytest.approx(steps.sum(), rel=1e-3)


def test_two_motors_stop_where_the_rods_come_in_line():
    joints = [(-1, 0), (1, 0), (-1, 1), (1, 1), (0, 2)]
    robot = Framework(joints, [(0, 2), (1, 3), (2, 4), (3, 4)], pins={"A": "xy", "B": "xy"})
    branch = only_branch(robot, drive=[("A", "C"), ("B", "D")], turn=[60, -60])
    assert branch.end == "dead-point"
    reach = np.degrees(np.arcsin(np.sqrt(2) - 1))
    assert degrees_turned(robot, branch, "A", "C")[-1] == pytest.approx(reach, abs=1e-6)


def test_an_arm_on_one_pivot_has_two_motors():
    branch = only_branch(arm(), 201, drive=[("A", "B"), ("B", "C")], turn=[720, -500])
    share = np.linspace(0, 1, 201)
    hand = 2 * np.exp(4j * np.pi * share) + 1j * np.exp(-1j * np.radians(500) * share)
    assert branch.frames[:, 2] @ [1, 1j] == pytest.approx(hand, abs=1e-8)


def test_a_delta_robot_keeps_its_platform_level():
    delta = real("delta-panels")
    branch = only_branch(delta, drive=DELTA, turn=[20, -10, 15])
    assert branch.end == "turned"
    for (pivot, tip), turn in zip(DELTA, [20, 10, 15], strict=True):
        arms = at(delta, branch, tip) - at(delta, branch, pivot)
        assert np.degrees(np.arccos(arms[1:] @ arms[0])) == pytest.approx(
            np.linspace(0, turn, 41)[1:]
        )
    shifts = at(delta, branch, "P0a") - at(delta, branch, "P2b")
    assert shifts == pytest.approx(np.tile(shifts[0], (41, 1)), abs=1e-8)


def test_a_large_framework_takes_two_motors():
    robot = real("five-bar")
    large = trussed(robot, 200)
    small = only_branch(robot, 9, drive=FIVE_BAR, turn=[20, -5])
    cranks = [(0, next(b for a, b in np.sort(large.bars) if a == 0))]
    cranks.append((1, next(b for a, b in np.sort(large.bars) if a == 1)))
    branch = only_branch(large, 9, drive=cranks, turn=[20, -5])
    assert branch.frames[:, :5] == pytest.approx(small.frames, abs=1e-5)


@pytest.mark.parametrize(
    ("framework", "motors", "needed"),
    [
        (real("five-bar"), {"drive": ("A", "B")}, "needs 2 motors, not 1"),
        (arm(), {"drive": ("A", "B")}, "needs 2 motors, not 1"),
        (real("delta-panels"), {"drive": DELTA[:2]}, "needs 3 motors, not 2"),
        (real("toggle"), {"drive": [("A", "B"), ("D", "C")]}, "needs 1 motor, not 2"),
        (slider_crank(), {"drive": ("A", "B"), "slide": ("C", 1)}, "needs 1 motor, not 2"),
    ],
)
def test_the_wrong_number_of_motors_is_refused_with_the_right_one(framework, motors, needed):
    with pytest.raises(InputError, match=needed):
        saddleflex.trace(framework, **motors)


@pytest.mark.parametrize(
    ("motors", "message"),
    [
        ({"turn": 90}, "0 cranks cannot take 1 turn"),
        ({"drive": ("A", "B"), "turn": [1, 2]}, "1 crank cannot take 2 turns"),
        ({"drive": ("A", "B"), "turn": 0}, "No motor moves"),
        ({"drive": ("A", "B"), "turn": float("nan")}, "is to turn by nan"),
        ({"drive": ("A", "B"), "turn": "left"}, "is to turn by 'left'"),
        ({"drive": [("A", "B"), ("B", "A")]}, "has two motors"),
        ({"slide": ("B", 1)}, "Joint B is no slider. Slide C."),
        ({"slide": "C"}, "Give a joint and a distance"),
        ({"slide": ("C", 1), "move": ("B", (0, 1))}, "Give only one"),
    ],
)
def test_bad_motors_are_refused(motors, message):
    with pytest.raises(InputError, match=message):
        saddleflex.trace(slider_crank(), **motors)


def test_a_cylinder_raises_a_scissor_lift():
    lift = real("scissor-lift")
    branch = only_branch(lift, slide=("B", -3))
    base = np.linspace(8, 5, 41)
    assert branch.end == "turned"
    assert at(lift, branch, "B")[:, 0] == pytest.approx(base)
    assert at(lift, branch, "E")[:, 1] == pytest.approx(2 * np.sqrt(100 - base**2))


def test_a_slider_on_an_axis_stops_at_the_end_of_its_stroke():
    engine = slider_crank()
    branch = only_branch(engine, slide=("C", 5))
    assert branch.end == "dead-point"
    assert branch.frames[:, 2, 0] == pytest.approx(np.linspace(engine.joints[2, 0], 4, 41))
    stretched = engine.replace(joints=[(0, 0), (1, 0), (4, 0)])
    assert only_branch(stretched, slide=("C", -1)).frames[-1, 2] == pytest.approx([3, 0])
    with pytest.raises(InputError, match="Joint C cannot slide along x"):
        saddleflex.trace(stretched, slide=("C", 1))


def test_a_slider_moves_evenly_along_a_line_that_turns():
    quick_return = real("whitworth")
    branch = only_branch(quick_return, slide=("B", 0.5))
    along = np.linalg.norm(at(quick_return, branch, "B") - at(quick_return, branch, "C"), axis=1)
    assert along == pytest.approx(np.sqrt(10) + np.linspace(0, 0.5, 41))


def test_a_crank_and_a_slider_keep_step():
    joints = [(0, 0), (0, 1), (2, 2), (3, 0)]
    robot = Framework(joints, [(0, 1), (1, 2), (2, 3)], pins={"A": "xy", "D": "y"})
    branch = only_branch(robot, drive=("A", "B"), turn=-400, slide=("D", -0.5))
    assert branch.frames[:, 3, 0] == pytest.approx(np.linspace(3, 2.5, 41))
    assert degrees_turned(robot, branch, "A", "B") == pytest.approx(np.linspace(0, -400, 41))


@pytest.mark.parametrize("joint", ["J0", "J1", "J2", "J3"])
def test_any_joint_of_an_unpinned_framework_can_be_moved(joint):
    loose = real("four-bar-unpinned")
    branch = only_branch(loose, 200, move=(joint, (1, 0.3)))
    assert branch.end == "closed"
    assert np.diff(at(loose, branch, joint)[:2], axis=0) @ [1, 0.3] > 0


@pytest.mark.parametrize(
    ("framework", "motors", "joint"),
    [
        (real("five-bar"), {"drive": FIVE_BAR, "turn": [20, -35]}, "C"),
        (real("delta-panels"), {"drive": DELTA, "turn": [20, -10, 15]}, "P0a"),
        (real("scissor-lift"), {"slide": ("B", -3)}, "G"),
        (case("jansen"), {"drive": ("O", "K"), "turn": -400}, "F"),
    ],
)
def test_the_motors_do_the_work_that_the_load_takes(framework, motors, joint):
    force = np.array([1.0, -10.0, 3.0])[: framework.dimension]
    (branch,) = saddleflex.loads(framework, force={joint: force}, frames=801, **motors).branches
    efforts, places = branch.torques.reshape(801, -1), branch.angles.reshape(801, -1)
    work = np.cumsum(((efforts[1:] + efforts[:-1]) / 2 * np.diff(places, axis=0)).sum(axis=1))
    taken = (at(framework, branch, joint)[0] - at(framework, branch, joint)[1:]) @ force
    assert work == pytest.approx(taken, abs=1e-3 * np.abs(taken).max())


def test_each_motor_of_an_arm_holds_its_own_share():
    motors = {"drive": [("A", "B"), ("B", "C")], "turn": [90, -90]}
    (branch,) = saddleflex.loads(arm(), force={"C": (0, -1)}, frames=3, **motors).branches
    assert branch.torques[[0, -1]] == pytest.approx(np.array([[2, 0], [0, 1]]), abs=1e-9)
