"""Planar kits with their screws, slots, bases and motors, judged from their files."""

import csv
from dataclasses import replace
from itertools import pairwise, permutations, product
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
import trimesh
from hypothesis import given, settings
from hypothesis import strategies as st

from frameworks import case, four_bar, path_of
from kits import check_kit, collisions, footprint
from machines import drawn, machine
from saddleflex import InputError, parts, tolerance, trace
from saddleflex.fabrication.planar.ordering import order_steps
from saddleflex.solver.steps import Progress, finish
from slow_cases import slow

MOTIONS = {
    "whitworth.json": {"drive": ("A", "B")},
    "offset-slider-roller.json": {},
    "scissor-lift.json": {"slide": ("B", -4)},
    "five-bar.json": {"drive": [("A", "B"), ("E", "D")], "turn": [30, -20]},
    "hoeckens.json": {},
    "scotch-yoke": {},
    "swivel": {},
    "bell-crank": {},
    "bent-slot": {},
    "trammel": {},
    "arm": {"drive": [("O", "A"), ("A", "B")], "turn": [90, -45]},
    "walker-2.json": {},
}


def gaps_of(kit):
    return [round(b[0] - a[1], 6) for a, b in pairwise(sorted({part.z for part in kit.parts}))]


def rows_of(folder):
    return list(csv.DictReader((folder / "materials.csv").read_text().splitlines()))


@pytest.mark.parametrize("name", [*list(MOTIONS)[:4], *slow(*list(MOTIONS)[4:])])
def test_a_kit_is_clear_with_its_hardware_over_the_traced_motion(name, tmp_path):
    framework, motors = machine(name), MOTIONS[name]
    kit = parts(framework, tmp_path, **motors)
    assert kit.clear
    (branch,) = trace(framework, 181, **motors).branches
    check_kit(framework, kit, tmp_path, branch.frames * kit.scale)
    sliders = [each.joints[0] for each in framework.constraints if each.type == "on-line"]
    assert sum(len(part.slots) for part in kit.parts) >= len(sliders)


@pytest.mark.parametrize(
    ("diameter", "head", "washer", "nut"),
    [
        (2, (3.8, 2), (5, 0.3), (4, 2.8)),
        (3, (5.5, 3), (7, 0.5), (5.5, 4)),
        (5, (8.5, 5), (10, 1), (8, 5)),
    ],
)
def test_screws_have_their_standard_sizes(diameter, head, washer, nut, tmp_path):
    kit = parts(case("jansen"), tmp_path, pin_diameter=diameter)
    found = {i.name: (i.diameter, i.z[1] - i.z[0]) for i in kit.hardware}
    assert (*found["head"], *found["washer"]) == pytest.approx((*head, *washer))
    assert found["nut"] == pytest.approx((nut[0] * 2 / np.sqrt(3), nut[1]))
    check_kit(case("jansen"), kit, tmp_path, kit.frames[::3])
    rows = rows_of(tmp_path)
    screws = {row["name"]: float(row["length_mm"]) for row in rows if row["item"] == "pin"}
    shanks = {i.joint: i.z[1] - i.z[0] for i in kit.hardware if i.name == "shank"}
    assert screws == pytest.approx(shanks)
    bought = {row["item"]: int(row["quantity"]) for row in rows}
    assert (bought["nut"], bought["washer"], bought["foot"]) == (10, 20, 3)


@pytest.mark.parametrize("name", ["jansen", *slow("heptagon-2-singular")])
def test_no_gap_is_wider_than_it_must_be(name, tmp_path):
    framework = case(name)
    kit = parts(framework, tmp_path)
    grown = [layer for layer, gap in enumerate(gaps_of(kit), 1) if gap > 3 and layer > 1]
    assert grown
    for layer in grown:  # the lowest also holds the heads of the mounts, which are at no joint
        floor = min(part.z[0] for part in kit.parts if part.layer == layer)
        tops = {i.joint: i.z[1] for i in kit.hardware if i.name == "shank"}

        def lowered(item, floor=floor, tops=tops):
            starts = min(part.z[0] for part in kit.parts if item.joint in part.joints)
            moves = starts >= floor or (item.z[0] >= floor and tops[item.joint] > floor)
            return replace(item, z=tuple(np.subtract(item.z, 0.5 * moves)))

        squeezed = replace(kit, hardware=tuple(map(lowered, kit.hardware)))
        lower = [replace(p, z=tuple(np.subtract(p.z, 0.5 * (p.layer >= layer)))) for p in kit.parts]
        met = collisions(framework, replace(squeezed, parts=tuple(lower)), tmp_path)
        assert any(len({name.split()[-1] for name in pair}) == 2 for pair in met)


@pytest.mark.parametrize(("gap", "clear"), [(0, False), (3, False), (5, True), (9, True)])
def test_a_gap_that_is_given_is_obeyed_and_judged(gap, clear, tmp_path):
    kit = parts(case("jansen"), tmp_path, gap=gap)
    assert (set(gaps_of(kit)), kit.clear, "Give no gap" in kit.note) == ({gap}, clear, not clear)
    turn = trace(case("jansen"), 90, drive=("O", "K")).branches[0].frames
    assert bool(collisions(case("jansen"), kit, tmp_path, turn)) != clear


def test_spacers_from_a_sheet_are_whole_washers(tmp_path):
    kit = parts(case("jansen"), tmp_path, preset="sheet", thickness=4)
    heights = [i.z[1] - i.z[0] for i in kit.hardware if i.name in ("spacer", "standoff", "handle")]
    assert len(heights) >= 10
    assert np.allclose(np.round(np.divide(heights, 4)) * 4, heights)


def mounts_of(framework, kit, folder, part):
    """The centres of the part's round holes that are at no joint."""
    holes = [shapely.Polygon(ring) for ring in footprint(folder / part.stl).interiors]
    centres = np.array([hole.centroid.coords[0] for hole in holes if hole.area < 9])
    return centres[np.linalg.norm(centres[:, None] - kit.frames[0], axis=2).min(axis=1) > 1]


def test_a_base_stands_on_three_mounts_and_its_crank_has_a_handle(tmp_path):
    kit = parts(case("jansen"), tmp_path)
    mounts = mounts_of(case("jansen"), kit, tmp_path, kit.parts[0])
    assert len(mounts) == 3
    assert shapely.Polygon(mounts).contains(shapely.Point(kit.frames.mean(axis=(0, 1))))
    (foot,) = [row for row in rows_of(tmp_path) if row["item"] == "foot"]
    assert float(foot["length_mm"]) >= -min(item.z[0] for item in kit.hardware)
    (handle,) = [item for item in kit.hardware if item.name == "handle"]
    assert handle.joint == "K"
    assert handle.z[1] >= 15 + max(item.z[1] for item in kit.hardware if item.joint != "K")


@pytest.mark.parametrize("framework", [machine("whitworth.json"), four_bar(1, 3, 3.5, 3)])
def test_pivots_in_each_others_sweep_get_two_plates_joined_outside_it(framework, tmp_path):
    kit = parts(framework, tmp_path)
    lower, *_, upper = kit.parts
    assert (lower.name, upper.name, kit.clear) == ("base", "base top", True)
    posts, others = (mounts_of(framework, kit, tmp_path, plate) for plate in (lower, upper))
    assert sorted(posts.round(2).tolist()) == sorted(others.round(2).tolist())
    sweep = shapely.MultiPoint(kit.frames.reshape(-1, 2)).convex_hull.buffer(4 + 3.5)
    assert not any(sweep.contains(shapely.Point(post)) for post in posts)
    (knob,) = [item for item in kit.hardware if item.name == "knob"]
    assert (knob.joint,) == upper.joints
    assert knob.z[0] > upper.z[1]


@pytest.mark.parametrize(("motor", "holes", "apart"), [("nema17", 4, 31), ("servo", 2, 27.8)])
def test_a_motor_gets_its_mount_and_its_hub(motor, holes, apart, tmp_path):
    kit = parts(case("jansen"), tmp_path, motor=motor)
    assert kit.clear
    check_kit(case("jansen"), kit, tmp_path, kit.frames[::3])
    assert [i.name for i in kit.hardware if i.joint == "O"] == ["motor", "shaft", "hub", "peg"]
    drilled = mounts_of(case("jansen"), kit, tmp_path, kit.parts[0])
    near = drilled[np.linalg.norm(drilled - kit.frames[0, 0], axis=1) < 23]
    assert len(near) == holes
    assert np.sort(np.linalg.norm(near - near[0], axis=1))[1] == pytest.approx(apart, abs=0.01)
    (hub,) = [trimesh.load(path) for path in tmp_path.glob("hub-*.stl")]
    assert hub.is_volume
    peg = shapely.union_all(
        shapely.polygons(
            hub.triangles[hub.triangles[..., 2].min(1) > hub.bounds[1, 2] - 1e-3][..., :2]
        )
    )
    socket = min(
        map(shapely.Polygon, footprint(tmp_path / kit.parts[1].stl).interiors),
        key=lambda h: -h.area,
    )
    assert socket.contains(shapely.transform(peg, lambda points: points + kit.frames[0, 0]))
    assert socket.area < 1.1 * peg.convex_hull.area


def test_a_motors_body_is_in_the_collision_check(tmp_path):
    small = drawn(
        {"O": [0, 0], "K": [0, 1.2], "C": [2, 3], "P": [2.5, 0]},
        "OK KC CP",
        dict.fromkeys("OP", "xy"),
    )
    assert len(parts(small, tmp_path).parts) == 4
    kit = parts(small, tmp_path, motor="nema17")
    assert [part.joints for part in kit.parts if "base" in part.name] == [("O",), ("P",)]
    assert not collisions(small, kit, tmp_path)


@pytest.mark.parametrize("name", ["heptagon-2-singular", *slow("heptagon-1-singular")])
def test_the_bar_that_tolerance_recommends_comes_in_two_pieces(name, tmp_path):
    framework = case(name)
    bar = framework.bar_label(tolerance(framework).adjustable)
    plain = parts(framework, tmp_path)
    assert f"--adjustable (in Blender, Adjustable Bar), {bar} is made" in plain.note
    kit = parts(framework, tmp_path, adjustable=True)
    pieces = [part for part in kit.parts if part.name.startswith(f"{bar} at")]
    assert sorted(joint for piece in pieces for joint in piece.joints) == sorted(bar.split("-"))
    check_kit(framework, kit, tmp_path, kit.frames[::3])
    clamps = mounts_of(framework, kit, tmp_path, pieces[0])
    slots = [shapely.Polygon(ring) for ring in footprint(tmp_path / pieces[1].stl).interiors]
    along = (clamps[1] - clamps[0]) / np.linalg.norm(clamps[1] - clamps[0])
    for clamp, shift in product(clamps, (-1.9, 1.9)):
        screw = shapely.Point(clamp + shift * along).buffer(1.5)
        assert any(slot.contains(screw) for slot in slots)


def test_the_assembly_page_lists_each_stack_from_the_top(tmp_path):
    kit = parts(machine("whitworth.json"), tmp_path)
    page = ElementTree.parse(tmp_path / "assembly.svg").getroot()
    lines = [each.text for each in page.iter() if each.tag.endswith("text")]
    stack = lines[len(lines) - lines[::-1].index("C") :][:7]
    things = [(i.z, i.name) for i in kit.hardware if i.joint == "C" and i.name != "shank"]
    things += [(part.z, part.name) for part in kit.parts if "C" in part.joints]
    for line, (_, name) in zip(stack, sorted(things, reverse=True), strict=True):
        assert name in line


def test_the_test_piece_has_holes_of_rising_clearance(tmp_path):
    parts(case("four-bar"), tmp_path, pin_diameter=4)
    holes = sorted(
        map(shapely.Polygon, footprint(tmp_path / "fit-test.stl").interiors),
        key=lambda h: h.centroid.x,
    )
    diameters = [2 * np.sqrt(hole.area / np.pi) for hole in holes]
    assert diameters == pytest.approx(4 + np.arange(7) / 10, abs=0.01)


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("jansen", {"adjustable": True}, "this pose is none"),
        ("jansen", {"motor": "steam"}, "servo and nema17"),
        ("jansen", {"motor": "nema17", "drive": ("P", "L"), "turn": 5}, "its crank alone"),
        ("jansen", {"motor": "servo", "gap": 3}, "no room for the hub at O"),
        ("real/five-bar", {}, "a motor for each degree of freedom"),
        ("real/five-bar", {"drive": ("A", "B")}, "needs 2 motors"),
        ("real/scissor-lift", {"slide": ("B", -1), "motor": "servo"}, "needs a crank"),
        ("prism-150", {"motor": "servo"}, "Only a planar kit"),
    ],
)
def test_what_does_not_fit_is_refused(name, options, words, tmp_path):
    with pytest.raises(InputError, match=words):
        parts(case(name), tmp_path / "kit", **options)
    assert not list(tmp_path.iterdir())


def test_the_command_takes_drives_and_lists_the_hardware(command, tmp_path):
    flags = ["--out", tmp_path, "--slide", "B", -2, "--json"]
    answer = command("parts", path_of("real/scissor-lift"), *flags)
    assert answer["clear"]
    assert [part["slots"] for part in answer["parts"] if part["slots"]] == [["B"], ["F"]]
    assert {item["joint"] for item in answer["hardware"] if item["name"] == "bush"} == {"B", "F"}


RULES = st.tuples(st.sampled_from(list(permutations(range(2, 7), 2))), st.integers(0, 2)).map(
    lambda drawn: (*drawn[0], drawn[1])
)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.lists(RULES, max_size=3), st.lists(st.tuples(RULES, RULES), min_size=6, max_size=16))
def test_the_search_for_layers_agrees_with_trying_them_all(rules, choices):
    def obeyed(values):
        holds = {r: values[r[1]] - values[r[0]] >= r[2] for r in {*rules, *sum(choices, ())}}
        either = [holds[one] | holds[other] for one, other in choices]
        return np.all([*(holds[rule] for rule in rules), *either], axis=0)

    order = finish(order_steps(7, 3, rules, np.array(choices), Progress(0, "")))
    assert order.proved
    assert (order.values is not None) == obeyed([0, 3, *np.indices([4] * 5)]).any()
    assert order.values is None or (obeyed(order.values) and order.values.max() <= 3)


def test_rounding_is_mentioned_once(tmp_path):
    assert parts(machine("coupling-rod-3.json"), tmp_path).note.count("Rounding") == 1
