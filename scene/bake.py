"""Write a motion as keyframed shape keys, which play without the add-on.

One key holds the singular configuration, and a few more the modes that the motion is a sum of.
"""

import numpy as np
from bpy.types import Object, Scene

from .curves import add_curve
from .drawing import Drawing
from .keyframes import Keyframes
from .keys import BAKE, PREVIEW, add_key, check_keys, keys_named, remove_keys
from .modes import modes_of
from .saved import writable

# What the modes that are left out may add up to, relative to the shortest bar.
_MODE_TOLERANCE = 2e-7


def write_bake(obj: Object, scene: Scene, drawing: Drawing, motion: Keyframes, result: int) -> None:
    """Replace any earlier bake, starting at the scene's first frame."""
    check_keys(obj)
    start = motion.joints[0]
    shortest = drawing.framework.measure(start).min()
    modes = modes_of(motion.control_points() - start, _MODE_TOLERANCE * shortest)
    frames = scene.frame_start + motion.frames

    clear_bake(obj)
    pose = add_key(obj, f"{BAKE} Pose", drawing.posed(start), value=1.0)
    add_curve(pose, frames[:1], np.ones(1), np.zeros(1), np.zeros(1))
    curves = map(modes.weights, (motion.joints - start, motion.arriving, motion.leaving))
    for number, (shape, *curve) in enumerate(zip(modes.shapes, *curves, strict=True), start=1):
        key = add_key(obj, f"{BAKE} Mode {number}", drawing.displaced(shape))
        key.slider_min = -1.0
        add_curve(key, frames, *curve)

    data = writable(obj)
    data.baked = data.selected = result
    obj.show_only_shape_key = False
    if len(frames) > 1:
        scene.frame_end = round(frames[-1])
    scene.frame_set(scene.frame_start)


def clear_bake(obj: Object) -> None:
    """Give the drawing back: remove the bake and the preview, and select no result."""
    data = writable(obj)
    remove_keys(obj, keys_named(obj, BAKE) + keys_named(obj, PREVIEW))
    data.baked = data.selected = -1
