"""The panel's sections that set up a fit, and list the linkages that it found."""

from typing import Any

from bpy.types import Context, Object, Scene, UILayout, UIList

from ...operators.fit import fit_obstacle
from ...scene.editing.fits import is_edited, is_worked_on
from ...scene.editing.flaws import FIXES
from ...scene.mesh.units import length_text
from ...scene.objects.sketches import selected_sketches
from ...scene.schema.fit_settings import SavedFit, fit_settings
from ...scene.schema.saved import saved, unpack
from ...solver.search.results import Stopped
from ...solver.wording import listing, sentences
from ..state import State
from ..text import paragraph
from .widgets import job_button, two_columns

# By a candidate's `clear`: its icon, and what that means.
_KITS: dict[int, tuple[Any, str]] = {
    1: ("CHECKMARK", "clear"),
    0: ("ERROR", "not clear"),
    -1: ("QUESTION", "not checked in time"),
}


class SADDLEFLEX_UL_fits(UIList):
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
        row, kit = layout.row(align=True), _KITS[item.clear][0]
        row.label(text=f"#{index + 1}   {item.joints} joints", icon=kit, translate=False)
        right = row.row(align=True)
        right.alignment = "RIGHT"
        right.label(text="  ".join(f"{error:.1%}" for error in unpack(item.errors)))


def draw_fit(layout: UILayout, context: Context) -> None:
    """Draw Fit Linkage with its settings, for a user who has a curve or a stroke in hand."""
    names = listing(obj.name for obj in selected_sketches(context))
    if obstacle := fit_obstacle(context):
        paragraph(layout, context, f"{obstacle}.", "INFO")
    else:
        paragraph(layout, context, f"Find a linkage that follows {names}.")
    job_button(layout, context, "saddleflex.fit", "CON_FOLLOWPATH", is_next=not obstacle)
    settings, column = fit_settings(context.scene), layout.column()
    column.prop(settings, "leg")
    row = column.row()
    row.active = settings.start is None  # a start keeps its joints
    row.prop(settings, "joints")
    for name in ("seconds", "seed", "ends", "start"):
        column.prop(settings, name)
    if settings.start:
        column.prop(settings, "joint")
        column.prop(settings, "drive", placeholder="Any")
    active = context.view_layer.objects.active
    if active and active.type == "CURVE":
        layout.separator(type="LINE")
        paragraph(layout, context, f"Or is {active.name} a linkage, with a joint at each point?")
        layout.operator("saddleflex.mend", text=FIXES["curve"]).flaw = "curve"


def draw_fits(layout: UILayout, context: Context, obj: Object, state: State) -> None:
    fits, chosen = saved(obj).fits, is_worked_on(obj, state.drawing)
    # The list closes once the user goes on with a candidate, which leaves room for the next steps.
    header, body = layout.panel(f"saddleflex_fits_{chosen:d}", default_closed=chosen)
    header.label(text="Fitted Linkages", icon="CON_FOLLOWPATH")
    if not body:
        return
    column = body.column()
    column.enabled = obj.mode != "EDIT"
    two_columns(column, "Best first", "Errors" if len(fits.paths) > 1 else "Error")
    rows = len(fits.candidates)
    column.template_list("SADDLEFLEX_UL_fits", "", fits, "candidates", fits, "picked", rows=rows)
    if chosen:
        paragraph(body, context, "To keep your work, picking another adds a new object.", "INFO")
    held = fits.candidates[fits.held]
    if is_edited(obj, state.drawing):
        return
    column = body.column(align=True)
    for line in figures(held, context.scene):
        paragraph(column, context, line)
    late = "Time ran out, so there may be better ones." if fits.stopped == Stopped.TIME else ""
    paragraph(body, context, sentences(held.note, late), "INFO")


def figures(candidate: SavedFit, scene: Scene) -> list[str]:
    """Return the lines that tell how well a candidate can be built."""
    shortest, longest, pivot = (
        length_text(length, scene, 3)
        for length in (candidate.shortest_bar, candidate.longest_bar, candidate.farthest_pivot)
    )
    return [
        f"Transmission angle: {candidate.transmission_angle:.0f}°",
        f"Bars: {shortest} to {longest}",
        f"Farthest pivot: {pivot}",
        f"Kit: {_KITS[candidate.clear][1]}",
    ]
