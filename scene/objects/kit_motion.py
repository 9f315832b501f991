"""Key a kit's objects to the bake, and find where the bake does not suit them."""

from dataclasses import replace
from itertools import groupby

import numpy as np
from bpy.types import Object
from mathutils import Matrix

from ...solver.animation.keyframes import Keyframes
from ...solver.arrays import Floats, Mask, norms, unit
from ...solver.isometry import best_fit
from ...solver.wording import listing
from ..animation.curves import hold_still
from ..animation.keys import BAKE, keys_named
from ..animation.playback import baked_keyframes, loops
from ..animation.tracks import bar_tracks, joint_tracks, plane_normal
from ..mesh.drawing import Drawing
from ..mesh.reading import object_stretch
from ..schema.saved import saved, unpack, writable
from .attachments import attached
from .rig import follower_keyframes, parent_to_bones, parent_to_framework

JOINTS = "saddleflex_joints"
# How far a hole may be from its joint, relative to the kit's size.
_FIT = 2e-4
# A pose on the clear motion is within half a step of a sample, or a little more on a bend.
_REACH_IN_STEPS = 0.6


def kit_objects(obj: Object) -> list[Object]:
    return attached(obj, ("Part ", "Spacer ", "Pin "))


def follow_bake(obj: Object, drawing: Drawing | None) -> None:
    """Move the kit with the bake. If it fits no frame, or the drawing is broken, hold it still."""
    kit = writable(obj).kit
    kit.bake_note = ""
    if not (pieces := kit_objects(obj)):
        return
    clear = np.zeros(0) if drawing is None else _clear_poses(obj, drawing)
    if len(clear):
        keyframes = baked_keyframes(obj, object_stretch(obj))
        poses = baked_poses(obj, drawing)
        fits = fitting(clear[0], [list(piece[JOINTS]) for piece in pieces], poses)
        if fits.any():
            _key(obj, drawing, follower_keyframes(obj))
            kit.bake_note = _remarks(keyframes.frames, ~fits, fits & _beyond(clear, poses))
            return
    for piece in pieces:
        parent_to_framework(obj, piece)
        hold_still(piece)
    if keys_named(obj, BAKE):
        kit.bake_note = "The parts do not fit this bake, and stand still. Press Make Parts again."


def baked_poses(obj: Object, drawing: Drawing) -> Floats:
    """Return the joints at each keyframe, along the framework's axes and in Blender units."""
    vertices = baked_keyframes(obj, np.eye(3)).joints[:, drawing.vertices]
    return vertices @ np.linalg.pinv(drawing.to_mesh) * drawing.unit_size


def fitting(rest: Floats, groups: list[list[int]], poses: Floats) -> Mask:
    """Return whether, in each pose, every group of joints has the shape that it has in `rest`."""
    fits = np.ones(len(poses), dtype=bool)
    for joints in (group for group in groups if len(group) > 1):
        matrix, shift = best_fit(rest[joints], poses[:, joints], handedness=1.0)
        misfit = norms(rest[joints] @ matrix + shift - poses[:, joints]).max(axis=1)
        fits &= misfit <= _FIT * np.ptp(rest, axis=0).max()
    return fits


def _clear_poses(obj: Object, drawing: Drawing) -> Floats:
    """Return the kit's poses without collision, or none if the joints have changed in number."""
    kit, shape = saved(obj).kit, drawing.framework.joints.shape
    same = (kit.joint_count, 2 if kit.layers else 3) == shape  # only a planar kit has layers
    return unpack(kit.poses if same else "").reshape(-1, *shape)


def _key(obj: Object, drawing: Drawing, keyframes: Keyframes) -> None:
    pieces, loop = kit_objects(obj), loops(obj)
    at_joints = list(joint_tracks(drawing, keyframes))
    # A part is carried like a bar between its first two joints.
    spans = [list(piece[JOINTS])[:2] for piece in pieces]
    pairs = np.array([span for span in spans if len(span) == 2], dtype=int).reshape(-1, 2)
    normal = plane_normal(drawing, object_stretch(obj))
    along = bar_tracks(replace(drawing, ends=drawing.vertices[pairs]), keyframes, normal)
    for piece, span in zip(pieces, spans, strict=True):
        piece.rotation_mode = "QUATERNION"
        if len(span) < 2:  # only a planar kit has these
            axes = [*unit(drawing.to_mesh @ object_stretch(obj).T), normal]
            piece.rotation_quaternion = Matrix(np.transpose(axes).tolist()).to_quaternion()
        if span:
            (next(along) if len(span) == 2 else at_joints[span[0]]).apply(piece, loop=loop)
    held = [(piece, drawing.vertices[list(piece[JOINTS])]) for piece in pieces]
    parent_to_bones(obj, drawing, [(piece, vertices) for piece, vertices in held if len(vertices)])


def _beyond(clear: Floats, poses: Floats) -> Mask:
    """Return whether each pose lies off the continuous motion `clear`, ignoring rigid motions."""
    first, second = np.triu_indices(clear.shape[1], 1)
    known, asked = (
        np.array([norms(pose[first] - pose[second]) for pose in run]) for run in (clear, poses)
    )
    steps = np.pad(norms(np.diff(known, axis=0)), 1)
    reach = _REACH_IN_STEPS * np.maximum(steps[:-1], steps[1:]) + _FIT * norms(known[0])
    squares = norms(asked)[:, None] ** 2 + norms(known) ** 2 - 2 * asked @ known.T
    return (squares > reach**2).all(axis=1)


def _remarks(frames: Floats, misfit: Mask, beyond: Mask) -> str:
    faults = (
        (misfit, "The parts do not fit the bake on frames {}, where a bar has another length."),
        (beyond, "The bake goes beyond the range that the kit is clear for, on frames {}."),
    )
    return " ".join(text.format(_ranges(frames, where)) for where, text in faults if where.any())


def _ranges(frames: Floats, chosen: Mask) -> str:
    runs = (list(run) for on, run in groupby(range(len(frames)), chosen.__getitem__) if on)
    return listing((f"{frames[run[0]]:.0f} to {frames[run[-1]]:.0f}" for run in runs), 4)
