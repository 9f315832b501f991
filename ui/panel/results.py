"""The panel's section that searches, and then lists, filters and describes the results."""

from typing import Any

import numpy as np
from bpy.types import Context, Object, Scene, UILayout, UIList

from ...scene.mesh.units import bound_text, length_text
from ...scene.schema.properties import SavedData
from ...scene.schema.saved import saved, unpack
from ...scene.schema.search_settings import SavedResult
from ...scene.stored.results import assembly_count, greatest_change, shown_assemblies, shown_results
from ...solver.errors import InputError
from ...solver.search.designs import MOST_ASSEMBLIES
from ...solver.search.results import Kind, Stopped
from ...solver.wording import listing, sentences
from ..state import State
from ..text import KINDS, ROWS, STOPS, paragraph
from .next_step import Step
from .widgets import checkbox, job_button, section, two_columns


class SADDLEFLEX_UL_results(UIList):
    def draw_item(  # type: ignore[override]
        self,
        context: Context,
        layout: UILayout,
        data: Any,
        item: Any,
        icon: Any,
        active_data: Any,
        active_property: str,
        index: int,
    ) -> None:
        icon = "KEYFRAME_HLT" if item.kind == Kind.SADDLE else "LOCKED"
        lengths = [length_text(length, context.scene, 4) for length in unpack(item.free_lengths)]
        change = greatest_change(data, item)
        words = f"{index + 1}. {ROWS.get(item.kind, item.kind)}"
        row = layout.row(align=True)
        row.label(text=words, icon="PLAY" if index == data.baked else icon, translate=False)
        right = row.row(align=True)
        right.alignment = "RIGHT"  # as narrow as its text, which leaves the rest for the words
        percent = "" if change is None else _percent(change)
        numbers = f"{lengths[0]}  {percent}" if len(lengths) == 1 else percent or ", ".join(lengths)
        right.label(text=numbers, translate=False)

    def draw_filter(self, context: Context, layout: UILayout) -> None:
        layout.prop(self, "filter_name", text="")

    def filter_items(self, context: Context, data: Any, property: str) -> Any:
        """Put the saddles first. The results themselves keep their order and their numbers."""
        name = self.filter_name.lower()
        flags = [
            self.bitflag_filter_item * (passes and name in f"{r.name} {ROWS.get(r.kind)}".lower())
            for r, passes in zip(data.results, _shown(data)[0], strict=True)
        ]
        return flags, row_places(data)


def row_places(data: SavedData) -> list[int]:
    """Return where in the list each result is shown."""
    cannot_move = [result.kind != Kind.SADDLE for result in data.results]
    return np.argsort(np.argsort(cannot_move, kind="stable")).tolist()


def _percent(fraction: float) -> str:
    """Return a change in few characters, since a row is narrow."""
    return f"{fraction:+z.{int(abs(fraction) < 0.0995)}%}"


def _draw_results(layout: UILayout, context: Context, obj: Object) -> None:
    data = saved(obj)
    shown, problem = _shown(data)
    paragraph(layout, context, problem, "ERROR", alert=True)
    saddles = sum(result.kind == Kind.SADDLE for result in data.results)
    count, which = (saddles, "branch") if all(shown) else (sum(shown), "shown")
    two_columns(layout, f"{count} of {len(shown)} {which}", "Free length")
    rows: dict[str, Any] = {"item_dyntip_propname": "name", "rows": 5, "maxrows": 5}
    layout.template_list("SADDLEFLEX_UL_results", "", data, "results", data, "selected", **rows)
    if data.stopped == Stopped.TIME:
        paragraph(layout, context, "Time ran out, so there may be more.", "INFO")
    result = data.results[data.selected] if 0 <= data.selected < len(data.results) else None
    if result:
        if assembly_count(result) > 1:
            _draw_stepper(layout, result)
        if not shown[data.selected]:
            paragraph(layout, context, f"{result.name} is selected, but filtered out.", "FILTER")
        elif not shown_assemblies(data, result)[result.assembly]:
            paragraph(layout, context, "This assembly is filtered out. Step to another.", "FILTER")
        paragraph(layout, context, KINDS.get(result.kind, ""))
    if body := section(layout, "Details"):
        if result:
            paragraph(body, context, _description(result, context.scene))
        paragraph(body, context, _ending(data))
        body.operator("saddleflex.keep", icon="SHAPEKEY_DATA")
        job_button(body, context, "saddleflex.add_landscape", "SURFACE_NSURFACE")
        if filters := section(body, "Filter"):
            _draw_filter(filters, data.filter)


def _draw_stepper(layout: UILayout, result: SavedResult) -> None:
    count = assembly_count(result)
    more = "+" if count == MOST_ASSEMBLIES else ""
    row = layout.row(align=True)
    row.label(text=f"Assembly {result.assembly + 1} of {count}{more}", translate=False)
    row.operator("saddleflex.step_assembly", text="", icon="TRIA_LEFT").step = -1
    row.operator("saddleflex.step_assembly", text="", icon="TRIA_RIGHT").step = 1


def _draw_filter(layout: UILayout, settings: Any) -> None:
    column = layout.column()
    for setting in ("kind", "index", "min_length", "max_length", "min_distance"):
        column.prop(settings, setting)
    checkbox(column, settings, "no_crossings")
    checkbox(column, settings, "unfolded")


def _shown(data: SavedData) -> tuple[list[bool], str]:
    """Return whether each result passes the filters, and a message if the filters are at fault."""
    try:
        return shown_results(data), ""
    except InputError:
        return [False] * len(data.results), "Min Length is above Max Length. Lower it."


def _ending(data: SavedData) -> str:
    # The search's note explains a lack of time itself.
    why = "" if data.stopped == Stopped.TIME and data.note else STOPS.get(data.stopped, "")
    missing = "Probably none is missing." if data.missing >= 0 else ""
    if data.missing >= 0.5:
        missing = f"About {data.missing:.0f} may be missing."
    return sentences(why, data.note, missing)


def _description(result: SavedResult, scene: Scene) -> str:
    proof = f"certified to {bound_text(result.radius, scene)}"
    if not result.certified:
        proof = "not certified"
    elif result.assembly:
        proof = "certified only in assembly 1"
    lengths = listing(length_text(length, scene) for length in unpack(result.free_lengths))
    unsaid = result.loose_joints not in result.note
    loose = f"Loose joints: {result.loose_joints}." if unsaid else ""
    summary = f"{result.name}, at {lengths}. Index {result.index}, {proof}."
    return sentences(summary, result.note, loose)


def draw_search(layout: UILayout, context: Context, obj: Object, state: State, step: Step) -> None:
    job_button(layout, context, "saddleflex.search", "VIEWZOOM", step is Step.SEARCH, distinct=True)
    if state.stale:
        paragraph(layout, context, "The drawing has changed. Search again.", "ERROR", alert=True)
    elif saved(obj).results and obj.mode == "EDIT":
        paragraph(layout, context, "Leave Edit Mode to see the results.", "INFO")
    elif saved(obj).results:
        _draw_results(layout, context, obj)


def draw_search_settings(layout: UILayout, context: Context, obj: Object, state: State) -> None:
    layout.prop(saved(obj), "seconds")
    checkbox(layout, saved(obj), "first")
