"""A mesh of the energy landscape, with its critical points and level set."""

from collections.abc import Callable, Sequence
from typing import Any

import bmesh
import bpy
import numpy as np
from bpy.types import Collection, Material, Object
from mathutils import Matrix

from ...solver.arrays import Floats, norms, unit
from ...solver.landscape.landscape import Sheet
from ...solver.search.results import Kind
from .materials import material
from .ownership import ROLE

LANDSCAPE = "Landscape"
# The mesh spans -1 to 1 in each angle, and this much in energy.
_HEIGHT = 0.9
_BASE = 1.08
_BANDS = 14
_POINT_RADIUS, _LINE_RADIUS, _LINE_SIDES = 0.04, 0.011, 8
# From dark to light, so that height reads without telling hues apart. All colours are sRGB.
_RAMP = np.array([(0.3, 0.33, 0.72), (0.25, 0.6, 0.8), (0.4, 0.85, 0.7), (1.0, 1.0, 0.7)])
_MARKS = {
    Kind.SADDLE: (1.0, 0.42, 0.08),
    Kind.MINIMUM: (1.0, 1.0, 1.0),
    Kind.MAXIMUM: (0.08, 0.08, 0.1),
    Kind.DEGENERATE: (0.8, 0.47, 0.65),
    "level set": (1.0, 0.7, 0.25),
    "base": (0.75, 0.75, 0.77),
}


def add_landscape(
    collection: Collection, name: str, sheet: Sheet, kinds: Sequence[str], beside: Floats
) -> Object:
    """Add the sheet as an object to the right of the world points `beside`, and return it.

    `kinds` gives the kind of every result of the search.
    """
    scaled = _to_mesh(sheet.vertices[sheet.faces])
    slots = {mark: _BANDS + number for number, mark in enumerate(_MARKS)}
    built = bmesh.new()
    _add_faces(built, scaled(sheet.vertices), sheet.faces.tolist(), 0)
    bmesh.ops.remove_doubles(built, verts=built.verts[:], dist=1e-5)
    _cut_into_bands(built)
    for line in sheet.level_set:
        _add_tube(built, scaled(line), slots["level set"])
    for number, point in sheet.points:
        _add_ball(built, scaled(point), slots.get(kinds[number], slots[Kind.DEGENERATE]))
    for face in built.faces:
        face.smooth = True
    corners = _BASE * np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)])
    _add_faces(built, corners - [0, 0, 1.5 * _POINT_RADIUS], [[0, 1, 2, 3]], slots["base"])
    mesh = bpy.data.meshes.new(name)
    for paint in _materials():
        mesh.materials.append(paint)
    built.to_mesh(mesh)
    built.free()

    obj = bpy.data.objects.new(name, mesh)
    obj[ROLE] = LANDSCAPE
    half = np.ptp(beside, axis=0).max() / 2
    obj.scale = (half, half, half)
    obj.location = (beside[:, 0].max() + 1.4 * half, beside[:, 1].mean(), beside[:, 2].min())
    collection.objects.link(obj)
    return obj


def _to_mesh(corners: Floats) -> Callable[[Floats], Floats]:
    """Return a function that takes a sheet's points to the mesh's coordinates.

    Angles wrap round, so a sheet that leaves part of a turn empty is cut there, to be in one piece.
    """
    vertices, widest_face = corners.reshape(-1, 3), np.ptp(corners, axis=1).max(axis=0)
    cuts = np.full(3, -np.inf)
    for axis in range(2):
        angles = np.unique(vertices[:, axis])
        gaps = np.diff(angles)
        if gaps.max() > 1.5 * widest_face[axis]:
            cuts[axis] = angles[gaps.argmax()] + gaps.max() / 2

    def joined(points: Floats) -> Floats:
        return points + 2 * np.pi * (points < cuts)

    low, spans = joined(vertices).min(axis=0), np.ptp(joined(vertices), axis=0)
    scales = np.append(2 / spans[:2], _HEIGHT / (spans[2] or 1.0))
    return lambda points: (joined(points) - low) * scales - [1, 1, 0]


def _add_faces(built: Any, points: Floats, faces: list[list[int]], slot: int) -> None:
    vertices = {n: built.verts.new(points[n]) for n in sorted({n for f in faces for n in f})}
    for face in faces:
        built.faces.new([vertices[corner] for corner in face]).material_index = slot


def _cut_into_bands(built: Any) -> None:
    """Give each band of height a material, since Solid shading shows no colour attribute."""
    bmesh.ops.triangulate(built, faces=built.faces[:])
    for height in np.linspace(0, _HEIGHT, _BANDS + 1)[1:-1]:
        everything = [*built.verts, *built.edges, *built.faces]
        bmesh.ops.bisect_plane(
            built, geom=everything, dist=1e-6, plane_co=(0, 0, height), plane_no=(0, 0, 1)
        )
    for face in built.faces:
        face.material_index = min(int(face.calc_center_median().z / _HEIGHT * _BANDS), _BANDS - 1)


def _add_tube(built: Any, line: Floats, slot: int) -> None:
    """Add a tube round a line of constant height."""
    line = line[np.append(True, norms(np.diff(line, axis=0)) > 1e-7)]
    if len(line) < 2:
        return
    up = np.array([0.0, 0.0, 1.0])
    across = unit(np.cross(np.gradient(line, axis=0), up))
    turns = np.linspace(0, 2 * np.pi, _LINE_SIDES, endpoint=False)[:, None]
    rings = line[:, None] + _LINE_RADIUS * (np.sin(turns) * across[:, None] + np.cos(turns) * up)
    here = np.arange(len(line) * _LINE_SIDES).reshape(len(line), -1)
    next_to = np.roll(here, -1, axis=1)
    quads = np.stack([here[:-1], next_to[:-1], next_to[1:], here[1:]], axis=-1)
    _add_faces(built, rings.reshape(-1, 3), quads.reshape(-1, 4).tolist(), slot)


def _add_ball(built: Any, centre: Floats, slot: int) -> None:
    place = Matrix.Translation(centre.tolist())
    ball: Any = bmesh.ops.create_icosphere(
        built, subdivisions=3, radius=_POINT_RADIUS, matrix=place
    )
    for vertex in ball["verts"]:
        for face in vertex.link_faces:
            face.material_index = slot


def _materials() -> list[Material]:
    heights, stops = np.linspace(0, 1, _BANDS), np.linspace(0, 1, len(_RAMP))
    bands = np.transpose([np.interp(heights, stops, channel) for channel in _RAMP.T])
    colours = {f"Band {number}": colour for number, colour in enumerate(bands, start=1)}
    colours |= {mark.title(): np.array(colour) for mark, colour in _MARKS.items()}
    return [
        material(f"#{bytes(round(255 * part) for part in colour).hex()}", role=f"Landscape {name}")
        for name, colour in colours.items()
    ]
