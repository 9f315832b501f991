"""Export Kit, Export Robot, and the read-out of tolerances."""

import xml.etree.ElementTree as ET

import bpy
import numpy as np
import pytest
import trimesh

import saddleflex
from frameworks import path_of
from saddleflex.ui.panel.parts import tolerance_lines
from saddleflex.ui.state import state_of
from studio import add_example, import_case, ops, seen, snapshot


def test_the_exported_parts_are_those_on_show(tmp_path):
    obj = import_case("jansen")
    kit = obj.data.saddleflex.kit
    kit.preset = "sheet"
    assert (kit.kerf, kit.bed) == pytest.approx((0.15, 300))
    kit.thickness = 4
    ops.make_parts()
    before = snapshot()
    ops.export_kit(directory=str(tmp_path / "kit"))
    assert snapshot() == before
    parts = {c.name.partition(" Part ")[2]: c for c in obj.children if " Part " in c.name}
    files = list((tmp_path / "kit").glob("part-*.stl"))
    assert len(files) == len(parts) == 8
    for file in files:
        solid, shown = trimesh.load(file), 1000 * seen(parts[file.stem.split("-", 2)[2]])
        assert solid.is_volume
        assert solid.bounds[0, 2] % 8 == 0
        assert np.allclose(solid.bounds, [shown.min(axis=0), shown.max(axis=0)], atol=0.02)


def test_the_robot_is_the_librarys_and_turns_the_panels_crank(tmp_path):
    def sites(path):
        found = ET.parse(path).iterfind(".//site[@pos]")
        return np.array([site.get("pos").split() for site in found], float)

    obj = import_case("jansen")
    (tmp_path / "library").mkdir()
    for drive in ("O-K", "P-U"):
        obj.data.saddleflex.motion.drive = drive
        ops.export_robot(filepath=str(tmp_path / "leg.xml"))
        wanted = tmp_path / "library" / "leg.xml"
        saddleflex.save_robot(saddleflex.load(path_of("jansen")), wanted, drive=drive.split("-"))
        assert len(sites(wanted)) == 8
        assert np.allclose(sites(tmp_path / "leg.xml"), sites(wanted), atol=1e-7)
    ops.export_robot(filepath=str(tmp_path / "leg.urdf"))
    assert ET.parse(tmp_path / "leg.urdf").find("joint[@name='crank']") is not None


def test_bad_places_are_refused_and_nothing_is_written(tmp_path):
    import_case("rocker")
    (tmp_path / "file").write_text("")
    for export, place, message in (
        (ops.export_kit, {}, "No folder"),
        (ops.export_kit, {"directory": str(tmp_path / "file" / "kit")}, "Cannot write"),
        (ops.export_robot, {}, "No file"),
        (ops.export_robot, {"filepath": str(tmp_path / "robot.stl")}, "End it in"),
    ):
        with pytest.raises(RuntimeError, match=message):
            export(**place)
    assert [path.name for path in tmp_path.iterdir()] == ["file"]


def test_the_read_out_gives_grashofs_allowances_for_the_flat_four_bar():
    obj = add_example("four-bar")
    ops.search()
    judging = state_of(obj, bpy.context.scene).shown.tolerance()
    judging.finish()
    play, adjustment, steering = tolerance_lines(judging.value, 0.2)
    # All four bars count alike, so one must make up for the errors of three.
    assert "0.2 mm of play" in play
    assert "±0.6 mm" in adjustment
    assert "picks the branch" in steering
