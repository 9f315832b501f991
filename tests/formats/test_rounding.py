"""Every format keeps a drawing's rounding, and JSON and FOLD keep its supports."""

import json

import ezdxf
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from frameworks import case, path_of, real
from mechanisms import bennett, hoberman, miura, sarrus
from saddleflex import InputError, load, save, trace
from saddleflex.solver.structure.precision import precision_of

TILT = Rotation.from_rotvec([0.3, 0.5, 0.2]).as_matrix()
MECHANISMS = {
    "bennett": bennett,
    "hoberman": hoberman,
    "sarrus": sarrus,
    "miura": lambda: miura(side=2, braced=True),
}
FORMATS = ("json", "obj", "dxf", "fold")
DECIMALS = {  # for each of the formats
    "bennett": (3, 4, 5, 6),
    "hoberman": (4, 5, 6, 3),
    "sarrus": (5, 6, 3, 4),
    "miura": (6, 3, 4, 5),
}


def write(path, points, bars, decimals):
    """Write a drawing as another program would."""
    points, bars = np.round(points, decimals).tolist(), np.asarray(bars).tolist()
    if path.suffix == ".dxf":
        document = ezdxf.new(units=0)
        for first, second in bars:
            document.modelspace().add_line(points[first], points[second])
        document.saveas(path)
    elif path.suffix == ".obj":
        lines = ["v " + " ".join(f"{x:.{decimals}f}" for x in [*p, 0][:3]) for p in points]
        path.write_text("\n".join(lines + [f"l {a + 1} {b + 1}" for a, b in bars]))
    elif path.suffix == ".fold":
        path.write_text(json.dumps({"vertices_coords": points, "edges_vertices": bars}))
    else:
        joints = {str(number): point for number, point in enumerate(points)}
        fields = {"joints": joints, "bars": [[str(a), str(b)] for a, b in bars]}
        path.write_text(json.dumps({"format": "saddleflex", "version": 1} | fields))
    return path


def tilted(framework):
    return np.pad(framework.joints, [(0, 0), (0, 3 - framework.dimension)]) @ TILT


def ends(framework):
    return {branch.end for branch in trace(framework, frames=3).branches}


def edit(path, **changes):
    path.write_text(json.dumps(json.loads(path.read_text()) | changes, indent=1))
    return path


@pytest.mark.parametrize("name", MECHANISMS)
@pytest.mark.parametrize("extension", FORMATS)
def test_a_rounded_mechanism_closes_after_every_conversion(tmp_path, command, name, extension):
    exact = MECHANISMS[name]()
    decimals = DECIMALS[name][FORMATS.index(extension)]
    # A framework file with three coordinates is in space, even if it is flat.
    points = exact.joints if (extension, exact.dimension) == ("json", 2) else tilted(exact)
    path = write(tmp_path / f"a.{extension}", points, exact.bars, decimals)
    first = load(path)
    assert first.dimension == exact.dimension
    assert 0.49 < precision_of(first) * 10**decimals < 0.87
    for number, other in enumerate(["json", "obj", "fold", "obj", "json", "fold", "json"]):
        command("convert", path, path := tmp_path / f"{number}.{other}")
        assert np.array_equal(load(path).joints, first.joints)
        assert precision_of(load(path)) == pytest.approx(precision_of(first))
    assert ends(first) == ends(load(path)) == {"closed"}


@pytest.mark.parametrize("file", ["bennett-6.obj", "squares4-6.obj", "miura2-tilted-4.fold"])
def test_other_programs_files_close_once_converted(tmp_path, file):
    save(real(file), tmp_path / "a.json")
    assert ends(load(tmp_path / "a.json")) == {"closed"}


def test_a_unit_factor_scales_the_rounding(tmp_path):
    ring = hoberman()
    fold = edit(write(tmp_path / "a.fold", ring.joints, ring.bars, 4), frame_unit="pt")
    assert precision_of(load(fold)) == pytest.approx(5e-5 * 25.4 / 72)
    document = ezdxf.readfile(write(tmp_path / "a.dxf", ring.joints, ring.bars, 4))
    document.units = ezdxf.units.YD
    document.saveas(tmp_path / "a.dxf")
    assert precision_of(load(tmp_path / "a.dxf")) == pytest.approx(3 * 5e-5)


def test_a_unit_factor_does_not_make_whole_numbers_look_rounded(tmp_path):
    path = write(tmp_path / "a.fold", [(0, 0), (1234, 0), (567, 891)], [(0, 1), (1, 2), (2, 0)], 0)
    assert precision_of(load(edit(path, frame_unit="um"))) == 0


def test_a_turned_block_keeps_the_rounding_of_its_lines(tmp_path):
    ring, document = hoberman(), ezdxf.new()
    block = document.blocks.new("ring")
    for line in ring.joints.round(4)[ring.bars]:
        block.add_lwpolyline(line)
    document.modelspace().add_blockref("ring", (0, 0), {"rotation": 45, "xscale": 2, "yscale": 2})
    document.saveas(tmp_path / "a.dxf")
    assert precision_of(load(tmp_path / "a.dxf")) == pytest.approx(5e-5 * 2 * 2**0.5)


def test_ends_that_were_rounded_apart_are_one_joint(tmp_path):
    points = [(0, 0), (1.234, 0.567), (1.235, 0.567), (0, 2)]
    framework = load(write(tmp_path / "a.dxf", points, [(0, 1), (2, 3), (3, 0)], 3))
    assert (len(framework.joints), precision_of(framework)) == (3, pytest.approx(5e-4))


def test_the_trailing_zeros_of_an_obj_show_its_last_digit(tmp_path):
    triangle, bars = np.array([(0, 0), (1, 0), (0.5, 0.75**0.5)]), [(0, 1), (1, 2), (2, 0)]
    assert load(write(tmp_path / "a.obj", triangle, bars, 6)).precision == pytest.approx(5e-7)
    assert precision_of(load(write(tmp_path / "a.obj", triangle.round(1), bars, 3))) < 1e-12
    large = np.float32(tilted(bennett()) * 100).astype(float)
    assert load(write(tmp_path / "a.obj", large, bennett().bars, 6)).precision > 5e-6


@pytest.mark.parametrize("extension", FORMATS)
@pytest.mark.parametrize("precision", [0, 1e-3])
def test_a_stated_precision_wins_and_is_kept(tmp_path, extension, precision):
    path = write(tmp_path / f"a.{extension}", bennett().joints, bennett().bars, 4)
    for other in ("json", "obj", "fold"):
        save(load(path, precision=precision), tmp_path / f"b.{other}")
        assert precision_of(load(tmp_path / f"b.{other}")) == precision
        assert load(tmp_path / f"b.{other}", precision=2e-3).precision == 2e-3


@pytest.mark.parametrize("extension", ["json", "obj", "fold"])
def test_what_the_digits_tell_is_not_written(tmp_path, extension):
    for framework in (
        real("bennett-6.obj"),
        real("bennett-4.json"),
        bennett().replace(precision=0),
    ):
        save(framework, tmp_path / f"a.{extension}")
        assert "precision" not in (tmp_path / f"a.{extension}").read_text()


@pytest.mark.parametrize(("decimals", "expected"), [(15, 5e-5), (3, 5e-4)])
def test_a_fold_whose_vertices_were_moved_keeps_its_rounding(tmp_path, decimals, expected):
    framework, path = real("bennett-4.json").replace(supports=True), tmp_path / "a.fold"
    save(framework, path)
    moved = load(edit(path, vertices_coords=tilted(framework).round(decimals).tolist()))
    assert (precision_of(moved), moved.supports) == (pytest.approx(expected), True)


def test_supports_are_kept_or_else_said_to_be_lost(tmp_path):
    slider = load(path_of("real/offset-slider-roller"), supports=True)
    for name in ("a.json", "a.fold"):
        save(slider, tmp_path / name)
        assert load(tmp_path / name).supports
        assert not load(tmp_path / name, supports=False).supports
    with pytest.warns(UserWarning, match="OBJ cannot hold.*supports"):
        save(slider, tmp_path / "a.obj")


@pytest.mark.parametrize(
    "entry", ['"precision": -1', '"precision": "fine"', '"precision": true', '"supports": "A"']
)
def test_a_bad_value_is_refused_with_its_line(tmp_path, entry):
    save(case("four-bar"), path := tmp_path / "a.json")
    path.write_text(path.read_text().replace('"version": 1,', f'"version": 1,\n{entry},'))
    with pytest.raises(InputError, match=r"a.json, line 3.*(precision|supports)"):
        load(path)


def test_a_bad_precision_in_an_obj_is_refused_with_its_line(tmp_path):
    (tmp_path / "a.obj").write_text("v 0 0 0\n# saddleflex precision: fine\nv 1 0 0\nl 1 2")
    with pytest.raises(InputError, match=r"a.obj, line 2.*'fine'"):
        load(tmp_path / "a.obj")
