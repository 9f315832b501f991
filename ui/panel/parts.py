"""The panel's section that makes a kit, and says whether it will still branch."""

from bpy.types import Context, Object, UILayout

from ...scene.objects.kit_motion import kit_objects
from ...scene.schema.kit_settings import PRESET_SIZES
from ...scene.schema.saved import saved
from ...scene.stored.kit import kit_is_current
from ...solver.statics.tolerance import Tolerance
from ...solver.wording import counted
from ..state import State
from ..text import paragraph
from .widgets import checkbox, job_button, section


def draw_parts(layout: UILayout, context: Context, obj: Object, state: State) -> None:
    kit = saved(obj).kit
    layout.prop(kit, "preset")
    layout.prop(kit, "size", text="Size (mm)")
    if state.drawing and state.drawing.framework.dimension == 2:
        layout.prop(kit, "motor")
        analysis = state.shown.analysis if state.shown else None
        if kit.adjustable or (analysis and analysis.verdict == "branch-point"):
            checkbox(layout, kit, "adjustable")
    if body := section(layout, "Sizes (mm)", key="sizes"):
        column = body.column(align=True)
        for name in PRESET_SIZES:
            if (name, kit.preset) != ("gap", "sheet"):
                column.prop(kit, name)
        checkbox(body, kit, "keep_gap")
    job_button(layout, context, "saddleflex.make_parts", "MOD_BUILD")
    if kit_objects(obj):
        _draw_kit(layout, context, obj, state)
    exports = layout.column(align=True)
    job_button(exports, context, "saddleflex.export_kit", "NONE")
    job_button(exports, context, "saddleflex.export_robot", "NONE")
    if body := section(layout, "Will It Still Branch?", key="tolerance"):
        _draw_tolerance(body, context, obj, state)


def _draw_kit(layout: UILayout, context: Context, obj: Object, state: State) -> None:
    kit, column = saved(obj).kit, layout.column()
    if not (state.drawing and kit_is_current(obj, state.drawing)):
        paragraph(column, context, "The parts are out of date. Make them again.", "ERROR")
        column = layout.column()
        column.active = False
    paragraph(column, context, kit.summary)
    stack = counted(kit.layers, "layer") if kit.layers else "Struts"
    verdict = "clear over the whole motion" if kit.clear else "not clear over the whole motion"
    paragraph(column, context, f"{stack}, {verdict}.", "CHECKMARK" if kit.clear else "ERROR")
    paragraph(column, context, kit.note)
    paragraph(column, context, kit.bake_note, "ERROR", alert=True)
    layout.operator("saddleflex.remove_parts", icon="X")


def _draw_tolerance(layout: UILayout, context: Context, obj: Object, state: State) -> None:
    analysis = state.shown.analysis if state.shown else None
    if analysis is None or analysis.verdict != "branch-point":
        paragraph(layout, context, "Pick a saddle: this is not a branch point.")
        return
    kit, work = saved(obj).kit, state.shown.tolerance()
    layout.prop(kit, "error", text="Error (mm)")
    if work.problem:
        paragraph(layout, context, str(work.problem), "ERROR")
    else:
        for line in tolerance_lines(work.value, kit.error) if work.value else ["Judging…"]:
            paragraph(layout, context, line)


def tolerance_lines(found: Tolerance, error: float) -> list[str]:
    """Return advice for errors of this many millimetres. It is linear in them, at any scale."""
    framework, factor = found.framework, error / found.error
    worst, usual = factor * found.play.worst, factor * found.play.statistical
    bar, adjustment = framework.bar_label(found.adjustable), factor * found.adjustment.worst
    lines = [
        f"It needs {worst:.2g} mm of play in each hole ({usual:.2g} mm for 99.7% of builds).",
        f"Or make {bar} adjustable by ±{adjustment:.2g} mm.",
    ]
    if steering := found.steering:
        one, other = ("the base" if b is None else framework.bar_label(b) for b in steering.bars)
        joint = framework.names[steering.joint]
        lines.append(f"A spring or motor at {joint}, between {one} and {other}, picks the branch.")
    return [*lines, found.note] if found.note else lines
