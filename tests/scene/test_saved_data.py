"""A .blend of the first release, from tools/saved_fixture.py, opens whole in every later one."""

import gzip
import re
from pathlib import Path

import bpy
import numpy as np
import pytest

import saddleflex
from saddleflex.formats.examples import load_example
from saddleflex.formats.framework_writer import render
from saddleflex.scene.mesh.reading import read_drawing
from saddleflex.scene.objects.attachments import attached
from saddleflex.scene.objects.tiling import TILES
from saddleflex.scene.schema.saved import DATA_VERSION
from saddleflex.scene.stored.designs import is_snapped
from saddleflex.scene.stored.kit import kit_is_current
from saddleflex.ui.state import state_of
from studio import (
    assert_bars_hold,
    departures,
    edge_lengths,
    exported,
    free_lengths,
    ops,
    played,
    seen,
)

FIXTURES = Path(__file__).parents[1] / "fixtures"
FIRST = FIXTURES / "version-1.blend"
HEPTAGON = {
    "names": ["hip", "É", "C", "D", "E", "F", "toe"],
    "bar_names": ["crank", *[None] * 9],
    "units": "mm",
}
SINGULAR_LENGTH = 2.284016753


def opened(name):
    bpy.ops.wm.open_mainfile(filepath=str(FIRST), load_ui=False, use_scripts=False)
    obj = bpy.context.view_layer.objects.active = bpy.data.objects[name]
    return obj


def hide_all_but(obj):
    """Spare Blender the work of moving the file's other objects at every frame."""
    for other in set(bpy.data.objects) - {obj}:
        other.hide_viewport = True


def assert_plays_the_saddle(obj):
    hide_all_but(obj)
    lengths = load_example("heptagon-1").lengths.copy()
    lengths[7] = SINGULAR_LENGTH
    assert_bars_hold(obj, lengths)
    assert len(departures(played(obj))) >= 2


def test_each_data_version_has_a_fixture_with_no_paths_in_it():
    for version in range(1, DATA_VERSION + 1):
        content = gzip.decompress((FIXTURES / f"version-{version}.blend").read_bytes())
        assert not re.search(rb"/(work|tmp|root|home)\b", content)


@pytest.mark.parametrize(
    ("name", "example", "changes"),
    [
        ("Heptagon", "heptagon-1", HEPTAGON),
        ("Designs", "heptagon-1-two-free", {}),
        ("Cell", "periodic-4", {}),
        ("Slider", "slider-crank", {}),
        ("Origami", "origami-vertex", {}),
    ],
)
def test_the_framework_is_whole(name, example, changes):
    obj = opened(name)
    assert obj.data.saddleflex.version == 1
    framework = read_drawing(obj, bpy.context.scene).framework
    assert render(framework) == render(load_example(example).replace(**changes))
    state = state_of(obj, bpy.context.scene)
    assert (state.problem, state.flaws, state.stale) == (None, [], False)


def test_marks_and_a_survey_made_by_hand(tmp_path):
    obj = opened("Drawing")
    written = exported(tmp_path)
    assert written["bars"][2] == {"joints": ["C", "D"], "free": True}
    assert (written["pins"], written["units"]) == ({"A": "xy", "B": "xy"}, "mm")
    assert len(obj.data.saddleflex.candidates) == 4
    assert not state_of(obj, bpy.context.scene).survey_stale


def test_the_bake_plays_with_no_add_on_and_no_code():
    saddleflex.unregister()
    obj = opened("Heptagon")
    assert not bpy.data.texts
    owners = (*bpy.data.objects, *bpy.data.shape_keys, *bpy.data.meshes, *bpy.data.node_groups)
    assert obj.data.shape_keys in owners
    assert not any(owner.animation_data and owner.animation_data.drivers for owner in owners)
    assert_plays_the_saddle(obj)


def test_the_results_bake_again_without_a_search():
    obj = opened("Heptagon")
    data, drawn = obj.data.saddleflex, load_example("heptagon-1").joints
    assert free_lengths(obj)[data.baked] == pytest.approx(SINGULAR_LENGTH, abs=1e-8)
    assert data.results[data.baked].certified
    ops.clear()
    assert seen(obj)[:, :2] == pytest.approx(drawn, abs=1e-6)
    ops.bake()
    assert_plays_the_saddle(obj)


def test_the_curve_of_designs_slides_and_bakes():
    obj = opened("Designs")
    designs, shown = obj.data.saddleflex.designs, seen(obj)
    designs.position = 0.0
    start = seen(obj)
    assert np.abs(start - shown).max() > 0.01
    designs.position = 0.25
    assert seen(obj) == pytest.approx(shown, abs=1e-6)
    designs.position = 0.0
    ops.bake()
    hide_all_but(obj)
    assert_bars_hold(obj, edge_lengths(obj, start))


def test_a_snap_is_remembered_and_bakes_with_no_search():
    obj = opened("Snapped")
    assert is_snapped(obj, read_drawing(obj, bpy.context.scene))
    assert obj.data.saddleflex.designs.changes
    lengths = edge_lengths(obj, seen(obj))
    ops.bake()
    hide_all_but(obj)
    assert_bars_hold(obj, lengths)
    assert len(departures(played(obj))) >= 2


def test_a_kit_without_hardware_is_out_of_date_but_its_objects_follow_a_new_bake(capfd):
    obj = opened("Kit")
    data = obj.data.saddleflex
    assert (data.kit.preset, data.kit.width, data.filter.kind) == ("sheet", 9, "saddle")
    assert [point.switch for point in data.motion.points] == [False, True]
    assert not kit_is_current(obj, read_drawing(obj, bpy.context.scene))
    ops.bake()
    assert "Baked a route of 2 segments" in capfd.readouterr().out
    joint = seen(obj, 40)[2]
    for role in ("Pin C", "Joint C"):
        (follower,) = attached(obj, role)
        assert follower.matrix_world.translation[:] == pytest.approx(joint, abs=1e-4)
    ops.remove_parts()
    ops.undress()
    assert {child.type for child in obj.children} == {"EMPTY"}
    assert bpy.context.scene.camera is None
    assert "EEVEE" in bpy.context.scene.render.engine


def layout_of(group, path):
    for field in group.properties:
        if field.identifier in ("rna_type", "name"):
            continue
        name = f"{path}.{field.identifier}"
        if field.type == "POINTER" and field.fixed_type.identifier == "Object":
            yield f"{name}: an object"
        elif field.type in ("POINTER", "COLLECTION"):
            yield from layout_of(field.fixed_type, name)
        elif field.type == "ENUM":  # a file holds the item's place, and not its name
            yield f"{name}: {' '.join(field.enum_items.keys())}"
        else:
            yield f"{name} = {field.default!r}"


def test_no_saved_property_is_renamed_or_given_another_default():
    owners = {"saddleflex": bpy.types.Mesh, "saddleflex_fit": bpy.types.Scene}
    groups = {name: owner.bl_rna.properties[name].fixed_type for name, owner in owners.items()}
    listed = (FIXTURES / "saved-properties.txt").read_text().splitlines()
    assert sorted(line for name in groups for line in layout_of(groups[name], name)) == listed


def test_the_cell_is_tiled():
    obj = opened("Cell")
    (tiles,) = attached(obj, TILES)
    lattice = load_example("periodic-4").lattice
    spread = np.ptp([*seen(obj), *seen(tiles)], axis=0) - np.ptp(seen(obj), axis=0)
    assert spread[:2] == pytest.approx(lattice.sum(axis=0), abs=1e-5)


@pytest.mark.parametrize("operator", ["search", "bake", "clear", "export_framework", "mend"])
def test_a_newer_version_is_refused_by_name(operator, tmp_path):
    opened("Heptagon").data.saddleflex.version = DATA_VERSION + 1
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "newer.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "newer.blend"))
    arguments = {"filepath": str(tmp_path / "out.json")} if operator == "export_framework" else {}
    with pytest.raises(RuntimeError, match="Heptagon was saved by a newer version"):
        getattr(ops, operator)(**arguments)
    assert_plays_the_saddle(bpy.context.object)
