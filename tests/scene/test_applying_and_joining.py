"""Apply Rotation and Join lose nothing in silence: the panel says so, and its button mends it."""

import bpy
import numpy as np
import pytest

import saddleflex
from frameworks import case
from saddleflex.scene.editing.flaws import flaws_of
from saddleflex.scene.mesh.reading import read_drawing
from studio import add_example, draw_four_bar, import_case, move, ops, played, seen


def warnings_of(obj):
    return {flaw.kind: str(flaw.error) for flaw in flaws_of(obj, bpy.context.scene)}


def framework_of(obj):
    bpy.context.view_layer.update()
    return read_drawing(obj, bpy.context.scene).framework


def applied(obj, rotation, scale=1):
    obj.rotation_euler, obj.scale, obj.location = rotation, [scale] * 3, (1, 2, 3)
    bpy.ops.object.transform_apply()
    return obj


@pytest.mark.parametrize("rotation", [(0, 0, 0.5), (0, 0, np.pi / 2), (0.3, 0.8, -1)])
@pytest.mark.parametrize("scale", [1, 2.5])
def test_a_slider_that_an_applied_rotation_turns_is_named_and_restored(rotation, scale):
    obj = applied(import_case("real/offset-slider-roller"), rotation, scale)
    assert "pin at S" in warnings_of(obj)["turned"]
    (child := bpy.data.objects.new("Child", None)).parent = obj
    bpy.context.collection.objects.link(child)
    before, place = seen(obj), np.array(child.matrix_world)
    ops.mend()
    assert seen(obj) == pytest.approx(before, abs=1e-4)
    assert np.array(child.matrix_world) == pytest.approx(place, abs=1e-5)
    assert not warnings_of(obj)
    ops.bake(drive="O-A")
    stroke = played(obj)[:, framework_of(obj).names.index("S")]
    way = np.linalg.svd(stroke - stroke[0])[2][0]
    assert abs(way @ np.array(obj.matrix_world)[:3, 0]) == pytest.approx(1, abs=1e-5)
    assert np.array(obj.rotation_euler) == pytest.approx(rotation, abs=1e-4)


def test_the_warning_outlasts_a_later_edit():
    obj = applied(add_example("heptagon-1"), (0, 0, 1))
    move(4, (0.2, 0.1, 0))
    assert "turned" in warnings_of(obj)


def test_what_turns_no_pin_gives_no_warning():
    assert not warnings_of(applied(draw_four_bar(), (0.4, 0, 0.5)))
    assert not warnings_of(applied(import_case("real/offset-slider-roller"), (0, 0, np.pi), 2))
    obj = import_case("real/offset-slider-roller")
    move(1, (3, 5, 0))
    assert not warnings_of(obj)


def join_to(obj):
    bpy.ops.object.select_all(action="SELECT")
    bpy.context.view_layer.objects.active = obj
    bpy.ops.object.join()


@pytest.mark.parametrize("active", ["drawn", "imported", "original"])
def test_what_join_drops_is_named_and_brought_over(active, tmp_path):
    lift = case("real/scissor-lift")
    lift = lift.replace(lengths=lift.lengths, bar_names=["arm", *[None] * (len(lift.bars) - 1)])
    saddleflex.save(lift, tmp_path / "lift.json")
    ops.import_framework(filepath=str(tmp_path / "lift.json"))
    other = bpy.context.object
    if active == "original":
        obj = other
        bpy.ops.object.duplicate()
        other = bpy.context.object
    else:
        obj = draw_four_bar() if active == "drawn" else import_case("real/hoeckens")
    other.location, other.scale = (50, 0, 0), (2, 2, 2)
    own = framework_of(obj)
    join_to(obj)
    assert "names, given lengths and constraints" in warnings_of(obj)["joined"]
    ops.mend(flaw="joined")
    both = framework_of(obj)
    assert not warnings_of(obj)
    assert len(both.constraints) == len(own.constraints) + len(lift.constraints) > 0
    assert both.pins.sum() == own.pins.sum() + lift.pins.sum()
    added = np.flatnonzero(both.joints[both.bars[:, 0], 0] > 20)
    assert both.given_lengths[added] == pytest.approx(2 * lift.lengths, rel=1e-4)
    assert both.bar_names[added[0]].startswith("arm")
    names = [both.names[joint].removesuffix("2") for joint in both.bars[added].ravel()]
    assert names == [lift.names[joint] for joint in lift.bars.ravel()]


def test_a_deleted_copy_is_not_taken_for_a_join():
    obj = import_case("real/scissor-lift")
    bpy.ops.object.duplicate()
    bpy.ops.object.delete()
    assert not warnings_of(obj)
