"""Snap the drawing to a branch point, trace a curve of singular designs, and adopt one."""

import numpy as np
from bpy.types import Context, Object

from ..scene.animation.keys import check_keys
from ..scene.display.bake import clear_bake
from ..scene.mesh.drawing import Drawing
from ..scene.mesh.elements import object_mode
from ..scene.mesh.reading import read_drawing, reusing
from ..scene.mesh.units import length_text
from ..scene.objects.design_plot import remove_plot, write_plot
from ..scene.schema.saved import saved, writable
from ..scene.stored.designs import (
    DESIGNS,
    curve_is_current,
    curve_points,
    picked_design,
    store_curve,
    write_singular,
)
from ..scene.stored.results import result_number
from ..scene.stored.shown import singular_framework
from ..solver.designs.design_curve import DesignCurve, design_curve_steps
from ..solver.designs.snap import snap_steps
from ..solver.framework.framework import Framework
from ..solver.steps import Progress, Steps
from ..solver.wording import counted
from .base import KeyOperator, result_property
from .job import JobOperator

# A curve of designs, and the design at each position of the slider.
_Sampled = tuple[DesignCurve, list[Framework]]


class SADDLEFLEX_OT_snap(JobOperator):
    """Move the drawing to the nearest branch point. Pins and given lengths stay"""

    bl_idname = "saddleflex.snap"
    bl_label = "Snap to Singular"
    changes_drawing = True

    def work(self, context: Context, obj: Object, drawing: Drawing) -> Steps[Framework]:
        check_keys(obj)
        yield Progress(0.0, "Snapping")
        with drawing.blaming_mesh():
            return (yield from snap_steps(drawing.framework)).framework

    def commit(self, context: Context, obj: Object, drawing: Drawing, singular: Framework) -> None:
        changes = _redraw(context, obj, drawing, singular)
        self.report({"INFO"}, f"The drawing is a branch point. {changes}")


class SADDLEFLEX_OT_trace_designs(JobOperator):
    """Trace and plot the singular designs through the selected result, which has two free bars"""

    bl_idname = "saddleflex.trace_designs"
    bl_label = "Trace Designs"
    needs_results = True

    result: result_property()

    def work(self, context: Context, obj: Object, drawing: Drawing) -> Steps[_Sampled]:
        check_keys(obj)
        start = singular_framework(obj, drawing, result_number(obj, self.result))
        yield Progress(0.0, "Tracing")
        designs = []
        with drawing.blaming_mesh():
            curve = yield from design_curve_steps(start, DESIGNS)
            for fraction in np.linspace(0, 1, DESIGNS).tolist():
                yield Progress(fraction, "Placing the designs")
                designs.append(curve.at(fraction))
        return curve, designs

    def commit(self, context: Context, obj: Object, drawing: Drawing, outcome: _Sampled) -> None:
        transitions = outcome[0].transitions
        store_curve(obj, drawing, *outcome)
        turns = np.reshape([turn.free_lengths for turn in transitions], (-1, 2))
        write_plot(obj, context.scene, drawing, *curve_points(obj), turns * drawing.unit_size)
        writable(obj).designs.position = 0.0
        found = counted(len(transitions), "transition")
        self.report({"INFO"}, f"The curve has {found} between branch points and rigid designs.")


class SADDLEFLEX_OT_adopt_design(KeyOperator):
    """Make the design at the slider the drawing"""

    bl_idname = "saddleflex.adopt_design"
    bl_label = "Adopt Design"

    @classmethod
    def obstacle(cls, obj: Object) -> str | None:
        untraced = "There is no curve of designs yet. Press Trace Designs first"
        return super().obstacle(obj) or (None if saved(obj).designs.traced else untraced)

    def run(self, context: Context, obj: Object) -> None:
        check_keys(obj)
        drawing = read_drawing(obj, context.scene)
        design = picked_design(obj, drawing)
        with object_mode(obj):
            changes = _redraw(context, obj, drawing, design)
        self.report({"INFO"}, f"The design is now the drawing. {changes}")


def _redraw(context: Context, obj: Object, drawing: Drawing, singular: Framework) -> str:
    """Replace the drawing, remove what showed the old one, and say what changed."""
    redrawn = write_singular(obj, context.scene, drawing, singular)
    with reusing(obj, redrawn):
        clear_bake(obj)
    data = writable(obj).designs
    if not curve_is_current(obj, redrawn):
        data.traced = data.shapes = ""
        remove_plot(obj)
    if not data.changes:
        return "No bar changed."
    most = data.changes[0]
    amount = length_text(abs(most.change), context.scene)
    return f"{counted(len(data.changes), 'bar')} changed, {most.name} the most: by {amount}."
