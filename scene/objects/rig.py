"""The armature that `progress` and `branch` pose through drivers, and that a bake can follow."""

from collections.abc import Sequence
from hashlib import sha256
from typing import Any

import bpy
import numpy as np
from bpy.types import Object
from mathutils import Matrix

from ...solver.animation.branch_curves import BranchCurves
from ...solver.animation.keyframes import Keyframes
from ...solver.animation.rotations import link_rotations
from ...solver.arrays import Floats, Ints, norms
from ...solver.errors import InputError
from ...solver.mechanism.mechanism import Mechanism, mechanism_of
from ...solver.structure.graph import ConstraintGraph
from ..animation.controls import add_controls, key_controls, plays_bake
from ..animation.drivers import add_driver, place_expression, remove_drivers, side_by_side
from ..animation.keys import BAKE, keys_named, mode_keys
from ..animation.playback import baked_keyframes, loops
from ..animation.tracks import plane_normal
from ..mesh.drawing import Drawing
from ..mesh.placement import EDIT_ROUNDING
from ..mesh.reading import object_stretch
from ..schema.saved import mesh_of, saved
from ..stored.branch_curves import first_frame, stored_curves, vertex_curves
from ..stored.shown import framework_at
from .attachments import attach, cancel_scale, rigs_of
from .bones import Bone, own_bones, parent_to_bone, stop_editing, write_bones
from .ownership import RIG, own_data

# A bake whose bars change by more than this share is no longer the one that was traced.
_BROKEN = 1e-3
# So many poses of each branch tell whether a link keeps its shape in the bake.
_PROBES = 24
# A channel that changes less than this, in turns or in the longest link, is rounding alone.
_STILL = 1e-7
# A link's name lists this many of its joints at most, to leave room for each in a bone's name.
_MOST_NAMED = 6
# On the armature: a digest of the vertices for which it was last written.
_DRAWN = "saddleflex_drawn"


def check_riggable(obj: Object, drawing: Drawing) -> None:
    """Raise an `InputError` unless the bars keep their lengths along the bake's branches."""
    curves = vertex_curves(obj, object_stretch(obj))
    poses = np.concatenate([branch.joints for branch in curves.branches])
    lengths = norms(poses[:, drawing.ends[:, 0]] - poses[:, drawing.ends[:, 1]])
    if len(loose := np.flatnonzero(np.ptp(lengths, axis=0) > _BROKEN * lengths[0])):
        raise InputError(
            f"Bar {drawing.framework.bar_label(loose[0])} changes its length in the bake, "
            "which a bone cannot follow.",
            "Press Bake again, and then Add Rig.",
            bars=drawing.edges[loose],
        )


def add_rig(obj: Object) -> Object:
    """Add an armature that has no bones until `write_rig` has run."""
    armature = bpy.data.armatures.new(f"{obj.name} {RIG}")
    armature.display_type = "STICK"
    rig = attach(obj, RIG, armature)
    rig.show_in_front = True
    return rig


def write_rig(obj: Object, rig: Any, drawing: Drawing, *, rekey: bool = False) -> None:
    """Make the rig move as the bake does. Keys that the user has changed stay, unless `rekey`."""
    stretch = object_stretch(obj)
    curves = vertex_curves(obj, stretch)
    rest = curves.branches[0].joints[0]
    noise = EDIT_ROUNDING * max(np.abs(branch.joints).max() for branch in curves.branches)
    baked = framework_at(drawing, rest @ np.linalg.inv(stretch).T)
    links, names = _links(drawing, mechanism_of(baked), curves, noise), vertex_names(drawing)
    turned = [
        link_rotations(branch, links, noise, closed=closed)
        for branch, closed in zip(curves.branches, curves.closed, strict=True)
    ]
    places, turns = map(side_by_side, zip(*turned, strict=True))

    wanted = [Bone(names[vertex], np.array([vertex])) for vertex in drawing.vertices]
    still = norms(places.joints - rest).max(axis=0) <= noise
    pinned = drawing.vertices[drawing.framework.pins.any(axis=1)]
    resting = (link for link in links if still[link].all())
    ground = max(resting, key=lambda link: (np.isin(link, pinned).sum(), len(link)), default=None)
    for number, link in enumerate(links):
        name = "Ground" if link is ground else _link_name(drawing, names, link)
        wanted.append(Bone(name, link, number))
    stop_editing(rig)
    own_data(rig)
    _align(rig, drawing)
    _release(rig)
    bones = write_bones(rig, wanted, names, rest, plane_normal(drawing, stretch))
    add_controls(rig, len(curves.branches))
    _drive(rig, bones, place_expression(curves.closed), places, turns)
    if rekey or plays_bake(rig):
        key_controls(rig, curves, first_frame(obj), loop=loops(obj))
    rig.update_tag()


def followed_rig(obj: Object) -> Object | None:
    """Return the rig that poses the framework, or None if the bake's own keyframes do."""
    following = saved(obj).follow_rig and keys_named(obj, BAKE)
    return next(iter(rigs_of(obj)), None) if following else None


def drive_modes(obj: Object) -> None:
    """Let the followed rig set the bake's shape keys. Without one, their keyframes play."""
    owner, keys = mesh_of(obj).shape_keys, mode_keys(obj)
    if not keys:
        return
    paths = [key.path_from_id("value") for key in keys]
    remove_drivers(owner, paths)
    if rig := followed_rig(obj):
        curves = stored_curves(obj)
        weights, expression = side_by_side(curves.branches), place_expression(curves.closed)
        columns = zip(weights.joints.T, weights.arriving.T, weights.leaving.T, strict=True)
        for path, curve in zip(paths, columns, strict=True):
            add_driver(owner, path, 0, rig, expression, weights.frames, *curve)
    owner.update_tag()


def follower_keyframes(obj: Object) -> Keyframes:
    """Return the keyframes for a part or an empty. One that a bone carries needs one pose."""
    stretch = object_stretch(obj)
    if not followed_rig(obj):
        return baked_keyframes(obj, stretch)
    return Keyframes.still(vertex_curves(obj, stretch).branches[0].joints[0])


def parent_to_bones(
    obj: Object, drawing: Drawing, followers: Sequence[tuple[Object, Ints]]
) -> None:
    """Parent each follower to the bone that holds its vertices, or else to the framework."""
    rig, names = followed_rig(obj), vertex_names(drawing)
    bones = own_bones(rig) if rig else {}
    for follower, vertices in followers:
        joints = {names[vertex] for vertex in vertices}
        if rig and (holders := [each for each in bones if joints.issubset(each)]):
            parent_to_bone(rig, follower, bones[min(holders, key=len)])
        else:
            parent_to_framework(obj, follower)


def parent_to_framework(obj: Object, follower: Object) -> None:
    """Make the follower a plain child of the framework."""
    follower.parent, follower.parent_type = obj, "OBJECT"
    cancel_scale(follower)


def vertex_names(drawing: Drawing) -> list[str]:
    """Return the name of each vertex's joint. That of an image ends with its cell."""
    names = dict(zip(drawing.vertices.tolist(), drawing.framework.names, strict=True))
    for image in drawing.images.vertices.tolist():
        source = names.get(int(drawing.images.sources[image]), "")
        names[image] = f"{source}{drawing.images.cells[image].tolist()}"
    return [names.get(vertex, "") for vertex in range(len(drawing.positions))]


def _links(
    drawing: Drawing, mechanism: Mechanism, curves: BranchCurves, noise: float
) -> list[Ints]:
    """Return the vertices of each link, with two that lie apart first."""
    probes = [
        branch.joints[np.linspace(0, len(branch.frames) - 1, _PROBES).astype(int)]
        for branch in curves.branches
    ]
    used = np.concatenate([drawing.vertices, np.setdiff1d(drawing.ends, drawing.vertices)])
    numbers, poses = np.zeros(len(drawing.positions), int), np.concatenate(probes)[:, used]
    numbers[used] = np.arange(len(used))
    sources, cells = numbers[drawing.images.sources[used]], drawing.images.cells[used]
    links = []
    for link in mechanism.links_across_cells(sources, cells, numbers[drawing.ends]):
        distances = norms(poses[:, link, None] - poses[:, None, link[[0, 1, -1]]])
        pieces = [link]
        if np.ptp(distances, axis=0).max() > noise:  # a pin was added after the bake
            framework = mechanism.drawing
            inside = np.isin(framework.bars, link).all(axis=1)
            own = ConstraintGraph(framework, inside).clusters
            pieces = [np.array(sorted(each)) for each in own if each <= set(link)] or pieces
        for piece in pieces:
            if (apart := norms(poses[0, piece] - poses[0, piece[0]]) > noise).any():
                second = int(np.argmax(apart))
                links.append(used[[piece[0], piece[second], *np.delete(piece, [0, second])]])
    return sorted(links, key=len, reverse=True)


def _link_name(drawing: Drawing, names: Sequence[str], link: Ints) -> str:
    if len(link) == 2:
        for bar in np.flatnonzero(np.isin(drawing.ends, link).all(axis=1)):
            if name := drawing.framework.bar_names[bar]:
                return name
    return "-".join(names[vertex] for vertex in link[:_MOST_NAMED])


def _align(rig: Any, drawing: Drawing) -> None:
    """Give the rig the framework's axes and the world's lengths, and move nothing that it holds."""
    before = rig.matrix_parent_inverse @ rig.matrix_basis
    cancel_scale(rig)
    drawn = sha256(drawing.positions.tobytes()).hexdigest()[:16]
    if rig.data.get(_DRAWN) != drawn:
        # Object > Apply moves the framework's transform into its vertices, and onto its children.
        rig.data[_DRAWN], rig.matrix_basis = drawn, Matrix()
    after = rig.matrix_parent_inverse @ rig.matrix_basis
    if after != before:
        change = after.inverted_safe() @ before
        rig.data.transform(change)
        scale = Matrix.Scale(abs(change.determinant()) ** (1 / 3), 4)
        for child in rig.children:
            undone = scale if child.parent_type == "BONE" else change
            child.matrix_parent_inverse = undone @ child.matrix_parent_inverse


def _release(rig: Any) -> None:
    """Take the drivers off the rig's own bones, and leave those in their rest pose."""
    paths = set()
    for bone in filter(None, map(rig.pose.bones.get, own_bones(rig).values())) if rig.pose else ():
        paths |= {bone.path_from_id("location"), bone.path_from_id("rotation_quaternion")}
        bone.location, bone.rotation_quaternion = (0, 0, 0), (1, 0, 0, 0)
    remove_drivers(rig, paths)


def _drive(
    rig: Any, bones: Sequence[Bone], expression: str, places: Keyframes, turns: Keyframes
) -> None:
    size = max(bone.length for bone in rig.data.bones)
    for bone in bones:
        posed = rig.pose.bones[bone.name]
        posed.rotation_mode = "QUATERNION"
        posed.lock_location = posed.lock_rotation = posed.lock_scale = (True, True, True)
        # A pose is given along the bone's own axes, which are read back as Blender rounded them.
        to_bone = np.linalg.inv(np.array(posed.bone.matrix_local)[:3, :3]).T
        moves = _channel(places, bone.joints[0])
        moves[0] -= moves[0, 0].copy()
        channels = [("location", moves @ to_bone, size)]
        if bone.link is not None:
            turning = _channel(turns, bone.link)
            turning[..., 1:] = turning[..., 1:] @ to_bone
            channels.append(("rotation_quaternion", turning, 1.0))
        for name, curves, scale in channels:
            for index in np.flatnonzero(np.ptp(curves[0], axis=0) > _STILL * scale).tolist():
                path, curve = posed.path_from_id(name), curves[..., index]
                add_driver(rig, path, index, rig, expression, places.frames, *curve)


def _channel(keyframes: Keyframes, column: int) -> Floats:
    return np.array(
        [rows[:, column] for rows in (keyframes.joints, keyframes.arriving, keyframes.leaving)]
    )
