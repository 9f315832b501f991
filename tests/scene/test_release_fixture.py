"""The .blend that release 0.2.0 wrote with tools/saved_fixture.py opens whole, and still works."""

import gzip
import re
from pathlib import Path

import bpy
import numpy as np
import pytest

from rigs import assert_bones_hold, branch_count, drawing_of, heads, names_of, pose
from saddleflex.scene.stored.kit import kit_is_current
from saddleflex.scene.stored.results import are_current
from saddleflex.ui.state import state_of
from studio import edge_lengths, ops, seen

FIXTURE = Path(__file__).parents[1] / "fixtures" / "release-0.2.0.blend"
KITS = ["Kit", "Leg", "Piston", "Servo"]
BAKED = [*KITS, "Fitted", "Heptagon", "Rigged"]
UNBAKED = ["Cell", "Designs", "Drawing", "Origami", "Slider", "Snapped"]


def opened(name):
    """Open the file with this object active. Hiding the rest spares moving them at each frame."""
    bpy.ops.wm.open_mainfile(filepath=str(FIXTURE), load_ui=False, use_scripts=False)
    obj = bpy.context.view_layer.objects.active = bpy.data.objects[name]
    for other in set(bpy.data.objects) - {obj, *obj.children_recursive}:
        other.hide_viewport = True
    return obj


def whole_bake(obj):
    """The vertices all through the bake, mostly between frames. The scene ends sooner than some."""
    first, last = obj.data.shape_keys.animation_data.action.frame_range
    return np.array([seen(obj, frame) for frame in np.linspace(first, last, 38)])


def assert_moves_on_rigid_bars(obj):
    drawing, frames = drawing_of(obj), whole_bake(obj)
    lengths = edge_lengths(obj, frames)[:, drawing.edges] / drawing.unit_size
    wanted = np.where(drawing.framework.free, lengths[0], drawing.framework.lengths)
    assert np.abs(lengths / wanted - 1).max() < 1e-4
    assert np.ptp(frames, axis=0).max() > 0.1 * edge_lengths(obj, frames[0]).min()


def assert_shoe_follows_the_foot():
    leg, rig, shoe = (bpy.data.objects[name] for name in ("Leg", "Leg Rig", "Shoe"))
    assert (shoe.parent, shoe.parent_type, shoe.parent_bone) == (rig, "BONE", "F")
    feet, shoes = [], []
    for frame in range(1, 48, 6):
        feet.append(seen(leg, frame)[names_of(leg).index("F")])
        shoes.append(np.array(shoe.matrix_world.translation))
    stride = np.ptp(feet, axis=0).max()
    assert stride > 0.1 * np.ptp(seen(leg), axis=0).max()
    assert np.ptp(np.subtract(shoes, feet), axis=0).max() < 1e-4 * stride


def outliner():
    """Each object with what it is parented to, and each armature with its bones."""
    parents = {
        obj.name: (obj.parent and obj.parent.name, obj.parent_type == "BONE" and obj.parent_bone)
        for obj in bpy.data.objects
    }
    return parents, {each.name: sorted(each.bones.keys()) for each in bpy.data.armatures}


def test_it_holds_no_absolute_path():
    content = gzip.decompress(FIXTURE.read_bytes())
    assert content.startswith(b"BLENDER")
    assert not re.search(rb"/(tmp|work|root|home|Users|var)\b", content)


def test_every_framework_reads_and_nothing_is_stale():
    opened("Drawing")
    marked = [obj for obj in bpy.data.objects if obj.type == "MESH" and obj.data.saddleflex.version]
    assert sorted(obj.name for obj in marked) == sorted(BAKED + UNBAKED)
    for obj in marked:
        state = state_of(obj, bpy.context.scene)
        found = state.problem, state.flaws, state.stale, state.survey_stale
        assert found == (None, [], False, False), obj.name
    searched = {obj.name for obj in marked if are_current(obj, drawing_of(obj))}
    assert searched == {"Designs", "Heptagon", "Kit", "Rigged"}


@pytest.mark.parametrize("name", KITS)
def test_a_kit_is_current_until_a_setting_changes(name):
    obj = opened(name)
    assert kit_is_current(obj, drawing_of(obj))
    obj.data.saddleflex.kit.width += 1
    assert not kit_is_current(obj, drawing_of(obj))


@pytest.mark.parametrize("name", BAKED)
def test_a_bake_plays(name):
    assert_moves_on_rigid_bars(opened(name))


@pytest.mark.parametrize(("name", "branches"), [("Leg", 1), ("Rigged", 2)])
def test_a_rig_poses_its_bones_and_its_mesh(name, branches):
    obj, rig = opened(name), bpy.data.objects[f"{name} Rig"]
    assert branch_count(rig) == branches
    rig.animation_data.action = None
    for branch in range(branches):
        pose(rig, 0.37, branch)
        assert seen(obj) == pytest.approx(heads(rig, names_of(obj)), abs=1e-4 * np.ptp(seen(obj)))
    for child in set(obj.children_recursive) - {rig}:
        child.hide_viewport = True
    assert_bones_hold(obj, rig)


def test_the_users_object_follows_its_bone():
    opened("Leg")
    assert_shoe_follows_the_foot()


def test_each_candidate_of_the_fit_can_be_picked_and_baked():
    fitted = opened("Fitted")
    fits = fitted.data.saddleflex.fits
    assert len(fits.candidates) > 1
    ops.clear()
    shapes = set()
    for row, candidate in enumerate(fits.candidates):
        fits.picked = row
        assert (bpy.context.view_layer.objects.active, fits.held) == (fitted, row)
        assert fitted.data.saddleflex.motion.drive == candidate.drive
        shapes.add(seen(fitted).tobytes())
        ops.bake()
        assert_moves_on_rigid_bars(fitted)
        ops.clear()
    assert len(shapes) == len(fits.candidates)


@pytest.mark.parametrize(
    ("name", "buttons"),
    [
        ("Leg", "bake add_rig dress make_parts"),
        ("Rigged", "bake add_rig dress"),
        ("Kit", "bake dress make_parts"),
        ("Servo", "make_parts"),
        ("Piston", "make_parts"),
    ],
)
def test_pressing_the_buttons_again_keeps_every_name_and_the_motion(name, buttons):
    obj = opened(name)
    names, frames = outliner(), whole_bake(obj)
    for button in buttons.split():
        assert getattr(ops, button)() == {"FINISHED"}
        assert outliner() == names, button
    assert whole_bake(obj) == pytest.approx(frames, abs=1e-3 * np.ptp(frames))
    assert_moves_on_rigid_bars(obj)
    if name in KITS:
        assert kit_is_current(obj, drawing_of(obj))
    if name == "Leg":
        assert_shoe_follows_the_foot()
