"""Make Parts: the objects are measured as Blender shows them, and their holes must hold."""

import bpy
import numpy as np
import pytest

import saddleflex
from saddleflex.scene.mesh.reading import read_drawing
from saddleflex.scene.stored.kit import kit_is_current
from studio import (
    FOUR_BAR_EDGES,
    add_example,
    departures,
    draw,
    draw_four_bar,
    import_case,
    move,
    ops,
    played,
    seen,
    snapshot,
)


def pieces(obj, kind="Part"):
    return [child for child in obj.children if f" {kind} " in child.name]


def millimetre(obj):
    """One of the kit's, in the world."""
    return read_drawing(obj, bpy.context.scene).unit_size / obj.data.saddleflex.kit.scale


def normal_of(obj):
    joints = seen(obj, 9)
    return np.linalg.svd(joints - joints[0])[2][2]


def worst_hole(obj, mm):
    """How far, in millimetres, the rim of any hole or pin strays from a circle about its joint."""
    scene, normal, worst = bpy.context.scene, normal_of(obj), 0
    radii = {"Part": 1.65 / np.cos(np.pi / 64), "Spacer": 1.65 / np.cos(np.pi / 64), "Pin": 1.5}
    for frame in np.linspace(scene.frame_start, scene.frame_end, 12):
        joints = seen(obj, frame)
        for kind, radius in radii.items():
            assert pieces(obj, kind)
            for piece in pieces(obj, kind):
                assert len(piece["saddleflex_joints"]) >= 1
                for joint in piece["saddleflex_joints"]:
                    away = np.linalg.norm(np.cross(seen(piece) - joints[joint], normal), axis=1)
                    rim = np.sort(away[away > 0.1 * mm])[:32]
                    worst = max(worst, np.abs(rim / mm - radius).max())
    return worst


def test_jansen_is_made_at_its_own_size_stacked_and_coloured_by_layer():
    obj = import_case("jansen")
    ops.make_parts()
    kit, [collection] = obj.data.saddleflex.kit, bpy.data.collections
    assert (kit.clear, kit.scale, kit.note, kit.bake_note) == (True, 1, "", "")
    assert set(collection.objects) == set(obj.children)
    colours = {}
    for part in pieces(obj):
        heights = seen(part)[:, 2] * 1000
        assert np.ptp(heights) == pytest.approx(3, abs=1e-3)
        colours.setdefault(round(heights.min(), 2), set()).add(part.active_material.name)
    assert sorted(colours) == [6 * layer for layer in range(kit.layers)]
    assert len(set.union(*colours.values())) == sum(map(len, colours.values())) == kit.layers
    assert np.ptp(played(obj)[:, 2, 0]) == pytest.approx(0.03, rel=0.01)
    assert worst_hole(obj, 1e-3) < 0.01


def test_holes_follow_a_new_bake_and_play_without_the_add_on(tmp_path):
    obj = import_case("jansen")
    ops.make_parts()
    motion = obj.data.saddleflex.motion
    motion.frames, motion.start, motion.easing, motion.loop = 70, 4, 1, True
    ops.bake(drive="O-K")
    assert not obj.data.saddleflex.kit.bake_note
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "kit.blend"))
    saddleflex.unregister()
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "kit.blend"))
    bpy.context.scene.frame_end = 150
    assert worst_hole(bpy.data.objects["jansen"], 1e-3) < 0.01


@pytest.mark.parametrize("scale", [(1, 1, 1), (-1.5, 0.9, 1.2)])
def test_any_plane_and_transform_will_do_and_metres_are_scaled_down(scale):
    flat = np.array([[0, 0], [3, 0], [2.6, 2], [0.3, 1]])
    obj = draw_four_bar(flat @ [[0.8, 0, 0.6], [-0.36, 0.8, 0.48]] + 0.5)
    obj.location, obj.rotation_euler, obj.scale = (3, -2, 1), (0.4, 1.1, -2), scale
    bpy.context.view_layer.update()
    ops.make_parts()
    mm = millimetre(obj)
    assert "Scale 1:" in obj.data.saddleflex.kit.summary
    assert 50 < np.ptp(seen(obj), axis=0).max() / mm < 220
    assert worst_hole(obj, mm) < 0.01
    assert len(pieces(obj)) == 4
    for part in pieces(obj):
        assert np.ptp(seen(part) @ normal_of(obj)) / mm == pytest.approx(3, abs=0.01)


def test_the_scenes_units_and_the_size_are_honoured():
    bpy.context.scene.unit_settings.scale_length = 0.05
    obj = draw_four_bar([[0, 0, 0], [3, 0, 0], [2.6, 2, 0], [0.3, 1, 0]])
    ops.make_parts()
    assert millimetre(obj) == pytest.approx(1 / 50)
    obj.data.saddleflex.kit.size = 600
    assert not kit_is_current(obj, read_drawing(obj, bpy.context.scene))
    ops.make_parts()
    assert kit_is_current(obj, read_drawing(obj, bpy.context.scene))
    assert millimetre(obj) == pytest.approx(3 / 600)
    assert worst_hole(obj, 3 / 600) < 0.02


def test_the_selected_saddle_is_built_and_leaves_along_both_branches():
    obj = add_example("heptagon-1")
    obj.data.saddleflex.first = True
    ops.search()
    singular = seen(obj)
    ops.make_parts()
    assert np.allclose(seen(obj, 1), singular, atol=1e-5)
    assert np.linalg.matrix_rank(departures(played(obj)), tol=0.1) == 2
    assert worst_hole(obj, millimetre(obj)) < 0.01


def test_only_the_clear_range_is_baked_and_a_wider_bake_is_reported(capfd):
    obj = draw([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)], FOUR_BAR_EDGES)
    ops.make_parts()
    kit, mm = obj.data.saddleflex.kit, millimetre(obj)
    assert (kit.clear, kit.bake_note) == (False, "")
    assert "hits" in kit.note
    assert np.ptp(played(obj), axis=0).max() > 12 * mm
    assert worst_hole(obj, mm) < 0.01
    capfd.readouterr()
    ops.bake()
    assert "beyond the range" in kit.bake_note
    assert kit.bake_note in "".join(capfd.readouterr())
    assert worst_hole(obj, mm) < 0.01
    whole = played(obj)
    ops.make_parts()
    assert np.array_equal(played(obj), whole)
    assert "beyond the range" in kit.bake_note


def test_parts_stand_still_under_a_bake_that_they_do_not_fit():
    obj = draw_four_bar([[0, 0, 0], [3, 0, 0], [2.6, 2, 0], [0.3, 1, 0]])
    ops.make_parts()
    move(2, (0.3, 0, 0))
    ops.bake(drive="A-D")
    assert "do not fit" in obj.data.saddleflex.kit.bake_note
    assert [np.array_equal(seen(part, 1), seen(part, 20)) for part in pieces(obj)] == [True] * 4
    ops.make_parts()
    assert worst_hole(obj, millimetre(obj)) < 0.01


def test_struts_keep_their_balls_on_the_joints():
    obj = import_case("spatial-8")
    obj.data.saddleflex.first = True
    ops.search()
    ops.make_parts()
    mm = millimetre(obj)
    assert len(obj.children) == len(obj.data.edges)
    for frame in (1, 10.5, 33.3):
        joints = seen(obj, frame)
        for strut in obj.children:
            assert len(strut["saddleflex_joints"]) == 2
            for joint in strut["saddleflex_joints"]:
                away = np.linalg.norm(seen(strut) - joints[joint], axis=1) / mm
                assert (np.abs(away - 4) < 0.02).sum() > 200


def test_making_again_replaces_and_removing_and_undo_leave_nothing():
    def contents():
        return snapshot(), len(bpy.data.collections)

    import_case("rocker")
    bpy.ops.ed.undo_push()
    bare = contents()
    ops.make_parts("EXEC_DEFAULT", True)
    made = contents()
    bpy.ops.ed.undo()
    assert contents() == bare
    bpy.ops.ed.redo()
    ops.make_parts()
    assert contents() == made != bare
    ops.remove_parts()
    assert (len(bpy.data.objects), len(bpy.data.meshes), len(bpy.data.collections)) == (1, 1, 0)
    assert len(bpy.data.actions) == 1


def test_a_part_too_short_for_its_holes_is_selected_and_nothing_changes():
    obj = import_case("jansen")
    ops.make_parts()
    obj.data.saddleflex.kit.size = 25
    before = snapshot()
    with pytest.raises(RuntimeError, match="too short for its holes"):
        ops.make_parts()
    assert snapshot() == before
    assert [vertex.index for vertex in obj.data.vertices if vertex.select] == [0, 2]
