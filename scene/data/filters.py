"""Which of the saved results the panel's filters let through."""

from typing import TYPE_CHECKING

from ...solver.search.filters import Filter
from .saved import unpack

if TYPE_CHECKING:
    from .properties import SavedData
    from .search_settings import SavedResult

ANY_KIND = "any"


class _Judged:
    """A saved result, as a filter reads it."""

    def __init__(self, result: "SavedResult") -> None:
        self.kind, self.index, self.unfolded = result.kind, result.index, result.unfolded
        self.least_distance, self.crossings = result.least_distance, result.crossings
        self.free_lengths = unpack(result.free_lengths)


def _read_filter(data: "SavedData") -> Filter:
    """In Blender units, like the saved results."""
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


def shown_results(data: "SavedData") -> list[bool]:
    """Whether each result passes. Raises `InputError` if the range of lengths is empty."""
    wanted = _read_filter(data)
    if wanted == Filter():
        return [True] * len(data.results)
    return [wanted.accepts(_Judged(result)) for result in data.results]
