"""Read the lines of curves and Grease Pencil objects, and add a path as a curve."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import bpy
import numpy as np
from bpy.types import Context, Object

from ...solver.arrays import Floats, norms, transformed
from ...solver.errors import InputError
from ..mesh.building import link_as_active
from ..mesh.elements import coordinates, edge_ends_of, flattened
from .tubes import add_polyline

# Blender 4.2 has the first kind of Grease Pencil, and later versions have the second.
_PENCILS = ("GPENCIL", "GREASEPENCIL")
_STEPS = 32  # along each curved segment, whatever the curve's own resolution
_CATMULL_ROM, _BEZIER, _NURBS = 0, 2, 3  # values of a stroke's `curve_type`
_DOT = 0.01  # of the largest line's size; a smaller line is a stray click


@dataclass(frozen=True, eq=False)
class SketchedLine:
    """A spline or a stroke, as points in the world. A cyclic one ends where it begins."""

    name: str
    points: Floats
    cyclic: bool


def is_sketch(obj: Object | None) -> bool:
    return obj is not None and obj.type in ("CURVE", *_PENCILS)


def selected_sketches(context: Context) -> list[Object]:
    """Return the curves and Grease Pencil objects that are selected, or being drawn or edited."""
    objects = context.view_layer.objects
    chosen = list(objects.selected)
    if objects.active and objects.active.mode != "OBJECT" and objects.active not in chosen:
        chosen.append(objects.active)
    return list(filter(is_sketch, chosen))


def read_lines(context: Context, sketches: Sequence[Object]) -> list[SketchedLine]:
    """Return the objects' splines and visible strokes, without the dots."""
    depsgraph = context.evaluated_depsgraph_get()
    lines = []
    for obj in sketches:
        read = {"CURVE": _splines, "GPENCIL": _legacy_strokes}.get(obj.type, _strokes)
        found = read(obj.evaluated_get(depsgraph))
        lines += [
            SketchedLine(obj.name, np.vstack([points, points[:cyclic]]), cyclic)
            for points, cyclic in found
            if len(points) > 1
        ]
    sizes = [float(norms(np.ptp(line.points, axis=0))) for line in lines]
    lines = [line for line, size in zip(lines, sizes, strict=True) if size > _DOT * max(sizes)]
    names = [line.name for line in lines]
    return [
        replace(line, name=f"{line.name} {number}") if names.count(line.name) > 1 else line
        for number, line in enumerate(lines, start=1)
    ]


def add_curve_object(context: Context, points: Floats, name: str, *, cyclic: bool) -> Object:
    """Add a polyline at the 3D cursor, as the active and only selected object."""
    curve = bpy.data.curves.new(name, "CURVE")
    curve.dimensions = "3D"  # or else a loop would be filled
    add_polyline(curve, points).use_cyclic_u = cyclic
    obj = bpy.data.objects.new(name, curve)
    obj.location = context.scene.cursor.location
    link_as_active(context, obj)
    return obj


def _splines(shown: Any) -> Iterator[tuple[Floats, bool]]:
    """Yield each spline's centre line. Blender works it out, on a copy that has no body."""
    if shown.mode == "EDIT":
        shown.original.update_from_editmode()
    bare = shown.original.data.copy()
    holder = bpy.data.objects.new(bare.name, bare)
    try:
        bare.dimensions, bare.bevel_mode, bare.taper_object = "3D", "ROUND", None
        bare.bevel_depth = bare.extrude = bare.offset = 0.0
        for spline in bare.splines:
            spline.resolution_u = _STEPS
        if (mesh := holder.to_mesh()) is None:
            return
        points = transformed(coordinates(mesh.vertices), shown.matrix_world)
        first, second = edge_ends_of(mesh).T
    finally:
        bpy.data.batch_remove([holder, bare])
    # A spline's vertices are in order, and only the edge that closes it leads backwards.
    starts = np.setdiff1d(np.arange(1, len(points)), second[second > first])
    for run in np.split(np.arange(len(points)), starts):
        yield points[run], bool(np.isin(run, first[second < first]).any())


def _legacy_strokes(shown: Any) -> Iterator[tuple[Floats, bool]]:
    for layer in shown.data.layers:
        if layer.active_frame and not layer.hide:
            for stroke in layer.active_frame.strokes:
                # Evaluation has already applied the layer's transform and its parent's.
                yield transformed(coordinates(stroke.points), shown.matrix_world), stroke.use_cyclic


def _strokes(shown: Any) -> Iterator[tuple[Floats, bool]]:
    for layer in shown.data.layers:
        frame = None if _is_hidden(layer) else layer.current_frame()
        if frame and frame.drawing and len(frame.drawing.strokes):
            matrix = _holding_matrix(shown, layer) @ layer.matrix_local
            vectors = _points_and_handles(frame.drawing)
            offsets = [offset.value for offset in frame.drawing.curve_offsets]
            for stroke, span in zip(frame.drawing.strokes, pairwise(offsets), strict=True):
                points = _stroke_points(shown.name, stroke, *vectors[:, slice(*span)])
                yield transformed(points, matrix), stroke.cyclic


def _is_hidden(node: Any) -> bool:
    # Blender 4.3 does not tell the parent of a group.
    return node is not None and (node.hide or _is_hidden(getattr(node, "parent_group", None)))


def _holding_matrix(shown: Any, layer: Any) -> Any:
    if (parent := layer.parent) is None:
        return shown.matrix_world
    bone = parent.pose.bones.get(layer.parent_bone) if parent.pose else None
    matrix = parent.matrix_world @ bone.matrix if bone else parent.matrix_world
    return matrix @ layer.matrix_parent_inverse


def _points_and_handles(drawing: Any) -> Floats:
    """Return the points of all the strokes, and their handles. Only Bezier strokes have any."""
    points = drawing.attributes["position"]
    stored = (drawing.attributes.get(name, points) for name in ("handle_left", "handle_right"))
    found = [flattened((each.vector for each in held.data), float) for held in (points, *stored)]
    return np.reshape(found, (3, -1, 3))


def _stroke_points(name: str, stroke: Any, points: Floats, before: Floats, after: Floats) -> Floats:
    if stroke.curve_type == _NURBS:
        raise InputError(
            f"{name} has a NURBS stroke, which cannot be read.",
            "In Edit Mode, use Stroke > Set Curve Type > Poly.",
        )
    if stroke.curve_type == _CATMULL_ROM:
        padded = np.pad(points, [(1, 1), (0, 0)], "wrap" if stroke.cyclic else "edge")
        reach = (padded[2:] - padded[:-2]) / 6
        before, after = points - reach, points + reach
    elif stroke.curve_type != _BEZIER:
        return points
    controls = np.array([points, after, np.roll(before, -1, axis=0), np.roll(points, -1, axis=0)])
    t = np.arange(_STEPS) / _STEPS
    weights = np.array([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])
    curved = np.einsum("ct,csx->stx", weights, controls).reshape(-1, 3)
    return curved if stroke.cyclic else curved[: 1 - _STEPS]
