"""Every command and operator reads the same links, ground and crank from a drawing.

The links and the ground are measured here a second way, from the frames of whole traces.
"""

import json
from itertools import combinations

import bpy
import mujoco
import numpy as np
import pytest

import saddleflex
from frameworks import CASES
from rigs import add_rig, drawing_of
from saddleflex import Framework, InputError
from saddleflex.scene.display_geometry.dressing_objects import drawn_mechanism_of
from saddleflex.scene.objects.bones import own_bones
from saddleflex.solver.mechanism.mechanism import mechanism_of
from slow_cases import slow
from studio import ops, select

PINS = {"A": "xy", "B": "xy"}
# The rocker's bar comes first, but only the crank A-D goes round.
ROCKER_FIRST = Framework([(0, 0), (4, 0), (3.5, 3), (0, 1)], [(1, 2), (2, 3), (0, 3)], pins=PINS)
# The coupler is two triangles and three bars between them, which no chain of triangles builds up.
PRISM = Framework(
    [(0, 0), (8, 0), (7, 6), (0, 2), (1, 5), (2.5, 3), (4.5, 7.5), (6.5, 9)],
    [(1, 2), (0, 3), (3, 4), (4, 5), (3, 5), (2, 6), (6, 7), (2, 7), (5, 2), (4, 7), (3, 6)],
    pins=PINS,
)
BUILT = {"rocker-first": ROCKER_FIRST, "prism": PRISM}
FILES = {
    f"{file.parent.name}/{file.name}": file
    for file in [*(CASES.parents[1] / "examples").glob("*.json"), *(CASES / "real").iterdir()]
    if file.name != "designs.json"
}
QUICK = [*BUILT, "examples/jansen.json", "real/whitworth.json", "real/four-bar-unpinned.json"]
EVERY = [*QUICK, *slow(*sorted(FILES.keys() - set(QUICK)))]


def framework_of(name):
    return (BUILT.get(name) or saddleflex.load(FILES[name])).replace(free=())


def named(framework, groups):
    return {frozenset(framework.names[joint] for joint in group) for group in groups}


def reading_of(framework):
    """The links, the moving ones among them, and the ground, all by their joints' names."""
    mechanism = mechanism_of(framework)
    links = named(framework, mechanism.links)
    (ground,) = named(framework, [np.flatnonzero(mechanism.ground)])
    return links, {link for link in links if not link <= ground}, ground


def answer_or_none(job, *arguments, **options):
    try:
        return job(*arguments, **options)
    except InputError:
        return None


def test_no_real_mechanism_is_left_out():
    assert len(FILES) > 45


@pytest.mark.parametrize("name", EVERY)
def test_links_and_ground_are_those_that_the_motions_show(name):
    framework = framework_of(name)
    links, _, ground = reading_of(framework)
    branches = answer_or_none(saddleflex.trace, framework, 40)
    branches = (branches or saddleflex.trace(framework, 40, direction=0)).branches
    frames = np.concatenate(
        [framework.joints[None]] if not branches else [b.frames for b in branches]
    )
    size, number = framework.lengths.mean(), framework.joint_index

    def keeps_distance(first, second):
        spans = frames[:, number(first)] - frames[:, number(second)]
        return np.ptp(np.linalg.norm(spans, axis=1)) < 1e-4 * size

    assert links or framework.lattice is not None
    assert all(keeps_distance(*pair) for link in links for pair in combinations(link, 2))
    if mechanism_of(framework).freedom <= 1 and not framework.faces:  # so the frames show it all
        moves = np.linalg.norm(frames - frames[0], axis=2).max(axis=0)
        assert {ground} == named(framework, [np.flatnonzero(moves < 1e-4 * size)])
        for link in links:
            others = set(framework.names) - link
            assert not any(all(keeps_distance(one, own) for own in link) for one in others)


@pytest.mark.parametrize("name", EVERY)
def test_kits_robot_models_and_loads_agree(name, tmp_path):
    framework = framework_of(name)
    links, moving, ground = reading_of(framework)
    robot = answer_or_none(saddleflex.save_robot, framework, tmp_path / "robot.urdf")
    if robot is None:  # for a reason that its message gives, and so is the kit
        assert framework.lattice is not None or len(framework.joints) > 100
        return
    if "more than one degree of freedom" in robot.note and framework.pins.any():
        ground = {framework.names[n] for n in np.flatnonzero(mechanism_of(framework).pinned_ground)}
    marked = json.loads((tmp_path / "robot.closures.json").read_text())
    bodies = {}
    for joint, place in marked["joints"].items():
        bodies.setdefault(place["link"], set()).add(joint)
    if "taken only to place" not in robot.note:  # in space, a build leaves such pins out
        assert bodies.pop("base") == ground
    if framework.dimension == 2:
        names = {body for body in bodies if not body.endswith(" block")}
        assert names <= {"-".join(n for n in framework.names if n in link) for link in links}

    kit = answer_or_none(saddleflex.parts, framework, tmp_path / "kit")
    if kit is not None and kit.parts:
        assert kit.crank == robot.crank
        parts = {frozenset(part.joints) for part in kit.parts if not part.name.startswith("base")}
        if framework.dimension == 2:
            assert parts == moving
            base = (part.joints for part in kit.parts if part.name.startswith("base"))
            assert set().union(*base) == ground
            grips = {item.joint for item in kit.hardware if item.name in ("handle", "knob")}
            assert any(link >= {*kit.crank, *grips} for link in moving)
        else:  # a link in space is built of struts
            assert all(any(part <= link for link in links) for part in parts)

    force = {0: np.ones(framework.dimension)}
    loads = answer_or_none(saddleflex.loads, framework, force=force, frames=3)
    if loads is not None and "taken only to place" not in robot.note:
        assert f"the crank is {'-'.join(robot.crank)}," in loads.note


@pytest.mark.parametrize("name", EVERY)
def test_the_dressing_and_the_rig_agree(name, tmp_path):
    saddleflex.save(framework_of(name), tmp_path / "linkage.json")
    ops.import_framework(filepath=str(tmp_path / "linkage.json"))
    obj = bpy.context.object
    drawing = drawing_of(obj)
    framework, joint_of = drawing.framework, {v: n for n, v in enumerate(drawing.vertices)}
    links, moving, ground = reading_of(framework)

    drawn = drawn_mechanism_of(obj, drawing)
    plates = named(framework, ([joint_of[v] for v in link.vertices] for link in drawn.links))
    if len(links) > 1 and not framework.faces:
        assert {link for link in moving if len(link) > 2} <= plates
        assert all(plate in links or plate <= ground for plate in plates)
    if framework.pins.any(axis=1).sum() > 1 and framework.lattice is None and not framework.faces:
        assert set().union(*named(framework, framework.bars[drawn.grounded])) <= ground
        assert not any(
            set(bar) <= ground for bar in named(framework, framework.bars[~drawn.grounded])
        )

    obj.data.saddleflex.motion.range_end = 0.05
    ops.bake()
    bones = {frozenset(joints): bone for joints, bone in own_bones(add_rig()).items()}
    own = {joints & set(framework.names) for joints in bones}
    assert {joints for joints in own if len(joints) > 1} == links


def test_the_default_crank_is_the_one_that_goes_round(command, tmp_path):
    saddleflex.save(ROCKER_FIRST, file := tmp_path / "four-bar.json")
    kit = command("parts", file, "--out", tmp_path / "kit", "--json")
    robot = command("convert", file, tmp_path / "robot.xml", "--json")
    assert kit["crank"] == robot["crank"] == ["A", "D"]
    model = mujoco.MjModel.from_xml_path(str(tmp_path / "robot.xml"))
    assert model.body(model.joint("crank").bodyid[0]).name == "A-D"
    assert not model.joint("crank").limited[0]
    (branch,) = command("loads", file, "--force", "C", "0", "1", "--json")["branches"]
    assert branch["end"] == "closed"


def test_a_prism_truss_is_one_link_that_a_fit_can_start_from():
    assert frozenset("CDEFGH") in reading_of(PRISM)[1]
    path = saddleflex.trace(PRISM, 61, drive=("A", "D")).branches[0].frames[:-1, 7]
    found = saddleflex.fit(path * [1.05, 0.97], start=PRISM, joint="H", seconds=5)
    assert found.drive == ("A", "D")
    assert found.errors[0] < 0.01
    assert np.array_equal(found.framework.bars, PRISM.bars)


def test_a_pin_that_is_added_after_the_bake_joins_no_bones(tmp_path):
    saddleflex.save(ROCKER_FIRST, tmp_path / "linkage.json")
    ops.import_framework(filepath=str(tmp_path / "linkage.json"))
    ops.bake()
    select(2)
    ops.pin()
    bpy.ops.object.mode_set(mode="OBJECT")
    assert {("C", "D"), ("A", "D")} <= own_bones(add_rig()).keys()


def test_a_lever_on_one_pin_swings_in_every_command(tmp_path):
    lever = Framework([(0, 0), (0, 1), (2, 0)], [(0, 1), (1, 2), (2, 0)], pins={"A": "xy"})
    (branch,) = saddleflex.loads(lever, drive=("A", "B"), force={"B": (0, -1)}, frames=5).branches
    assert branch.torques == pytest.approx([0, -1, 0, 1, 0], abs=1e-9)
    kit = saddleflex.parts(lever, tmp_path, drive=("A", "B"))
    assert [part.name for part in kit.parts] == ["base", "A-B-C"]


def test_a_turn_with_no_drive_goes_to_a_robots_default_crank(tmp_path):
    robot = saddleflex.save_robot(ROCKER_FIRST, tmp_path / "robot.xml", turn=-90)
    model = mujoco.MjModel.from_xml_path(str(tmp_path / "robot.xml"))
    assert (robot.crank, model.key("drive").ctrl.tolist()) == (("A", "D"), [-1])


def test_a_doubled_bar_does_not_move_its_part_down_the_list(tmp_path):
    doubled = Framework(ROCKER_FIRST.joints, [*ROCKER_FIRST.bars, (1, 2)], pins=PINS)
    names = [part.name for part in saddleflex.parts(doubled, tmp_path).parts]
    assert names == ["base", "B-C", "C-D", "A-D"]
