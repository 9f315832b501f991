"""The part of the panel that chooses what the overlay shows."""

from bpy.types import Context, Object, UILayout

from ..scene.data.saved import saved
from ..solver.wording import listing
from .sketch import path_joints
from .state import State
from .text import paragraph


def draw_overlay_settings(layout: UILayout, context: Context, obj: Object, state: State) -> None:
    settings = saved(obj).overlay
    header, body = layout.panel("saddleflex_overlay")
    header.use_property_split = False
    header.prop(settings, "show")
    if not body:
        return
    body.active = settings.show
    row = body.row(align=True)
    row.use_property_split = False
    for setting in ("names", "stress", "flexes"):
        row.prop(settings, setting, toggle=True)
    body.prop(settings, "paths", placeholder="C, E")
    if not (settings.show and state.drawing and state.shown):
        return
    chosen, unknown = path_joints(settings.paths, state.drawing.framework)
    if unknown:
        paragraph(body, context, f"There is no joint {listing(unknown)}.", "ERROR", alert=True)
    if chosen and (problem := state.shown.tracing().problem):
        paragraph(body, context, str(problem), "ERROR", alert=True)
