"""The fix for each kind of flaw. Each needs the active object in Object Mode."""

from collections.abc import Callable
from itertools import pairwise
from typing import cast

import bmesh
import bpy
import numpy as np
from bpy.types import Context, Curve, Object
from mathutils import Matrix

from ...formats.drawings import merge_points
from ...solver.errors import InputError
from ...solver.wording import listing
from ..animation.keys import own_keys
from ..display.bake import clear_bake
from ..mesh.building import link_as_active, make_only_active
from ..mesh.correspondence import correspondence_of
from ..mesh.elements import edge_ends
from ..mesh.marks import PINS, TAGS, read_tags, tag_new_vertices, write_free, write_pins
from ..mesh.reading import take_snapshot
from ..mesh.redrawing import VertexMover
from ..mesh.revisions import write_record
from ..mesh.selection import select_only
from ..mesh.vertex_ids import checked_tags, pinned_axes
from ..schema.saved import mesh_of, writable
from .apply_and_join import joined_mesh, turned_pins, with_joined
from .flaws import reshaping_modifiers
from .library_data import make_local
from .near_misses import doubled_joints, loose_bars, slight_heights


def _convert_curve(context: Context, obj: Object) -> None:
    """Put a mesh in the curve's place. A spline cannot branch, so splines that meet are joined."""
    points: list[tuple[float, ...]] = []
    lines: list[tuple[int, int]] = []
    for spline in cast(Curve, obj.data).splines:
        controls = [point.co[:3] for point in spline.bezier_points or spline.points]
        numbers = list(range(len(points), len(points) + len(controls)))
        lines += pairwise(numbers + numbers[: spline.use_cyclic_u])
        points += controls
    if not lines or not np.ptp(points, axis=0).any():
        raise InputError(f"{obj.name} has no segments.", "Draw each bar as one.")
    kept, joint_of = np.unique(merge_points(np.array(points)), return_inverse=True)
    edges = np.unique(np.sort(joint_of[np.array(lines)]), axis=0)
    mesh = bpy.data.meshes.new(obj.name)
    mesh.from_pydata([points[n] for n in kept], edges[edges[:, 0] != edges[:, 1]].tolist(), [])
    made = bpy.data.objects.new(f"{obj.name} Framework", mesh)
    made.parent, made.matrix_basis = obj.parent, obj.matrix_basis
    made.matrix_parent_inverse = obj.matrix_parent_inverse
    link_as_active(context, made)
    obj.hide_set(True)


def _make_keys_relative(context: Context, obj: Object) -> None:
    mesh_of(obj).shape_keys.use_relative = True
    for key in own_keys(obj):
        key.value = 0.0  # absolute keys ignored their values, which would now add up


def _apply_modifiers(context: Context, obj: Object) -> None:
    if keys := own_keys(obj):
        raise InputError(
            f"Blender cannot apply a modifier under the shape key {listing(k.name for k in keys)}.",
            "Remove the key, or turn the modifier off in the viewport.",
        )
    _make_single_user(context, obj)
    clear_bake(obj)
    obj.shape_key_clear()
    tag_new_vertices(obj)  # so that every pin that a modifier copies is a real one
    for name in [modifier.name for modifier in reshaping_modifiers(obj)]:
        try:
            bpy.ops.object.modifier_apply(modifier=name)
        except RuntimeError:  # it lacks a target or the like, and so does nothing
            obj.modifiers[name].show_viewport = False
    # A mirrored or repeated joint has its original's tag, and so would count as new and unpinned.
    write_pins(obj, pinned_axes(PINS.read(obj), checked_tags(TAGS.read(obj))))


def _merge_joints(context: Context, obj: Object) -> None:
    """Merge doubled vertices. A joint keeps all their pins, and a bar is free if any edge was."""
    snapshot = take_snapshot(obj, context.scene)
    matched = correspondence_of(snapshot)
    constrained = {joint for each in matched.constraints for joint in each.joints}
    pins = snapshot.pins
    target = np.arange(len(pins))
    for group in doubled_joints(snapshot):
        vertices = matched.vertices[group]
        target[vertices] = matched.vertices[max(group, key=constrained.__contains__)]
        pins[vertices] = pins[vertices].any(axis=0)
    bars = np.unique(np.sort(target[snapshot.edges]), axis=0, return_inverse=True)[1].ravel()
    clear_bake(obj)
    write_pins(obj, pins)
    write_free(obj, np.isin(bars, bars[snapshot.free]))

    shape = bmesh.new()
    shape.from_mesh(mesh_of(obj))
    corners = list(shape.verts)
    welds = {corners[old]: corners[new] for old, new in enumerate(target) if old != new}
    bmesh.ops.weld_verts(shape, targetmap=welds)
    shape.to_mesh(mesh_of(obj))
    shape.free()
    mesh_of(obj).update()


def _separate_islands(context: Context, obj: Object) -> None:
    matched = correspondence_of(take_snapshot(obj, context.scene))
    loose = np.isin(matched.images.sources, matched.vertices[matched.bars[loose_bars(matched)]])
    clear_bake(obj)
    make_only_active(context, obj)  # or the other selected meshes would be split too
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.reveal()
    select_only(obj, (), np.flatnonzero(loose[edge_ends(obj)[:, 0]]).tolist())
    bmesh.from_edit_mesh(mesh_of(obj)).select_flush(True)
    bpy.ops.mesh.separate(type="SELECTED")
    bpy.ops.object.mode_set(mode="OBJECT")
    make_only_active(context, obj)


def _flatten(context: Context, obj: Object) -> None:
    snapshot = take_snapshot(obj, context.scene)
    vertices = snapshot.positions.copy()
    vertices[correspondence_of(snapshot).vertices] -= slight_heights(snapshot)
    clear_bake(obj)
    VertexMover(obj).move(vertices)


def _make_faces_panels(context: Context, obj: Object) -> None:
    writable(obj).all_panels = True


def _make_single_user(context: Context, obj: Object) -> None:
    if mesh_of(obj).users > 1:
        obj.data = mesh_of(obj).copy()


def _restore_rotation(context: Context, obj: Object) -> None:
    """Move the rotation from the mesh back to the object, so that nothing moves in the world."""
    turned = turned_pins(take_snapshot(obj, context.scene))
    turn = Matrix(turned.turn.T.tolist()).to_4x4()
    _make_single_user(context, obj)
    clear_bake(obj)
    mesh_of(obj).transform(turn.inverted(), shape_keys=True)
    obj.matrix_basis = obj.matrix_basis @ turn
    for child in obj.children:
        child.matrix_parent_inverse = turn.inverted() @ child.matrix_parent_inverse
    tag_new_vertices(obj)


def _bring_over(context: Context, obj: Object) -> None:
    snapshot = take_snapshot(obj, context.scene)
    joined, pins = joined_mesh(snapshot), snapshot.pins
    vertices = joined.vertices[joined.vertices >= 0]
    # A joined duplicate has repeated tags, so its pins did not count until now.
    pins[vertices] = pinned_axes(snapshot.stored_pins, snapshot.stored_tags)[vertices]
    clear_bake(obj)
    write_pins(obj, pins)
    write_record(obj, with_joined(snapshot.record, joined, read_tags(obj), snapshot.positions))


MENDERS: dict[str, Callable[[Context, Object], None]] = {
    "curve": _convert_curve,
    "library": make_local,
    "absolute-keys": _make_keys_relative,
    "modifiers": _apply_modifiers,
    "doubles": _merge_joints,
    "islands": _separate_islands,
    "uneven": _flatten,
    "faces": _make_faces_panels,
    "shared": _make_single_user,
    "turned": _restore_rotation,
    "joined": _bring_over,
}
