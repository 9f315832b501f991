"""Save a search's results on the mesh, read them back and filter them."""

from collections.abc import Iterator, Sequence

import numpy as np
from bpy.types import Object

from ...solver.animation.poses import pose_of
from ...solver.arrays import Floats, Mask
from ...solver.errors import InputError
from ...solver.search.filters import Filter
from ...solver.search.results import Kind, Search
from ...solver.wording import listing
from ..mesh.drawing import Drawing
from ..schema.properties import SavedData
from ..schema.saved import pack, saved, unpack, writable
from ..schema.search_settings import ANY_KIND, SavedResult
from .assemblies import TRAITS
from .fingerprint import fingerprint, matches, moved_joints


def store_results(obj: Object, drawing: Drawing, search: Search, traits: Sequence[Floats]) -> None:
    """Save the results. `traits` is what `trait_steps` gives for them."""
    data = writable(obj)
    data.results.clear()
    for number, result in enumerate(search.results, start=1):
        item = data.results.add()
        item.name = f"{result.kind.capitalize()} {number}"
        item.kind = str(result.kind)
        item.index = int(result.index)
        item.certified = bool(result.certified)
        item.radius = (result.radius or 0.0) * drawing.unit_size
        item.note = result.note
        item.loose_joints = listing(result.loose_joints, most=20)
        item.unfolded = bool(result.unfolded)
        item.least_distance = result.least_distance * drawing.unit_size
        item.crossings = result.crossings
        item.free_lengths = pack(result.free_lengths * drawing.unit_size)
        item.joints = pack(result.joints)
        item.stress = pack(result.stress)
        if others := result._assemblies[1:]:
            item.assemblies = pack(np.array(others))
            item.traits = pack(traits[number - 1] * [1.0, drawing.unit_size, 1.0])
        if result.lattice is not None and drawing.framework.free_lattice:
            item.lattice = pack(result.lattice)
    data.distinct = any(result._assemblies for result in search.results)
    data.drawn_lengths = pack(drawing.framework.lengths[drawing.framework.free] * drawing.unit_size)
    data.stopped = str(search.stopped)
    data.missing = -1.0 if search.missing is None else search.missing
    data.note = search.note
    data.searched = fingerprint(obj, drawing.framework)


def nearest_saddle(obj: Object) -> int:
    """Return the number of the nearest saddle, or else of the nearest result, or else -1."""
    kinds = [result.kind for result in saved(obj).results]
    return kinds.index(Kind.SADDLE) if Kind.SADDLE in kinds else min(len(kinds) - 1, 0)


def are_current(obj: Object, drawing: Drawing) -> bool:
    """Return whether the results belong to the framework as it is now."""
    return matches(obj, saved(obj).searched, drawing.framework)


def result_number(obj: Object, wanted: int) -> int:
    """Check a result's number and return it. -1 means the selected one, or the nearest saddle."""
    data = saved(obj)
    if not data.results:
        raise InputError(f"{obj.name} has no results.", "Press Search first.")
    number = next(choice for choice in (wanted, data.selected, nearest_saddle(obj)) if choice >= 0)
    if number >= len(data.results):
        raise InputError(
            f"There is no result {number}.", f"Give a number from 0 to {len(data.results) - 1}."
        )
    return number


def result_pose(obj: Object, drawing: Drawing, number: int) -> Floats:
    joints = result_joints(obj, drawing, number)
    lattice = unpack(saved(obj).results[number].lattice).reshape(-1, joints.shape[1])
    return pose_of(drawing.framework, joints, lattice)


def result_joints(obj: Object, drawing: Drawing, number: int) -> Floats:
    """Return the joints of this result, in the assembly that it was last stepped to."""
    if not are_current(obj, drawing):
        raise InputError(
            f"{obj.name} has changed since the search, so the results no longer fit it.",
            "Press Search again.",
            joints=drawing.vertices[moved_joints(obj, saved(obj).searched, drawing.framework)],
        )
    result, shape = saved(obj).results[number], drawing.framework.joints.shape
    if result.assembly:
        return unpack(result.assemblies).reshape(-1, *shape)[result.assembly - 1]
    return unpack(result.joints).reshape(shape)


def result_label(result: SavedResult) -> str:
    return f"{result.name}, assembly {result.assembly + 1}" if result.assembly else result.name


def assembly_count(result: SavedResult) -> int:
    return 1 + len(unpack(result.traits)) // TRAITS


def is_baked(data: SavedData, number: int) -> bool:
    """Return whether a bake would be of this result as it is now assembled. -1 is no result."""
    assembly = data.results[number].assembly if 0 <= number < len(data.results) else 0
    return (number, assembly) == (data.baked, data.baked_assembly)


def greatest_change(data: SavedData, result: SavedResult) -> float | None:
    """Return the fraction by which a free bar differs most from the drawing, if that was saved."""
    if not data.drawn_lengths:
        return None
    return float(max(unpack(result.free_lengths) / unpack(data.drawn_lengths) - 1, key=abs))


class _Filterable:
    """A saved result, in the form that a `Filter` reads."""

    def __init__(self, result: SavedResult) -> None:
        self.kind, self.index, self.unfolded = result.kind, result.index, result.unfolded
        self.least_distance, self.crossings = result.least_distance, result.crossings
        self.free_lengths = unpack(result.free_lengths)


def _read_filter(data: SavedData) -> Filter:
    """Return the panel's filter. Its lengths are in Blender units, like the saved results."""
    settings = data.filter
    return Filter(
        kind=None if settings.kind == ANY_KIND else settings.kind,
        index=None if settings.index < 0 else settings.index,
        min_length=settings.min_length or None,
        max_length=settings.max_length or None,
        min_distance=settings.min_distance or None,
        no_crossings=settings.no_crossings,
        unfolded=settings.unfolded,
    )


def shown_results(data: SavedData) -> list[bool]:
    """Return whether each result passes in some assembly. An empty range of lengths is refused."""
    wanted = _read_filter(data)
    if wanted == Filter():
        return [True] * len(data.results)
    return [any(_passing(wanted, result)) for result in data.results]


def shown_assemblies(data: SavedData, result: SavedResult) -> Mask:
    """Return whether each assembly of this result passes the filter."""
    try:
        return np.array(list(_passing(_read_filter(data), result)))
    except InputError:  # the range of lengths is empty
        return np.zeros(assembly_count(result), dtype=bool)


def step_assembly(data: SavedData, result: SavedResult, step: int) -> None:
    """Go this many assemblies on, or back, and round at the end.

    Those that the filter hides are left out, unless it hides them all. So a step of 0 only leaves
    one that is hidden.
    """
    shown = shown_assemblies(data, result)
    choices = np.flatnonzero(shown) if shown.any() else np.arange(len(shown))
    place = int(np.searchsorted(choices, result.assembly))
    if step > 0 and result.assembly not in choices:
        place -= 1
    result.assembly = int(choices[(place + step) % len(choices)])


def _passing(wanted: Filter, result: SavedResult) -> Iterator[bool]:
    candidate = _Filterable(result)
    yield wanted.accepts(candidate)
    for traits in unpack(result.traits).reshape(-1, TRAITS).tolist():
        candidate.unfolded, candidate.least_distance, candidate.crossings = traits
        yield wanted.accepts(candidate)
