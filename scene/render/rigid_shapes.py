"""Split a mesh that nodes move into keyed objects, one for each set of faces that move together."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import radians
from typing import Any

import bpy
import numpy as np
from bpy.types import Object
from mathutils import Matrix

from ...solver.animation.keyframes import modes_of
from ...solver.arrays import Floats, Ints, components
from ...solver.isometry import best_fit
from ..animation.curves import add_curve
from ..animation.tracks import Channel, ObjectTrack
from ..display_geometry.node_trees import ANCHOR, FRAME
from ..mesh.elements import set_coordinates

# A shape that changes by less than this share of the whole mesh's size counts as rigid.
_RIGID = 1e-4
_MOST_NAMED = 6


def rigid_shapes(
    mesh: Any, frames: Floats, poses: Floats, names: Sequence[str]
) -> Iterator[Object]:
    """Yield objects that between them show the mesh, with its points at `poses` on `frames`.

    Each is named after the joints that hold it, from the `names` of the framework's vertices.
    What a rigid motion leaves over, as when a free bar stretches, is played by shape keys.
    """
    # An evaluated mesh lasts only until the scene changes, so all of it is read first.
    faces = [(face.vertices[:], face.material_index) for face in mesh.polygons]
    paints = [paint and paint.original for paint in mesh.materials]
    binding = np.column_stack([_integers(mesh, name) for name in (ANCHOR, *FRAME)])
    ends = np.empty(2 * len(mesh.edges), np.int32)
    mesh.edges.foreach_get("vertices", ends)
    shape_of = _shapes(components(len(binding), ends.reshape(-1, 2)), binding)
    faces_of = defaultdict(list)
    for face in faces:
        faces_of[shape_of[face[0][0]]].append(face)
    tolerance = _RIGID * np.ptp(poses[0], axis=0).max()
    for shape, own in faces_of.items():
        points = np.flatnonzero(shape_of == shape)
        held = [names[n] for n in np.unique(binding[points, 0]) if 0 <= n < len(names)]
        name = f"Shape {'-'.join(held[:_MOST_NAMED])}".strip()
        rest = poses[0, points] - poses[0, points].mean(axis=0)
        made: Any = bpy.data.meshes.new(name)
        corners = [np.searchsorted(points, face).tolist() for face, _ in own]
        made.from_pydata(rest.tolist(), [], corners)
        used, slots = np.unique([slot for _, slot in own], return_inverse=True)
        for slot in used[used < len(paints)]:
            made.materials.append(paints[slot])
        made.polygons.foreach_set("material_index", slots.astype(np.int32))
        made.shade_smooth()
        made.set_sharp_from_angle(angle=radians(35))
        piece = bpy.data.objects.new(name, made)
        _animate(piece, rest, frames, poses[:, points], tolerance)
        yield piece


def _integers(mesh: Any, name: str) -> Ints:
    """Return a point attribute, or -1 throughout for plain tubes, which have none."""
    values = np.full(len(mesh.vertices), -1, np.int32)
    if stored := mesh.attributes.get(name):
        stored.data.foreach_get("value", values)
    return values


def _shapes(islands: Ints, binding: Ints) -> Ints:
    """Return each point's shape. Islands that are bound to the same vertices make one."""
    bound: dict[int, list[int]] = defaultdict(list)
    for island, *row in np.unique(np.column_stack([islands, binding]), axis=0).tolist():
        bound[island] += row
    first: dict[Any, int] = {}
    merged = [
        first.setdefault(tuple(rows), island) if max(rows) >= 0 else island
        for island, rows in bound.items()
    ]
    return np.array(merged)[islands]


def _animate(piece: Object, rest: Floats, frames: Floats, poses: Floats, tolerance: float) -> None:
    turns, shifts = best_fit(rest, poses, handedness=1.0)
    quaternions = np.array([Matrix(turn.T.tolist()).to_quaternion() for turn in turns])
    flips = np.einsum("fq,fq->f", quaternions[1:], quaternions[:-1]) < 0
    quaternions[1:] *= np.cumprod(np.where(flips, -1, 1))[:, None]
    channels = {"location": _channel(shifts[:, 0]), "rotation_quaternion": _channel(quaternions)}
    ObjectTrack(frames, channels).apply(piece)
    left = (poses - shifts) @ turns.swapaxes(1, 2) - rest
    if np.abs(left).max() > tolerance:
        modes = modes_of(left, tolerance)
        piece.shape_key_add(name="Basis")
        for shape, weights in zip(modes.shapes, modes.weights(left), strict=True):
            key = piece.shape_key_add(name="Stretch", from_mix=False)
            key.slider_min = -1.0
            set_coordinates(key.data, rest + shape)
            add_curve(key, frames, *_channel(weights))


def _channel(values: Floats) -> Channel:
    slopes = np.gradient(values, axis=0) if len(values) > 1 else np.zeros_like(values)
    return values, slopes, slopes
