"""Make Parts: the objects are measured as Blender shows them, and their holes must hold."""

import bpy
import numpy as np
import pytest

import saddleflex
from saddleflex.scene.mesh.reading import read_drawing
from saddleflex.scene.stored.kit import kit_is_current
from studio import (
    add_example,
    departures,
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
    """How far, in millimetres, any hole, spacer or screw strays from its joint."""
    scene, normal, worst = bpy.context.scene, normal_of(obj), 0
    hardware = [p for kind in ("Pin", "Spacer") for p in pieces(obj, kind) if "mount" not in p.name]
    two_plates = any("base top" in part.name for part in pieces(obj))
    assert len(hardware) > len(pieces(obj)) > 0
    for frame in np.linspace(scene.frame_start, scene.frame_end, 12):
        joints = seen(obj, frame)
        for part in pieces(obj):
            joint_numbers = list(part["saddleflex_joints"])
            away = np.linalg.norm(
                np.cross(seen(part) - joints[joint_numbers, None], normal), axis=2
            )
            errors = np.abs(np.sort(away)[:, :32] / mm - 1.65 / np.cos(np.pi / 64)).max(axis=1)
            # Each of a base's two plates has only some of the fixed pivots.
            partial = two_plates and "base" in part.name
            worst = max(worst, errors.min() if partial else errors.max())
        for piece in hardware:
            away = np.linalg.norm(np.cross(joints - seen(piece).mean(axis=0), normal), axis=1)
            worst = max(worst, away.min() / mm)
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
    assert sorted(colours) == pytest.approx([6.8 * layer for layer in range(kit.layers)])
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
    obj = import_case("real/scissor-lift")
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


def test_a_motor_hangs_below_the_base_and_its_hub_turns_with_the_crank():
    obj = import_case("jansen")
    obj.data.saddleflex.kit.motor = "nema17"
    ops.make_parts()
    motor, hub = bpy.data.objects["jansen Pin O"], bpy.data.objects["jansen Spacer O 1"]
    assert seen(motor)[:, 2].min() == pytest.approx(-0.048, abs=1e-5)
    assert np.allclose(seen(motor, 1), seen(motor, 20))
    (x, y, _), (u, v, _) = (seen(obj, frame)[2] - seen(obj)[0] for frame in (1, 20))
    before, after = ((seen(hub, frame) - seen(obj)[0]) @ [1, 1j, 0] for frame in (1, 20))
    assert after == pytest.approx(before * complex(u, v) / complex(x, y), abs=1e-6)
    obj.data.saddleflex.kit.motor = "hand"
    assert not kit_is_current(obj, read_drawing(obj, bpy.context.scene))


@pytest.mark.parametrize("name", ["real/whitworth", "real/offset-slider-roller"])
def test_bases_stand_still_and_sliders_stay_on_their_joints(name):
    obj = import_case(name)
    ops.make_parts()
    assert obj.data.saddleflex.kit.clear
    still = [piece for piece in obj.children if "base" in piece.name or "mount" in piece.name]
    assert len(still) >= 7
    for piece in still:
        assert np.allclose(seen(piece, 1), seen(piece, 25), atol=1e-6)
    screws = [pin for pin in pieces(obj, "Pin") if pin not in still]
    assert len(screws) >= 3
    for screw in screws:
        away = (seen(obj, 25) - seen(screw).mean(axis=0))[:, :2]
        assert np.linalg.norm(away, axis=1).min() < 0.01 * millimetre(obj)
