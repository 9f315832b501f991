"""Read a mesh's vertices, edges and faces as arrays, in Object or Edit Mode."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import Any, Literal

import bmesh
import bpy
import numpy as np
from bpy.types import Mesh, Object

from ...solver.arrays import Floats, Ints
from ..schema.saved import mesh_of, saved

Domain = Literal["POINT", "EDGE"]


def positions(obj: Object) -> Floats:
    """Return the vertex positions as drawn, whatever shape keys are on show or being edited."""
    mesh = mesh_of(obj)
    keys = mesh.shape_keys
    vertices = elements_of(obj, "POINT")
    if mesh.is_editmode:
        if keys and obj.active_shape_key_index:
            basis = vertices.layers.shape[keys.reference_key.name]
            return flattened((vertex[basis] for vertex in vertices), float).reshape(-1, 3)
        return flattened((vertex.co for vertex in vertices), float).reshape(-1, 3)
    # A script that never asked for shape keys goes on moving `mesh.vertices`.
    points = keys.reference_key.data if keys and not saved(obj).made_basis else vertices
    return coordinates(points)


def coordinates(points: Any) -> Floats:
    """Return the positions of a mesh's vertices, or of a shape key's points."""
    values = np.empty(3 * len(points), np.float32)
    points.foreach_get("co", values)
    return values.reshape(-1, 3).astype(float)


def set_coordinates(points: Any, values: Floats) -> None:
    points.foreach_set("co", values.astype(np.float32).ravel())


def edge_ends(obj: Object) -> Ints:
    if mesh_of(obj).is_editmode:
        edges = elements_of(obj, "EDGE")
        elements_of(obj, "POINT").index_update()
        return np.array([end.index for edge in edges for end in edge.verts], int).reshape(-1, 2)
    return edge_ends_of(mesh_of(obj))


def edge_ends_of(mesh: Mesh) -> Ints:
    ends = np.empty(2 * len(mesh.edges), np.int32)
    mesh.edges.foreach_get("vertices", ends)
    return ends.reshape(-1, 2).astype(int)


def face_corners(obj: Object, *, selected: bool = False) -> list[tuple[int, ...]]:
    """Return the vertices round each face, or round each selected face."""
    mesh = mesh_of(obj)
    if not mesh.is_editmode:
        return [tuple(face.vertices) for face in mesh.polygons if face.select or not selected]
    elements_of(obj, "POINT").index_update()
    faces = (face for face in bmesh.from_edit_mesh(mesh).faces if face.select or not selected)
    return [tuple(corner.index for corner in face.verts) for face in faces]


def has_faces(obj: Object) -> bool:
    mesh = mesh_of(obj)
    return len(bmesh.from_edit_mesh(mesh).faces if mesh.is_editmode else mesh.polygons) > 0


def has_polygons(obj: Object) -> bool:
    """Return whether any face has more than three corners."""
    mesh = mesh_of(obj)
    if mesh.is_editmode:
        return any(len(face.verts) > 3 for face in bmesh.from_edit_mesh(mesh).faces)
    return len(mesh.loops) > 3 * len(mesh.polygons)


def flattened(vectors: Iterable[Any], dtype: Any) -> Any:
    """Return Blender's vectors as one flat array. `np.array` is several times slower on them."""
    return np.fromiter(chain.from_iterable(vector[:] for vector in vectors), dtype)


@contextmanager
def object_mode(obj: Object) -> Iterator[None]:
    """Step out of Edit Mode for a moment, since shape keys cannot be written in it."""
    editing = obj.mode == "EDIT"
    if editing:
        bpy.ops.object.mode_set(mode="OBJECT")
    try:
        yield
    finally:
        if editing:
            bpy.ops.object.mode_set(mode="EDIT")


def elements_of(obj: Object, domain: Domain) -> Any:
    mesh = mesh_of(obj)
    if mesh.is_editmode:
        edited = bmesh.from_edit_mesh(mesh)
        return edited.verts if domain == "POINT" else edited.edges
    return mesh.vertices if domain == "POINT" else mesh.edges
