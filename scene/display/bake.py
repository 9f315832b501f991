"""Write a motion as keyframed shape keys, which play without the add-on.

One key holds the first frame, and a few more hold the modes that the motion is a sum of.
"""

import numpy as np
from bpy.types import Object, Scene

from ...solver.animation.branch_curves import BranchCurves
from ...solver.animation.keyframes import Keyframes, modes_of
from ...solver.animation.poses import split_pose, strain_note
from ...solver.errors import InputError
from ..animation.actions import remove_paths
from ..animation.controls import PATHS, is_animated, plays_bake
from ..animation.curves import add_curve, curve_of, hold_still
from ..animation.keys import (
    BAKE,
    MODE,
    PREVIEW,
    add_key,
    check_keys,
    keys_named,
    mode_keys,
    remove_keys,
)
from ..animation.playback import loops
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
from ..schema.saved import mesh_of, saved, writable
from ..stored.branch_curves import store_curves, stored_curves
from ..stored.fingerprint import fingerprint, is_similar
from .editable import check_not_tweaked

# What the modes that are left out may add up to, relative to the shortest bar.
_MODE_TOLERANCE = 2e-7
# On the scene: the End that a bake last gave it.
_BAKED_END = "saddleflex_end"
# On the shape keys: the fingerprint of the drawing that was baked.
_BAKED_FROM = "saddleflex_baked_from"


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
    sets_end = not _user_chose_end(obj, scene)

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
    mesh_of(obj).shape_keys[_BAKED_FROM] = fingerprint(obj, drawing.framework)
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
        if sets_end:
            scene.frame_end = scene[_BAKED_END] = round(frames[-1]) - loop
        elif scene.get(_BAKED_END) is None:
            scene[_BAKED_END] = -1  # which no End is, so the user's goes on being kept
    scene.frame_set(scene.frame_start)


def end_notes(obj: Object, scene: Scene) -> list[str]:
    """Return a warning if the scene ends before the bake does."""
    end = _bake_end(obj)
    if end is None or end <= scene.frame_end:
        return []
    return [f"Your End of {scene.frame_end} is kept. Set it to {end} to play the whole bake."]


def is_outdated(obj: Object, drawing: Drawing) -> bool:
    """Return whether the drawing has been edited since the bake. Older releases did not note it."""
    stored = mesh_of(obj).shape_keys.get(_BAKED_FROM) if keys_named(obj, BAKE) else None
    return bool(stored) and not is_similar(obj, stored, drawing.framework)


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
    try:
        check_not_tweaked(obj)
    except InputError:
        return  # a setting cannot report, and an operator has refused already
    needs_drawing = empties_of(obj) or kit_objects(obj)
    # Clear must work on a broken drawing too.
    _move_followers(obj, drawing_or_none(obj, scene) if needs_drawing else None)


def _user_chose_end(obj: Object, scene: Scene) -> bool:
    """Return whether the scene's End is no longer the one that a bake gave it."""
    if scene.get(_BAKED_END) is not None:
        return scene.frame_end not in (scene[_BAKED_END], _bake_end(obj))
    # Older releases kept no note on the scene, but their bakes tell which End they gave it.
    meshes = (each for each in scene.objects if each.type == "MESH" and mode_keys(each))
    ends = [_bake_end(each) for each in meshes if not mesh_of(each).shape_keys.get(_BAKED_FROM)]
    return any(ends) and scene.frame_end not in ends


def _bake_end(obj: Object) -> int | None:
    """Return the End at which the scene plays the whole bake, or None if nothing moves."""
    curves = filter(None, map(curve_of, mode_keys(obj)))
    last = max((curve.range()[1] for curve in curves), default=None)
    # A loop's last frame is its first again, and playing both would be a hitch.
    return None if last is None else round(last) - loops(obj)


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
    if keys := mesh_of(obj).shape_keys:
        keys.pop(_BAKED_FROM, None)
    data.baked_assembly, data.kit.own_bake = 0, False
    data.baked = data.selected = -1
    data.strain_note = data.course = ""
