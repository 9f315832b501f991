"""Paths are read from tables, DXF and SVG as people save them, or are refused with the place."""

import ezdxf
import numpy as np
import pytest

from saddleflex.formats.paths import PATH_FORMATS, read_paths
from saddleflex.solver.errors import InputError

POINTS = [(1.5, -2.25), (4.0, 0.5), (3.25, 6.0), (-27.0, 4.5), (-8.5, 0.001)]
CORNERS = [complex(*point) for point in POINTS]
FINE = 1e-4  # of a curve's size


@pytest.fixture
def read(tmp_path):
    def read(content, name="path.csv", closed=None):
        file = tmp_path / name
        if isinstance(content, ezdxf.document.Drawing):
            content.saveas(file := tmp_path / "path.dxf")
        else:
            file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_paths(file, closed)

    return read


def table(form="{x},{y}", mark="."):
    spelt = ([f"{value:g}".replace(".", mark) for value in point] for point in POINTS)
    return "".join(form.format(x=x, y=y, n=n, t=n / 8) + "\n" for n, (x, y) in enumerate(spelt))


def along(path):
    """The corners of a path and the middles of its sides, where it strays most from a curve."""
    return np.concatenate([path.corners, (path.corners[1:] + path.corners[:-1]) / 2])


def length(path):
    return np.abs(np.diff(path.corners)).sum()


def bounds(path):
    x, y = path.corners.real, path.corners.imag
    return pytest.approx([x.min(), y.min(), x.max(), y.max()], abs=1e-3)


TABLES = {
    "plain": table(),
    "header": "x,y\n" + table(),
    "comma and space": table("{x}, {y}"),
    "semicolons": table("{x};{y}"),
    "tabs": table("{x}\t{y}"),
    "spaces": table("  {x}   {y} "),
    "brackets": table("({x}, {y}),"),
    "decimal commas": "x;y\n" + table("{x};{y}", ","),
    "decimal commas and tabs": table("{x}\t{y}", ","),
    "decimal commas and spaces": table("{x} {y}", ","),
    "quoted decimal commas": table('"{x}","{y}"', ","),
    "titles": "Foot path, 2024\nPoints,5\n\nx,y\n" + table(),
    "title alone": "Foot path 2\n" + table("{x} {y}"),
    "comments": '# 1,2\n"# a, b",\n' + table("{x},{y} # 3,4"),
    "commented header": "# y x\n" + table("{y} {x}"),
    "empty rows": "\n;;\n" + table("{x};{y};;\n;;\n"),
    "empty column": ",x,y\n" + table(",{x},{y}"),
    "stated separator": "sep=;\n" + table("{x};{y}", ","),
    "byte-order mark": table().encode("utf-8-sig"),
    "utf-16": table("{x}\t{y}\r").encode("utf-16"),
    "unicode minus": table().replace("-", "−"),
    "spellings": table().replace("-27", "-27.").replace("0.001", "1e-3").replace("0.5", "+.5"),
    "total": "n,x,y\n" + table("{n},{x},{y}") + "Total,-26.75,8.751",
    "pasted": "```csv\nx y\n--- ---\n" + table("{x} {y}") + "```",
    "index": table("{n},{x},{y}"),
    "time last": table("{x},{y},{t}"),
    "labels": table("P{n},{x},{y}"),
    "constant z": table("{x},{y},7"),
    "index and z": table("{n},{x},{y},0"),
    "pandas": ",x,y\n" + table("{n},{x},{y}"),
    "numbered": "#,y,x\n" + table("{n},{y},{x}"),
    "swapped": "Y,time,X\n" + table("{y},{t},{x}"),
    "long names": "PosY,PosX\n" + table("{y},{x}"),
    "speeds": "v_x,v_y,x,y\n" + table("{n},{t},{x},{y}"),
    "two rows": "1.5,4,3.25,-27,-8.5\n-2.25,0.5,6,4.5,0.001",
    "two named rows": "y;-2,25;0,5;6;4,5;0,001\nx;1,5;4;3,25;-27;-8,5",
}


@pytest.mark.parametrize("form", TABLES)
def test_a_table_is_read_however_it_was_saved(read, form):
    (path,), _ = read(TABLES[form], closed=False)
    assert path.corners.tolist() == CORNERS
    assert (path.name, path.units) == ("path.csv", None)


@pytest.mark.parametrize(
    ("text", "units"),
    [
        ("X (mm),Y (mm)\n" + table(), "mm"),
        ("t [s] x [in] y [in]\n" + table("{t} {x} {y}"), "in"),
        ("x_cm,y_cm\n" + table(), "cm"),
        ("x,y\nm,m\n" + table(), "m"),
    ],
)
def test_a_header_gives_units(read, text, units):
    (path,), notes = read(text, closed=False)
    assert (path.corners.tolist(), path.units, notes) == (CORNERS, units, [])


@pytest.mark.parametrize("first", ['"1,234.5",2.5', "1.234,5;2,5", "1 234,5;2,5", "1'234.5;2.5"])
def test_thousands_are_read_where_they_are_plain(read, first):
    rest = "\n1;2\n3;1\n4;4".replace(";", ";" if ";" in first else ",")
    assert read(first + rest)[0][0].corners[0] == 1234.5 + 2.5j


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1.5x,2\n" + table(), "line 1: '1.5x' is not a number"),
        ("x,y\nabc,2\n" + table(), "line 2: 'abc' is not a number"),
        ("abc,2\n" + table(), "line 1: 'abc' is not a number"),
        ("1O.5,2O.5\n" + table(), "line 1: '1O.5' is not a number"),
        ("nan,nan\n" + table(), "line 1: 'nan' is not a number"),
        ("#N/A,#N/A\n" + table(), "line 1: '#N/A' is not a number"),
        ("1.5;2\n" + table(), "line 1: '1.5;2' is not a number"),
        ("1.5,\n" + table(), "line 1: a coordinate is missing"),
        (table() + "\n#DIV/0!,3", "line 7: '#DIV/0!' is not a number"),
        (table() + "1e999,3", "line 6: '1e999' is too large"),
        (table() + "1,5,3", "line 6: '1,5,3' has 3 values, but other rows have 2"),
        ("x,y\n" + table(mark=","), "line 2: '1,5,-2,25' has 4 values, but the header has 2"),
        ("1,5,2,5\n3,1,7,2\n2,2,9,8\n8,4,1,1", "line 1: it is not clear which"),
        (table("{x};{y}") + "1,234;2", "line 6: '1,234' has ','"),
        ("998\t5\n1,002\t40\n900\t70\n800\t9", "line 2: the ',' in '1,002' may mark"),
        ("x,y,z\n" + table("{x},{y},{n}"), "not flat in XY: z runs from 0 to 4"),
        ("x (mm),y (in)\n" + table(), "in and mm"),
        ("index,x\n" + table(), "no columns for both x and y"),
        ("index,x,y\n" + table(), "line 2: a coordinate is missing"),
        (2 * ("name,x,y\n" + table("P{n},{x},{y}")), "line 7: 'x' is not a number"),
        ("", "has no points"),
        ("x,y\n", "has no points"),
        ("1,2\n3,4\n5,7", "too few points"),
        ("1,2\n" * 9, "no size"),
    ],
)
def test_a_damaged_or_ambiguous_table_is_refused(read, text, message):
    with pytest.raises(InputError, match=r"^path\.csv") as caught:
        read(text)
    assert message in caught.value.cause


def test_what_was_guessed_in_a_table_is_noted(read):
    assert read("My leg\nr,theta\n" + table())[1] == [
        "path.csv: took columns 'r' and 'theta' as x and y.",
        "path.csv: took line 1 as a title.",
    ]
    (note,) = read("0,0\n1,0\n1,1\n0,1\n\n50,0\n51,0\n51,1\n50,1")[1]
    assert "jumps at line 6" in note


@pytest.mark.parametrize(
    "text",
    [
        "x1,y1,x2,y2\n" + table("{x},{y},{y},{x}"),
        "branch,x,y\n" + table("1,{x},{y}") + table("2,{y},{x}"),
    ],
)
def test_a_table_may_hold_two_paths(read, text):
    (first, second), _ = read(text, closed=False)
    assert first.corners.tolist() == CORNERS
    assert second.corners.tolist() == [complex(y, x) for x, y in POINTS]
    assert second.name == "path.csv, curve 2"


def test_the_extension_names_the_format(read):
    assert {".csv", ".dxf", ".svg"} < set(PATH_FORMATS)
    for name in ("path", "path.TXT", "path.tsv"):
        assert read(table(), name, closed=True)[0][0].corners.tolist() == [*CORNERS, CORNERS[0]]
    with pytest.raises(InputError, match="no format"):
        read(table(), "path.xlsx")


@pytest.fixture
def drawing():
    return ezdxf.new(units=4)


def test_dxf_pieces_are_chained_in_any_order_and_direction(read, drawing):
    space = drawing.modelspace()
    space.add_line((0, 1), (4, 1))
    space.add_line((0, -1), (4.0001, -1))
    space.add_arc((0, 0), 1, 90, 270)
    space.add_lwpolyline([(4, 1, -1), (4, -1, 0)], format="xyb")
    space.add_line((4, 1), (0, 1))
    space.add_circle((9, 9), 0.001)
    space.add_text("slot")
    (path,), notes = read(drawing)
    points = along(path)
    assert np.abs(points - points.real.clip(0, 4)) == pytest.approx(1, abs=FINE)
    assert length(path) == pytest.approx(8 + 2 * np.pi, rel=FINE)
    assert (path.closed, path.units) == (True, "mm")
    assert notes == [
        f"path.dxf: passed over 1 {what}." for what in ("TEXT", "repeated piece", "speck")
    ]


def test_many_short_lines_are_chained(read, drawing):
    ring = np.exp(2j * np.pi * np.arange(5001) / 5000)
    for n in np.random.default_rng(0).permutation(5000):
        ends = [(z.real, z.imag) for z in ring[n : n + 2]]
        drawing.modelspace().add_line(*ends[:: 1 if n % 3 else -1])
    (path,), _ = read(drawing)
    assert length(path) == pytest.approx(2 * np.pi, rel=1e-6)


@pytest.mark.parametrize(
    "kind", ["circle", "ellipse", "spline", "bulges", "old bulges", "mirrored"]
)
def test_dxf_curves_are_flattened_finely(read, drawing, kind):
    space, halves = drawing.modelspace(), [(5, 1, 1), (1, 1, 1)]
    if kind == "circle":
        space.add_circle((3, 1, 7), 2)
    elif kind == "mirrored":
        space.add_circle((-3, 1), 2, dxfattribs={"extrusion": (0, 0, -1)})
    elif kind.endswith("bulges"):
        add = space.add_lwpolyline if kind == "bulges" else space.add_polyline2d
        add(halves, format="xyb", close=True)
    else:
        ellipse = space.add_ellipse((3, 1), (0, 2), 1, 0, 6.283186)
        if kind == "spline":
            ellipse.dxf.end_param = 2 * np.pi
            ellipse.to_spline()
    (path,), _ = read(drawing)
    assert np.abs(along(path) - (3 + 1j)) == pytest.approx(2, abs=4 * FINE)
    assert length(path) == pytest.approx(4 * np.pi, rel=FINE)
    assert path.closed


def test_a_periodic_spline_is_drawn_only_between_its_knots(read, drawing):
    spline = drawing.modelspace().add_spline()
    spline.set_closed([(6, 0, 0), (0, 6, 0), (-6, 0, 0), (0, -6, 0)])
    (path,), _ = read(drawing)
    assert bounds(path) == [-4, -4, 4, 4]


def test_a_mirrored_bulge_keeps_its_side(read, drawing):
    mirrored = {"extrusion": (0, 0, -1)}
    drawing.modelspace().add_lwpolyline([(0, 0, 1), (2, 0, 0)], format="xyb", dxfattribs=mirrored)
    (path,), _ = read(drawing)
    assert bounds(path) == [-2, -1, 0, 0]
    assert not path.closed


def test_blocks_are_placed_and_hidden_layers_skipped(read, drawing):
    drawing.units = 14  # decimetres
    drawing.layers.add("guides").off()
    drawing.blocks.new("ring").add_circle((1, 0), 1)
    space = drawing.modelspace()
    space.add_blockref("ring", (10, 0), dxfattribs={"xscale": 20, "yscale": 10, "rotation": 90})
    space.add_blockref("ring", (0, 0), dxfattribs={"layer": "guides"})
    (path,), notes = read(drawing)
    assert (bounds(path), path.units) == ([0, 0, 2, 4], "m")
    assert notes == ["path.dxf: passed over 1 hidden CIRCLE."]


def test_a_dxf_is_refused_if_it_is_empty_tilted_crowded_or_damaged(read, drawing):
    space = drawing.modelspace()
    space.add_text("nothing")
    with pytest.raises(InputError, match="no curves, only 1 TEXT"):
        read(drawing)
    tilted = space.add_circle((0, 0), 1, dxfattribs={"extrusion": (0, 1, 1)})
    with pytest.raises(InputError, match="not flat in XY"):
        read(drawing)
    space.delete_entity(tilted)
    for radius in (1, 2, 3):
        space.add_circle((0, 0), radius)
    with pytest.raises(InputError, match="holds 3 separate curves"):
        read(drawing)
    with pytest.raises(InputError, match="damaged"):
        read("0\nSECTION\n2", "path.dxf")


@pytest.fixture
def svg(read):
    def svg(body, page="", before="", closed=None):
        text = f'{before}<svg xmlns="http://www.w3.org/2000/svg" {page}>\n{body}</svg>'
        return read(text, "path.svg", closed)

    return svg


@pytest.mark.parametrize(
    ("body", "box", "long", "closed"),
    [
        ('<line x1="1" y1="2" x2="4" y2="6"/>', [1, -6, 4, -2], 5, False),
        ('<polygon points="0,0 4,0 0,3"/>', [0, -3, 4, 0], 12, True),
        ('<polyline points="0,0 0,5 2,5 2,0"/>', [0, -5, 2, 0], 12, False),
        ('<rect x="1" width="4" height="2"/>', [1, -2, 5, 0], 12, True),
        ('<rect width="4" height="2" rx="1"/>', [0, -2, 4, 0], 4 + 2 * np.pi, True),
        ('<circle cx="3" cy="1" r="2"/>', [1, -3, 5, 1], 4 * np.pi, True),
        ('<ellipse rx="2" ry="1"/>', [-2, -1, 2, 1], 9.688448, True),
        ('<path d="m1 1h004.v30.e-1z"/>', [1, -4, 5, -1], 12, True),
        ('<path d="M0 0a1 1 0 012 0"/>', [0, 0, 2, 1], np.pi, False),
        ('<path d="M1 0A1 1 0 1 0 0 1"/>', [-1, -1, 1, 1], 1.5 * np.pi, False),
        ('<path d="M0 0A.2 .1 90 0 0 2 0"/>', [0, -2, 2, 0], 9.688448 / 2, False),
        ('<path d="M0 0H4M0 3L4 0"/>', [0, -3, 4, 0], 9, False),
    ],
)
def test_svg_shapes(svg, body, box, long, closed):
    (path,), notes = svg(body)
    assert (bounds(path), path.closed, path.units, notes) == (box, closed, None, [])
    assert length(path) == pytest.approx(long, rel=FINE)


@pytest.mark.parametrize(
    ("data", "height"),
    [
        ("M-1-1Q-.5 0 0 0T1-1", lambda x: x**2),
        ("M-3 3C-2 0-1 0 0 0s2 0 3-3", lambda x: x**3 / 9),
    ],
)
def test_svg_beziers_are_flattened_finely(svg, data, height):
    points = along(svg(f'<path d="{data}"/>')[0][0])
    assert points.imag == pytest.approx(height(points.real), abs=2 * FINE)


@pytest.mark.parametrize(
    ("transform", "box"),
    [
        ("translate(10) scale(2, 3)", [10, -3, 14, 0]),
        ("rotate(90 2 0)", [1, 0, 2, 2]),
        ("skewX(45)", [0, -1, 3, 0]),
        ("skewY(45)", [0, -3, 2, 0]),
        ("matrix(0 1 1 0 5 5)", [5, -7, 6, -5]),
    ],
)
def test_svg_transforms(svg, transform, box):
    (path,), _ = svg(f'<g transform="{transform}"><rect width="2" height="1"/></g>')
    assert bounds(path) == box


@pytest.mark.parametrize(
    ("page", "scale", "units"),
    [
        ('width="50mm" height="50mm" viewBox="-20 -30 100 100"', 0.5, "mm"),
        ('width="20cm" height="100mm" viewBox="0 0 100 100"', 0.1, "cm"),
        ('width="2in" height="2in"', 1 / 96, "in"),
        ('width="500px" height="500px" viewBox="-20 -30 100 100"', 1, None),
        ('width="100%" viewBox="0 0 100 100"', 1, None),
    ],
)
def test_the_page_gives_units_but_no_shift(svg, page, scale, units):
    (path,), _ = svg('<line x1="10" y1="20" x2="30" y2="20"/>', page)
    assert (path.corners[0], path.units) == (pytest.approx((10 - 20j) * scale), units)


def test_only_what_shows_in_an_svg_is_read(svg):
    (first, second), notes = svg(
        """<style>.guide, #old { display: none }</style>
        <defs><circle id="ring" r="5"/></defs>
        <symbol id="box" viewBox="0 0 1 1"><rect width="1" height="1"/></symbol>
        <rect width="100%" height="100%" fill="white"/>
        <circle r="1" class="a guide"/><circle r="2" id="old"/><circle r="3" fill="none"/>
        <g visibility="hidden"><circle r="4"/>
          <use xlink:href="#ring" x="10" transform="scale(2)" style="visibility:visible"/></g>
        <use href="#box" y="5" width="30" height="10"/><use href="other.svg#ring"/>""",
        'viewBox="0 0 100 80"',
    )
    assert (bounds(first), bounds(second)) == ([10, -10, 30, 10], [10, -15, 20, -5])
    assert notes == [
        "path.svg: passed over 4 hidden circle, 1 external reference and 1 background."
    ]


def test_a_path_that_fills_the_page_is_no_background(svg):
    page = 'viewBox="0 0 2 2"'
    assert length(svg('<rect width="2" height="2"/>', page)[0][0]) == pytest.approx(8)
    assert len(svg('<circle cx="1" cy="1" r="1"/><path d="M0 0L1 1"/>', page)[0]) == 2


def test_two_loops_from_one_point_stay_two(svg):
    paths, _ = svg('<path d="M0 0H4V3L0 0M0 0H-8V6L0 0"/>')
    assert [length(path) for path in paths] == pytest.approx([12, 24])


def test_a_subpath_may_start_where_the_last_one_closed(svg):
    paths, _ = svg('<path d="M0 0h4v3zzh-8v6z"/>')
    assert [length(path) for path in paths] == pytest.approx([12, 24])


def test_closed_overrides_the_file(svg):
    assert not svg('<circle r="1"/>', closed=False)[0][0].closed
    assert length(svg('<path d="M0 0H4V3"/>', closed=True)[0][0]) == pytest.approx(12)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ('<path d="M0 0L1 1 2"/>', "line 2: 'L1 1 2' cannot be read"),
        ('<path d="M0 0L1 1O 2 2"/>', "line 2: '1O' cannot be read"),
        ('<circle r="1,5"/>', "line 2: '1,5' cannot be read"),
        ('<circle r="1" transform="spin(3)"/>', "line 2: 'spin(3)' cannot be read"),
        ('<circle r="1e90" transform="scale(1e300)"/>', "not a finite number"),
        ('<use href="#gone"/>', "line 2: '#gone' is used but missing"),
        ('<g id="a"><use href="#a"/></g>', "levels of groups"),
        ("<g>", "line 2: it is damaged"),
        ("<text>leg</text>", "no curves, only 1 text"),
        ('<path d="M1 1L1 1"/>', "no size"),
    ],
)
def test_a_damaged_svg_is_refused(svg, body, message):
    with pytest.raises(InputError, match=r"^path\.svg") as caught:
        svg(body)
    assert message in caught.value.cause


def test_only_plain_entities_are_expanded(svg):
    body = '<circle r="&r;"/>'
    assert bounds(svg(body, before='<!DOCTYPE svg [<!ENTITY r "2">]>')[0][0]) == [-2, -2, 2, 2]
    for entities in ('<!ENTITY r SYSTEM "r.txt">', '<!ENTITY a "2"><!ENTITY r "&a;&a;">'):
        with pytest.raises(InputError, match="external, nested or long"):
            svg(body, before=f"<!DOCTYPE svg [{entities}]>")
