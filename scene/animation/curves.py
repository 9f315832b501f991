"""Write and read F-curves as cubic Hermite splines."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bpy.types import FCurve, Keyframe, Object, ShapeKey

from ...solver.arrays import Floats
from .actions import curves_of, own_curves, remove_paths

_HERMITE = {"interpolation": "BEZIER", "handle_left_type": "FREE", "handle_right_type": "FREE"}


def add_curve(key: ShapeKey, frames: Floats, *curve: Floats, loop: bool = False) -> None:
    """Animate the key's value. `curve` is the values, and the slopes before and after each."""
    fill_curve(own_curves(key.id_data).new(key.path_from_id("value")), frames, curve, loop=loop)


def curve_of(key: ShapeKey) -> FCurve | None:
    curves = curves_of(key.id_data)
    return curves.find(key.path_from_id("value")) if curves else None


def read_curve(curve: FCurve, frames: Floats | None) -> tuple[Floats, Floats]:
    """Return `frames`, or else the curve's own, and rows of values and slopes before and after."""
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


def fill_curve(fcurve: Any, frames: Floats, curve: Sequence[Floats], *, loop: bool = False) -> None:
    """Give an empty F-curve its keyframes: the values, and the slopes before and after each."""
    if loop:
        fcurve.modifiers.new("CYCLES").mode_before = "NONE"
    points, (values, arriving, leaving) = fcurve.keyframe_points, curve
    points.add(len(frames))
    for field, choice in _HERMITE.items():
        number = Keyframe.bl_rna.properties[field].enum_items[choice].value  # type: ignore[attr-defined]
        points.foreach_set(field, [number] * len(frames))
    before, after = _handle_lengths(frames)
    for field, pairs in {
        "co": (frames, values),
        "handle_left": (frames - before, values - before * arriving),
        "handle_right": (frames + after, values + after * leaving),
    }.items():
        points.foreach_set(field, np.column_stack(pairs).astype(np.float32).ravel())
    fcurve.id_data.update_tag()


def hold_still(obj: Object) -> None:
    """Remove the animation of the object's location and rotation."""
    remove_paths(obj, ("location", "rotation_quaternion"))
