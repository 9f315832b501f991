"""A search's results, kept in float64 beside the mesh with a fingerprint of what was searched."""

from hashlib import sha256

import numpy as np
from bpy.types import Object

from ..solver.arrays import Floats
from ..solver.errors import InputError
from ..solver.framework import Framework
from ..solver.search.results import Kind, Search
from .drawing import Drawing
from .saved import pack, saved, unpack, writable

# Turning an object jitters its float32 matrix, and with it the lengths, by less than this.
_SAME_GEOMETRY = 2e-6


def store_results(obj: Object, drawing: Drawing, search: Search) -> None:
    data = writable(obj)
    data.results.clear()
    for number, result in enumerate(search.results, start=1):
        item = data.results.add()
        item.name = f"{result.kind.capitalize()} {number}"
        item.kind = str(result.kind)
        item.index = int(result.index)
        item.certified = bool(result.certified)
        item.note = result.note
        item.free_lengths = pack(result.free_lengths * drawing.unit_size)
        item.joints = pack(result.joints)
        item.stress = pack(result.stress)
    data.stopped = str(search.stopped)
    data.searched_structure = _structure(drawing.framework)
    data.searched_geometry = pack(_geometry(drawing.framework))


def nearest_saddle(obj: Object) -> int:
    """Its number; without a saddle the nearest result's, and without any result -1."""
    kinds = [result.kind for result in saved(obj).results]
    return kinds.index(Kind.SADDLE) if Kind.SADDLE in kinds else min(len(kinds) - 1, 0)


def are_current(obj: Object, drawing: Drawing) -> bool:
    """Whether the results are those of the framework as it is now."""
    if saved(obj).searched_structure != _structure(drawing.framework):
        return False
    searched = unpack(saved(obj).searched_geometry)
    change = np.abs(_geometry(drawing.framework) - searched).max()
    return bool(change <= _SAME_GEOMETRY * np.abs(searched).max())


def result_number(obj: Object, wanted: int) -> int:
    """A valid result's number. -1 asks for the selected one, or else the nearest saddle."""
    data = saved(obj)
    if not data.results:
        raise InputError(f"{obj.name} has no results.", "Press Search first.")
    number = next(choice for choice in (wanted, data.selected, nearest_saddle(obj)) if choice >= 0)
    if number >= len(data.results):
        raise InputError(
            f"There is no result {number}.", f"Give a number from 0 to {len(data.results) - 1}."
        )
    return number


def result_joints(obj: Object, drawing: Drawing, number: int) -> Floats:
    if not are_current(obj, drawing):
        raise InputError(
            f"{obj.name} has changed since the search, so the results no longer fit it.",
            "Press Search again.",
        )
    return unpack(saved(obj).results[number].joints).reshape(drawing.framework.joints.shape)


def _structure(framework: Framework) -> str:
    parts = (framework.bars, framework.free, framework.pins, framework.weights)
    return sha256(repr([part.tolist() for part in parts]).encode()).hexdigest()


def _geometry(framework: Framework) -> Floats:
    return np.concatenate([framework.joints.ravel(), framework.lengths])
