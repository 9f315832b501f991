"""Where the intent is in doubt: a message with the cause, the culprits selected, and a fix."""

import bpy
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import saddleflex
from saddleflex.scene.editing.flaws import FIXES, flaws_of
from saddleflex.scene.editing.mending import MENDERS
from saddleflex.scene.mesh.reading import read_drawing
from saddleflex.ui.state import state_of
from slow_cases import slow
from studio import (
    FOUR_BAR,
    FOUR_BAR_EDGES,
    HEPTAGON_EDGES,
    SKETCH,
    assert_plays_as_the_heptagon,
    draw,
    draw_four_bar,
    draw_heptagon,
    exported,
    free_lengths,
    key_names,
    mark,
    move,
    ops,
    played,
    seen,
    select,
)

# A kite, folded so that B lies on D.
FOLDED = [(0, 0, 0), (1, 0, 0), (2, 2, 0), (1, 0, 0)]
TRIANGLE, TRIANGLE_EDGES = [(9, 0, 0), (9, 1, 0), (8, 0, 2)], [(7, 8), (8, 9), (9, 7)]


def flaws():
    return [flaw.kind for flaw in flaws_of(bpy.context.object, bpy.context.scene)]


def assert_refused(message, culprits=None, operator=ops.search):
    with pytest.raises(RuntimeError, match=message):
        operator()
    if culprits is not None:
        obj = bpy.context.object
        obj.update_from_editmode()
        assert [vertex.index for vertex in obj.data.vertices if vertex.select] == culprits


def heptagon_with_a_double(gap=0.0):
    """The free bar ends at a second vertex on top of F."""
    edges = [(1, 7) if edge == (1, 5) else edge for edge in HEPTAGON_EDGES]
    obj = draw([*SKETCH, SKETCH[5] + (gap, 0, 0)], edges)
    mark(free=(1, 7), pinned=(0, 6))
    return obj


def test_every_flaw_has_a_fix():
    assert set(MENDERS) == set(FIXES)


def test_a_tidy_mesh_has_nothing_to_mend():
    draw_heptagon()
    assert_refused("nothing of the kind to mend", operator=ops.mend)


@pytest.mark.parametrize(("mode", "gap"), [("OBJECT", 0), ("EDIT", 1e-4)])
def test_doubled_vertices(mode, gap):
    obj = heptagon_with_a_double(gap)
    bpy.ops.object.mode_set(mode=mode)
    assert_refused("Joints F/H are doubled.*Merge Joints", [5, 7])
    assert [flaw.kind for flaw in state_of(obj, bpy.context.scene).flaws] == ["doubles"]
    ops.mend()
    assert obj.mode == mode
    assert_plays_as_the_heptagon(obj)


def test_merging_keeps_the_marks_of_both_copies_and_the_users_key():
    obj = draw([*SKETCH, *SKETCH], [*HEPTAGON_EDGES, *np.add(HEPTAGON_EDGES, 7).tolist()])
    mark(free=(8, 12), pinned=(0, 13))
    obj.shape_key_add(name="Basis")
    key = obj.shape_key_add(name="Mine")
    key.data[3].co.z, key.value = 2, 0
    ops.mend(flaw="doubles")
    assert (len(obj.data.vertices), len(obj.data.edges)) == (7, 10)
    assert obj.data.shape_keys.key_blocks["Mine"].data[3].co.z == 2
    assert_plays_as_the_heptagon(obj)


def test_an_extrusion_that_was_never_moved():
    obj = draw_heptagon([*SKETCH, SKETCH[3]], [*HEPTAGON_EDGES, (3, 7)])
    assert_refused("zero length", [3, 7])
    ops.mend()
    assert_plays_as_the_heptagon(obj)


def test_mending_can_be_undone():
    heptagon_with_a_double()
    bpy.ops.ed.undo_push()
    ops.mend("EXEC_DEFAULT", True)
    assert flaws() == []
    bpy.ops.ed.undo()
    assert flaws() == ["doubles"]


def test_joints_may_be_meant_to_coincide(tmp_path):
    obj = draw_four_bar(FOLDED)
    assert_refused("B/D are doubled")
    obj.data.saddleflex.as_drawn = True
    ops.search()
    drawn = free_lengths(obj)

    exported(tmp_path)
    ops.import_framework(filepath=str(tmp_path / "exported.json"))
    bpy.context.object.scale = (1, -1, 1)
    bpy.ops.object.transform_apply()
    ops.search()
    assert sorted(free_lengths(bpy.context.object)) == pytest.approx(sorted(drawn))


def test_a_file_of_unjoined_lines_has_doubles(tmp_path):
    lines = saddleflex.Framework(FOUR_BAR[np.ravel(FOUR_BAR_EDGES)], np.arange(8).reshape(4, 2))
    saddleflex.save(lines, tmp_path / "lines.json")
    ops.import_framework(filepath=str(tmp_path / "lines.json"))
    ops.mend(flaw="doubles")
    assert (len(bpy.context.object.data.vertices), flaws()) == (4, [])


@pytest.mark.parametrize("select_mode", ["VERT", "FACE"])
def test_an_island_moves_to_an_object_of_its_own(select_mode):
    obj = draw_heptagon([*SKETCH, *TRIANGLE], HEPTAGON_EDGES + TRIANGLE_EDGES)
    assert_refused("H-I.* is a separate island.*Separate Islands", [7, 8, 9])
    bpy.context.tool_settings.mesh_select_mode = [select_mode == m for m in ("VERT", "", "FACE")]
    ops.mend()
    (island,) = set(bpy.data.objects) - {obj}
    assert sorted(map(tuple, seen(island).tolist())) == sorted(TRIANGLE)
    assert_plays_as_the_heptagon(obj)


def test_the_ground_connects_pinned_islands():
    obj = draw_heptagon([*SKETCH, (9, 0, 0), (9, 1, 0), (8, 0, 0)], HEPTAGON_EDGES + TRIANGLE_EDGES)
    mark(free=(1, 5), pinned=(7, 8))
    ops.search()
    ops.bake()
    frames = played(obj)
    assert np.ptp(frames[:, 7:], axis=0).max() < 1e-5 < 1 < np.ptp(frames[:, :7], axis=0).max()
    alone = draw_heptagon()
    ops.search()
    assert set(np.round(free_lengths(obj), 4)) == set(np.round(free_lengths(alone), 4))


def test_a_face_is_only_its_edges_until_it_is_a_panel(tmp_path):
    obj = draw_heptagon(faces=[range(7)])
    assert flaws() == ["faces"]
    assert_plays_as_the_heptagon(obj)
    ops.mend()
    assert flaws() == []
    assert [each["type"] for each in exported(tmp_path)["constraints"]] == ["panel"]


def test_a_modifier_that_reshapes_is_applied_or_left_out(tmp_path):
    obj = draw([(0, 0, 0), (1, 1, 0), (0, 3, 0)], [(0, 1), (1, 2)])
    ops.bake()
    obj.modifiers.new("Other Half", "MIRROR")
    assert_refused("modifier Other Half.*Apply Modifiers", operator=ops.bake)
    obj.data.saddleflex.as_drawn = True
    ops.bake()
    obj.data.saddleflex.as_drawn = False
    obj.modifiers.new("No Target", "ARMATURE")
    ops.mend()
    assert flaws() == []
    assert sorted(exported(tmp_path)["joints"].values()) == [[-1, 1], [0, 0], [0, 3], [1, 1]]


def test_mirrored_joints_keep_their_pins():
    obj = draw([(0, 0, 0), (1, 1, 0), (2, 3, 0), (0, 4, 0)], [(0, 1), (1, 2), (2, 3)])
    mark(free=(0, 1), pinned=(0, 2))
    obj.modifiers.new("Other Half", "MIRROR")
    ops.mend()
    framework = read_drawing(obj, bpy.context.scene).framework
    pinned = framework.joints[framework.pins.all(axis=1)]
    assert sorted(pinned.tolist()) == [[-2, 3], [0, 0], [2, 3]]
    assert (framework.pins.sum(), framework.free.sum()) == (6, 2)


def test_a_modifier_is_not_applied_at_the_cost_of_the_users_keys():
    obj = draw_heptagon()
    obj.shape_key_add(name="Basis")
    obj.shape_key_add(name="Mine")
    modifier = obj.modifiers.new("Array", "ARRAY")
    assert_refused("shape key Mine.*turn the modifier off", operator=ops.mend)
    assert key_names(obj) == ["Basis", "Mine"]
    modifier.show_viewport = False
    assert_plays_as_the_heptagon(obj)


def test_a_skin_and_the_add_ons_own_dress_do_not_block():
    obj = draw_four_bar()
    obj.modifiers.new("Skin", "SKIN")
    obj.modifiers.new("Smooth", "SUBSURF")
    ops.dress()
    assert flaws() == []
    ops.search()
    assert sorted(free_lengths(obj)) == pytest.approx([1, 1, 3, 5], abs=1e-5)


def test_absolute_keys_become_relative():
    obj = draw_heptagon()
    obj.shape_key_add(name="Basis")
    key = obj.shape_key_add(name="Mine")
    key.data[3].co.z, key.value = 2, 1
    obj.data.shape_keys.use_relative = False
    assert_refused("absolute shape keys.*Make Keys Relative")
    ops.mend()
    assert_plays_as_the_heptagon(obj)
    assert obj.data.shape_keys.key_blocks["Mine"].data[3].co.z == 2


@pytest.mark.parametrize("mode", ["OBJECT", "EDIT"])
def test_a_curves_control_points_become_joints(mode):
    curve = bpy.data.curves.new("Sketch", "CURVE")
    curve.bevel_depth = 0.1
    outline = curve.splines.new("POLY")
    outline.points.add(6)
    outline.points.foreach_set("co", np.column_stack([SKETCH / 2, np.ones(7)]).ravel())
    outline.use_cyclic_u = True
    for ends in HEPTAGON_EDGES[7:]:
        points = curve.splines.new("BEZIER").bezier_points
        points.add(1)
        points.foreach_set("co", SKETCH[list(ends)].ravel() / 2)
    sketch = bpy.data.objects.new("Sketch", curve)
    sketch.scale = (2, 2, 2)
    bpy.context.collection.objects.link(sketch)
    bpy.context.view_layer.objects.active = sketch
    bpy.ops.object.mode_set(mode=mode)
    for operator in (ops.search, ops.pin, ops.export_framework):
        assert_refused("Sketch is a curve.*Convert to Mesh", operator=operator)
    ops.mend()
    assert sketch.hide_get()
    mark(free=(1, 5), pinned=(0, 6))
    assert_plays_as_the_heptagon(bpy.context.object)


def test_linked_duplicates_share_a_bake_until_one_is_made_single():
    obj = draw_heptagon()
    twin = obj.copy()
    bpy.context.collection.objects.link(twin)
    twin.select_set(False)
    assert flaws() == ["shared"]
    assert_plays_as_the_heptagon(obj)
    frames = played(obj)
    ops.mend()
    assert flaws() == []
    assert played(obj) == pytest.approx(frames)
    ops.clear()
    assert played(twin) == pytest.approx(frames)


@pytest.mark.parametrize("linked", ["meshes", "objects", "collections", "override"])
def test_library_data_is_made_local(linked, tmp_path):
    obj = draw_heptagon()
    bpy.data.collections.new("Drawing").objects.link(obj)
    bpy.data.collections["Drawing"].use_fake_user = True
    assert_plays_as_the_heptagon(obj)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "library.blend"))
    bpy.ops.wm.read_homefile(use_empty=True)
    kind = "objects" if linked == "override" else linked
    with bpy.data.libraries.load(str(tmp_path / "library.blend"), link=True) as (_, wanted):
        setattr(wanted, kind, ["Drawing"])
    (data,) = getattr(wanted, kind)
    if linked == "collections":
        bpy.context.collection.children.link(data)
        obj = data.objects[0]
    else:
        obj = bpy.data.objects.new("Mine", data) if linked == "meshes" else data
        obj = obj.override_create() if linked == "override" else obj
        bpy.context.collection.objects.link(obj)
    bpy.context.view_layer.objects.active = obj

    assert len(exported(tmp_path)["bars"]) == 10
    assert_refused("belongs to a library.*Make Local")
    ops.mend()
    assert_plays_as_the_heptagon(bpy.context.object)
    frames = played(bpy.context.object)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "local.blend"))
    (tmp_path / "library.blend").unlink()
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "local.blend"))
    assert played(bpy.context.object) == pytest.approx(frames)


def test_an_edit_after_a_search_is_selected():
    obj = draw_heptagon()
    assert_plays_as_the_heptagon(obj)
    move(3, (0.1, 0, 0))
    select(0)
    assert_refused("changed since the search.*Search again", [3], ops.bake)
    move(3, (-0.1, 0, 0))
    assert_plays_as_the_heptagon(obj)


@pytest.mark.parametrize("joint", [3, *slow(0, 4)])
@pytest.mark.parametrize("tilt", [0, 0.01, 0.7, np.pi / 2])
def test_a_joint_just_off_the_plane(joint, tilt):
    points, turn = SKETCH.copy(), Rotation.from_euler("x", tilt)
    points[joint, 2] = 0.005
    obj = draw_heptagon(turn.apply(points))
    assert_refused(f"Joint {'ABCDE'[joint]} lies just off.*Flatten.*Move in 3D", [joint])
    obj.data.saddleflex.spatial = True
    assert flaws() == []
    obj.data.saddleflex.spatial = False
    ops.mend()
    assert seen(obj) == pytest.approx(turn.apply(SKETCH), abs=1e-5)
    assert_plays_as_the_heptagon(obj)


def test_hidden_culprits_are_revealed():
    obj = heptagon_with_a_double()
    select(5, 7)
    bpy.ops.mesh.hide()
    assert_refused("doubled", [5, 7])
    assert not obj.data.vertices[7].hide


def test_exports_heed_a_modifier(tmp_path, capfd):
    draw_four_bar().modifiers.new("Mirror", "MIRROR")
    assert_refused("Apply Modifiers", operator=lambda: ops.export_kit(directory=str(tmp_path)))
    robot = str(tmp_path / "robot.xml")
    assert_refused("Apply Modifiers", operator=lambda: ops.export_robot(filepath=robot))
    assert not list(tmp_path.iterdir())
    capfd.readouterr()
    assert len(exported(tmp_path)["bars"]) == 4
    assert "Warning: The modifier Mirror" in capfd.readouterr().out
