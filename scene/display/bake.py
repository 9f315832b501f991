"""Write a motion as keyframed shape keys, which play without the add-on.

One key holds the first frame, and a few more hold the modes that the motion is a sum of.
"""

import numpy as np
from bpy.types import Object, Scene

from ...solver.animation.branch_curves import BranchCurves
from ...solver.animation.keyframes import Keyframes, modes_of
from ...solver.animation.poses import split_pose, strain_note
from ..animation.actions import remove_paths
from ..animation.controls import PATHS, is_animated, plays_bake
from ..animation.curves import add_curve, hold_still
from ..animation.keys import BAKE, MODE, PREVIEW, add_key, check_keys, keys_named, remove_keys
from ..display_geometry.dressing_objects import update_dressing
from ..mesh.drawing import Drawing
from ..mesh.reading import drawing_or_none
from ..objects.attachments import discard, rigs_of
from ..objects.empties import empties_of, write_empties
from ..objects.kit_motion import follow_bake, kit_objects
from ..objects.ownership import owned
from ..objects.rig import (
    add_rig,
    check_riggable,
    drive_modes,
    followed_rig,
    parent_to_framework,
    write_rig,
)
from ..objects.tiling import show_tiles
from ..schema.saved import saved, writable
from ..stored.branch_curves import store_curves, stored_curves

# What the modes that are left out may add up to, relative to the shortest bar.
_MODE_TOLERANCE = 2e-7


def write_bake(
    obj: Object,
    scene: Scene,
    drawing: Drawing,
    keyframes: Keyframes,
    curves: BranchCurves,
    result: int,
    *,
    first_frame: int = -1,
    loop: bool = False,
) -> None:
    """Replace any earlier bake with this motion. A `first_frame` of -1 means the scene's first."""
    check_keys(obj)
    start = keyframes.joints[0]
    shortest = drawing.framework.measure(*split_pose(drawing.framework, start)).min()
    # A rig reaches all of each branch, of which the bake may play only a part.
    reached = np.concatenate([each.control_points() for each in (keyframes, *curves.branches)])
    modes = modes_of(reached - start, _MODE_TOLERANCE * shortest)
    first_frame = scene.frame_start if first_frame < 0 else first_frame
    frames = first_frame + keyframes.frames

    _remove_bake(obj)
    pose = add_key(obj, f"{BAKE} Pose", drawing.posed(start), value=1.0)
    add_curve(pose, frames[:1], np.ones(1), np.zeros(1), np.zeros(1))
    columns = map(modes.weights, (keyframes.joints - start, keyframes.arriving, keyframes.leaving))
    for number, (shape, *curve) in enumerate(zip(modes.shapes, *columns, strict=True), start=1):
        key = add_key(obj, f"{MODE} {number}", drawing.displaced(shape))
        key.slider_min = -1.0
        add_curve(key, frames, *curve, loop=loop)

    displacements = curves.mapped(lambda poses: poses, -start)
    store_curves(obj, displacements.mapped(lambda moves: modes.weights(moves).T))
    data = writable(obj)
    data.baked_assembly = data.results[result].assembly if result >= 0 else 0
    data.baked = data.selected = result
    data.strain_note = strain_note(drawing.framework, keyframes.joints)
    obj.show_only_shape_key = False
    show_tiles(obj, drawing)
    for rig in rigs_of(obj):
        write_rig(obj, rig, drawing)
    _move_followers(obj, drawing)
    if len(frames) > 1:
        scene.frame_start = min(scene.frame_start, first_frame)
        # A loop's last frame is its first again, and playing both would be a hitch.
        scene.frame_end = round(frames[-1]) - loop
    scene.frame_set(scene.frame_start)


def clear_bake(obj: Object) -> None:
    """Give the drawing back: remove the bake and the preview, and select no result."""
    _remove_bake(obj)
    writable(obj).designs.sliding = False
    update_followers(obj, obj.users_scene[0])


def rig_bake(obj: Object, scene: Scene, drawing: Drawing) -> Object:
    """Give the bake a rig, or renew the one that it has, and return it."""
    check_riggable(obj, drawing)
    new = not rigs_of(obj)
    rig = add_rig(obj) if new else rigs_of(obj)[0]
    write_rig(obj, rig, drawing, rekey=not is_animated(rig))
    if new and saved(obj).follow_rig and stored_curves(obj).from_drawing:
        writable(obj).follow_rig = False  # or the framework would lose its opening
    _move_followers(obj, drawing)
    scene.frame_set(scene.frame_current, subframe=scene.frame_subframe)
    return rig


def rig_notes(obj: Object) -> list[str]:
    """Return warnings about where the rig does not play the bake."""
    if any(map(plays_bake, rigs_of(obj))) and stored_curves(obj).from_drawing:
        return [
            "A bone cannot change its length, so the rig waits while the bake opens from the "
            "drawing." + (" Untick Follow Rig to see that." if followed_rig(obj) else "")
        ]
    return []


def remove_rig(obj: Object, scene: Scene) -> None:
    """Remove the rig. What the add-on made goes back to the bake, and the rest stays in place."""
    for rig in rigs_of(obj):
        for child in owned(obj):
            if child.parent == rig:
                parent_to_framework(obj, child)
        remove_paths(rig, PATHS)
        discard(rig)
    update_followers(obj, scene)


def update_followers(obj: Object, scene: Scene) -> None:
    """Make the framework, its empties and its parts follow the rig, the bake or the drawing."""
    needs_drawing = empties_of(obj) or kit_objects(obj)
    # Clear must work on a broken drawing too.
    _move_followers(obj, drawing_or_none(obj, scene) if needs_drawing else None)


def _move_followers(obj: Object, drawing: Drawing | None) -> None:
    drive_modes(obj)
    if drawing is None:
        for empty in empties_of(obj):
            hold_still(empty)
    elif empties_of(obj):
        write_empties(obj, drawing)
    follow_bake(obj, drawing)
    update_dressing(obj, obj.users_scene[0], drawing)


def _remove_bake(obj: Object) -> None:
    data = writable(obj)
    remove_keys(obj, keys_named(obj, (BAKE, PREVIEW)))
    data.baked_assembly, data.kit.own_bake = 0, False
    data.baked = data.selected = -1
    data.strain_note = data.course = ""
