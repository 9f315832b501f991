"""The sidebar, which leads from top to bottom: state, marks, survey, Search, results, Bake."""

from itertools import compress

import numpy as np
from bpy.types import Context, Object, Panel, UILayout

from ..operators.base import active_drawing, counted
from ..scene.animation.keys import BAKE, PREVIEW, keys_named
from ..scene.data.saved import saved
from ..scene.mesh.flaws import DOUBTS, flaws_of
from ..solver.errors import listing
from ..solver.framework import AXES, Framework
from .animation import draw_bake_options, draw_render
from .designs import draw_designs
from .flaws import draw_flaws
from .parts import draw_parts
from .results import draw_results
from .state import State, state_of
from .structure import draw_cell, draw_constraints
from .survey import draw_survey
from .text import VERDICTS, counts, paragraph
from .tool import tool_button
from .viewport import draw_overlay_settings
from .widgets import checkbox, job_button


class SADDLEFLEX_PT_main(Panel):
    bl_label = "Saddleflex"
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Saddleflex"

    def draw(self, context: Context) -> None:
        layout = self.layout
        layout.use_property_split = True
        layout.use_property_decorate = False
        obj = active_drawing(context)
        if obj is None:
            paragraph(layout, context, "Select a mesh: its edges are the bars.", "INFO")
            layout.operator_menu_enum("saddleflex.add_example", "name", text="Add Example")
            return
        if obj.type == "CURVE":
            draw_flaws(layout, context, flaws_of(obj, context.scene))
            return
        state = state_of(obj, context.scene)
        draw_flaws(layout, context, state.flaws)
        if saved(obj).as_drawn or any(flaw.kind in DOUBTS for flaw in state.flaws):
            checkbox(layout, saved(obj), "as_drawn")
        for title, draw in (
            ("Framework", _draw_state),
            ("Marks", _draw_marks),
            ("Constraints", draw_constraints),
            ("Periodic", draw_cell),
            ("Survey", draw_survey),
            ("Search", _draw_search),
            ("Designs", draw_designs),
            ("Motion", _draw_bake),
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
    elif state.drawn.too_large:
        paragraph(layout, context, "Too many joints or flexes for a live verdict.")
    else:
        column.label(text="Analysing…")
    checkbox(layout, saved(obj), "spatial")
    tool_button(layout, context)
    draw_overlay_settings(layout, context, obj, state)


def _draw_marks(layout: UILayout, context: Context, obj: Object, state: State) -> None:
    if state.drawing:
        column = layout.column(align=True)
        for line in _marks_text(state.drawing.framework):
            paragraph(column, context, line)
    if obj.mode != "EDIT":
        layout.operator("object.editmode_toggle", text="Mark in Edit Mode", icon="EDITMODE_HLT")
        return
    row = layout.row(align=True)
    row.operator("saddleflex.set_free_bar", icon="UNLOCKED")
    row.operator("saddleflex.lock_bar", icon="LOCKED")
    column = layout.column(align=True)
    row = column.row(align=True)
    row.operator("saddleflex.pin", text="Pin", icon="PINNED")
    row.operator("saddleflex.unpin", text="Unpin", icon="UNPINNED")
    row = column.row(align=True)
    for axis in "XYZ":
        row.operator("saddleflex.pin", text=f"Only {axis}").axes = {axis}
    row = layout.row(align=True)
    row.operator("saddleflex.set_length", icon="DRIVER_DISTANCE")
    row.operator("saddleflex.release_length", text="Release")
    layout.operator("saddleflex.set_weight")


def _marks_text(framework: Framework) -> list[str]:
    free = listing(
        framework.bar_label(bar) + (f" (weight {weight:g})" if weight != 1 else "")
        for bar, weight in zip(
            np.flatnonzero(framework.free), framework.weights[framework.free], strict=True
        )
    )
    pinned = listing(
        f"{name} ({''.join(compress(AXES, held))})"
        for name, held in zip(framework.names, framework.pins, strict=True)
        if held.any()
    )
    lines = [f"Free: {free or 'none yet. Free one bar'}", f"Pinned: {pinned or 'none (optional)'}"]
    if len(given := np.flatnonzero(~np.isnan(framework.given_lengths))):
        named = listing(map(framework.bar_label, given))
        lines.append(f"Given length: {named if len(given) <= 3 else counted(len(given), 'bar')}")
    return lines


def _draw_search(layout: UILayout, context: Context, obj: Object, state: State) -> None:
    data = saved(obj)
    layout.prop(data, "seconds")
    checkbox(layout, data, "first")
    job_button(layout, context, "saddleflex.search", "VIEWZOOM")
    if data.results:
        draw_results(layout, context, obj, state)


def _draw_bake(layout: UILayout, context: Context, obj: Object, state: State) -> None:
    baked, previewing = keys_named(obj, BAKE), keys_named(obj, PREVIEW)
    draw_bake_options(layout, context, obj)
    job_button(layout, context, "saddleflex.bake", "ACTION")
    row = layout.row(align=True)
    play, clear = row.row(align=True), row.row(align=True)
    play.enabled = bool(baked) and not previewing
    if context.screen.is_animation_playing:
        play.operator("screen.animation_play", text="Pause", icon="PAUSE")
    else:
        play.operator("screen.animation_play", text="Play", icon="PLAY")
    clear.enabled = bool(baked or previewing)
    clear.operator("saddleflex.clear", icon="X")
    if strain := saved(obj).strain_note:
        paragraph(layout, context, strain)
