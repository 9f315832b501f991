"""Key a rig's two properties to play the bake, until the user changes those keys."""

from hashlib import sha256
from typing import Any

import numpy as np
from bpy.types import Object

from ...solver.animation.branch_curves import BranchCurves
from .actions import curves_of, own_curves, remove_paths
from .curves import fill_curve
from .drivers import BRANCH, PROGRESS

PATHS = f'["{PROGRESS}"]', f'["{BRANCH}"]'
# On the armature: the digest of the keys as they were written.
_AS_WRITTEN = "saddleflex_keys"


def add_controls(rig: Any, branches: int) -> None:
    """Give the rig its two properties, or fit those that it has to this many branches."""
    if not isinstance(rig.get(PROGRESS), float):
        rig[PROGRESS] = float(rig.get(PROGRESS, 0))
    rig[BRANCH] = min(round(rig.get(BRANCH, 0)), branches - 1)
    rig.id_properties_ui(PROGRESS).update(
        description="From 0 to 1 along the motion. Where that closes, it counts laps",
        soft_min=-10.0,
        soft_max=10.0,
        step=1,
        precision=3,
        default=0.0,
    )
    rig.id_properties_ui(BRANCH).update(
        description="Which branch, from 0. At a progress of 0 they all meet",
        min=0,
        max=branches - 1,
        default=0,
    )
    for path in PATHS:
        rig.property_overridable_library_set(path, True)


def is_animated(rig: Object) -> bool:
    """Return whether keys, strips or drivers set either property."""
    animation = rig.animation_data
    curves = [*(curves_of(rig) or ()), *(animation.drivers if animation else ())]
    return bool(animation and animation.nla_tracks) or any(c.data_path in PATHS for c in curves)


def plays_bake(rig: Object) -> bool:
    """Return whether the keys are still those that `key_controls` wrote."""
    return rig.data.get(_AS_WRITTEN) == _digest(rig)


def key_controls(rig: Any, curves: BranchCurves, first_frame: float, *, loop: bool) -> None:
    remove_paths(rig, PATHS)
    if len(keys := curves.keys()):
        frames, branches, progress, arriving, leaving, jumps = keys.T
        frames = frames + first_frame
        curve = own_curves(rig).new(PATHS[0])
        fill_curve(curve, frames, (progress, arriving, leaving), loop=loop)
        for jump in np.flatnonzero(jumps).tolist():
            curve.keyframe_points[jump].interpolation = "CONSTANT"

        changes = np.diff(branches, prepend=-1) != 0
        changes[-1] |= loop  # a cycle is as long as its keys
        curve, flat = own_curves(rig).new(PATHS[1]), np.zeros(changes.sum())
        fill_curve(curve, frames[changes], (branches[changes], flat, flat), loop=loop)
        for point in curve.keyframe_points:
            point.interpolation = "CONSTANT"
    rig.data[_AS_WRITTEN] = _digest(rig)


def _digest(rig: Object) -> str:
    curves = [curve for curve in curves_of(rig) or () if curve.data_path in PATHS]
    described = [
        (
            curve.data_path,
            curve.extrapolation,
            curve.mute,
            [modifier.type for modifier in curve.modifiers],
            [
                (key.co[:], key.handle_left[:], key.handle_right[:], key.interpolation)
                for key in curve.keyframe_points
            ],
        )
        for curve in curves
    ]
    return sha256(repr(sorted(described)).encode()).hexdigest()[:16]
