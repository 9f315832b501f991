"""This section of the panel searches, and then lists, filters and describes the results."""

from typing import Any

from bpy.types import Context, Object, Scene, UILayout, UIList

from ...scene.mesh.units import bound_text, length_text
from ...scene.schema.properties import SavedData
from ...scene.schema.saved import saved, unpack
from ...scene.schema.search_settings import SavedResult
from ...scene.stored.results import assembly_count, greatest_change, shown_assemblies, shown_results
from ...solver.errors import InputError
from ...solver.search.designs import MOST_ASSEMBLIES
from ...solver.search.results import Kind, Stopped
from ...solver.wording import counted
from ..state import State
from ..text import KINDS, STOPS, paragraph
from .widgets import checkbox, job_button, two_columns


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
        icon = "KEYFRAME_HLT" if item.kind == Kind.SADDLE else "DOT"
        lengths = (length_text(length, context.scene) for length in unpack(item.free_lengths))
        change = greatest_change(data, item)
        split = layout.split(factor=0.44, align=True)
        split.label(text=item.name, icon="PLAY" if index == data.baked else icon, translate=False)
        numbers = split.split(factor=0.58, align=True)
        numbers.alignment = "RIGHT"
        numbers.label(text=", ".join(lengths), translate=False)
        numbers.label(text="" if change is None else _percent(change), translate=False)

    def draw_filter(self, context: Context, layout: UILayout) -> None:
        layout.prop(self, "filter_name", text="")

    def filter_items(self, context: Context, data: Any, property: str) -> Any:
        """Hide rows without reordering them, so that each result keeps its number."""
        name = self.filter_name.lower()
        rows = zip(data.results, _shown(data)[0], strict=True)
        return [self.bitflag_filter_item * (ok and name in r.name.lower()) for r, ok in rows], []


def _percent(fraction: float) -> str:
    """Return a change in few characters, since a row is narrow."""
    return f"{fraction:+z.{int(abs(fraction) < 0.0995)}%}"


def _draw_results(layout: UILayout, context: Context, obj: Object, state: State) -> None:
    data = saved(obj)
    if state.stale:
        paragraph(layout, context, "The drawing has changed. Search again.", "ERROR", alert=True)
    elif obj.mode == "EDIT":
        paragraph(layout, context, "Leave Edit Mode to see the results.", "INFO")
    else:
        paragraph(
            layout, context, _ending(data), "INFO" if data.stopped == Stopped.TIME else "NONE"
        )
    header, body = layout.panel("saddleflex_filter", default_closed=True)
    header.label(text="Filter")
    if body:
        _draw_filter(body, data.filter)
    shown, problem = _shown(data)
    if problem:
        paragraph(layout, context, problem, "ERROR", alert=True)
    column = layout.column()
    column.enabled = not state.stale and obj.mode != "EDIT"
    noun = "design" if data.distinct else "result"
    count = counted(len(shown), noun) if all(shown) else f"{sum(shown)} of {len(shown)} shown"
    two_columns(column, count, "Length, change")
    column.template_list("SADDLEFLEX_UL_results", "", data, "results", data, "selected", rows=5)
    if 0 <= data.selected < len(data.results):
        result = data.results[data.selected]
        if assembly_count(result) > 1:
            _draw_stepper(column, result)
        if not shown[data.selected]:
            paragraph(column, context, f"{result.name} is selected, but filtered out.", "FILTER")
        elif not shown_assemblies(data, result)[result.assembly]:
            paragraph(column, context, "This assembly is filtered out. Step to another.", "FILTER")
        paragraph(column, context, _description(result, context.scene))
    column.operator("saddleflex.keep", icon="SHAPEKEY_DATA")
    job_button(column, context, "saddleflex.add_landscape", "SURFACE_NSURFACE", height=1.0)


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
    sentences = [] if data.stopped == Stopped.TIME and data.note else [STOPS.get(data.stopped, "")]
    sentences.append(data.note)
    if data.missing >= 0.5:
        sentences.append(f"About {data.missing:.0f} may be missing.")
    elif data.missing >= 0:
        sentences.append("Probably none is missing.")
    return " ".join(filter(None, sentences))


def _description(result: SavedResult, scene: Scene) -> str:
    proof = f"certified to {bound_text(result.radius, scene)}"
    if not result.certified:
        proof = "not certified"
    elif result.assembly:
        proof = "certified only in assembly 1"
    sentences = [KINDS.get(result.kind, ""), f"Index {result.index}, {proof}.", result.note]
    if result.loose_joints and result.loose_joints not in result.note:
        sentences.append(f"Loose joints: {result.loose_joints}.")
    return " ".join(filter(None, sentences))


def draw_search(layout: UILayout, context: Context, obj: Object, state: State) -> None:
    data = saved(obj)
    layout.prop(data, "seconds")
    checkbox(layout, data, "first")
    job_button(layout, context, "saddleflex.search", "VIEWZOOM", distinct=True)
    if data.results:
        _draw_results(layout, context, obj, state)
