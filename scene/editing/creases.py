"""Mark edges as the creases of a sheet, in Edit Mode."""

import bmesh
import numpy as np
from bpy.types import Object, Scene

from ...solver.errors import InputError
from ...solver.origami.sheet import faces_beside, regions
from ...solver.structure.precision import FLOAT32_ROUNDING
from ..mesh.elements import edge_ends, face_corners, positions
from ..mesh.marks import read_creases, read_tags, write_creases
from ..mesh.revisions import record_or_blank
from ..mesh.selection import selected_edges
from ..schema.saved import mesh_of, writable


def mark_selected_creases(obj: Object, scene: Scene, mark: str | None) -> list[str]:
    """Give the selected edges a letter, or none. Return what else was done to make a sheet."""
    chosen, done = selected_edges(obj), []
    if mark:
        drawn = face_corners(obj)
        faces = drawn or _enclosed_faces(obj)
        beside = faces_beside(faces)
        chosen &= [len(beside.get(frozenset(ends), ())) == 2 for ends in edge_ends(obj).tolist()]
        if not chosen.any():
            raise InputError(
                "No selected edge lies between two faces.", "Select edges inside the sheet."
            )
        done = _make_sheet(obj, scene, faces, missing=not drawn)
    marks = zip(chosen, read_creases(obj), strict=True)
    write_creases(obj, [mark if selected else old for selected, old in marks])
    return done


def _enclosed_faces(obj: Object) -> list[tuple[int, ...]]:
    points = positions(obj)
    faces = regions(points, edge_ends(obj), FLOAT32_ROUNDING * float(np.abs(points).max()))
    if faces is None:
        raise InputError(
            f"{obj.name} has no faces, and its edges do not enclose any in a plane.",
            "Add the faces, or draw it flat and in one piece, with no crossing and no loose end.",
        )
    return [tuple(face) for face in faces]


def _make_sheet(
    obj: Object, scene: Scene, faces: list[tuple[int, ...]], *, missing: bool
) -> list[str]:
    """Make the faces exist, keep their shapes, and be free to leave the plane."""
    settings, done = writable(obj), []
    if missing:
        edited = bmesh.from_edit_mesh(mesh_of(obj))
        vertices = list(edited.verts)
        for face in faces:
            edited.faces.new([vertices[corner] for corner in face])
        edited.normal_update()
        bmesh.update_edit_mesh(mesh_of(obj))
        done.append("filled in the faces")
    if not settings.all_panels and not _are_rigid(obj, scene, faces):
        settings.all_panels = True
        done.append("ticked All Faces Are Panels")
    if not settings.spatial:
        settings.spatial = True
        done.append("ticked Move in 3D")
    return done


def _are_rigid(obj: Object, scene: Scene, faces: list[tuple[int, ...]]) -> bool:
    """Return whether every face is a triangle, or lies within a panel."""
    panels_at: dict[int, list[set[int]]] = {}
    for constraint in record_or_blank(obj, scene).constraints_on(read_tags(obj)):
        for vertex in constraint.joints if constraint.type == "panel" else ():
            panels_at.setdefault(vertex, []).append(set(constraint.joints))
    return all(
        len(face) == 3 or any(panel.issuperset(face) for panel in panels_at.get(face[0], ()))
        for face in faces
    )
