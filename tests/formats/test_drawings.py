"""DXF, OBJ, FOLD and PyRigi, as other programs write them."""

import json

import ezdxf
import numpy as np
import pytest
import trimesh
from scipy.spatial.transform import Rotation

from frameworks import EXPECTED, case, path_of, ring
from oracle import summary
from saddleflex import Framework, InputError, analyze, from_pyrigi, load, save, search, to_pyrigi

HEPTAGON = case("heptagon-2")
TURNS = {
    "z up": np.eye(3),
    "y up": np.array([[1, 0, 0], [0, 0, -1], [0, 1, 0]]),
    "x up": np.array([[0, 1, 0], [0, 0, 1], [1, 0, 0]]),
    "tilted": Rotation.from_rotvec([0.3, 0.5, 0.2]).as_matrix(),
}


def in_space(turn):
    return np.pad(HEPTAGON.joints, ((0, 0), (0, 1))) @ TURNS[turn] + [1, 2, 3]


def check_heptagon(framework, tolerance=1e-9, scale=1.0):
    assert framework.joints.shape == (7, 2)
    assert np.allclose(np.sort(framework.lengths) / scale, np.sort(HEPTAGON.lengths), 0, tolerance)
    assert analyze(framework).verdict == "mechanism"


def drawing(points, bars=HEPTAGON.bars, version="R2010", units=0, jitter=0.0):
    document, random = ezdxf.new(version, units=units), np.random.default_rng(0)
    for ends in points[bars]:
        document.modelspace().add_line(*(ends + jitter * random.uniform(-1, 1, ends.shape)))
    return document


@pytest.mark.parametrize("turn", TURNS)
@pytest.mark.parametrize(("version", "form"), [("R12", "asc"), ("R2010", "asc"), ("R2018", "bin")])
def test_dxf_lines_whose_ends_nearly_meet(tmp_path, turn, version, form):
    drawing(in_space(turn), version=version, jitter=5e-6).saveas(tmp_path / "Léger 1.DXF", fmt=form)
    framework = load(tmp_path / "Léger 1.DXF")
    check_heptagon(framework, 3e-5)
    assert framework.units is None


@pytest.mark.parametrize(
    ("code", "units", "scale"), [(1, "in", 1), (4, "mm", 1), (6, "m", 1), (10, "ft", 3)]
)
def test_dxf_units(tmp_path, code, units, scale):
    drawing(HEPTAGON.joints, units=code).saveas(tmp_path / "a.dxf")
    check_heptagon(load(tmp_path / "a.dxf"), scale=scale)
    assert load(tmp_path / "a.dxf").units == units


def test_dxf_polylines_blocks_repeats_and_other_entities(tmp_path, command, capsys):
    joints, document = HEPTAGON.joints, drawing(HEPTAGON.joints, [(0, 1), (1, 0)])
    space = document.modelspace()
    space.add_lwpolyline(joints, close=True)
    space.add_polyline2d(joints[[1, 5]])
    space.add_lwpolyline(joints[[0, 4]] * [-1, 1], dxfattribs={"extrusion": (0, 0, -1)})  # mirrored
    document.blocks.new("brace").add_polyline3d((joints[[2, 6]] - [1, 1]) / 2)
    space.add_blockref("brace", (1, 1), dxfattribs={"xscale": 2, "yscale": 2})
    space.add_circle((0, 0), 1)
    space.add_text("title")
    space.add_lwpolyline([(9, 9, 0, 0, 1), (10, 9, 0, 0, 0)])
    document.saveas(tmp_path / "a.dxf")
    with pytest.warns(UserWarning, match="1 CIRCLE, 1 TEXT and 1 arc"):
        check_heptagon(load(tmp_path / "a.dxf"))
    found = command("search", tmp_path / "a.dxf", "--free", "B", "F", "--json")
    assert summary(found["results"]) == summary(EXPECTED["heptagon-2"]["search"])


def test_what_a_dxf_does_not_show_is_passed_over(tmp_path):
    document = drawing(HEPTAGON.joints, HEPTAGON.bars[2:])
    space, block = document.modelspace(), document.blocks.new("half seen")
    block.add_line(*HEPTAGON.joints[HEPTAGON.bars[1]], dxfattribs={"layer": "Bars"})
    block.add_line((0, 0), (9, 9))
    for layer in ("Off", "Frozen"):
        space.add_blockref("half seen", (0, 0), {"layer": layer})
    document.layers.add("Off").off()
    document.layers.add("Frozen").freeze()
    for hidden in ({"layer": "OFF"}, {"layer": "Frozen"}, {"invisible": 1}):
        space.add_line(*HEPTAGON.joints[[0, 3]], dxfattribs=hidden)
    document.paperspace().add_line((0, 0), (297, 0))
    fitted = space.add_polyline2d([(9, 9), *HEPTAGON.joints[HEPTAGON.bars[0]]])
    fitted.vertices[0].dxf.flags, fitted.vertices[1].dxf.bulge = 16, 1e-16
    document.saveas(tmp_path / "a.dxf")
    with pytest.warns(UserWarning, match="4 hidden LINE, 1 hidden INSERT and 1 in paper space"):
        check_heptagon(load(tmp_path / "a.dxf"))


def test_an_array_in_a_scaled_and_turned_block(tmp_path):
    document = ezdxf.new()
    document.blocks.new("bar", base_point=(1, 1)).add_line((1, 1), (11, 1))
    document.blocks.new("row").add_blockref("bar", (0, 0)).grid((1, 3), (0, 10))
    document.modelspace().add_blockref("row", (5, 0), {"xscale": 2, "yscale": 2, "rotation": 90})
    document.saveas(tmp_path / "a.dxf")
    assert np.allclose(load(tmp_path / "a.dxf").joints, [(5, y) for y in (0, 20, 40, 60)])


@pytest.mark.parametrize("header", ["", "9 $INSUNITS 70 4", "9 $ACADVER 1 AC1009"])
@pytest.mark.parametrize(
    "markers", ["8 0", "100 AcDbPolyline", "100 AcDbEntity 8 0 100 AcDbPolyline"]
)
def test_a_dxf_as_a_small_program_writes_it(tmp_path, header, markers):
    words = f"""{header and f"0 SECTION 2 HEADER {header} 0 ENDSEC"}
        0 SECTION 2 BLOCKS 0 BLOCK 2 leg 10 1 20 0 0 LINE 10 1 20 0 11 1 21 1 0 ENDBLK 0 ENDSEC
        0 SECTION 2 ENTITIES 0 LWPOLYLINE {markers} 90 3 70 1 10 0 20 0 10 3 20 0 10 3 20 4
        0 LINE 8 0 10 3 20 0 11 9 21 0  0 INSERT 2 leg 10 9 20 0 42 7
        0 POLYLINE 66 1 70 1 0 VERTEX 10 0 20 0 0 VERTEX 10 -8 20 0 0 VERTEX 10 0 20 -15 0 SEQEND
        0 ENDSEC 0 EOF\x1a"""
    (tmp_path / "a.dxf").write_text("\n".join(words.split()))
    framework = load(tmp_path / "a.dxf")
    assert framework.lengths.tolist() == [3, 4, 5, 6, 7, 8, 17, 15]
    assert framework.units == ("mm" if "INSUNITS" in header else None)


@pytest.mark.parametrize(
    ("line", "note"),
    [([(1, 0), (1, 2)], "loose end D on A-B"), ([(9, 9), (9, 12)], "2 separate pieces")],
)
def test_lines_that_are_not_joined_are_noted(tmp_path, line, note):
    drawing(np.array([(0, 0), (3, 0), (3, 4), *line]), [*ring(3), (3, 4)]).saveas(
        tmp_path / "a.dxf"
    )
    with pytest.warns(UserWarning, match=note):
        load(tmp_path / "a.dxf")


@pytest.mark.filterwarnings("ignore:.*loose end")
def test_the_merging_distance_can_be_set(tmp_path, command):
    drawing(HEPTAGON.joints, jitter=1e-3).saveas(tmp_path / "a.dxf")
    assert len(load(tmp_path / "a.dxf").joints) == 20
    command("convert", tmp_path / "a.dxf", tmp_path / "a.json", "--merge", 0.01)
    check_heptagon(load(tmp_path / "a.json"), 1e-2)


@pytest.mark.parametrize("levels", ["loop", "doubling"])
def test_blocks_that_never_end_are_refused_at_once(tmp_path, levels):
    document = ezdxf.new()
    for level in range(30):
        block = document.blocks.new(f"b{level}")
        block.add_line((0, 0), (1, level))
        for _ in range(2 if level or levels == "loop" else 0):
            block.add_blockref(f"b{(level - 1) % 30}", (0, 0))
    document.modelspace().add_blockref("b29", (0, 0))
    document.saveas(tmp_path / "a.dxf")
    with pytest.raises(InputError, match="limit"):
        load(tmp_path / "a.dxf")


def obj_text(turn):
    vertices = [f"v {x:.6f} {y:.6f} {z:.6f}" for x, y, z in in_space(turn)]
    return "\n".join(
        [
            "# Léger",
            "o Name",
            *vertices,
            "vn 0 0 1",
            "f 1//1 2//1 3//1 4//1 \\",
            "5//1 6//1 7//1",
            "l -6 -2",
            "l 1/1 5/1",
            "l 3 7 1",
            "v 9 9 9",
        ]
    )


@pytest.mark.parametrize("turn", TURNS)
@pytest.mark.filterwarnings("ignore:.*unused vertex")
def test_obj_faces_lines_and_negative_indices(tmp_path, turn):
    (tmp_path / "a.OBJ").write_text(obj_text(turn), "utf-8")
    check_heptagon(load(tmp_path / "a.OBJ"), 1e-5)


def test_a_level_obj_is_seen_from_above(tmp_path):
    (tmp_path / "a.obj").write_text("v 0 7 0\nv 3 7.0002 0\nv 3 7 -4\nf 1 2 3")
    assert load(tmp_path / "a.obj").joints.tolist() == [[0, 0], [3, 0], [3, 4]]


def test_an_obj_whose_lines_have_vertices_of_their_own(tmp_path):
    lines = (
        f"v {a} {b} 0\nv {c} {d} 0\nl -1 -2" for (a, b), (c, d) in HEPTAGON.joints[HEPTAGON.bars]
    )
    (tmp_path / "a.obj").write_text("\n".join(lines))
    with pytest.warns(UserWarning, match="joined 13 doubled vertices"):
        check_heptagon(load(tmp_path / "a.obj"))


def test_a_folded_pose_in_an_obj_keeps_its_joints(tmp_path):
    (tmp_path / "a.obj").write_text("v 0 0 0\nv 1 0 0\nv 2 2 0\nv 1 0 0\nf 1 2 3 4")
    assert len(load(tmp_path / "a.obj").joints) == 4


def test_obj_in_space_from_another_program(tmp_path):
    trimesh.creation.icosahedron().export(tmp_path / "a.obj")
    framework = load(tmp_path / "a.obj")
    assert (framework.joints.shape, len(framework.bars)) == ((12, 3), 30)
    assert analyze(framework).verdict == "first-order-rigid"


@pytest.mark.parametrize("name", ["heptagon-2", "spatial-8"])
def test_obj_round_trip(tmp_path, name):
    save(case(name), tmp_path / "a.obj")
    assert np.array_equal(load(tmp_path / "a.obj").joints, case(name).joints)
    assert np.array_equal(load(tmp_path / "a.obj").bars, case(name).bars)


def fold_text(**more):
    fields = {
        "file_title": "Léger",
        "vertices_coords": HEPTAGON.joints.tolist(),
        "edges_vertices": HEPTAGON.bars.tolist(),
    }
    return json.dumps(fields | more, indent=1, ensure_ascii=False)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32-be", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\r\n", "\r", " \n"])
@pytest.mark.filterwarnings("ignore:.*unused vertex")
def test_encodings_and_line_ends_change_nothing(tmp_path, encoding, newline):
    document = drawing(HEPTAGON.joints, units=4)
    document.layers.add("Léger")
    document.saveas(tmp_path / "clean.dxf")
    texts = {
        "dxf": (tmp_path / "clean.dxf").read_text("utf-8"),
        "obj": obj_text("y up"),
        "fold": fold_text(),
    }
    for extension, text in texts.items():
        (tmp_path / f"é é.{extension}").write_bytes(text.replace("\n", newline).encode(encoding))
        check_heptagon(load(tmp_path / f"é é.{extension}"), 1e-5)
    assert load(tmp_path / "é é.dxf").units == "mm"


def test_a_crease_pattern_folds_in_space(tmp_path):
    vertex = case("origami-vertex")
    pattern = {
        "vertices_coords": vertex.joints[:, :2].tolist(),
        "edges_vertices": vertex.bars.tolist(),
        "edges_assignment": ["M", "M", "M", "V"] + ["B"] * 8,
        "faces_vertices": [panel.joints for panel in vertex.constraints],
    }
    (tmp_path / "a.fold").write_text(json.dumps({"frame_unit": "cm", "file_frames": [pattern]}))
    framework = load(tmp_path / "a.fold")
    assert (framework.dimension, framework.units, analyze(framework).verdict) == (
        3,
        "cm",
        "branch-point",
    )


@pytest.mark.parametrize(
    "name", ["heptagon-1", "jansen", "origami-vertex", "kagome", "slider-crank"]
)
def test_a_fold_round_trip_loses_nothing(tmp_path, command, name):
    command("convert", path_of(name), tmp_path / "a.FOLD")
    command("convert", tmp_path / "a.FOLD", tmp_path / "after.json")
    save(case(name), tmp_path / "before.json")
    assert (tmp_path / "after.json").read_text() == (tmp_path / "before.json").read_text()


def test_a_fold_edited_elsewhere_is_read_as_edited(tmp_path):
    vertex, path = case("origami-vertex"), tmp_path / "a.fold"
    save(vertex, path)
    fields = json.loads(path.read_text())
    fields["vertices_coords"][3][0] += 0.25
    path.write_text(json.dumps(fields))
    moved = load(path)
    assert moved.joints.tolist() == fields["vertices_coords"]
    assert (moved.names, moved.constraints) == (vertex.names, vertex.constraints)
    path.write_text(json.dumps(fields | {"frame_unit": "cm"}))
    with pytest.warns(UserWarning, match="edited elsewhere"):
        assert load(path).constraints == vertex.constraints


STRIP = {
    "vertices_coords": [[x, y] for x in range(4) for y in range(2)],
    "faces_vertices": [[n, n + 2, n + 3, n + 1] for n in (0, 2, 4)],
    "edges_vertices": [[2, 3], [4, 5]],
}


@pytest.mark.parametrize(
    ("marks", "flexes"), [({"edges_assignment": "MV"}, 2), ({"edges_assignment": "MJ"}, 1), ({}, 2)]
)
def test_a_strip_folds_at_its_creases_and_not_at_a_join(tmp_path, marks, flexes):
    frames = [{}, STRIP | {key: list(letters) for key, letters in marks.items()}]
    (tmp_path / "a.fold").write_text(json.dumps({"edges_length": [1, None], "file_frames": frames}))
    framework = load(tmp_path / "a.fold")
    assert (len(framework.bars), analyze(framework).flexes) == (10, flexes)


@pytest.mark.parametrize(
    ("fields", "note"),
    [
        ({"edges_assignment": ["V"] * 10}, "the creases"),
        ({"faces_vertices": [list(range(7))]}, "the faces"),
        ({"frame_unit": "ell"}, 'unit "ell"'),
    ],
)
def test_what_a_fold_says_in_vain_is_noted(tmp_path, fields, note):
    (tmp_path / "a.fold").write_text(fold_text(**fields), "utf-8")
    with pytest.warns(UserWarning, match=note):
        check_heptagon(load(tmp_path / "a.fold"))


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.obj", "v 0 0 0\nv 1 nan 0\nl 1 2", "line 2.*finite"),
        ("a.obj", "v 0 0 0\nv 1 0 0\n\nl 1 3", "line 4.*no vertex 3"),
        ("a.obj", "v 0 0 0\nv 1 0 0\nl 1 -3", "line 3"),
        ("a.obj", "v 0 0 0\nv 1 0", "line 2"),
        ("a.obj", "v 0,5 0 0", "line 1"),
        ("a.obj", "v 0 0 0\nv 0 0 0\nl 1 2", "zero length"),
        ("a.obj", "", "no lines"),
        ("a.fold", fold_text(edges_vertices=[[0, 1], [0, 9]]), r"line \d+: entry 1"),
        ("a.fold", fold_text()[:200], "cut off"),
        ("a.fold", fold_text(edges_lenght=[1] * 10), r"line \d+.*edges_lenght.*edges_length"),
        ("a.fold", fold_text(file_spec=2), "version is 2"),
        ("a.fold", "{}", "vertices_coords"),
        ("a.dxf", "0\nSECTION\n2\nENTITIES\n0\nLINE\n10\n0", "cut off"),
        (
            "a.dxf",
            "0\nSECTION\n2\nENTITIES\n0\nLINE\n10\nnan\n20\n0\n0\nENDSEC\n0\nEOF\n",
            "line 8.*finite",
        ),
        (
            "a.dxf",
            "0\nSECTION\n2\nENTITIES\n0\nCIRCLE\n40\n1\n0\nENDSEC\n0\nEOF\n",
            "only 1 CIRCLE",
        ),
        ("a.dxf", "0\nSECTION\n2\nENTITIES\n0\nINSERT\n2\nleg\n0\nENDSEC\n0\nEOF\n", "'leg'"),
        (
            "a.dxf",
            (
                "0\nSECTION\n2\nENTITIES\n0\nLWPOLYLINE\n10\n0\n20\n0\n"
                "10 \nnan\n20\n1\n0\nENDSEC\n0\nEOF"
            ),
            "line 12:.*finite",
        ),
        ("a.svg", "<svg/>", "no format.*dxf"),
        ("a.json", "", "empty"),
        ("a.json", '{"x": "]]]\\"", "y": ' + "[" * 40 + "]" * 40 + "}", "nested more than 32"),
    ],
)
def test_a_broken_drawing_is_refused_by_name(tmp_path, name, text, words):
    (tmp_path / name).write_text(text, "utf-8")
    with pytest.raises(InputError, match=f"{name}.*{words}"):
        load(tmp_path / name)


@pytest.mark.parametrize("start", ["", "\n\n\n", "999\na comment\n" * 3])
@pytest.mark.parametrize("entity", ["POLYLINE", "LWPOLYLINE"])
@pytest.mark.parametrize("fault", ["70\nclosed", "closed"])
def test_a_damaged_dxf_is_refused_with_its_own_line(tmp_path, start, entity, fault):
    text = f"{start}0\nSECTION\n2\nENTITIES\n0\n{entity}\n{fault}\n0\nENDSEC\n0\nEOF\n"
    (tmp_path / "a.dxf").write_text(text, "utf-8")
    line = text.split("\n").index("closed") + 1
    with pytest.raises(InputError, match=rf"closed.* line:? {line}\)"):
        load(tmp_path / "a.dxf")


def test_limits_are_refused_at_once(tmp_path, refusal):
    with (tmp_path / "huge.json").open("wb") as file:
        file.truncate(10**9)
    assert "limit of 100 MB" in refusal("analyze", tmp_path / "huge.json")
    assert "limit is 100,000" in refusal("trace", path_of("four-bar"), "--frames", 10**9)
    with pytest.raises(InputError, match="limit is 200,000"):
        Framework(np.zeros((200_001, 2)), [(0, 1)])
    floppy = Framework(np.random.default_rng(0).normal(size=(2000, 2)), ring(2000), free=[0])
    with pytest.raises(InputError, match="degrees of freedom"):
        search(floppy)


def test_pyrigi_both_ways():
    pyrigi = pytest.importorskip("pyrigi", reason="PyRigi needs numpy 2, which Blender 5.2 has")
    theirs = to_pyrigi(case("heptagon-1-singular"))
    assert len(theirs.inf_flexes(numerical=True, tolerance=1e-6)) == 2
    back = from_pyrigi(theirs)
    assert back.names == tuple("ABCDEFG")
    assert np.array_equal(back.joints, case("heptagon-1-singular").joints)
    assert analyze(back).verdict == "branch-point"
    exact = pyrigi.Framework(pyrigi.Graph(ring(3)), {0: [0, 0], 1: ["sqrt(2)", 0], 2: [0, "1/2"]})
    assert np.allclose(sorted(from_pyrigi(exact).lengths), [0.5, 2**0.5, 1.5])
