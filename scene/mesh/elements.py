"""A mesh's vertices, edges and attributes as arrays, the same in Object and Edit Mode."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal

import bmesh
import bpy
import numpy as np
from bpy.types import Object
from numpy.typing import NDArray

from ...solver.arrays import Floats, Ints, Mask
from ...solver.errors import InputError
from ..data.saved import mesh_of, saved

Domain = Literal["POINT", "EDGE"]


@dataclass(frozen=True)
class Attribute:
    """Integers or vectors on a mesh. Blender 4.2 cannot reach booleans in Edit Mode."""

    name: str
    domain: Domain
    vector: bool = False

    def read(self, obj: Object) -> NDArray[Any]:
        """The values, or zeros if there are none."""
        elements = _elements(obj, self.domain)
        shape, dtype = ((-1, 3), np.float32) if self.vector else ((-1,), np.int32)
        values = np.zeros(len(elements) * (3 if self.vector else 1), dtype)
        if mesh_of(obj).is_editmode:
            if (layer := self._layers(elements).get(self.name)) is not None:
                values = np.array([element[layer] for element in elements], dtype)
        elif (stored := self._stored(obj)) is not None:
            stored.data.foreach_get(self._field, values)
        return values.reshape(shape)

    def write(self, obj: Object, values: NDArray[Any]) -> None:
        mesh = mesh_of(obj)
        if mesh.is_editmode:
            elements = _elements(obj, self.domain)
            layers = self._layers(elements)
            layer = layers.get(self.name) or layers.new(self.name)
            for element, value in zip(elements, values.tolist(), strict=True):
                element[layer] = value
            bmesh.update_edit_mesh(mesh, loop_triangles=False, destructive=False)
        else:
            if self._stored(obj) is None:
                mesh.attributes.new(self.name, self._type, self.domain)
            dtype = np.float32 if self.vector else np.int32
            self._stored(obj).data.foreach_set(self._field, values.astype(dtype).ravel())
            mesh.update()

    @property
    def _type(self) -> Literal["FLOAT_VECTOR", "INT"]:
        return "FLOAT_VECTOR" if self.vector else "INT"

    @property
    def _field(self) -> str:
        return "vector" if self.vector else "value"

    def _layers(self, elements: Any) -> Any:
        return elements.layers.float_vector if self.vector else elements.layers.int

    def _stored(self, obj: Object) -> Any:
        return mesh_of(obj).attributes.get(self.name)


def positions(obj: Object) -> Floats:
    """The vertices as drawn, whatever shape keys are on show or being edited."""
    mesh = mesh_of(obj)
    keys = mesh.shape_keys
    vertices = _elements(obj, "POINT")
    if mesh.is_editmode:
        if keys and obj.active_shape_key_index:
            basis = vertices.layers.shape[keys.reference_key.name]
            return np.array([vertex[basis] for vertex in vertices], float).reshape(-1, 3)
        return np.array([vertex.co for vertex in vertices], float).reshape(-1, 3)
    # A script that never asked for shape keys goes on moving `mesh.vertices`.
    points = keys.reference_key.data if keys and not saved(obj).made_basis else vertices
    return coordinates(points)


def coordinates(points: Any) -> Floats:
    """Those of a mesh's vertices or of a shape key's."""
    values = np.empty(3 * len(points), np.float32)
    points.foreach_get("co", values)
    return values.reshape(-1, 3).astype(float)


def edge_ends(obj: Object) -> Ints:
    edges = _elements(obj, "EDGE")
    if mesh_of(obj).is_editmode:
        _elements(obj, "POINT").index_update()
        return np.array([end.index for edge in edges for end in edge.verts], int).reshape(-1, 2)
    ends = np.empty(2 * len(edges), np.int32)
    edges.foreach_get("vertices", ends)
    return ends.reshape(-1, 2).astype(int)


def face_corners(obj: Object, *, selected: bool = False) -> list[tuple[int, ...]]:
    """The vertices round each face, or each selected one."""
    mesh = mesh_of(obj)
    if not mesh.is_editmode:
        return [tuple(face.vertices) for face in mesh.polygons if face.select or not selected]
    _elements(obj, "POINT").index_update()
    faces = (face for face in bmesh.from_edit_mesh(mesh).faces if face.select or not selected)
    return [tuple(corner.index for corner in face.verts) for face in faces]


def picked_vertices(obj: Object) -> list[int]:
    """In Edit Mode: the active vertex, and then the other selected ones."""
    edited = bmesh.from_edit_mesh(mesh_of(obj))
    edited.verts.index_update()
    active = edited.select_history.active
    if not isinstance(active, bmesh.types.BMVert) or not active.select:
        raise InputError("No vertex is active.", "Shift-click the vertices one by one.")
    others = (vertex for vertex in edited.verts if vertex.select and vertex != active)
    return [vertex.index for vertex in (active, *others)]


def selection(obj: Object, domain: Domain) -> Mask:
    return np.array([element.select for element in _elements(obj, domain)], bool)


def select_only(obj: Object, vertices: Sequence[int], edges: Sequence[int]) -> None:
    """Select these elements, and the ends of these edges."""
    mesh = mesh_of(obj)
    chosen_edges = set(edges)
    chosen_vertices = {*vertices, *edge_ends(obj)[list(edges)].ravel().tolist()}
    for face in bmesh.from_edit_mesh(mesh).faces if mesh.is_editmode else mesh.polygons:
        face.select = False
    for number, edge in enumerate(_elements(obj, "EDGE")):
        edge.select = number in chosen_edges
    for number, vertex in enumerate(_elements(obj, "POINT")):
        vertex.select = number in chosen_vertices
    if mesh.is_editmode:
        bmesh.update_edit_mesh(mesh, loop_triangles=False, destructive=False)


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


def _elements(obj: Object, domain: Domain) -> Any:
    mesh = mesh_of(obj)
    if mesh.is_editmode:
        edited = bmesh.from_edit_mesh(mesh)
        return edited.verts if domain == "POINT" else edited.edges
    return mesh.vertices if domain == "POINT" else mesh.edges
