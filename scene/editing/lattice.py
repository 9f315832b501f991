"""Give a mesh a lattice, and take it away."""

from dataclasses import replace

import numpy as np
from bpy.types import Object, Scene

from ...solver.arrays import Floats
from ...solver.errors import InputError
from ..mesh.elements import positions
from ..mesh.marks import read_pins, tag_new_vertices
from ..mesh.reading import try_record
from ..mesh.redrawing import VertexMover, write_drawing
from ..mesh.revisions import record_or_blank, write_record
from ..mesh.selection import picked_vertices
from ..objects.tiling import show_tiles

# Vectors this nearly in line, relative to their size, differ only by float32 rounding.
_DEPENDENT = 1e-6


def recorded_lattice(obj: Object, scene: Scene) -> Floats:
    """Return the lattice as last set, in the mesh's coordinates. It is empty if there is none."""
    record = record_or_blank(obj, scene)
    return np.reshape(record.lattice or [], (-1, 3)) * record.unit_size


def selected_lattice(obj: Object) -> Floats:
    """Return the vectors from the active vertex to the other selected ones."""
    origin, *tips = picked_vertices(obj)
    if len(tips) not in (2, 3):
        raise InputError(
            f"A lattice takes 3 vertices, or 4 in space, and the selection has {len(tips) + 1}.",
            "Select a joint's image along each side of the cell, and last the joint.",
        )
    return positions(obj)[tips] - positions(obj)[origin]


def set_lattice(obj: Object, scene: Scene, vectors: Floats | None, *, keep_images: bool) -> None:
    """Set the lattice vectors, and find by their positions the vertices that are images.

    vectors: the vectors in the mesh's coordinates, or None to keep the recorded ones.
    keep_images: whether known images move to their new places, or are forgotten.
    """
    record, mover = record_or_blank(obj, scene), VertexMover(obj)
    lattice = np.array(record.lattice or []) if vectors is None else vectors / record.unit_size
    count = len(lattice)
    if count < 2 or np.linalg.matrix_rank(lattice, _DEPENDENT * abs(lattice).max()) < count:
        raise InputError(
            "The lattice's vectors do not span a cell.",
            "Give two that are not in line, or three that are not in one plane.",
        )
    keep_images = keep_images and len(lattice) == len(record.lattice or ())
    record = replace(record, lattice=lattice.tolist(), images=record.images if keep_images else [])
    tags, drawn, steps = tag_new_vertices(obj), positions(obj), lattice * record.unit_size
    images = record.images_on(tags)
    aligned = images.aligned(drawn, steps)
    # Aligning must not merge joints that a file has put a lattice step apart.
    new = record.joint_rows(tags) < 0 if vectors is None else np.ones(len(tags), bool)
    images = images.with_found(aligned, steps, new=new, first=read_pins(obj).any(axis=1))
    record = record.with_images(images, tags)
    mover.move(aligned)
    try:
        drawing = try_record(obj, scene, record)
    except InputError:
        mover.move(drawn)
        raise
    write_drawing(obj, drawing, drawing.framework, mover)
    show_tiles(obj, drawing)


def remove_lattice(obj: Object, scene: Scene) -> None:
    """Remove the lattice. The images become joints of their own."""
    write_record(obj, replace(record_or_blank(obj, scene), lattice=None, images=[]))
    show_tiles(obj, None)
