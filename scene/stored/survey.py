"""Save a survey's ranking on the mesh. Freeing a bar does not outdate it."""

from contextlib import suppress

import numpy as np
from bpy.types import Object, Scene

from ...solver.errors import InputError
from ...solver.search.survey import Survey
from ..mesh.drawing import Drawing
from ..mesh.marks import read_free, write_free
from ..mesh.reading import read_drawing
from ..mesh.selection import select_only
from ..schema.saved import saved, writable
from .fingerprint import fingerprint, matches


def store_survey(obj: Object, drawing: Drawing, survey: Survey) -> None:
    data = writable(obj)
    data.candidates.clear()
    for candidate in survey.bars:
        item = data.candidates.add()
        item.name = candidate.label
        item.bar = candidate.bar
        item.saddles = candidate.saddles
        item.designs = candidate.designs or 0
        item.certified = candidate.certified
        item.length = candidate.length * drawing.unit_size
        item.free_length = (candidate.free_length or 0.0) * drawing.unit_size
        item.distance = (candidate.distance or 0.0) * drawing.unit_size
        item.stopped = str(candidate.stopped or "")
        item.reason = candidate.reason
    data.surveyed = fingerprint(obj, drawing.locked)


def survey_is_current(obj: Object, drawing: Drawing) -> bool:
    return matches(obj, saved(obj).surveyed, drawing.locked)


def free_candidate(obj: Object, drawing: Drawing, row: int) -> None:
    """Free the bar in this row of the ranking, and lock all the others."""
    edge = _edge(obj, drawing, row)
    candidate = saved(obj).candidates[row]
    if not candidate.stopped:
        raise InputError(f"Bar {candidate.name} cannot be freed.", candidate.reason, bars=[edge])
    write_free(obj, np.arange(len(read_free(obj))) == edge)


def select_candidate(obj: Object, scene: Scene) -> None:
    """Select the picked row's edge, so that Edit Mode shows which bar it is."""
    with suppress(InputError):  # picking a row cannot report; the panel shows what is wrong
        select_only(obj, [], [_edge(obj, read_drawing(obj, scene), saved(obj).candidate)])


def _edge(obj: Object, drawing: Drawing, row: int) -> int:
    candidates = saved(obj).candidates
    if not 0 <= row < len(candidates):
        raise InputError(
            f"The ranking has no row {row}.", f"Give a number from 0 to {len(candidates) - 1}."
        )
    if not survey_is_current(obj, drawing):
        raise InputError(
            f"{obj.name} has changed since its bars were ranked.",
            "Press Which Bar Should I Free? again.",
        )
    return int(drawing.edges[candidates[row].bar])
