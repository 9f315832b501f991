"""Decide which vertices, edges and faces stand for joints, bars and constraints."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...solver.arrays import Floats, Ints, Mask
from ...solver.constraints.kind import Constraint
from ...solver.constraints.table import kind_of
from ...solver.errors import InputError
from .images import Images, bar_key
from .snapshot import Snapshot


@dataclass(frozen=True, eq=False)
class Correspondence:
    """Which elements of a mesh are the joints and bars of its framework.

    Joints and bars from a file come first, in the file's order. New ones follow in the mesh's.

    vertices, edges: the vertex of each joint, and the edge of each bar.
    rows, bar_rows: the number of each joint and bar in the record, or -1 if it is new.
    ends: the two vertices of each bar, either of which may be an image.
    bars, cells, free, pins: as in a `Framework`, but with pins along the object's three axes.
    lattice: the lattice vectors along the mesh's axes, in the record's units.
    spatial: whether the framework is to move in 3D even if it is drawn flat.
    faces: the joints round each face of a sheet.
    """

    vertices: Ints
    edges: Ints
    rows: Ints
    bar_rows: Ints
    ends: Ints
    bars: Ints
    cells: Ints
    free: Mask
    pins: Mask
    images: Images
    lattice: Floats | None
    constraints: list[Constraint]
    spatial: bool
    faces: list[list[int]]


@lru_cache(maxsize=1)  # reading the drawing and looking for its flaws both start from it
def correspondence_of(snapshot: Snapshot) -> Correspondence:
    """Match the snapshot's elements to joints and bars. An `InputError` names vertices."""
    record, ends, pins, tags = snapshot.record, snapshot.edges.copy(), snapshot.pins, snapshot.tags
    if not len(ends):
        raise InputError(f"{snapshot.name} has no edges.", "Draw each bar as an edge.")
    rows, constraints = record.joint_rows(tags), _constraints(snapshot)
    # A pin alone makes no joint: Select All reaches stray vertices too.
    used = np.isin(rows, record.lone_joints())
    held = [vertex for constraint in constraints for vertex in constraint.joints]
    marked = pins.any(axis=1)
    marked[held] = used[held] = True
    images, lattice = _images_and_lattice(snapshot, new=rows < 0, marked=marked)

    used[images.sources[ends]] = True
    used[images.vertices] = False
    vertices = _in_file_order(np.flatnonzero(used), rows)
    joint_of = np.zeros(len(tags), int)
    joint_of[vertices] = np.arange(len(vertices))

    cells = images.cells[ends[:, 1]] - images.cells[ends[:, 0]]
    bar_rows, backwards = record.bar_rows(rows[images.sources[ends]], cells)
    ends[backwards], cells[backwards] = ends[backwards, ::-1], -cells[backwards]
    bars, free, edges = joint_of[images.sources[ends]], snapshot.free, np.arange(len(ends))
    if lattice is not None:
        edges = _once_each(bars, cells, free)
    edges = _in_file_order(edges, bar_rows)
    on_joints = [
        Constraint(each.type, tuple(joint_of[list(each.joints)].tolist()), each.degrees)
        for each in constraints
    ]
    spatial = snapshot.spatial or any(kind_of(each).planar_remedy for each in constraints)
    return Correspondence(
        vertices=vertices,
        edges=edges,
        rows=rows[vertices],
        bar_rows=bar_rows[edges],
        ends=ends[edges],
        bars=bars[edges],
        cells=cells[edges],
        free=free[edges],
        pins=pins[vertices],
        images=images,
        lattice=lattice,
        constraints=on_joints,
        spatial=spatial,
        faces=[joint_of[face].tolist() for face in map(list, snapshot.faces) if used[face].all()],
    )


def _constraints(snapshot: Snapshot) -> list[Constraint]:
    """Return the recorded constraints and the faces that count as panels, by vertex numbers."""
    constraints = snapshot.constraints
    if snapshot.panel_faces:
        panels = {frozenset(each.joints) for each in constraints if each.type == "panel"}
        faces = (face for face in snapshot.panel_faces if frozenset(face) not in panels)
        constraints += [Constraint("panel", face) for face in faces]
    return constraints


def _images_and_lattice(
    snapshot: Snapshot, *, new: Mask, marked: Mask
) -> tuple[Images, Floats | None]:
    """Return the images and the lattice as drawn. The lattice is None if there is none."""
    record = snapshot.record
    images = record.images_on(snapshot.tags)
    if record.lattice is None:
        return images, None
    points = snapshot.positions / record.unit_size
    lattice = images.lattice_drawn(points, np.array(record.lattice))
    images = images.with_found(points, lattice, new=new, first=marked)
    if len(culprits := images.vertices[marked[images.vertices]]):
        raise InputError(
            "An image of a joint is pinned, or is part of a constraint.",
            "Only the cell's own joints can be: unpin it, or remove the constraint.",
            joints=culprits,
        )
    return images, lattice


def _once_each(bars: Ints, cells: Ints, free: Mask) -> Ints:
    """Return one edge for each bar, which may be drawn on both sides of a cell. Free ones win."""
    edge_of: dict[tuple[int, ...], int] = {}
    for edge in np.argsort(~free, kind="stable").tolist():
        edge_of.setdefault(bar_key(bars[edge, 0], bars[edge, 1], cells[edge].tolist()), edge)
    return np.sort(list(edge_of.values()))


def _in_file_order(elements: Ints, rows: Ints) -> Ints:
    return elements[np.lexsort((rows[elements], rows[elements] < 0))]
