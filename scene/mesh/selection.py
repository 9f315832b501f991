"""Read and set which vertices and edges are selected, in Object or Edit Mode."""

from collections.abc import Sequence

import bmesh
import numpy as np
from bpy.types import Object

from ...solver.arrays import Mask
from ...solver.errors import InputError
from ..schema.saved import mesh_of
from .elements import Domain, edge_ends, elements_of


def picked_vertices(obj: Object) -> list[int]:
    """Return the active vertex, and then the other selected ones. This needs Edit Mode."""
    edited = bmesh.from_edit_mesh(mesh_of(obj))
    edited.verts.index_update()
    active = edited.select_history.active
    if not isinstance(active, bmesh.types.BMVert) or not active.select:
        raise InputError("No vertex is active.", "Shift-click the vertices one by one.")
    others = (vertex for vertex in edited.verts if vertex.select and vertex != active)
    return [vertex.index for vertex in (active, *others)]


def selection(obj: Object, domain: Domain) -> Mask:
    return np.array([element.select for element in elements_of(obj, domain)], bool)


def selected_edges(obj: Object) -> Mask:
    """Return whether each edge is selected. Raise `InputError` if none is."""
    if not (chosen := selection(obj, "EDGE")).any():
        raise InputError(
            f"No edge is selected in {obj.name}, the active mesh.",
            "Select the bar, or both of its joints.",
        )
    return chosen


def select_only(obj: Object, vertices: Sequence[int], edges: Sequence[int]) -> None:
    """Select these elements, and the ends of these edges. Hidden ones are revealed."""
    mesh = mesh_of(obj)
    ends = edge_ends(obj)[list(edges)].ravel().tolist()
    chosen: dict[Domain, set[int]] = {"EDGE": set(edges), "POINT": {*vertices, *ends}}
    for face in bmesh.from_edit_mesh(mesh).faces if mesh.is_editmode else mesh.polygons:
        face.select = False
    for domain, numbers in chosen.items():
        for number, element in enumerate(elements_of(obj, domain)):
            if number in numbers:
                element.hide = False
            element.select = number in numbers
    if mesh.is_editmode:
        bmesh.update_edit_mesh(mesh, loop_triangles=False, destructive=False)
