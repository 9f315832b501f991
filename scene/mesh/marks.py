"""Free edges and pinned vertices. They are attributes, so edits and undo carry them along."""

import numpy as np
from bpy.types import Object

from ...solver.arrays import Ints, Mask
from ...solver.errors import InputError
from ..schema.saved import writable
from .attributes import Attribute
from .selection import selected_edges, selection
from .vertex_ids import UNTAGGED, read_tags, tag_all

_FREE = Attribute("saddleflex_free", "EDGE")
_PIN = Attribute("saddleflex_pin", "POINT")
_AXIS_BITS = np.array([1, 2, 4])


def read_free(obj: Object) -> Mask:
    return _FREE.read(obj) != 0


def write_free(obj: Object, free: Mask) -> None:
    writable(obj)
    _FREE.write(obj, free.astype(int))


def read_pins(obj: Object) -> Mask:
    """Whether each vertex is held along each of the object's axes."""
    bits = np.where(read_tags(obj) == UNTAGGED, 0, _PIN.read(obj))
    return (bits[:, None] & _AXIS_BITS) != 0


def write_pins(obj: Object, pins: Mask) -> None:
    writable(obj)
    tag_all(obj)
    _PIN.write(obj, pins @ _AXIS_BITS)


def tag_new_vertices(obj: Object) -> Ints:
    """Tag them, without the pins that they were copied with, and return all the tags."""
    write_pins(obj, read_pins(obj))
    return read_tags(obj)


def mark_selected_edges(obj: Object, *, free: bool) -> None:
    write_free(obj, np.where(selected_edges(obj), free, read_free(obj)))


def pin_selected_vertices(obj: Object, axes: set[str]) -> None:
    """Hold the selected vertices along exactly these axes; none unpins them."""
    chosen = selection(obj, "POINT")
    if not chosen.any():
        raise InputError(
            f"No vertex is selected in {obj.name}, the active mesh.", "Select the joints first."
        )
    pins = read_pins(obj)
    pins[chosen] = [axis in axes for axis in "XYZ"]
    write_pins(obj, pins)
