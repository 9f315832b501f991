"""Save the branches of a bake, as weights of its modes, for a rig to play later."""

import json
from itertools import pairwise

import numpy as np
from bpy.types import Object

from ...solver.animation.branch_curves import BranchCurves, still_curves
from ...solver.animation.keyframes import Keyframes
from ...solver.animation.segments import ProgressRange
from ...solver.arrays import Floats
from ..animation.curves import curve_of, read_curve
from ..animation.keys import BAKE, keys_named, mode_keys, offsets
from ..mesh.elements import positions
from ..schema.saved import pack, saved, unpack, writable

# Weights lie in -1..1, and a bake's float32 curves come back to a pose no more exactly than this.
_SAME_WEIGHTS = 1e-3


def store_curves(obj: Object, weights: BranchCurves) -> None:
    branches = [
        [pack(array) for array in (each.frames, each.joints, each.arriving, each.leaving)]
        for each in weights.branches
    ]
    # These keys are in users' files.
    fields = {
        "branches": branches,
        "closed": weights.closed,
        "cues": weights.ranges,
        "durations": weights.durations,
        "easing": weights.easing,
        "opens": weights.from_drawing,
    }
    writable(obj).course = json.dumps(fields)


def stored_curves(obj: Object) -> BranchCurves:
    """Return the bake's curves, with the weight of each of its modes in place of joints."""
    if saved(obj).course:
        fields = json.loads(saved(obj).course)
        branches = []
        for progress, *curve in (map(unpack, arrays) for arrays in fields["branches"]):
            values, arriving, leaving = (array.reshape(len(progress), -1) for array in curve)
            branches.append(Keyframes(progress, values, arriving, leaving, 0.0))
        if branches[0].joints.shape[1] == len(mode_keys(obj)):
            ranges = [ProgressRange(*each) for each in fields["cues"]]
            timing = fields["durations"], fields["easing"], fields["opens"]
            return BranchCurves(branches, fields["closed"], ranges, *timing)
    return _curves_in_keys(obj)


def vertex_curves(obj: Object, matrix: Floats) -> BranchCurves:
    """Return the bake's curves for the mesh's vertices, transformed by a 3 by 3 matrix."""
    modes, start = mode_keys(obj), positions(obj)
    for key in keys_named(obj, BAKE):
        if key not in modes:
            start = start + offsets(key)
    shapes = np.reshape([offsets(key) for key in modes], (-1, *start.shape)) @ matrix.T
    return stored_curves(obj).mapped(lambda rows: np.tensordot(rows, shapes, 1), start @ matrix.T)


def first_frame(obj: Object) -> float:
    """Return the frame on which the bake begins."""
    curves = filter(None, map(curve_of, keys_named(obj, BAKE)))
    return min((curve.range()[0] for curve in curves), default=0.0)


def _curves_in_keys(obj: Object) -> BranchCurves:
    """Read a bake that an earlier version made. Each return to its first pose ends a branch."""
    curves = list(map(curve_of, mode_keys(obj)))
    if not curves or not all(curve and len(curve.keyframe_points) > 1 for curve in curves):
        return still_curves(np.array([key.value for key in mode_keys(obj)]))
    frames = read_curve(curves[0], None)[0]
    weights = np.stack([read_curve(curve, frames)[1] for curve in curves if curve], axis=-1)
    away = np.pad(np.abs(weights[0] - weights[0, 0]).max(axis=1), 1, constant_values=np.inf)
    nearest = (away[1:-1] < away[:-2]) & (away[1:-1] <= away[2:])
    home = nearest & (away[1:-1] < _SAME_WEIGHTS)
    branches, closed, durations = [], [], []
    for first, last in pairwise(np.union1d(np.flatnonzero(home), len(frames) - 1)):
        within, duration = slice(first, last + 1), float(frames[last] - frames[first])
        values, arriving, leaving = weights[:, within]
        branch = Keyframes(frames[within] - frames[first], values, arriving, leaving, 0.0)
        branches.append(branch.retimed(1 / duration))
        closed.append(bool(home[last]))
        durations.append(duration)
    ranges = [ProgressRange(number, 0.0, 1.0) for number in range(len(branches))]
    return BranchCurves(branches, closed, ranges, durations)
