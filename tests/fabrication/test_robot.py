"""Robot models, loaded and run in MuJoCo."""

import json

import mujoco
import numpy as np
import pytest
import trimesh

from frameworks import bricard, case, path_of, ring
from oracle import distance_to_path, lengths
from saddleflex import Framework, InputError, load, parts, save_robot, trace

FIVE_BAR = Framework(
    [[0, 0], [0, 1], [1, 3], [3, 2.5], [2, 0]], ring(5)[:4], pins={"A": "xy", "E": "xy"}
)


def loaded(path):
    model = mujoco.MjModel.from_xml_path(str(path))
    data = mujoco.MjData(model)
    mujoco.mj_forward(model, data)
    return model, data


def driven(framework, folder, speed, seconds, **options):
    """What was written, the model, and the joints over time in the framework's units."""
    robot = save_robot(framework, folder / "robot.xml", **options)
    model, data = loaded(folder / "robot.xml")
    sites, poses = [model.site(name).id for name in framework.names], []
    data.ctrl[:1] = speed
    for _ in range(400):
        poses.append(data.site_xpos[sites] * 1000 / robot.scale)
        mujoco.mj_step(model, data, round(seconds / 400 / model.opt.timestep))
    assert not data.warning.number.any()
    assert not data.ncon
    return robot, model, np.array(poses)


def bar_error(framework, poses):
    return np.abs(lengths(framework, poses) / framework.lengths - 1).max()


def spans(poses):
    return np.linalg.norm(poses[:, :, None] - poses[:, None], axis=-1)


def turned(framework, poses, pivot, tip):
    arms = poses[:, framework.joint_index(tip)] - poses[:, framework.joint_index(pivot)]
    angles = np.unwrap(np.arctan2(arms[:, 1], arms[:, 0]))
    return angles - angles[0]


@pytest.mark.parametrize(("size", "speed"), [(None, 0.5), (None, 10), (20, 10), (5000, 10)])
def test_jansen_follows_the_traced_foot_path(tmp_path, size, speed):
    jansen = case("jansen")
    robot, model, poses = driven(jansen, tmp_path, speed, 6.4 / speed, size=size)
    assert robot.crank == ("O", "K")
    assert model.njnt == 7
    assert (model.jnt_type == mujoco.mjtJoint.mjJNT_HINGE).all()
    assert np.abs(poses[..., 2]).max() < 1e-9
    assert bar_error(jansen, poses) < 1e-4
    assert turned(jansen, poses, "O", "K")[-1] == pytest.approx(6.4, rel=0.015)
    foot = jansen.joint_index("F")
    path = trace(jansen, 720, drive=("O", "K")).branches[0].frames[:, foot]
    assert max(distance_to_path(path, point) for point in poses[:, foot, :2]) < 0.01


@pytest.mark.parametrize("name", ["heptagon-1", "heptagon-1-singular", "heptagon-2-singular"])
def test_a_heptagon_keeps_its_bars(tmp_path, name):
    heptagon = case(name)
    robot, _, poses = driven(heptagon, tmp_path, 10, 0.8)
    assert bar_error(heptagon, poses) < 1e-3
    assert turned(heptagon, poses, *robot.crank).max() > 0.5
    assert ("branch point" in robot.note) == ("singular" in name)


def test_a_rocker_stops_just_short_of_its_dead_point(tmp_path):
    rocker = case("rocker")
    robot, _, poses = driven(rocker, tmp_path, 10, 0.4)
    dead = turned(rocker, trace(rocker, drive=("A", "B")).branches[0].frames, "A", "B")[-1]
    assert dead - 0.02 < turned(rocker, poses, "A", "B")[-1] < dead
    assert bar_error(rocker, poses) < 1e-3
    assert "cannot turn fully" in robot.note


@pytest.mark.parametrize("framework", [case("spatial-8"), bricard("line")])
def test_a_spatial_framework_runs_on_ball_joints(tmp_path, framework):
    _, model, poses = driven(framework, tmp_path, 3, 0.4)
    assert (model.jnt_type == mujoco.mjtJoint.mjJNT_BALL).sum() == model.njnt - 2
    assert bar_error(framework, poses) < 1e-3
    shapes = spans(trace(framework, 720).branches[0].frames)  # whichever bars are held still
    assert max(distance_to_path(shapes, shape) for shape in spans(poses)) < 0.01
    assert np.abs(poses - poses[0]).max() > 0.2


def test_more_freedom_leaves_every_bar_its_own_part(tmp_path):
    robot, model, poses = driven(FIVE_BAR, tmp_path, 10, 0.8)
    assert model.njnt == 4
    assert "more than one degree of freedom" in robot.note
    assert bar_error(FIVE_BAR, poses) < 1e-3
    assert turned(FIVE_BAR, poses, "A", "B")[-1] > 2 * np.pi


def test_a_rigid_framework_has_no_motor(tmp_path):
    triangle = Framework([[0, 0], [2, 0], [1, 1]], ring(3))
    robot, model, poses = driven(triangle, tmp_path, 1, 0.04)
    assert (robot.crank, model.nu) == (None, 0)
    assert "no motor" in robot.note
    assert bar_error(triangle, poses) < 1e-9


def test_any_bar_of_an_unpinned_framework_can_be_the_crank(tmp_path):
    loose = case("four-bar").replace(pins=None)
    for pivot, tip in ("AB", "BC", "CD", "DA"):
        robot, _, poses = driven(loose, tmp_path, 1, 0.08, drive=(pivot, tip))
        assert robot.crank == (pivot, tip)
        assert turned(loose, poses, pivot, tip)[-1] == pytest.approx(0.075, rel=0.05)


@pytest.mark.parametrize("file", ["robot.xml", "robot.urdf"])
@pytest.mark.parametrize("name", ["jansen", "spatial-8"])
def test_masses_are_those_of_the_kit(tmp_path, name, file):
    kit = parts(case(name), tmp_path, thickness=4)
    save_robot(case(name), tmp_path / file, density=2700, thickness=4)
    model, data = loaded(tmp_path / file)
    shared = [p for p in kit.parts if mujoco.mj_name2id(model, 1, p.name) > 0]
    # In space, three fixed struts make up the base.
    assert (len(shared), len(kit.parts)) == {"jansen": (8, 8), "spatial-8": (14, 17)}[name]
    for part in (part for part in shared if part.name != "base"):  # which has no mounts here
        mesh, body = trimesh.load(tmp_path / part.stl), model.body(part.name)
        mesh.apply_scale(1e-3)
        axes = data.ximat[body.id].reshape(3, 3)
        tensor, expected = axes * body.inertia @ axes.T, 2700 * mesh.moment_inertia
        assert body.mass[0] == pytest.approx(2700 * mesh.volume, rel=1e-3)
        assert np.allclose(data.xipos[body.id, :2], mesh.center_mass[:2], atol=1e-6)
        assert np.abs(tensor - expected).max() < 2e-3 * expected.max()


@pytest.mark.parametrize("name", ["jansen", "heptagon-1", "spatial-8"])
def test_urdf_closures_coincide_and_leave_the_right_freedom(tmp_path, name):
    framework = case(name)
    robot = save_robot(framework, tmp_path / "robot.urdf")
    model, data = loaded(tmp_path / "robot.urdf")
    listed = json.loads((tmp_path / "robot.closures.json").read_text())

    def at(place):
        body = data.body(place["link"])
        return body.xpos + body.xmat.reshape(3, 3) @ place["point"]

    def gaps():
        mujoco.mj_kinematics(model, data)
        return np.concatenate([at(c["ends"][0]) - at(c["ends"][1]) for c in listed["closures"]])

    def joints():
        return np.array([at(listed["joints"][n]) for n in framework.names]) * 1000 / robot.scale

    assert np.abs(gaps()).max() < 1e-10
    start = joints()
    data.joint("crank").qpos = 0.1
    assert np.abs(gaps()).max() > 1e-4
    others = np.delete(np.arange(model.nq), model.joint("crank").qposadr)
    for _ in range(40):  # close the loops again by Newton's method
        now, slopes = gaps(), []
        for other in others:
            data.qpos[other] += 1e-7
            slopes.append((gaps() - now) / 1e-7)
            data.qpos[other] -= 1e-7
        data.qpos[others] -= np.linalg.lstsq(np.transpose(slopes), now, rcond=1e-6)[0]
    assert np.abs(gaps()).max() < 1e-8
    assert bar_error(framework, joints()) < 1e-6
    assert np.abs(joints() - start).max() > 0.01


@pytest.mark.parametrize("file", ["a.xml", "a.urdf"])
def test_names_stay_text(tmp_path, file):
    names = ['<a b="c"/>', "&amp;", "é '", "world"]
    odd = case("rocker").replace(names=names, bar_names=["world", "crank", "base"])
    save_robot(odd, tmp_path / file)
    model, _ = loaded(tmp_path / file)
    assert model.njnt == 3
    if file == "a.xml":
        assert {model.site(number).name for number in range(model.nsite)} == set(names)


def test_convert_goes_by_the_extension(command, tmp_path):
    answer = command("convert", path_of("jansen"), tmp_path / "a.XML", "--drive", *"PL", "--json")
    assert (answer["crank"], answer["files"]) == (["P", "L"], ["a.XML"])
    assert (tmp_path / "a.XML").read_text().count("<mujoco") == 1
    assert "a.closures.json" in command("convert", path_of("jansen"), tmp_path / "a.urdf")
    command("convert", path_of("jansen"), tmp_path / "a.JSON")
    assert np.array_equal(load(tmp_path / "a.JSON").joints, case("jansen").joints)


@pytest.mark.parametrize(
    ("out", "flags", "culprit"),
    [
        ("a.step", [], ".step"),
        ("a", [], "no extension"),
        ("missing/a.xml", [], "no such folder"),
        ("a.json", ["--density", 1000], "--density"),
        ("a.xml", ["--density", "nan"], "density"),
        ("a.xml", ["--drive", "K", "U"], "O K"),
        ("a.urdf", ["--drive", "K", "O"], "about K"),
    ],
)
def test_bad_input_writes_nothing(refusal, tmp_path, out, flags, culprit):
    assert culprit in refusal("convert", path_of("jansen"), tmp_path / out, *flags)
    assert not list(tmp_path.iterdir())


def test_a_lattice_is_refused(refusal, tmp_path):
    assert "lattice" in refusal("convert", path_of("kagome"), tmp_path / "robot.xml")


def test_a_urdf_is_not_written_without_its_closures(tmp_path):
    (tmp_path / "a.closures.json").mkdir()
    with pytest.raises(InputError, match="is a folder"):
        save_robot(case("rocker"), tmp_path / "a.urdf")
    assert not (tmp_path / "a.urdf").exists()


def test_a_piece_adrift_is_named(tmp_path):
    apart = Framework(
        [[0, 0], [2, 0], [0, 1], [5, 5], [6, 5]], [(0, 2), (3, 4)], pins={"A": "xy", "B": "xy"}
    )
    with pytest.raises(InputError, match="D and E"):
        save_robot(apart, tmp_path / "a.xml")
