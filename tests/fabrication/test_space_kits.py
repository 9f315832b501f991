"""Hubs and rods, and sheets to cut and score, judged from their files."""

import csv
from collections import Counter
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest
import trimesh

from frameworks import case
from machines import machine
from saddleflex import Framework, InputError, parts


def socket_floors(mesh):
    """The distances from the hub's centre of the round faces that look away from it."""
    floors = []
    for facet, normal, area in zip(mesh.facets, mesh.facets_normal, mesh.facets_area, strict=True):
        if area == pytest.approx(np.pi * (4.15 / 2) ** 2, rel=0.02) and abs(normal[2]) < 1e-6:
            floors.append(mesh.triangles_center[facet[0]] @ normal)
    return floors


@pytest.mark.parametrize("name", ["prism-150", "spatial-8"])
def test_each_rod_and_its_two_hubs_add_up_to_its_bar(name, tmp_path):
    framework = case(name)
    kit = parts(framework, tmp_path)
    insets = {}
    for joint, label in enumerate(framework.names):
        hub = trimesh.load(tmp_path / f"hub-{joint + 1:02}-{label}.stl")
        assert (hub.is_volume, hub.body_count, hub.bounds[0, 2]) == (True, 1, 0)
        floors = socket_floors(hub)
        assert len(floors) == (framework.bars == joint).sum()
        insets[label] = np.mean(floors)
    rows = list(csv.DictReader((tmp_path / "cut-list.csv").read_text().splitlines()))
    built = [float(row["cut_mm"]) + insets[row["from_hub"]] + insets[row["to_hub"]] for row in rows]
    assert built == pytest.approx(kit.scale * framework.lengths, abs=0.01)
    lines = list(ElementTree.parse(tmp_path / "assembly.svg").getroot().itertext())
    listed = next(line for line in lines if line.startswith("hub D: rods "))[12:].split(";")[0]
    at_d = [row["rod"] for row in rows if "D" in (row["from_hub"], row["to_hub"])]
    assert sorted(listed.split(", ")) == sorted(at_d)
    assert len(trimesh.load(tmp_path / "hubs.3mf").geometry) == len(framework.names)


def test_a_kit_too_small_for_hubs_says_what_size_would_do(tmp_path):
    kit = parts(case("spatial-8"), tmp_path, size=40)
    assert "hubs.3mf" not in kit.files
    size = int(kit.note.split("Give a size of ")[1].split()[0])
    assert "hubs.3mf" in parts(case("spatial-8"), tmp_path, size=size).files


def dxf_lines(path):
    lines = ezdxf.readfile(path).modelspace().query("LINE")
    return [(line.dxf.layer, line.dxf.start.distance(line.dxf.end)) for line in lines]


@pytest.mark.parametrize("name", ["miura3-flat.fold", "miura3-part.fold", "waterbomb.fold"])
def test_a_crease_pattern_is_a_sheet_with_its_mountains_and_valleys_apart(name, tmp_path):
    sheet = machine(name)
    kit = parts(sheet, tmp_path, size=150)
    assert {"sheet.dxf", "sheet.svg"} <= set(kit.files)
    lines = dxf_lines(tmp_path / "sheet.dxf")
    groups = {g.get("id"): g for g in ElementTree.parse(tmp_path / "sheet.svg").getroot()}
    for mark, layer in (("M", "MOUNTAIN"), ("V", "VALLEY"), ("B", "CUT")):
        drawn = sorted(kit.scale * sheet.lengths[np.array(sheet.creases) == mark])
        assert len(drawn) == len(groups[layer.lower()]) > 0
        assert sorted(size for own, size in lines if own == layer) == pytest.approx(drawn, abs=1e-3)
    assert len({group.get("stroke") for group in groups.values()}) == 3


def test_a_sheet_is_seen_from_its_front(tmp_path):
    joints = [[0, 0, 0], [4, 0, 0], [0, 3, 0], [-1, 0, 0.5]]
    bars = [(0, 2), (0, 1), (1, 2), (2, 3), (3, 0)]
    for faces, layer, side in (
        ([(0, 1, 2), (0, 2, 3)], "VALLEY", 1),
        ([(2, 1, 0), (3, 2, 0)], "MOUNTAIN", -1),
    ):
        parts(Framework(joints, bars, faces=faces, units="cm"), tmp_path)
        lines = list(ezdxf.readfile(tmp_path / "sheet.dxf").modelspace().query("LINE"))
        by_length = {round(line.dxf.start.distance(line.dxf.end)): line for line in lines}
        assert by_length[30].dxf.layer == layer
        ends = [
            {tuple(by_length[n].dxf.start)[:2], tuple(by_length[n].dxf.end)[:2]}
            for n in (30, 40, 50)
        ]
        a, b, c = (complex(*(ends[n] & ends[(n + 1) % 3]).pop()) for n in range(3))
        assert np.sign(((c - a) / (b - a)).imag) == side


def test_a_slit_is_cut_once_and_unmarked_creases_are_scored(tmp_path):
    parts(machine("slit-vertex.fold"), tmp_path)
    kinds = Counter(layer for layer, _ in dxf_lines(tmp_path / "sheet.dxf"))
    assert kinds == {"CUT": 5, "MOUNTAIN": 2, "VALLEY": 1}
    kit = parts(case("origami-vertex"), tmp_path)
    assert Counter(layer for layer, _ in dxf_lines(tmp_path / "sheet.dxf")) == {
        "CUT": 8,
        "SCORE": 4,
    }
    assert (kit.clear, kit.parts) == (False, ())


def test_a_cone_cannot_be_laid_flat(tmp_path):
    vertex = case("origami-vertex")
    cone = vertex.replace(joints=vertex.joints + np.outer(np.arange(9) == 0, [0, 0, 0.5]))
    with pytest.raises(InputError, match="cannot be laid flat"):
        parts(cone, tmp_path / "kit")
    assert not list(tmp_path.iterdir())
