"""Free bars, creases, pins and tags, as mesh attributes so that edits and undo carry them."""

from collections.abc import Sequence

import numpy as np
from bpy.types import Object

from ...solver.arrays import Ints, Mask
from ...solver.errors import InputError
from ...solver.framework.arguments import CREASES
from ..schema.saved import writable
from .attributes import Attribute
from .elements import edge_ends, positions
from .selection import selected_edges, selection
from .vertex_ids import AXIS_BITS, pinned_axes, unique_tags, with_new_tags

_FREE = Attribute("saddleflex_free", "EDGE")
_CREASE = Attribute("saddleflex_crease", "EDGE")
# Saved files hold these numbers. 0 is an edge with no mark.
_LETTERS = dict(enumerate(CREASES, start=1))
PINS = Attribute("saddleflex_pin", "POINT")
TAGS = Attribute("saddleflex_tag", "POINT")
TAGGED_AT = Attribute("saddleflex_tagged_at", "POINT", vector=True)


def read_free(obj: Object) -> Mask:
    return _FREE.read(obj) != 0


def write_free(obj: Object, free: Mask) -> None:
    writable(obj)
    _FREE.write(obj, free.astype(int))


def read_creases(obj: Object) -> list[str | None]:
    """Return FOLD's letter, or None, for each edge."""
    return list(map(_LETTERS.get, _CREASE.read(obj).tolist()))


def write_creases(obj: Object, creases: Sequence[str | None]) -> None:
    writable(obj)
    numbers = {letter: number for number, letter in _LETTERS.items()}
    _CREASE.write(obj, np.array([numbers[mark] if mark else 0 for mark in creases]))


def read_pins(obj: Object) -> Mask:
    """Return whether each vertex is held along each of the object's axes."""
    return pinned_axes(PINS.read(obj), read_tags(obj))


def write_pins(obj: Object, pins: Mask) -> None:
    writable(obj)
    tag_all(obj)
    PINS.write(obj, pins @ AXIS_BITS)


def read_tags(obj: Object) -> Ints:
    """Return the tag of each vertex. A vertex that is new since the last tagging has none."""
    return unique_tags(
        TAGS.read(obj), lambda: (positions(obj), edge_ends(obj), TAGGED_AT.read(obj))
    )


def tag_all(obj: Object) -> Ints:
    """Tag the vertices that have no tag, and return all the tags."""
    tags = with_new_tags(read_tags(obj))
    TAGS.write(obj, tags)
    TAGGED_AT.write(obj, positions(obj))
    return tags


def tag_new_vertices(obj: Object) -> Ints:
    """Tag the new vertices, clear the pins that they were copied with, and return all the tags."""
    write_pins(obj, read_pins(obj))
    return read_tags(obj)


def mark_selected_edges(obj: Object, *, free: bool) -> None:
    write_free(obj, np.where(selected_edges(obj), free, read_free(obj)))


def pin_selected_vertices(obj: Object, axes: set[str]) -> None:
    """Hold the selected vertices along exactly these axes. An empty set unpins them."""
    chosen = selection(obj, "POINT")
    if not chosen.any():
        raise InputError(
            f"No vertex is selected in {obj.name}, the active mesh.", "Select the joints first."
        )
    pins = read_pins(obj)
    pins[chosen] = [axis in axes for axis in "XYZ"]
    write_pins(obj, pins)
