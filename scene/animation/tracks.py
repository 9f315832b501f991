"""The keyframes that make an object follow a joint or a bar."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from bpy.types import Object
from mathutils import Matrix, Quaternion, Vector

from ...solver.animation.keyframes import Keyframes
from ...solver.arrays import Floats, norms, unit
from ..mesh.drawing import Drawing
from .actions import own_curves, remove_paths
from .curves import fill_curve

# Values, and their slopes before and after each keyframe.
Channel = tuple[Floats, Floats, Floats]
# A bar that ends within this angle of its start, too little to see, has been round a loop.
_SAME_DIRECTION = 1e-3


@dataclass(frozen=True)
class ObjectTrack:
    """The keyframes of one object: the `frames`, and a channel for each data path."""

    frames: Floats
    channels: dict[str, Channel]

    def apply(self, obj: Object, *, loop: bool = False) -> None:
        remove_paths(obj, tuple(self.channels))
        obj.rotation_mode = "QUATERNION"
        for path, channel in self.channels.items():
            setattr(obj, path, channel[0][0].tolist())
            for index in range(channel[0].shape[1] if len(self.frames) > 1 else 0):
                fcurve = own_curves(obj).new(path, index=index)
                fill_curve(fcurve, self.frames, [array[:, index] for array in channel], loop=loop)


def plane_normal(drawing: Drawing, matrix: Floats) -> Floats | None:
    """Return the normal of a planar drawing after this matrix acts on it, or None in 3D."""
    return unit(np.cross(*(drawing.to_mesh @ matrix.T))) if len(drawing.to_mesh) == 2 else None


def joint_tracks(drawing: Drawing, keyframes: Keyframes) -> Iterator[ObjectTrack]:
    """Yield a track that follows each joint, given the motion of the mesh's vertices."""
    for vertex in drawing.vertices:
        yield ObjectTrack(keyframes.frames, {"location": _channel(keyframes, vertex)})


def bar_tracks(
    drawing: Drawing, keyframes: Keyframes, normal: Floats | None, *, stretched: bool = False
) -> Iterator[ObjectTrack]:
    """Yield a track for the middle of each bar. X runs along it, to its length if `stretched`."""
    for tail, head in drawing.ends:
        tails, heads = np.array(_channel(keyframes, tail)), np.array(_channel(keyframes, head))
        spans, *rates = heads - tails
        channels = {
            "location": tuple((heads + tails) / 2),
            "rotation_quaternion": _bar_rotations(keyframes.frames, spans, rates, normal),
        }
        if stretched:
            along = np.array([1.0, 0, 0])
            slopes = (np.outer((rate * unit(spans)).sum(axis=1), along) for rate in rates)
            channels["scale"] = (np.outer(norms(spans), along) + (1 - along), *slopes)
        yield ObjectTrack(keyframes.frames, channels)


def _channel(keyframes: Keyframes, vertex: int) -> Channel:
    return keyframes.joints[:, vertex], keyframes.arriving[:, vertex], keyframes.leaving[:, vertex]


def _bar_rotations(
    frames: Floats, spans: Floats, rates: list[Floats], normal: Floats | None
) -> Channel:
    """Return quaternions that keep X along the bar without rolling, so that they never flip."""
    directions = unit(spans)
    if normal is None:
        normal = np.array([0, 0, 1.0] if abs(directions[0, 2]) < 0.99 else [0, 1.0, 0])
    across = unit(np.cross(normal, directions[0]))
    axes = np.column_stack([directions[0], across, np.cross(directions[0], across)])
    turns = [Matrix(axes.tolist()).to_quaternion()]
    for direction in directions[1:]:
        pointing = np.array(turns[-1] @ Vector((1, 0, 0)))
        step = Quaternion((1 + pointing @ direction, *np.cross(pointing, direction)))
        turns.append((step @ turns[-1]).normalized())

    roll = 0.0
    if len(frames) > 1 and norms(directions[-1] - directions[0]) < _SAME_DIRECTION:
        # In space a bar comes back from a loop rolled. Undo that evenly, so that the loop closes.
        left = turns[-1].inverted() @ turns[0]
        roll = 2 * np.arctan2(left.x * np.copysign(1, left.w), abs(left.w)) / np.ptp(frames)
    angles = roll * (frames - frames[0])
    values = np.array([q @ Quaternion((1, 0, 0), a) for q, a in zip(turns, angles, strict=True)])

    def slopes(rate: Floats) -> Floats:
        spin = np.cross(directions, rate) / norms(spans)[:, None] + roll * directions
        real, imaginary = values[:, :1], values[:, 1:]
        parts = [-(spin * imaginary).sum(axis=1), real * spin + np.cross(spin, imaginary)]
        return np.column_stack(parts) / 2

    return values, slopes(rates[0]), slopes(rates[1])
