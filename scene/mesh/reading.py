"""Read a drawing from Blender: take one snapshot of the mesh, and work from that."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
from bpy.types import Object, Scene

from ...solver.arrays import Floats
from ...solver.errors import InputError
from ..schema.saved import check_version, saved
from .drawing import Drawing, drawing_of
from .elements import edge_ends, face_corners, has_polygons, positions
from .marks import PINS, TAGGED_AT, TAGS, read_creases, read_free
from .placement import stretch_of
from .record import Record
from .revisions import record_text
from .snapshot import Snapshot
from .units import as_typed, unit_scale

# The drawings that `reusing` has put aside, by their objects' `session_uid`.
_reused: dict[int, Drawing] = {}


def take_snapshot(obj: Object, scene: Scene) -> Snapshot:
    """Copy from Blender all that is needed to read the object as a drawing, in either mode."""
    check_version(obj)
    settings, creases = saved(obj), read_creases(obj)
    is_sheet = any(creases)
    return Snapshot(
        name=obj.name,
        matrix=np.array(obj.matrix_world, float),
        positions=positions(obj),
        edges=edge_ends(obj),
        free=read_free(obj),
        stored_pins=PINS.read(obj),
        stored_tags=TAGS.read(obj),
        tagged_at=TAGGED_AT.read(obj),
        panel_faces=face_corners(obj) if settings.all_panels else [],
        has_polygons=has_polygons(obj),
        record_text=record_text(obj),
        spatial=settings.spatial,
        free_lattice=settings.free_lattice,
        unit_scale=unit_scale(scene),
        supports=settings.supports,
        precision=as_typed(settings.precision),
        creases=creases if is_sheet else (),
        faces=face_corners(obj) if is_sheet else (),
    )


def read_drawing(obj: Object, scene: Scene) -> Drawing:
    """Return the object's drawing, or raise an `InputError` that names vertices and edges."""
    return _reused.get(obj.session_uid) or drawing_of(take_snapshot(obj, scene))


def drawing_or_none(obj: Object, scene: Scene) -> Drawing | None:
    """Return the drawing if it can be read, for callers that cannot report. The panel says why."""
    try:
        return read_drawing(obj, scene)
    except InputError:
        return None


def try_record(obj: Object, scene: Scene, record: Record) -> Drawing:
    """Return the drawing that the object would have with this record, without saving the record."""
    return drawing_of(replace(take_snapshot(obj, scene), record_text=record.as_text()))


@contextmanager
def reusing(obj: Object, drawing: Drawing) -> Iterator[None]:
    """Make `read_drawing` return this drawing, within a block that does not change the drawing.

    Setting a saved property runs its update callback, and Blender cannot pass that an argument.
    """
    _reused[obj.session_uid] = drawing
    try:
        yield
    finally:
        _reused.pop(obj.session_uid, None)


def object_stretch(obj: Object) -> Floats:
    """Return the object's scale as a matrix, like `Snapshot.stretch` but without a snapshot."""
    matrix = np.array(obj.matrix_world, float)
    return stretch_of(obj.name, matrix, lambda: positions(obj)[edge_ends(obj).ravel()])
