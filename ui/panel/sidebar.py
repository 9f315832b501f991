"""This module draws the panel: flaws and the framework's state first, and then each section."""

from bpy.types import Context, Object, Panel, UILayout

from ...operators.base import active_drawing
from ...scene.editing.flaws import DOUBTS, FIXES, Flaw, flaws_of
from ...scene.objects.attachments import RIG, ROLE
from ...scene.schema.saved import saved
from ...solver.wording import counted, listing
from ..overlay.strokes import path_joints
from ..state import State, state_of
from ..text import VERDICTS, counts, headline, paragraph
from ..tool import tool_button
from .animation import draw_bake, draw_controls, draw_render
from .designs import draw_designs
from .marks import draw_marks
from .parts import draw_parts
from .results import draw_search
from .structure import draw_cell, draw_constraints
from .survey import draw_survey
from .widgets import checkbox


class SADDLEFLEX_PT_main(Panel):
    bl_label = "Saddleflex"
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Saddleflex"

    def draw(self, context: Context) -> None:
        layout = self.layout
        layout.use_property_split = True
        layout.use_property_decorate = False
        if (active := context.view_layer.objects.active) and active.get(ROLE) == RIG:
            draw_controls(layout, active)
            return
        obj = active_drawing(context)
        if obj is None:
            paragraph(layout, context, "Select a mesh: its edges are the bars.", "INFO")
            layout.operator_menu_enum("saddleflex.add_example", "name", text="Add Example")
            return
        if obj.type == "CURVE":
            _draw_flaws(layout, context, flaws_of(obj, context.scene))
            return
        state = state_of(obj, context.scene)
        _draw_flaws(layout, context, state.flaws)
        if saved(obj).as_drawn or any(flaw.kind in DOUBTS for flaw in state.flaws):
            checkbox(layout, saved(obj), "as_drawn")
        for title, draw in (
            ("Framework", _draw_state),
            ("Marks", draw_marks),
            ("Constraints", draw_constraints),
            ("Periodic", draw_cell),
            ("Survey", draw_survey),
            ("Search", draw_search),
            ("Designs", draw_designs),
            ("Motion", draw_bake),
            ("Render", draw_render),
            ("Parts", draw_parts),
        ):
            header, body = layout.panel(
                f"saddleflex_{title.lower()}", default_closed=title in ("Constraints", "Periodic")
            )
            header.label(text=title)
            if body:
                draw(body, context, obj, state)


def _draw_state(layout: UILayout, context: Context, obj: Object, state: State) -> None:
    column = layout.column(align=True)
    if state.drawing:
        framework = state.drawing.framework
        joints, bars = counted(len(framework.joints), "joint"), counted(len(framework.bars), "bar")
        column.label(text=f"{joints}, {bars}, {framework.dimension}D")
    if state.problem:
        paragraph(layout, context, str(state.problem), "ERROR", alert=True)
    elif state.analysis:
        verdict = VERDICTS.get(state.analysis.verdict, state.analysis.verdict)
        column.label(text=counts(state.analysis))
        paragraph(column, context, f"As drawn: {verdict}")
        if freedom := state.analysis.freedom:
            column.label(text=counted(freedom, "degree of freedom", "degrees of freedom"))
    elif state.drawn.too_large:
        paragraph(layout, context, "Too many joints or flexes for a live verdict.")
    else:
        column.label(text="Analysing…")
    _draw_reading(layout, context, obj, state.analysis.note if state.analysis else "")
    checkbox(layout, saved(obj), "spatial")
    tool_button(layout, context)
    _draw_overlay_settings(layout, context, obj, state)


def _draw_reading(layout: UILayout, context: Context, obj: Object, note: str) -> None:
    """Draw one line on how the drawing was read, which opens to the whole note and Precision."""
    header, body = layout.panel("saddleflex_reading", default_closed=True)
    header.label(text=headline(note), icon="INFO" if note else "NONE")
    if body:
        paragraph(body, context, note)
        body.prop(saved(obj), "precision")


def _draw_flaws(layout: UILayout, context: Context, flaws: list[Flaw]) -> None:
    """Draw each flaw with the button that mends it."""
    for flaw in flaws:
        box = layout.box()
        icon = "ERROR" if flaw.blocks else "INFO"
        paragraph(box, context, str(flaw.error), icon, alert=flaw.blocks)
        box.operator("saddleflex.mend", text=FIXES[flaw.kind]).flaw = flaw.kind


def _draw_overlay_settings(layout: UILayout, context: Context, obj: Object, state: State) -> None:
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
