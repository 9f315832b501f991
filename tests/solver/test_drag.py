import numpy as np
import pytest

from frameworks import case, four_bar, trussed
from oracle import bar_error
from saddleflex import Framework, InputError, analyze, search, trace
from saddleflex.solver.editing.drag import Drag


@pytest.mark.parametrize("count", [8, 72, 720])
def test_a_dragged_crank_follows_the_pointer_and_the_parallelogram_holds(count):
    framework = four_bar(2, 1, 2, 1, angle=np.pi / 2)
    drag = Drag(framework, "D")
    for angle in np.pi / 2 + np.linspace(0, 2 * np.pi, count + 1):
        direction = np.array([np.cos(angle), np.sin(angle)])
        joints = drag.toward(1.2 * direction)
        assert np.allclose(joints[2:], [np.add(direction, [2, 0]), direction], atol=1e-5)
        assert bar_error(framework, joints) < 1e-9


@pytest.mark.parametrize("branch", [0, 1])
@pytest.mark.parametrize("sense", [1, -1])
def test_at_a_branch_point_the_pointer_picks_the_branch(branch, sense):
    framework = case("heptagon-1-singular")
    goal = trace(framework, frames=400).branches[branch].frames[sense if sense > 0 else -2]
    drag = Drag(framework, "E")
    assert np.abs(drag.toward(goal[4]) - goal).max() < 1e-5
    # Back at the branch point, the pointer may choose again.
    drag.toward(framework.joints[4])
    other = trace(framework, frames=400).branches[1 - branch].frames[1]
    assert np.abs(drag.toward(other[4]) - other).max() < 1e-5


def test_an_arm_reaches_the_pointer_or_stretches_towards_it():
    arm = Framework(
        [[0, 0], [1, 0], [1, 1], [2, 1]], [(0, 1), (1, 2), (2, 3)], pins={"A": "xy", "B": "xy"}
    )
    drag = Drag(arm, "D")
    assert np.allclose(drag.toward([0.5, 1.2])[3], [0.5, 1.2], atol=1e-6)
    joints = drag.toward([1, 9])
    assert np.allclose(joints[3], [1, 2], atol=1e-2)
    assert bar_error(arm, joints) < 1e-9


def test_a_drag_leaves_a_cone():
    saddle = search(case("chain-5"), index=2).results[0].framework
    target = saddle.joints[3] + [0, 0.3]
    joints = Drag(saddle, "D").toward(target)
    assert np.linalg.norm(joints[3] - target) < 0.1
    assert bar_error(saddle, joints) < 1e-9


def test_a_large_framework_catches_up_over_several_updates():
    framework = trussed(case("heptagon-2"), 300)
    drag, flex = Drag(framework, 3), analyze(framework).flex_basis[0, 3]
    target = framework.joints[3] + 0.5 * flex / np.linalg.norm(flex)
    for _ in range(100):
        joints = drag.toward(target, most_steps=1)
        assert bar_error(framework, joints) < 1e-9
    assert drag.settled
    assert np.allclose(joints, Drag(framework, 3).toward(target), atol=1e-6)
    assert np.linalg.norm(joints[3] - target) < 0.4


@pytest.mark.parametrize(("name", "joint"), [("prism-140", "A"), ("jansen", "O")])
def test_a_joint_that_cannot_move_is_refused(name, joint):
    with pytest.raises(InputError, match=f"Joint {joint} cannot move"):
        Drag(case(name), joint)
