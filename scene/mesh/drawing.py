"""Turn a snapshot of a mesh into the framework that it draws. This needs no `bpy`."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...solver.animation.poses import own_pose, split_pose
from ...solver.arrays import Floats, Ints, norms
from ...solver.errors import InputError
from ...solver.framework.framework import Framework
from ...solver.geometry import usual_length
from ...solver.structure.precision import (
    FLOAT32_ROUNDING,
    digit_precision,
    precision_shown_by_links,
)
from .correspondence import Correspondence, correspondence_of
from .images import Images
from .placement import EDIT_ROUNDING, is_uniform, length_factors, space_of, stretching
from .record import Record, unit_size
from .snapshot import Snapshot

# Grids and Subdivide give numbers such as 0.375, which have decimals but were never rounded.
_FINEST_HALVING = 2.0**-10


@dataclass(frozen=True, eq=False)
class Drawing:
    """A framework as read from a mesh, with the map back to that mesh.

    vertices, edges: the vertex of each joint, and the edge of each bar.
    to_mesh: the matrix that takes a joint's displacement, as a row, to that of its vertex.
    unit_size: the length in the world of one unit of the framework.
    exact, exact_lattice: the joints and lattice along the mesh's axes, in the record's units.
    rounding: how far `exact` may be off, in the same units, whatever the Precision setting says.
    ends: the two vertices of each bar, either of which may be an image.
    images, snapshot: the vertices that are periodic images, and the mesh as it was read.
    """

    framework: Framework
    vertices: Ints
    edges: Ints
    to_mesh: Floats
    unit_size: float
    exact: Floats
    rounding: float
    ends: Ints
    images: Images
    exact_lattice: Floats | None
    snapshot: Snapshot

    @property
    def positions(self) -> Floats:
        """Return the positions of all the mesh's vertices, including those that are no joints."""
        return self.snapshot.positions

    @property
    def record(self) -> Record:
        return self.snapshot.record

    @property
    def lattice(self) -> Floats | None:
        """Return the lattice vectors in the mesh's coordinates, or None if there are none."""
        return None if self.exact_lattice is None else self.exact_lattice * self.record.unit_size

    @property
    def locked(self) -> Framework:
        """Return the framework with every bar locked."""
        return self.framework.replace(free=())

    def displaced(self, displacement: Floats) -> Floats:
        """Return the vertex positions after moving each joint and lattice vector by this much."""
        moves = np.zeros_like(self.positions)
        moves[self.vertices], steps = np.split(displacement @ self.to_mesh, [len(self.vertices)])
        if len(steps):
            return self.positions + self.images.aligned(moves, steps)
        return self.positions + moves[self.images.sources]

    def posed(self, pose: Floats) -> Floats:
        """Return the vertex positions in this pose. Joints alone keep the lattice as drawn."""
        moved = self.displaced(pose - own_pose(self.framework)[: len(pose)])
        lattice = split_pose(self.framework, pose)[1]
        return moved if lattice is None else self.images.aligned(moved, lattice @ self.to_mesh)

    def blaming_mesh(self) -> AbstractContextManager[None]:
        """Make an `InputError` in this block name vertices and edges, not joints and bars."""
        return _blaming(self.vertices, self.edges)


def drawing_of(snapshot: Snapshot) -> Drawing:
    """Return the snapshot's drawing, or raise an `InputError` that names vertices and edges."""
    record, drawn, matched = snapshot.record, snapshot.positions, correspondence_of(snapshot)
    vertices, bar_rows, lattice = matched.vertices, matched.bar_rows, matched.lattice

    imported = record.exact_points(matched.rows)
    unmoved = ((imported * record.unit_size).astype(np.float32) == drawn[vertices]).all(axis=1)
    points = np.where(unmoved[:, None], imported, drawn[vertices] / record.unit_size)
    size = unit_size(record.units, snapshot.unit_scale)
    stretch = snapshot.stretch * (record.unit_size / size)
    reached = points if lattice is None else np.concatenate([points, points[0] + lattice])
    spans = _spans(matched, points, lattice)
    recorded_spans = _spans(matched, imported, record.lattice)
    as_recorded = record.precision is not None and unmoved.all() and is_uniform(stretch)
    stored = 0.0 if as_recorded else float(FLOAT32_ROUNDING * np.abs(reached).max())
    rounding = _own_rounding(points, spans, recorded_spans, record.precision, stored)
    # The Precision setting, without the digits that a change of units has added.
    stated = float(f"{snapshot.precision / record.unit_size:.7g}")
    precision = (max(stated, stored) if stated else rounding) * float(np.linalg.norm(stretch, 2))
    usual = usual_length(spans @ stretch.T)
    space = space_of(reached @ stretch.T, usual, precision, spatial=matched.spatial)
    if lattice is not None and len(lattice) != len(space.axes):
        raise InputError(
            f"The lattice has {len(lattice)} vectors, but the joints move in {len(space.axes)}D.",
            "Set a lattice of three vectors, or draw flat and untick Move in 3D.",
        )
    if rounding > 2 * stored or stated:
        # Along a tilted plane's axes, a coordinate gathers the rounding of all three.
        precision *= float(np.abs(space.axes).sum(axis=1).max())
    lengths = record.given_lengths(bar_rows)
    if not np.isnan(lengths).all():
        noise = EDIT_ROUNDING * np.abs(reached).max()
        lengths = lengths * length_factors(spans, recorded_spans, noise)
    with _blaming(vertices, matched.edges):
        framework = Framework(
            points @ (space.axes @ stretch).T,
            matched.bars,
            lengths=lengths * stretching(stretch, spans),
            free=matched.free,
            pins=space.pins(matched.pins),
            weights=record.bar_weights(bar_rows),
            names=record.joint_names(matched.rows),
            bar_names=record.names_of_bars(bar_rows),
            units=record.units,
            lattice=None if lattice is None else lattice @ (space.axes @ stretch).T,
            cells=None if lattice is None else matched.cells,
            free_lattice=lattice is not None and snapshot.free_lattice,
            constraints=matched.constraints,
            precision=precision if np.isfinite(precision) else None,
            supports=snapshot.supports,
            creases=[snapshot.creases[n] for n in matched.edges] if snapshot.creases else None,
            faces=matched.faces,
        )
    if not stated and 0 < rounding <= 2 * stored and (shown := precision_shown_by_links(framework)):
        framework = framework.replace(precision=precision + shown)
    to_mesh = space.axes @ np.linalg.inv(stretch).T * record.unit_size
    return Drawing(
        framework=framework,
        vertices=vertices,
        edges=matched.edges,
        to_mesh=to_mesh,
        unit_size=size,
        exact=points,
        rounding=rounding,
        ends=matched.ends,
        images=matched.images,
        exact_lattice=lattice,
        snapshot=snapshot,
    )


def _own_rounding(
    points: Floats, spans: Floats, recorded_spans: Floats, recorded: float | None, stored: float
) -> float:
    """Return the rounding that the digits show, or that the record remembers of them.

    `stored` is what float32 has added since the record was written. All is along the mesh's axes
    and in the record's units, because scaling and turning hide digits.
    """
    if recorded == 0 or not np.isfinite(points).all():
        return stored
    halved = not (points % _FINEST_HALVING).any()
    digits = 0.0 if halved else digit_precision(points, usual_length(spans))
    then = norms(recorded_spans)
    known = then > 0
    if not recorded or not known.any():
        return digits + stored
    # Scaling the vertices, as Apply Scale does, scales their rounding too.
    growth = float(np.median(norms(spans)[known] / then[known]))
    return max(digits + stored, recorded * growth)


def _spans(matched: Correspondence, points: Floats, lattice: ArrayLike | None) -> Floats:
    """Return the vector along each bar."""
    spans = points[matched.bars[:, 1]] - points[matched.bars[:, 0]]
    return spans if lattice is None else spans + matched.cells @ np.asarray(lattice)


@contextmanager
def _blaming(vertices: Ints, edges: Ints) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(
            error.cause, error.remedy, vertices[list(error.joints)], edges[list(error.bars)]
        ) from error
