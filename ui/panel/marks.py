"""The panel's section that frees bars, pins joints, and sets creases and lengths."""

from itertools import compress

import numpy as np
from bpy.types import Context, Object, UILayout

from ...scene.mesh.elements import has_faces
from ...scene.schema.saved import saved
from ...solver.framework.framework import AXES, Framework
from ...solver.wording import counted, listing
from ..state import State
from ..text import paragraph
from .next_step import Step
from .widgets import checkbox, step_row


def draw_marks(layout: UILayout, context: Context, obj: Object, state: State, step: Step) -> None:
    if state.drawing:
        column = layout.column(align=True)
        for line in _marks_text(state.drawing.framework):
            paragraph(column, context, line)
    freeing = step is Step.FREE
    row = step_row(layout, freeing)
    if obj.mode != "EDIT":
        row.operator(
            "object.editmode_toggle", text="Free and Pin", icon="EDITMODE_HLT", depress=freeing
        )
        pins = state.drawing.framework.pins if state.drawing else np.zeros((0, 2), dtype=bool)
        if saved(obj).supports or (pins.any(axis=1) != pins.all(axis=1)).any():
            checkbox(layout, saved(obj), "supports")
        return
    row.operator("saddleflex.set_free_bar", icon="UNLOCKED", depress=freeing)
    row.operator("saddleflex.lock_bar", icon="LOCKED")
    if has_faces(obj):
        row = layout.row(align=True)
        for kind in ("MOUNTAIN", "VALLEY", "FLAT"):
            row.operator("saddleflex.set_crease", text=kind.title()).kind = kind
        row.operator("saddleflex.set_crease", text="", icon="X").kind = "NONE"
    column = layout.column(align=True)
    row = column.row(align=True)
    row.operator("saddleflex.pin", text="Pin", icon="PINNED")
    row.operator("saddleflex.unpin", text="Unpin", icon="UNPINNED")
    row = column.row(align=True)
    for axis in "XYZ":
        row.operator("saddleflex.pin", text=f"Only {axis}").axes = {axis}
    checkbox(layout, saved(obj), "supports")


def draw_lengths(layout: UILayout) -> None:
    column = layout.column(align=True)
    row = column.row(align=True)
    row.operator("saddleflex.set_length", icon="DRIVER_DISTANCE")
    row.operator("saddleflex.release_length", text="Release")
    column.operator("saddleflex.set_weight")


def _marks_text(framework: Framework) -> list[str]:
    free = listing(
        framework.bar_label(bar) + (f" (weight {weight:g})" if weight != 1 else "")
        for bar, weight in compress(enumerate(framework.weights), framework.free)
    )
    pinned = listing(
        name if held.all() else f"{name} ({''.join(compress(AXES, held))})"
        for name, held in zip(framework.names, framework.pins, strict=True)
        if held.any()
    )
    lines = [
        f"Free: {free or 'none. Pick the bar whose length may change.'}",
        f"Pinned: {pinned or 'none (optional)'}",
    ]
    if len(given := np.flatnonzero(~np.isnan(framework.given_lengths))):
        named = listing(map(framework.bar_label, given))
        lines.append(f"Given length: {named if len(given) <= 3 else counted(len(given), 'bar')}")
    mountains, valleys = map(framework.creases.count, "MV")
    if mountains or valleys:
        creases = f"Creases: {counted(mountains, 'mountain')}, {counted(valleys, 'valley')}"
        # A sheet folds with no free bar, so it is not asked for one.
        lines = [creases, *lines[0 if free else 1 :]]
    return lines
