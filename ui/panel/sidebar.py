"""The panel itself: the main job from top to bottom, and all else in closed sections."""

from bpy.types import Context, Object, Panel, UILayout

from ...operators.base import active_mesh
from ...scene.editing.flaws import DOUBTS, FIXES, Flaw
from ...scene.objects.ownership import RIG, ROLE
from ...scene.objects.sketches import is_sketch, selected_sketches
from ...scene.schema.saved import saved
from ...solver.wording import counted
from ..menus import SADDLEFLEX_MT_add
from ..state import State, is_watched, state_of
from ..text import counts, headline, paragraph, what_it_is
from ..tool import tool_button
from .animation import draw_animate, draw_bake, draw_controls
from .designs import draw_designs
from .fitting import draw_fit, draw_fits
from .marks import draw_lengths, draw_marks
from .next_step import Step, next_step
from .parts import draw_parts
from .results import draw_search, draw_search_settings
from .structure import draw_cell, draw_constraints
from .survey import draw_survey
from .widgets import checkbox, section


class SADDLEFLEX_PT_main(Panel):
    bl_label = "Saddleflex"
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Saddleflex"

    def draw(self, context: Context) -> None:
        layout = self.layout
        layout.use_property_split = True
        layout.use_property_decorate = False
        active = context.view_layer.objects.active
        if active and active.get(ROLE) == RIG:
            draw_controls(layout, active)
            return
        obj = active_mesh(context)
        # A box selection leaves the active object as it was, even if that is no longer selected.
        if is_sketch(active) or (selected_sketches(context) and not (obj and obj.select_get())):
            draw_fit(layout, context)
        elif obj is None or not is_watched(obj):
            _draw_welcome(layout, context, obj)
        else:
            state = state_of(obj, context.scene)
            _draw_main_job(layout, context, obj, state)
            for title, icon, draw in (
                ("Design", "DRIVER_DISTANCE", _draw_design),
                ("Animate", "RENDER_ANIMATION", draw_animate),
                ("Build", "MOD_BUILD", draw_parts),
                ("Overlay", "OVERLAY", _draw_overlay_settings),
            ):
                if body := section(layout, title, icon):
                    draw(body, context, obj, state)


def _draw_welcome(layout: UILayout, context: Context, obj: Object | None) -> None:
    paragraph(layout, context, "Draw a linkage as a mesh: its edges are the bars.", "INFO")
    layout.menu(SADDLEFLEX_MT_add.__name__, text="Add Example", icon="ADD")
    if obj is not None:
        paragraph(layout, context, f"{obj.name} is large, so it is not read until you ask.")
        layout.operator("saddleflex.use_mesh")
    layout.separator(type="LINE")
    paragraph(layout, context, "Or draw the path that it should follow, as a curve or a stroke.")
    layout.operator("saddleflex.add_example_paths", icon="CURVE_DATA")
    layout.operator("saddleflex.fit", icon="CON_FOLLOWPATH")


def _draw_main_job(layout: UILayout, context: Context, obj: Object, state: State) -> None:
    step = next_step(obj, state)
    _draw_flaws(layout, context, state.flaws)
    if saved(obj).as_drawn or any(flaw.kind in DOUBTS for flaw in state.flaws):
        checkbox(layout, saved(obj), "as_drawn")
    if saved(obj).fits.candidates:
        draw_fits(layout, context, obj, state)
        layout.separator(type="LINE")
    _draw_what_it_is(layout, context, state)
    tool_button(layout, context)
    layout.separator(type="LINE")
    draw_marks(layout, context, obj, state, step)
    if step is Step.FREE:
        draw_survey(layout, context, obj, state)
    layout.separator(type="LINE")
    draw_search(layout, context, obj, state, step)
    layout.separator(type="LINE")
    draw_bake(layout, context, obj, state, step)


def _draw_what_it_is(layout: UILayout, context: Context, state: State) -> None:
    if state.problem:
        paragraph(layout, context, str(state.problem), "ERROR", alert=True)
        return
    framework, verdict = state.drawing.framework, "Analysing…"
    if state.analysis:
        verdict = what_it_is(state.analysis)
    elif state.drawn.too_large:
        verdict = "It is too large to judge as you draw."
    size = f"{counted(len(framework.joints), 'joint')} and {counted(len(framework.bars), 'bar')}"
    where = "in the plane" if framework.dimension == 2 else "in space"
    paragraph(layout, context, f"{size} {where}. {verdict}")
    if state.analysis and state.analysis.note:
        body = section(layout, headline(state.analysis.note), "INFO", key="note")
        if body:
            paragraph(body, context, state.analysis.note)


def _draw_flaws(layout: UILayout, context: Context, flaws: list[Flaw]) -> None:
    """Draw the most pressing flaw with the button that mends it. The next shows after that."""
    if flaws:
        flaw, box = max(flaws, key=lambda flaw: flaw.blocks), layout.box()
        more = f" (1 of {len(flaws)})" if len(flaws) > 1 else ""
        icon = "ERROR" if flaw.blocks else "INFO"
        paragraph(box, context, f"{flaw.error}{more}", icon, alert=flaw.blocks)
        box.operator("saddleflex.mend", text=FIXES[flaw.kind], depress=flaw.blocks).flaw = flaw.kind


def _draw_design(layout: UILayout, context: Context, obj: Object, state: State) -> None:
    draw_lengths(layout)
    checkbox(layout, saved(obj), "spatial")
    for title, draw in (
        ("Sliders, Angles and Panels", draw_constraints),
        ("Which Bar to Free", draw_survey),
        ("Search Settings", draw_search_settings),
        ("Snap and Design Curves", draw_designs),
        ("Lattice", draw_cell),
        ("Counts and Precision", _draw_reading),
    ):
        if body := section(layout, title):
            draw(body, context, obj, state)


def _draw_reading(layout: UILayout, context: Context, obj: Object, state: State) -> None:
    if state.analysis:
        layout.label(text=f"As drawn: {counts(state.analysis)}")
    layout.prop(saved(obj), "precision")


def _draw_overlay_settings(layout: UILayout, context: Context, obj: Object, state: State) -> None:
    settings = saved(obj).overlay
    checkbox(layout, settings, "show")
    row = layout.row(align=True)
    row.use_property_split, row.active = False, settings.show
    for setting in ("names", "stress", "flexes"):
        row.prop(settings, setting, toggle=True)
