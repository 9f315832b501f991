"""Robot models with sliders, panels, angles and several motors, run in MuJoCo."""

import json
from xml.etree import ElementTree

import mujoco
import numpy as np
import pytest
import trimesh

from frameworks import CASES, case
from machines import DRAWN, drawn, machine, on_line
from oracle import lengths
from saddleflex import InputError, parts, save_robot, trace
from slow_cases import slow

DELTA = [(f"B{arm}a", f"E{arm}a") for arm in range(3)]
MOTORS = {
    "whitworth.json": {"drive": ("A", "B"), "turn": 400},
    "five-bar.json": {"drive": [("E", "D"), ("A", "B")], "turn": [-20, 35]},
    "delta-panels.json": {"drive": DELTA, "turn": [25, -15, 10]},
    "scissor-lift.json": {"slide": ("B", -4)},
    "offset-slider-roller.json": None,
    "sarrus-flat-links.json": None,
    "miura3-part.fold": None,
    "trammel": {"slide": ("A", -5)},
    "scotch-yoke": {"drive": ("O", "K"), "turn": -360},
    "swivel": {"drive": ("O", "C"), "turn": 360},
    "bell-crank": {"drive": ("O", "K"), "turn": 360},
    "bent-slot": {"drive": ("O", "K"), "turn": 360},
    "arm": {"drive": [("O", "A"), ("A", "B")], "turn": [90, -45]},
    "spatial-slider": {"drive": ("O", "K"), "turn": 360},
    "on-a-plane": {"drive": ("O", "K"), "turn": 200},
}


def run(framework, folder, speeds, seconds, **motors):
    """What was written, and the joints at 21 even times, in the framework's units."""
    robot = save_robot(framework, folder / "robot.xml", **motors)
    model = mujoco.MjModel.from_xml_path(str(folder / "robot.xml"))
    data, sites, poses = mujoco.MjData(model), [model.site(n).id for n in framework.names], []
    data.ctrl[:] = speeds(model) if callable(speeds) else speeds
    mujoco.mj_forward(model, data)
    for number in range(21):
        poses.append(data.site_xpos[sites, : framework.dimension] * 1000 / robot.scale)
        lag = 0 if number else 5e-3  # by which the motors start late
        mujoco.mj_step(model, data, round((seconds / 20 + lag) / model.opt.timestep))
    assert not data.warning.number.any()
    return robot, np.array(poses)


def worst_error(framework, poses):
    """How far any bar, pin, guide, angle or panel is off, in mean bars or as a cosine."""
    size = framework.lengths.mean()
    errors = [lengths(framework, poses) / framework.lengths - 1]
    errors.append((poses - poses[0])[:, framework.pins] / size)
    for constraint in framework.constraints:
        points = poses[:, list(constraint.joints)] / size
        if constraint.type == "on-line":
            arm, line = points[:, 0] - points[:, 1], points[:, 2] - points[:, 1]
            along = (arm * line).sum(axis=1) / (line * line).sum(axis=1)
            errors.append(arm - along[:, None] * line)
        elif constraint.type == "angle":
            arms = points[:, [0, 2]] - points[:, [1]]
            cosines = arms.prod(axis=1).sum(axis=1) / np.linalg.norm(arms, axis=2).prod(axis=1)
            errors.append(cosines - cosines[0])
        else:
            spans = np.linalg.norm(points[:, :, None] - points[:, None], axis=3)
            errors.append(spans - spans[0])
    return max(np.abs(error).max(initial=0) for error in errors)


@pytest.mark.parametrize("name", [name for name, motors in MOTORS.items() if motors])
def test_the_keyframes_speeds_play_the_traced_motion(name, tmp_path):
    framework, motors = machine(name), MOTORS[name]
    first = np.radians(np.ravel(motors["turn"])[0]) if "turn" in motors else None
    if first is None:
        scale = save_robot(framework, tmp_path / "robot.xml", **motors).scale
        first = motors["slide"][1] * scale / 1000

    def in_two_seconds(model):
        speeds = model.key("drive").ctrl
        return speeds * first / speeds[0] / 2

    _, poses = run(framework, tmp_path, in_two_seconds, 2.0, **motors)
    traced = trace(framework, 21, **motors).branches[0].frames
    assert worst_error(framework, poses) < 1e-4
    # The joints' damping slows a motor by a few thousandths.
    assert np.abs(poses - traced).max() < 0.015 * np.abs(traced - traced[0]).max()


@pytest.mark.parametrize("name", [*list(MOTORS)[:6], *slow(*list(MOTORS)[6:])])
def test_with_the_default_motor_at_speed_everything_holds(name, tmp_path):
    framework = machine(name)
    robot, poses = run(framework, tmp_path, 0.1 if name == "trammel" else 5.0, 0.6)
    assert len(robot.motors) == 1
    assert worst_error(framework, poses) < 1e-3
    assert np.abs(poses - poses[0]).max() > 0.1 * framework.lengths.min()


def test_a_held_delta_robot_does_not_sink(tmp_path):
    delta = machine("delta-panels.json")
    robot, poses = run(delta, tmp_path, 0.0, 1.0, drive=DELTA)
    assert robot.motors == ("crank", "crank_2", "crank_3")
    assert np.abs(poses - poses[0]).max() < 1e-3


def test_a_cylinder_stops_before_its_dead_point(tmp_path):
    crank = drawn({"O": [0, 0], "K": [0, 3], "S": [4, 0]}, "OK KS", {"O": "xy", "S": "y"})
    robot, poses = run(crank, tmp_path, 0.1, 0.6, slide=("S", 1))
    assert (robot.crank, robot.motors) == (None, ("slide_S",))
    assert "between -19.7 and 39.7 mm" in robot.note
    assert poses[-1, 2, 0] == pytest.approx(7.97, abs=2e-3)
    assert worst_error(crank, poses) < 1e-3


@pytest.mark.parametrize(
    "name", ["whitworth.json", "delta-panels.json", "scotch-yoke", "on-a-plane"]
)
def test_a_urdf_has_the_same_joints_and_meets_gazebos_rules(name, tmp_path):
    framework, path = machine(name), tmp_path / "robot.urdf"
    robot = save_robot(framework, path, **MOTORS[name])
    root = ElementTree.parse(path).getroot()
    names = [each.get("name") for each in root if each.tag in ("link", "joint")]
    assert len(set(names)) == len(names)
    assert set(robot.motors) <= {joint.get("name") for joint in root.findall("joint")}
    masses = [float(link.find("inertial/mass").get("value")) for link in root.findall("link")]
    assert min(masses) > 1e-6
    model = mujoco.MjModel.from_xml_path(str(path))
    mujoco.mj_forward(model, data := mujoco.MjData(model))
    places = json.loads((tmp_path / "robot.closures.json").read_text())["joints"]
    at = [data.body(places[n]["link"]).xpos + places[n]["point"] for n in framework.names]
    found = np.array(at)[:, : framework.dimension] * 1000 / robot.scale
    assert found == pytest.approx(framework.joints, abs=1e-6)


@pytest.mark.parametrize(
    ("framework", "motors", "words"),
    [
        (case("jansen"), {"drive": [("O", "K"), ("P", "U")]}, "needs 1 motor, not 2"),
        (DRAWN["arm"], {"drive": [("O", "A"), ("B", "A")]}, "pivot first"),
        (DRAWN["swivel"], {"slide": ("B", 1)}, "does not slide along a part"),
        (DRAWN["arm"], {"slide": ("B", 1)}, "B is no slider"),
        (
            drawn(
                {"O": [0, 0], "K": [0, 2], "P": [8, 0], "Q": [4, -3], "S": [4, 1]},
                "OK QS",
                dict.fromkeys("OPQ", "xy"),
                on_line("S", "K", "P"),
            ),
            {},
            "No part can carry the on-line constraint at S, K and P",
        ),
    ],
)
def test_what_no_motor_or_part_can_do_is_refused(framework, motors, words, tmp_path):
    with pytest.raises(InputError, match=words):
        save_robot(framework, tmp_path / "robot.xml", **motors)
    assert not list(tmp_path.iterdir())


def test_the_actuators_are_in_the_order_of_the_flags(command, tmp_path):
    path = CASES / "real" / "five-bar.json"
    flags = ["--drive", *"ED", "--drive", *"AB", "--json"]
    answer = command("convert", path, tmp_path / "a.xml", *flags)
    model = mujoco.MjModel.from_xml_path(str(tmp_path / "a.xml"))
    driven = [model.body(model.jnt_bodyid[joint]).name for joint in model.actuator_trnid[:, 0]]
    assert (answer["motors"], driven) == (["crank", "crank_2"], ["E-D", "A-B"])


@pytest.mark.parametrize("file", ["robot.xml", "robot.urdf"])
@pytest.mark.parametrize("name", ["whitworth.json", *slow("bennett-4.json")])
def test_on_request_a_model_carries_the_kits_meshes_in_their_layers(name, file, tmp_path):
    framework, size = machine(name), 300
    kit = parts(framework, tmp_path / "kit", size=size)
    robot = save_robot(framework, tmp_path / file, meshes=True, size=size)
    assert all((tmp_path / each).is_file() for each in robot.files)
    model = mujoco.MjModel.from_xml_path(str(tmp_path / file))
    mujoco.mj_forward(model, data := mujoco.MjData(model))
    assert model.ngeom == model.nmesh == len(kit.parts)
    shown = []
    for geom, mesh in enumerate(model.geom_dataid):
        own = model.mesh_vert[model.mesh_vertadr[mesh] :][: model.mesh_vertnum[mesh]]
        vertices = 1000 * (own @ data.geom_xmat[geom].reshape(3, 3).T + data.geom_xpos[geom])
        shown.append([vertices.min(axis=0), vertices.max(axis=0)])
    for part in kit.parts:
        bounds = trimesh.load(tmp_path / "kit" / part.stl).bounds
        assert np.abs(np.array(shown) - bounds).max(axis=(1, 2)).min() < 1e-2
