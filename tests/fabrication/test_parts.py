"""Kits, judged from their files by trimesh, shapely and ezdxf."""

import csv
from itertools import combinations
from string import ascii_letters, digits
from xml.etree import ElementTree

import ezdxf
import ezdxf.path
import numpy as np
import pytest
import shapely
import trimesh

from frameworks import CASES, case, four_bar, path_of, ring, scaled
from kits import check_kit, collisions, footprint
from oracle import distance_to_path, lengths
from saddleflex import Framework, InputError, load, parts, save, trace
from saddleflex.cli.parts import SIZES
from saddleflex.fabrication.kit.lettering import lettering
from slow_cases import slow


def check_clear(framework, kit, folder, frames=None):
    check_kit(framework, kit, folder, frames)
    assert np.allclose(lengths(framework, kit.frames), kit.scale * framework.lengths)


def test_jansen_is_clear_over_its_full_turn(tmp_path):
    framework = case("jansen")
    kit = parts(framework, tmp_path)
    assert (kit.clear, kit.scale) == (True, 1)
    assert sorted(len(part.joints) for part in kit.parts) == [2] * 6 + [3] * 2
    turn = trace(framework, frames=721, drive=("O", "K")).branches[0].frames
    assert max(distance_to_path(kit.frames, pose) for pose in turn[::20]) < 0.1
    check_clear(framework, kit, tmp_path, turn)
    assert max(part.layer for part in kit.parts) == 3


@pytest.mark.parametrize("name", ["heptagon-1-singular", *slow("heptagon-2-singular")])
@pytest.mark.parametrize("size", [None, 70])
def test_the_heptagons_are_clear_on_both_branches(tmp_path, name, size):
    framework = case(name)
    kit = parts(framework, tmp_path, size=size)
    check_clear(framework, kit, tmp_path)
    assert kit.clear != bool(kit.limits)
    frames = kit.frames / kit.scale
    branches = trace(framework, frames=3000).branches
    assert len(branches) == 2
    for branch in branches:
        on_it = [frame for frame in frames if distance_to_path(branch.frames, frame) < 1e-2]
        assert np.linalg.norm(on_it - framework.joints, axis=2).max() > framework.lengths.mean() / 5


def test_where_nothing_clears_it_all_the_range_is_cut_and_the_parts_are_named(tmp_path):
    framework = load(CASES / "real" / "scissor-lift.json")
    kit = parts(framework, tmp_path)
    assert not kit.clear
    assert " hits " in kit.limits[0]
    assert kit.limits[0] in kit.note
    check_clear(framework, kit, tmp_path)
    whole = trace(framework, frames=200).branches[0].frames * kit.scale
    assert collisions(framework, kit, tmp_path, whole)


def test_the_sheet_has_true_arcs_and_allows_for_the_kerf(tmp_path):
    kit = parts(case("jansen"), tmp_path, preset="sheet", kerf=0.2, clearance=0.1)
    drawing = ezdxf.readfile(tmp_path / "parts.dxf")
    assert drawing.units == ezdxf.units.MM
    space = drawing.modelspace()
    rings = [
        shapely.Polygon([p.vec2 for p in ezdxf.path.make_path(e).flattening(1e-3)])
        for e in space.query("LWPOLYLINE")
    ]
    outer = [ring for ring in rings if not any(other.contains_properly(ring) for other in rings)]
    printed = [
        shapely.Polygon(footprint(tmp_path / part.stl).exterior).buffer(0.1) for part in kit.parts
    ]
    assert len(outer) == len(printed) == 8
    assert np.allclose(sorted(r.area for r in outer), sorted(p.area for p in printed), rtol=2e-3)
    assert sorted(len(entity) for entity in space.query("LWPOLYLINE"))[-2] <= 6  # all but the base
    assert not any(a.intersects(b) for a, b in combinations(outer, 2))
    holes = [
        c
        for c in space.query("CIRCLE")
        if any(r.contains(shapely.Point(c.dxf.center)) for r in outer)
    ]
    assert [round(2 * hole.dxf.radius, 6) for hole in holes] == [2.9] * 21

    page = ElementTree.parse(tmp_path / "parts.svg").getroot()
    assert {each.text for each in page.findall(".//{*}title")} >= {
        "#1",
        "#8",
        *case("jansen").names,
    }
    assert page.get("width") == f"{page.get('viewBox').split()[2]}mm"
    cut = trimesh.load(tmp_path / "parts.3mf")
    made = [i for i in kit.hardware if i.name in ("spacer", "standoff", "handle")]
    assert len(cut.geometry) == 8 + len(made) + 3  # and the feet
    assert all(mesh.is_volume and abs(mesh.bounds[0, 2]) < 1e-6 for mesh in cut.geometry.values())
    assert cut.bounds[0].min() >= 0
    assert cut.bounds[1].max() <= 300


def test_the_pins_and_spacers_add_up(tmp_path):
    kit = parts(case("jansen"), tmp_path)
    rows = list(csv.DictReader((tmp_path / "materials.csv").read_text().splitlines()))
    pins, spaces = [row for row in rows if row["item"] == "pin"], 0
    assert len(pins) == 7
    for row in pins:
        heights = [
            trimesh.load(tmp_path / p.stl).bounds[:, 2]
            for p in kit.parts
            if row["name"] in p.joints
        ]
        assert float(row["grip_mm"]) == pytest.approx(np.ptp(heights))
        assert float(row["length_mm"]) >= np.ptp(heights) + 2.4
        spaces += np.ptp(heights) - 3 * len(heights)
    spacers = [
        (trimesh.load(tmp_path / r["file"]), int(r["quantity"]))
        for r in rows
        if r["item"] == "spacer"
    ]
    assert spacers
    assert all(mesh.is_volume for mesh, _ in spacers)
    assert sum(mesh.extents[2] * count for mesh, count in spacers) == pytest.approx(spaces)


def test_names_stay_text_in_every_file(tmp_path):
    names = ["=1+1", "../<b>&", "%%d^é", "a\nb"]
    framework = four_bar(3, 1, 3, 2).replace(names=names)
    kit = parts(framework, tmp_path / "kit")
    assert [path.name for path in tmp_path.iterdir()] == ["kit"]
    assert len(kit.parts) == 4
    assert all((tmp_path / "kit" / part.stl).parent == tmp_path / "kit" for part in kit.parts)
    table = csv.reader((tmp_path / "kit" / "materials.csv").read_text("utf-8-sig").splitlines(True))
    cells = [cell for row in table for cell in row]
    assert any(names[0] in cell for cell in cells)
    assert not any(cell.startswith("=") for cell in cells)
    for file in ("parts.svg", "assembly.svg"):
        assert names[1] in set(ElementTree.parse(tmp_path / "kit" / file).getroot().itertext())
    assert len(ElementTree.parse(tmp_path / "kit" / "parts.svg").findall(".//{*}title")) == 12
    assert not ezdxf.readfile(tmp_path / "kit" / "parts.dxf").modelspace().query("TEXT")


@pytest.mark.parametrize(
    ("stem", "motor", "count"),
    [("parts", None, 26), ("parts", "nema17", 26), ("fit-test", None, 7)],
)
def test_labels_are_strokes_on_the_parts_and_alike_in_both_files(stem, motor, count, tmp_path):
    parts(case("jansen"), tmp_path, preset="sheet", motor=motor)
    page = ElementTree.parse(tmp_path / f"{stem}.svg").getroot()
    space = ezdxf.readfile(tmp_path / f"{stem}.dxf").modelspace()
    assert not page.findall(".//{*}text")
    assert {each.dxftype() for each in space.query('*[layer=="ENGRAVE"]')} == {"LINE"}
    labels, top = page.findall("{*}g[@id='engrave']/{*}path"), float(page.get("height")[:-2])
    assert len(labels) == count
    drawn = shapely.MultiLineString(
        [
            np.array(line.replace("L", "").split(), float).reshape(-1, 2) * [1, -1] + [0, top]
            for label in labels
            for line in label.get("d").split("M")[1:]
        ]
    )
    lines = shapely.MultiLineString(
        [[e.dxf.start.vec2, e.dxf.end.vec2] for e in space.query("LINE")]
    )
    assert shapely.hausdorff_distance(drawn, lines) < 2e-3
    material = shapely.Polygon()
    for entity in space.query("LWPOLYLINE CIRCLE"):
        material ^= shapely.Polygon([p.vec2 for p in ezdxf.path.make_path(entity).flattening(0.01)])
    assert material.contains(lines)


def test_each_letter_and_digit_has_a_shape_of_its_own():
    def shape(text):
        return tuple(tuple(line.tolist()) for line in lettering(text))

    characters = f"{ascii_letters}{digits}#.-_'中"
    assert len(set(map(shape, characters))) == len(characters)
    assert shape("é") == shape("e")
    ((top, corner, end),) = shape("L")
    assert top.imag > corner.imag == end.imag
    assert top.real == corner.real < end.real


def test_units_are_honoured_and_a_size_overrides_them(tmp_path):
    inches = scaled(case("jansen"), 1 / 25.4).replace(units="in")
    assert np.allclose(parts(inches, tmp_path).frames[0], case("jansen").joints)
    assert np.ptp(parts(inches, tmp_path, size=200).frames[0], axis=0).max() == pytest.approx(200)


def test_a_lever_is_one_part_and_no_pins_still_give_a_base(tmp_path):
    joints = [[0, 0], [3, 0], [3.4, 2], [0.5, 0.9], [3.2, 1]]
    framework = Framework(joints, [*ring(4), (1, 4), (4, 2)])
    kit = parts(framework, tmp_path)
    assert sorted(len(part.joints) for part in kit.parts) == [2, 2, 2, 3]
    check_clear(framework, kit, tmp_path)


@pytest.mark.parametrize("name", ["prism-150", "spatial-8"])
def test_in_space_there_are_struts_a_cut_list_and_their_least_distance(tmp_path, name):
    framework = case(name)
    kit = parts(framework, tmp_path)
    rows = list(csv.DictReader((tmp_path / "cut-list.csv").read_text().splitlines()))
    assert np.allclose(
        [float(r["length_mm"]) for r in rows], kit.scale * framework.lengths, atol=1e-3
    )
    for part, ends in zip(kit.parts, kit.frames[0][framework.bars], strict=True):
        mesh = trimesh.load(tmp_path / part.stl)
        assert mesh.is_volume
        assert np.allclose(mesh.bounds, [ends.min(axis=0) - 4, ends.max(axis=0) + 4], atol=0.1)
    along, least = np.linspace(0, 1, 60)[:, None, None], np.inf
    for (a, b), (c, d) in combinations(framework.bars, 2):
        if len({a, b, c, d}) == 4:
            one, two = (
                kit.frames[::2, p] * along + kit.frames[::2, q] * (1 - along)
                for p, q in ((a, b), (c, d))
            )
            least = min(least, np.linalg.norm(one[:, None] - two, axis=-1).min())
    assert least - 1.5 < kit.least_distance <= least + 1e-6
    assert kit.clear == (kit.least_distance > 8.3)


def test_the_command(command, tmp_path):
    answer = command("parts", path_of("jansen"), "--out", tmp_path / "kit", "--json")
    assert answer["pin_diameter"] == 3
    assert len(answer["frames"]) >= 30
    assert len(answer["parts"]) == 8
    assert all((tmp_path / "kit" / part["stl"]).is_file() for part in answer["parts"])
    assert "Scale: 24 mm" in command("parts", path_of("heptagon-1-singular"), "--out", tmp_path)


@pytest.mark.parametrize(
    ("name", "flags", "words"),
    [
        ("jansen", ["--size", 20], "too short for its holes"),
        ("jansen", ["--width", 4], "too narrow"),
        ("jansen", ["--thickness", "nan"], "thickness"),
        ("jansen", ["--thickness", "1e-6"], "Give 0.01 to 1000 mm"),
        ("jansen", ["--size", "1e9"], "Give 0.01 to 1000000 mm"),
        ("jansen", ["--gap", "1e-6"], "Give 0, or 0.01 to 1000 mm"),
        ("jansen", ["--kerf", 3.1], "too wide to cut holes"),
        ("jansen", ["--clearance", 4, "--width", 10], "would fall through holes of 7 mm"),
        ("jansen", ["--thickness", 0.01, "--gap", 1000], "washers from a sheet of 0.01 mm"),
        ("chain-5", [], "3 flexes"),
        ("net-1024", [], "up to 200 joints"),
    ],
)
def test_bad_input_leaves_no_kit(refusal, tmp_path, name, flags, words):
    assert words in refusal("parts", path_of(name), "--out", tmp_path / "kit", *flags)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("value", [1e-300, 1e-6, 1e9, np.inf, -1, *slow(0.01, 1000)])
@pytest.mark.parametrize("name", SIZES)
def test_an_extreme_size_gives_a_kit_or_a_refusal(name, value, tmp_path):
    try:
        kit = parts(four_bar(3, 1, 3, 2), tmp_path, **{name: value})
    except InputError:
        assert not list(tmp_path.iterdir())
    else:
        assert 0 < value <= 1000
        assert all(trimesh.load(tmp_path / part.stl).is_volume for part in kit.parts)


def test_the_size_that_is_advised_has_room_for_every_hole(tmp_path):
    with pytest.raises(InputError, match="a size of at least 13 mm"):  # 4.3 mm is a third of it
        parts(Framework([[0, 0], [3, 0], [0, 1]], ring(3)), tmp_path, size=1)
    with pytest.raises(InputError, match="merge them into one joint"):
        parts(Framework([[0, 0], [3, 0], [0, 1e-4]], ring(3)), tmp_path, size=100)


def test_an_unwritable_folder_leaves_no_half_written_kit(refusal, tmp_path):
    save(case("jansen"), tmp_path / "leg.json")
    (tmp_path / "kit" / "parts.dxf").mkdir(parents=True)
    for folder in ("kit", "leg.json/kit"):
        assert "Cannot write" in refusal("parts", tmp_path / "leg.json", "--out", tmp_path / folder)
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["kit", "leg.json", "parts.dxf"]


@pytest.mark.parametrize(
    ("name", "words"), [("real/delta-panels", "panel constraint at B0a"), ("kagome", "lattice")]
)
def test_what_cannot_be_built_is_refused_by_name(refusal, tmp_path, name, words):
    assert words in refusal("parts", path_of(name), "--out", tmp_path / "kit")
    assert not list(tmp_path.iterdir())
