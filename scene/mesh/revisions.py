"""Save a mesh's record, and keep the earlier ones that undo may go back to."""

import numpy as np
from bpy.types import Object, Scene

from ..schema.saved import saved, writable
from .attributes import Attribute
from .record import Record
from .units import unit_scale

# Undo in Edit Mode restores attributes but not properties. So the records that are replaced there
# are kept for a while, and this number says which one goes with the mesh as it is.
_REVISION = Attribute("saddleflex_revision", "POINT")
_MOST_REVISIONS = 32


def record_text(obj: Object) -> str:
    """Return the JSON of the record that goes with the mesh as it is, or an empty string."""
    data = saved(obj)
    undone_to = data.revisions.get(_revision(obj)) if data.revisions else None
    return (undone_to or data).record


def record_or_blank(obj: Object, scene: Scene) -> Record:
    """Return the mesh's record, which is blank if the mesh was drawn by hand."""
    return Record.from_text(record_text(obj), unit_scale(scene))


def write_record(obj: Object, record: Record) -> None:
    """Save the record. In Edit Mode, keep the one that it replaces for undo."""
    data = writable(obj)
    if obj.mode == "EDIT":
        if _revision(obj) not in data.revisions:
            earlier = data.revisions.add()
            earlier.name, earlier.record = _revision(obj), data.record
        if len(data.revisions) > _MOST_REVISIONS:
            data.revisions.remove(0)
        # Random, so that joining two meshes does not bring an old record back.
        number = np.random.default_rng().integers(1, 2**23)
        _REVISION.write(obj, np.full_like(_REVISION.read(obj), number))
    else:
        data.revisions.clear()
    data.record = record.as_text()


def _revision(obj: Object) -> str:
    return str(_REVISION.read(obj).max(initial=0))
