"""The sidebar, which leads from top to bottom: state, marks, survey, Search, results, Bake."""

from itertools import compress

import numpy as np
from bpy.types import Context, Object, Panel, UILayout

from ..operators.base import active_mesh, counted
from ..scene.keys import BAKE, PREVIEW, keys_named
from ..scene.saved import saved
from ..solver.errors import listing
from ..solver.framework import AXES, Framework
from .results import draw_results
from .state import MOST_JOINTS_JUDGED, State, state_of
from .survey import draw_survey
from .text import VERDICTS, paragraph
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
        obj = active_mesh(context)
        if obj is None:
            paragraph(layout, context, "Select a mesh: its edges are the bars.", "INFO")
            layout.operator_menu_enum("saddleflex.add_example", "name", text="Add Example")
            return
        state = state_of(obj, context.scene)
        for title, draw in (
            ("Framework", _draw_state),
            ("Marks", _draw_marks),
            ("Survey", draw_survey),
            ("Search", _draw_search),
            ("Motion", _draw_bake),
        ):
            header, body = layout.panel(f"saddleflex_{title.lower()}")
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
        flexes = counted(state.analysis.flexes, "flex", "flexes")
        stresses = counted(state.analysis.stresses, "stress", "stresses")
        verdict = VERDICTS.get(state.analysis.verdict, state.analysis.verdict)
        column.label(text=f"{flexes}, {stresses}")
        paragraph(column, context, f"As drawn: {verdict}")
    else:
        paragraph(layout, context, f"No live verdict above {MOST_JOINTS_JUDGED} joints.")
    checkbox(layout, saved(obj), "spatial")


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


def _marks_text(framework: Framework) -> tuple[str, str]:
    free = listing(framework.bar_label(bar) for bar in np.flatnonzero(framework.free))
    pinned = listing(
        f"{name} ({''.join(compress(AXES, held))})"
        for name, held in zip(framework.names, framework.pins, strict=True)
        if held.any()
    )
    return f"Free: {free or 'none yet. Free one bar'}", f"Pinned: {pinned or 'none (optional)'}"


def _draw_search(layout: UILayout, context: Context, obj: Object, state: State) -> None:
    data = saved(obj)
    layout.prop(data, "seconds")
    checkbox(layout, data, "first")
    job_button(layout, context, "saddleflex.search", "VIEWZOOM")
    if data.results:
        draw_results(layout, context, obj, state)


def _draw_bake(layout: UILayout, context: Context, obj: Object, state: State) -> None:
    baked, previewing = keys_named(obj, BAKE), keys_named(obj, PREVIEW)
    column = layout.column()
    column.enabled = not state.stale
    job_button(column, context, "saddleflex.bake", "ACTION")
    row = layout.row(align=True)
    play, clear = row.row(align=True), row.row(align=True)
    play.enabled = bool(baked) and not previewing
    if context.screen.is_animation_playing:
        play.operator("screen.animation_play", text="Pause", icon="PAUSE")
    else:
        play.operator("screen.animation_play", text="Play", icon="PLAY")
    clear.enabled = bool(baked or previewing)
    clear.operator("saddleflex.clear", icon="X")
