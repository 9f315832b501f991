"""Bake with a turn, a second motor and a slider, set up as a user would."""

from math import radians

import bpy
import mujoco
import numpy as np
import pytest

from frameworks import path_of
from studio import assert_bars_hold, edge_lengths, import_case, ops, played, seen, select


def import_real(name):
    ops.import_framework(filepath=str(path_of(f"real/{name}")))
    return bpy.context.object


def turned(frames, pivot, tip):
    angles = np.unwrap(np.angle((frames[:, tip] - frames[:, pivot]) @ [1, 1j, 0]))
    return np.degrees(angles - angles[0])


@pytest.mark.parametrize("degrees", [-90, 1080])
def test_the_crank_turns_evenly_as_far_as_it_is_told(degrees):
    obj = import_case("jansen")
    lengths, motion = edge_lengths(obj, seen(obj)), obj.data.saddleflex.motion
    motion.drive, motion.turn = "O-K", radians(degrees)
    ops.bake()
    angles = turned(played(obj), 0, 2)
    assert angles == pytest.approx(np.linspace(0, degrees, len(angles)), abs=0.05)
    assert_bars_hold(obj, lengths)


def test_a_five_bar_asks_for_a_second_motor_and_gets_it():
    obj = import_real("five-bar")
    motion = obj.data.saddleflex.motion
    select(0, 2)
    ops.add_motor()
    with pytest.raises(RuntimeError, match="has a motor already"):
        ops.add_motor()
    with pytest.raises(RuntimeError, match="needs 2 motors"):
        ops.bake()
    select(1, 3)
    ops.add_motor()
    motion.turn, motion.motors[0].turn = radians(30), radians(-20)
    bpy.ops.object.mode_set(mode="OBJECT")
    ops.bake()
    frames = played(obj)
    assert [turned(frames, 0, 2)[-1], turned(frames, 1, 3)[-1]] == pytest.approx(
        [30, -20], abs=0.01
    )
    ops.remove_motor(row=0)
    assert not motion.motors


def test_a_cylinder_raises_a_scissor_lift():
    obj = import_real("scissor-lift")
    size = seen(obj)[1, 0] / 8
    select(2)
    with pytest.raises(RuntimeError, match="Joint M is no slider"):
        ops.add_motor()
    select(1)
    ops.add_motor()
    obj.data.saddleflex.motion.motors["B"].distance = -2 * size
    bpy.ops.object.mode_set(mode="OBJECT")
    ops.bake()
    assert played(obj)[-1, 6] / size == pytest.approx([0, 16, 0], abs=1e-3)


def test_a_robot_model_has_the_motors_of_the_panel(tmp_path):
    ops.add_example(name="scissor-lift")
    ops.export_robot(filepath=str(tmp_path / "lift.xml"))
    model = mujoco.MjModel.from_xml_path(str(tmp_path / "lift.xml"))
    assert (model.actuator(0).name, model.key("drive").ctrl.tolist()) == ("slide_B", [-0.02])
