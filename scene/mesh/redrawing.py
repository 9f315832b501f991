"""Change a drawing: move its vertices, and record their exact positions."""

from dataclasses import replace

import bmesh
import numpy as np
from bpy.types import Object

from ...solver.arrays import Floats, norms
from ...solver.errors import InputError
from ...solver.framework.framework import Framework
from ..schema.saved import mesh_of
from .drawing import Drawing
from .elements import coordinates, positions, set_coordinates
from .marks import tag_all, tag_new_vertices
from .record import Record
from .revisions import write_record

# A factor this near to 1 is float64 rounding, and must not change a typed length such as 2.5.
_UNSCALED = 1e-12


class VertexMover:
    """Moves vertices as an edit does, so that shape keys keep their offsets from the basis."""

    def __init__(self, obj: Object) -> None:
        mesh = self._mesh = mesh_of(obj)
        if mesh.is_editmode and mesh.shape_keys and obj.active_shape_key_index:
            raise InputError(
                f"Edit Mode is showing the shape key {obj.active_shape_key.name!r}.",
                "Select the basis under Object Data > Shape Keys.",
            )
        self._start = positions(obj)
        keys = mesh.shape_keys.key_blocks if mesh.shape_keys and not mesh.is_editmode else ()
        self._keys = {key.name: coordinates(key.data) for key in keys}

    def move(self, vertices: Floats) -> None:
        mesh = self._mesh
        if mesh.is_editmode:
            edited = bmesh.from_edit_mesh(mesh)
            for vertex, position in zip(edited.verts, vertices.tolist(), strict=True):
                vertex.co = position
            edited.normal_update()
            bmesh.update_edit_mesh(mesh, destructive=False)
            return
        set_coordinates(mesh.vertices, vertices)
        for name, points in self._keys.items():
            key = mesh.shape_keys.key_blocks[name]
            set_coordinates(key.data, vertices + (points - self._start))
        mesh.update()


def write_drawing(obj: Object, drawing: Drawing, changed: Framework, mover: VertexMover) -> None:
    """Make the mesh draw `changed`, which is its framework with other joints, lengths or lattice.

    The record takes the exact coordinates, or float32 would change the bars a little each time.
    """
    old, size = drawing.framework, drawing.record.unit_size
    points = drawing.exact + (changed.joints - old.joints) @ drawing.to_mesh / size
    vertices = drawing.positions.copy()
    vertices[drawing.vertices] = points * size
    spans, lattice = points[changed.bars[:, 1]] - points[changed.bars[:, 0]], drawing.exact_lattice
    if lattice is not None:
        lattice = lattice + np.subtract(changed.lattice, old.lattice) @ drawing.to_mesh / size
        vertices = drawing.images.aligned(vertices, lattice * size)
        spans += changed.cells @ lattice
    unscaling = norms(spans) / changed.measure(changed.joints)
    unscaling[np.abs(unscaling - 1) < _UNSCALED] = 1.0

    tag_new_vertices(obj)
    mover.move(vertices)
    tags = tag_all(obj)
    unscaled = changed.replace(lengths=changed.given_lengths * unscaling)
    record = replace(
        Record.of(unscaled, tags[drawing.vertices], size).with_images(drawing.images, tags),
        joints=points.tolist(),
        lattice=None if lattice is None else lattice.tolist(),
        constraints=drawing.record.constraints,  # without those of All Faces Are Panels
        # The digits are gone, but the bars are no more exact than they were drawn.
        precision=drawing.rounding,
    )
    write_record(obj, record)
