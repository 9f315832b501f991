"""Read the framework that a mesh draws."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass

import numpy as np
from bpy.types import Object, Scene

from ..solver.arrays import Floats, Ints, norms
from ..solver.errors import InputError
from ..solver.framework import Framework
from .elements import edge_ends, positions
from .marks import read_free, read_pins
from .placement import FLOAT32_ROUNDING, is_uniform, space_of, stretch_of
from .record import Record, read_record
from .saved import check_version, saved
from .tags import read_tags
from .units import scene_units, unit_size


@dataclass(frozen=True, eq=False)
class Drawing:
    """A framework, and the way back from it to its mesh.

    vertices, edges: those that stand for each joint and each bar.
    positions: of all the mesh's vertices, strays included.
    to_mesh: takes a joint's displacement, as a row, to its vertex's.
    unit_size: the world's length of one unit of the framework.
    exact: the joints along the mesh's axes, in float64 and in the record's units.
    """

    framework: Framework
    vertices: Ints
    edges: Ints
    positions: Floats
    to_mesh: Floats
    unit_size: float
    exact: Floats

    def displaced(self, displacement: Floats) -> Floats:
        """The mesh's vertices with each joint moved by this much."""
        moved = self.positions.copy()
        moved[self.vertices] += displacement @ self.to_mesh
        return moved

    def posed(self, joints: Floats) -> Floats:
        """The mesh's vertices in this configuration."""
        return self.displaced(joints - self.framework.joints)

    def blaming_mesh(self) -> AbstractContextManager[None]:
        """Within this, an `InputError` gives vertices and edges in place of joints and bars."""
        return _blaming(self.vertices, self.edges)


def read_drawing(obj: Object, scene: Scene) -> Drawing:
    """An `InputError` from here gives vertices and edges in place of joints and bars."""
    check_version(obj)
    drawn, ends, pins = positions(obj), edge_ends(obj), read_pins(obj)
    if not len(ends):
        raise InputError(f"{obj.name} has no edges.", "Draw each bar as an edge.")
    record = read_record(obj) or Record.blank(scene_units(scene))
    rows = record.joint_rows(read_tags(obj))
    bar_rows = record.bar_rows(rows[ends])

    used = pins.any(axis=1) | np.isin(rows, record.lone_joints())
    used[ends] = True
    vertices = _in_file_order(np.flatnonzero(used), rows)
    edges = _in_file_order(np.arange(len(ends)), bar_rows)
    ends, bar_rows = ends[edges], bar_rows[edges]
    backwards = (bar_rows >= 0) & (record.bar_ends(bar_rows)[:, 0] != rows[ends[:, 0]])
    ends[backwards] = ends[backwards, ::-1]
    joint_of = np.zeros(len(drawn), int)
    joint_of[vertices] = np.arange(len(vertices))
    bars = joint_of[ends]

    imported = record.exact_points(rows[vertices])
    unmoved = ((imported * record.unit_size).astype(np.float32) == drawn[vertices]).all(axis=1)
    points = np.where(unmoved[:, None], imported, drawn[vertices] / record.unit_size)
    size = unit_size(record.units, scene)
    stretch = stretch_of(obj) * (record.unit_size / size)
    space = space_of(points @ stretch.T, spatial=saved(obj).spatial)
    rounding = FLOAT32_ROUNDING * np.abs(points).max() * np.linalg.norm(stretch, 2)
    recorded = record.precision and record.precision * float(np.linalg.norm(stretch, 2))
    with _blaming(vertices, edges):
        framework = Framework(
            points @ (space.axes @ stretch).T,
            bars,
            lengths=_lengths_that_hold(record.given_lengths(bar_rows), bars, imported, points)
            * _stretching(stretch, points, bars),
            free=read_free(obj)[edges],
            pins=space.pins(pins[vertices]),
            weights=record.bar_weights(bar_rows),
            names=record.joint_names(rows[vertices]),
            bar_names=record.names_of_bars(bar_rows),
            units=record.units,
            precision=recorded if unmoved.all() and is_uniform(stretch) else rounding,
        )
    to_mesh = space.axes @ np.linalg.inv(stretch).T * record.unit_size
    return Drawing(framework, vertices, edges, drawn, to_mesh, size, points)


def _in_file_order(elements: Ints, rows: Ints) -> Ints:
    """Imported elements in their file's order, then the new ones in the mesh's."""
    return elements[np.lexsort((rows[elements], rows[elements] < 0))]


def _lengths_that_hold(given: Floats, bars: Ints, imported: Floats, points: Floats) -> Floats:
    """A file's length holds until the user stretches the edge; then what is seen wins."""
    change = norms(_spans(points, bars)) - norms(_spans(imported, bars))
    return np.where(np.abs(change) <= 16 * FLOAT32_ROUNDING * np.abs(points).max(), given, np.nan)


def _stretching(stretch: Floats, points: Floats, bars: Ints) -> Floats:
    """The factor by which the object's scale lengthens each bar."""
    if is_uniform(stretch):
        return np.full(len(bars), stretch[0, 0])
    spans = _spans(points, bars)
    with np.errstate(invalid="ignore"):  # the framework refuses a bar of zero length by name
        return norms(spans @ stretch.T) / norms(spans)


def _spans(points: Floats, bars: Ints) -> Floats:
    return points[bars[:, 0]] - points[bars[:, 1]]


@contextmanager
def _blaming(vertices: Ints, edges: Ints) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(
            error.cause, error.remedy, vertices[list(error.joints)], edges[list(error.bars)]
        ) from error
