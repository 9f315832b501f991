"""This module writes a motion as keyframed shape keys, which play without the add-on.

One key holds the first frame, and a few more hold the modes that the motion is a sum of.
"""

import numpy as np
from bpy.types import Object, Scene

from ...solver.choreography.keyframes import Keyframes, modes_of
from ...solver.choreography.poses import split_pose, strain_note
from ...solver.errors import InputError
from ..animation.curves import add_curve, hold_still
from ..animation.keys import BAKE, PREVIEW, add_key, check_keys, keys_named, remove_keys
from ..mesh.drawing import Drawing
from ..mesh.reading import read_drawing
from ..objects.empties import empties_of, write_empties
from ..objects.kit_motion import follow_bake, kit_objects
from ..objects.tiling import show_tiles
from ..schema.saved import writable

# What the modes that are left out may add up to, relative to the shortest bar.
_MODE_TOLERANCE = 2e-7


def write_bake(
    obj: Object,
    scene: Scene,
    drawing: Drawing,
    motion: Keyframes,
    result: int,
    *,
    first_frame: int = -1,
    loop: bool = False,
) -> None:
    """Replace any earlier bake with this motion. A `first_frame` of -1 means the scene's first."""
    check_keys(obj)
    start = motion.joints[0]
    shortest = drawing.framework.measure(*split_pose(drawing.framework, start)).min()
    modes = modes_of(motion.control_points() - start, _MODE_TOLERANCE * shortest)
    first_frame = scene.frame_start if first_frame < 0 else first_frame
    frames = first_frame + motion.frames

    _remove_bake(obj)
    pose = add_key(obj, f"{BAKE} Pose", drawing.posed(start), value=1.0)
    add_curve(pose, frames[:1], np.ones(1), np.zeros(1), np.zeros(1))
    curves = map(modes.weights, (motion.joints - start, motion.arriving, motion.leaving))
    for number, (shape, *curve) in enumerate(zip(modes.shapes, *curves, strict=True), start=1):
        key = add_key(obj, f"{BAKE} Mode {number}", drawing.displaced(shape))
        key.slider_min = -1.0
        add_curve(key, frames, *curve, loop=loop)

    data = writable(obj)
    data.baked_assembly = data.results[result].assembly if result >= 0 else 0
    data.baked = data.selected = result
    data.strain_note = strain_note(drawing.framework, motion.joints)
    obj.show_only_shape_key = False
    show_tiles(obj, drawing)
    if empties_of(obj):
        write_empties(obj, drawing)
    follow_bake(obj, drawing)
    if len(frames) > 1:
        scene.frame_start = min(scene.frame_start, first_frame)
        # A loop's last frame is its first again, and playing both would be a hitch.
        scene.frame_end = round(frames[-1]) - loop
    scene.frame_set(scene.frame_start)


def clear_bake(obj: Object) -> None:
    """Give the drawing back: remove the bake and the preview, and select no result."""
    _remove_bake(obj)
    writable(obj).designs.sliding = False
    if empties := empties_of(obj):
        try:
            write_empties(obj, read_drawing(obj, obj.users_scene[0]))
        except InputError:  # Clear must work on a broken drawing too
            for empty in empties:
                hold_still(empty)
    if kit_objects(obj):
        try:
            follow_bake(obj, read_drawing(obj, obj.users_scene[0]))
        except InputError:
            follow_bake(obj, None)


def _remove_bake(obj: Object) -> None:
    data = writable(obj)
    remove_keys(obj, keys_named(obj, BAKE) + keys_named(obj, PREVIEW))
    data.baked_assembly = 0
    data.baked = data.selected = -1
    data.strain_note = ""
