"""The panel's section that ranks the bars."""

from typing import Any

from bpy.types import Context, Object, Scene, UILayout, UIList

from ...scene.mesh.units import length_text
from ...scene.schema.saved import saved
from ...scene.schema.search_settings import SavedCandidate
from ...solver.search.results import Stopped
from ...solver.wording import counted
from ..state import State, state_of
from ..text import paragraph
from .widgets import job_button, two_columns


class SADDLEFLEX_UL_candidates(UIList):
    def draw_item(  # type: ignore[override]
        self,
        context: Context,
        layout: UILayout,
        data: Any,
        item: Any,
        icon: Any,
        active_data: Any,
        active_property: str,
    ) -> None:
        state = state_of(context.view_layer.objects.active, context.scene)
        free = not state.survey_stale and state.drawing.framework.free[item.bar]
        layout.active = bool(item.saddles)
        change = f"{item.free_length / item.length - 1:+z.1%}" if item.saddles else "no saddle"
        two_columns(layout, item.name, change, "UNLOCKED" if free else "BLANK1")


def draw_survey(layout: UILayout, context: Context, obj: Object, state: State) -> None:
    data = saved(obj)
    job_button(layout, context, "saddleflex.survey", "NONE", distinct=True)
    if not data.candidates:
        return
    if state.survey_stale:
        paragraph(layout, context, "The drawing has changed. Ask again.", "ERROR", alert=True)
        return
    column = layout.column()
    two_columns(column, "Best first", "Change")
    column.template_list(
        "SADDLEFLEX_UL_candidates", "", data, "candidates", data, "candidate", rows=4
    )
    if data.candidate < len(data.candidates):
        candidate = data.candidates[data.candidate]
        paragraph(column, context, candidate.reason or _summary(candidate, context.scene))
        if candidate.stopped:
            column.operator("saddleflex.free_candidate", icon="UNLOCKED")


def _summary(candidate: SavedCandidate, scene: Scene) -> str:
    late = " before time ran out" if candidate.stopped == Stopped.TIME else ""
    found = counted(candidate.saddles, "saddle")
    if candidate.designs:
        found = f"{counted(candidate.designs, 'design')} with a saddle"
    return (
        f"{found}{late}. The best is "
        f"{'certified' if candidate.certified else 'not certified'}, "
        f"{length_text(candidate.distance, scene)} from the drawing, "
        f"with the bar at {length_text(candidate.free_length, scene)}."
    )
