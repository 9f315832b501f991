"""The panel's section that snaps to a branch point, and slides along a curve of designs."""

import numpy as np
from bpy.types import Context, Object, Scene, UILayout

from ...scene.mesh.drawing import Drawing
from ...scene.mesh.units import length_text
from ...scene.schema.saved import saved, unpack
from ...scene.stored.designs import curve_is_current, curve_points, is_snapped, picked_number
from ...solver.wording import counted
from ..state import State
from ..text import VERDICTS, paragraph
from .widgets import job_button, section, two_columns

_FIRST_CHANGES = 5

Row = tuple[str, str]


def draw_designs(layout: UILayout, context: Context, obj: Object, state: State) -> None:
    data, drawing = saved(obj).designs, state.drawing
    job_button(layout, context, "saddleflex.snap", "SNAP_ON")
    if drawing is None:
        return
    if is_snapped(obj, drawing):
        _draw_changes(layout, context, obj)
    if drawing.framework.free.sum() == 2:
        job_button(layout, context, "saddleflex.trace_designs", "FCURVE")
    else:
        paragraph(layout, context, "Free two bars and search, to trace a curve of designs.")
    if curve_is_current(obj, drawing):
        _draw_curve(layout, context, obj, drawing)
    elif data.traced:
        paragraph(layout, context, "The drawing has changed. Trace again.", "ERROR", alert=True)


def change_rows(obj: Object, scene: Scene) -> list[Row]:
    return [
        (
            f"{bar.name}  {bar.change / bar.before:+z.2%}",
            ("+" if bar.change > 0 else "-") + length_text(abs(bar.change), scene),
        )
        for bar in saved(obj).designs.changes
    ]


def design_rows(obj: Object, scene: Scene, drawing: Drawing) -> list[Row]:
    """Return a row for each of the two free lengths of the design at the slider."""
    lengths = curve_points(obj)[0][picked_number(obj)]
    bars = map(drawing.framework.bar_label, np.flatnonzero(drawing.framework.free))
    return [(bar, length_text(length, scene)) for bar, length in zip(bars, lengths, strict=True)]


def design_verdict(obj: Object) -> str:
    branches = curve_points(obj)[1][picked_number(obj)]
    return VERDICTS["branch-point" if branches else "prestress-stable"]


def transition_lines(obj: Object, scene: Scene) -> list[str]:
    branches, lines = bool(curve_points(obj)[1][0]), []
    for turn in saved(obj).designs.transitions:
        branches = not branches
        first, second = (length_text(length, scene) for length in unpack(turn.free_lengths))
        becomes = "Branches" if branches else "Rigid"
        lines.append(f"{becomes} from {turn.position:.3f}: {first}, {second}")
    return lines


def _draw_changes(layout: UILayout, context: Context, obj: Object) -> None:
    rows, moved = change_rows(obj, context.scene), saved(obj).designs.distance
    summary = f"{counted(len(rows), 'bar')} changed."
    paragraph(layout, context, f"{summary} Joints moved {length_text(moved, context.scene)} (RMS).")
    _draw_rows(layout, rows[:_FIRST_CHANGES])
    if rest := rows[_FIRST_CHANGES:]:
        body = section(layout, f"{len(rest)} More", key="changes")
        if body:
            _draw_rows(body, rest)


def _draw_curve(layout: UILayout, context: Context, obj: Object, drawing: Drawing) -> None:
    data = saved(obj).designs
    if obj.mode == "EDIT":  # which always shows the drawing
        paragraph(layout, context, "Leave Edit Mode to slide along the curve.", "INFO")
        return
    row = layout.row()
    row.use_property_split = False
    row.prop(data, "position", slider=True)
    _draw_rows(layout, design_rows(obj, context.scene, drawing))
    paragraph(layout, context, f"This design is {design_verdict(obj)}.")
    layout.operator("saddleflex.adopt_design", icon="CHECKMARK")
    if body := section(layout, counted(len(data.transitions), "Transition"), key="transitions"):
        for line in transition_lines(obj, context.scene):
            paragraph(body, context, line)
    if not data.closed:
        paragraph(layout, context, "The curve did not close, so there may be more of it.", "INFO")


def _draw_rows(layout: UILayout, rows: list[Row]) -> None:
    column = layout.column(align=True)
    for row in rows:
        two_columns(column, *row)
