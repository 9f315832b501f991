"""What a kit says to buy fits what it prints: threads, blind holes, shafts and coaxial motors."""

import csv
import re

import numpy as np
import pytest
import trimesh
from manifold3d import Manifold, Mesh

from frameworks import four_bar
from kits import check_kit, footprint
from saddleflex import Framework, InputError, parts, trace
from saddleflex.fabrication.kit.design import kit_steps
from saddleflex.fabrication.kit.pieces import pieces_of
from saddleflex.fabrication.options import KitOptions, Sizes
from saddleflex.solver.mechanism.mechanism import mechanism_of
from saddleflex.solver.motion.spec import MotionSpec
from saddleflex.solver.steps import finish
from slow_cases import slow

# ISO 4762: the length of the thread, and the longest screw.
STANDARD = {2: (16, 20), 2.5: (17, 25), 3: (18, 30), 4: (20, 40), 5: (22, 50), 6: (24, 60)}
CRANK_ROCKER = Framework(
    [[0, 0], [90, 0], [80, 60], [0, 30]],
    [(0, 1), (1, 2), (2, 3), (3, 0)],
    pins={"A": "xy", "B": "xy"},
    units="mm",
)


def bought(folder):
    rows = csv.DictReader((folder / "materials.csv").read_text().splitlines())
    return {row["name"] or row["item"]: row for row in rows if row["buy"]}


def solid_of(vertices, triangles):
    solid = Manifold(Mesh(np.array(vertices, np.float32), np.array(triangles, np.uint32)))
    assert solid.volume() > 0
    return solid


@pytest.mark.parametrize("thickness", [3, *slow(1, 10)])
@pytest.mark.parametrize("diameter", STANDARD)
def test_every_nut_is_on_thread_and_every_long_screw_is_named(diameter, thickness, tmp_path):
    sizes = {"pin_diameter": diameter, "thickness": thickness, "width": 10, "size": 150}
    kit = parts(four_bar(1, 3, 3.5, 3), tmp_path, **sizes)
    (thread, longest), rows, special = STANDARD[diameter], bought(tmp_path), set()
    for shank in (item for item in kit.hardware if item.name == "shank"):
        own = [item for item in kit.hardware if item.joint == shank.joint]
        head = next(np.mean(item.z) for item in own if item.name == "head")
        tip = max(shank.z, key=lambda z: abs(z - head))
        needed = max(abs(z - tip) for item in own if item.name == "nut" for z in item.z)
        threaded = "threaded" in rows[shank.joint]["buy"]
        assert threaded == (needed > thread or np.ptp(shank.z) > 100.5)
        special |= {shank.joint} if needed > thread else set()
    assert special == {item.joint for item in kit.hardware if item.name == "knob"} != set()
    assert f"plain shank at {special.pop()}" in kit.note
    screws = [(float(row["length_mm"]), row["buy"]) for row in rows.values() if row["length_mm"]]
    for length, buy in screws:
        assert ("threaded rod" in buy) == (length > 100)
        assert ("longer than ISO 4762" in buy) == (longest < length <= 100)
    assert (f"ends at M{diameter} × {longest}" in kit.note) == (max(screws)[0] > longest)


@pytest.mark.parametrize("thickness", [1, 3, 4, 6, 10, *slow(2, 3.1, 5, 8, 9.1, 12, 18)])
def test_a_steppers_hub_seats_and_its_screws_do_not_bottom_out(thickness, tmp_path):
    kit = parts(CRANK_ROCKER, tmp_path, motor="nema17", thickness=thickness)
    check_kit(CRANK_ROCKER, kit, tmp_path, kit.frames[::6])
    (seat,) = [item.z[0] for item in kit.hardware if item.name == "hub"]
    (mesh,) = [trimesh.load(path) for path in tmp_path.glob("hub-*.stl")]
    hub = solid_of(mesh.vertices, mesh.faces).translate((0, 0, seat))
    round_shaft = Manifold.cylinder(24, 2.5, 2.5, 64)
    shaft = round_shaft - Manifold.cube((1, 6, 15)).translate((2, -3, 9))
    assert (hub ^ shaft).volume() < 1e-6
    low, high = (hub ^ shaft.rotate((0, 0, 45))).bounding_box()[2::3]  # what stops it slipping
    assert high - low > 4.99

    buy = [row["buy"] for row in bought(tmp_path).values() if "with" in row["buy"]][-1]
    length, washers = re.fullmatch(r"M3 x (\d+) .* with (\d*) ?washers?", buy).groups()
    assert 2.49 < int(length) - thickness - 0.5 * int(washers or 1) < 4.01
    assert (f"Put {washers} washers" in " ".join(text_of(tmp_path).split())) == bool(washers)


def text_of(folder):
    return re.sub("<[^>]*>", " ", (folder / "assembly.svg").read_text())


@pytest.mark.parametrize("thickness", [3, 6.5])
def test_a_servos_hub_grips_its_spline_above_its_screws(thickness, tmp_path):
    kit = parts(CRANK_ROCKER, tmp_path, motor="servo", thickness=thickness)
    (seat,) = [item.z[0] for item in kit.hardware if item.name == "hub"]
    assert thickness + 0.3 + 2 < seat <= 11.5 - 2


@pytest.mark.parametrize(("motor", "thickness"), [("servo", 8), ("nema17", 20)])
def test_a_base_that_is_too_thick_for_the_shaft_is_refused(motor, thickness, tmp_path):
    with pytest.raises(InputError, match="too short to hold its hub"):
        parts(CRANK_ROCKER, tmp_path, motor=motor, thickness=thickness)


def five_bar(apart):
    """A leg with two cranks. They share one pivot if `apart` is None."""
    joints = {"O": [0, 0], "A": [-54, -25], "B": [52, -30], "F": [-5, -124]}
    second = "O" if apart is None else "P"
    joints[second] = [apart or 0, 0]
    names, drive = list(joints), [("O", "A"), (second, "B")]
    bars = [tuple(map(names.index, bar)) for bar in (*drive, "AF", "BF")]
    pins = {"O": "xy", second: "xy"}
    leg = Framework(list(joints.values()), bars, names=names, pins=pins, units="mm")
    return leg, {"drive": drive, "turn": [25, -20]}


@pytest.mark.parametrize("motor", ["servo", "nema17"])
@pytest.mark.parametrize("apart", [None, 0, 15])
def test_motors_with_no_room_side_by_side_face_each_other(apart, motor, tmp_path):
    leg, motors = five_bar(apart)
    kit = parts(leg, tmp_path, motor=motor, **motors)
    assert (kit.clear, len(kit.parts)) == (True, 6)
    assert "upside down" in kit.note
    check_kit(leg, kit, tmp_path, trace(leg, 60, **motors).branches[0].frames)
    lower, *links, upper = kit.parts
    below, above = sorted(item.z for item in kit.hardware if item.name == "motor")
    assert (below[1], above[0]) == (lower.z[0], upper.z[1])
    pegs = {(item.joint, item.z) for item in kit.hardware if item.name == "peg"}
    cranks = {frozenset(link.joints): link.z for link in links}
    assert pegs == {(bar[0], cranks[frozenset(bar)]) for bar in motors["drive"]}
    holes = [len(footprint(tmp_path / plate.stl).interiors) for plate in (lower, upper)]
    assert min(holes) >= 3 + 1 + {"servo": 2, "nema17": 4}[motor]
    rows = list(csv.DictReader((tmp_path / "materials.csv").read_text().splitlines()))
    for item in ("motor", "hub"):
        assert sum(int(row["quantity"]) for row in rows if row["item"] == item) == 2


@pytest.mark.parametrize("apart", [None, 0])
def test_the_upper_hub_is_shown_with_its_peg_down_in_its_crank(apart):
    leg, motors = five_bar(apart)
    spec = MotionSpec.parse(leg, **motors)
    kit = finish(kit_steps(mechanism_of(leg), spec, Sizes(), KitOptions("servo")))
    meshes = {piece.name: piece.mesh for piece in pieces_of(kit)}
    pivot = motors["drive"][1][0]
    hub = solid_of(*meshes[f"Spacer {pivot} top 1"])
    (crank,) = [solid_of(*meshes[n]) for n in (f"Part {pivot}-B", f"Part B-{pivot}") if n in meshes]
    assert hub.bounding_box()[2] == pytest.approx(crank.bounding_box()[2])
    assert (hub ^ crank).volume() < 1e-3


def test_coaxial_pivots_without_motors_get_a_plate_each(tmp_path):
    leg, motors = five_bar(0)
    kit = parts(leg, tmp_path, **motors)
    assert kit.clear
    check_kit(leg, kit, tmp_path)
    assert sorted(part.joints for part in kit.parts if "base" in part.name) == [("O",), ("P",)]
