"""This module writes and reads the F-curves of shape keys and objects as Hermite cubics."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bpy.types import FCurve, Key, Object, ShapeKey

from ...solver.arrays import Floats
from .actions import curves_of, own_curves, remove_paths


def add_curve(key: ShapeKey, frames: Floats, *curve: Floats, loop: bool = False) -> None:
    """Animate the key's value. `curve` is the values, and the slopes before and after each."""
    _fill(own_curves(key.id_data).new(key.path_from_id("value")), frames, curve, loop)


def add_object_curve(
    obj: Object, path: str, index: int, frames: Floats, *curve: Floats, loop: bool
) -> None:
    _fill(own_curves(obj).new(path, index=index), frames, curve, loop)


def curve_of(key: ShapeKey) -> FCurve | None:
    curves = curves_of(key.id_data)
    return curves.find(key.path_from_id("value")) if curves else None


def read_curve(curve: FCurve, frames: Floats | None) -> tuple[Floats, Floats]:
    """Return frames, and a row each of the curve's values, slopes before and slopes after there.

    If `frames` is None, those of the curve's own keyframes are used.
    """
    points = np.empty((3, 2 * len(curve.keyframe_points)), np.float32)
    for field, row in zip(("co", "handle_left", "handle_right"), points, strict=True):
        curve.keyframe_points.foreach_get(field, row)
    own, (values, left, right) = points[0, ::2].astype(float), points[:, 1::2].astype(float)
    if frames is None or np.array_equal(frames, own):
        before, after = _handle_lengths(own)
        return own, np.array([values, (values - left) / before, (right - values) / after])
    # The user has edited this curve apart from the others.
    values = np.array([curve.evaluate(frame) for frame in frames])
    slopes = np.gradient(values, frames)
    return frames, np.array([values, slopes, slopes])


def _handle_lengths(frames: Floats) -> tuple[Floats, Floats]:
    """Return a third of the way to each neighbouring keyframe, as a Hermite cubic needs."""
    return np.diff(frames, prepend=frames[0] - 1) / 3, np.diff(frames, append=frames[-1] + 1) / 3


def _fill(fcurve: Any, frames: Floats, curve: Sequence[Floats], loop: bool) -> None:
    if loop:
        fcurve.modifiers.new("CYCLES").mode_before = "NONE"
    points, (values, arriving, leaving) = fcurve.keyframe_points, curve
    points.add(len(frames))
    for point in points:
        point.interpolation = "BEZIER"
        point.handle_left_type = point.handle_right_type = "FREE"
    before, after = _handle_lengths(frames)
    for field, pairs in {
        "co": (frames, values),
        "handle_left": (frames - before, values - before * arriving),
        "handle_right": (frames + after, values + after * leaving),
    }.items():
        points.foreach_set(field, np.column_stack(pairs).astype(np.float32).ravel())
    fcurve.id_data.update_tag()


def remove_curves(owner: Key, keys: Sequence[ShapeKey]) -> None:
    remove_paths(owner, [key.path_from_id("value") for key in keys])


def clear_object_curves(
    obj: Object, paths: Sequence[str] = ("location", "rotation_quaternion", "scale")
) -> None:
    remove_paths(obj, paths)


def hold_still(obj: Object) -> None:
    """Remove the animation of the object's location and rotation."""
    remove_paths(obj, ("location", "rotation_quaternion"))
