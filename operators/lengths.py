"""Type a bar's length, or its weight, in Edit Mode."""

import numpy as np
from bpy.props import FloatProperty
from bpy.types import Context, Event, Object

from ..scene.mesh.drawing import Drawing
from ..scene.mesh.reading import read_drawing
from ..scene.mesh.redrawing import VertexMover, write_drawing
from ..scene.mesh.selection import selected_edges
from ..scene.mesh.units import as_typed
from ..solver.editing.reshape import resized
from ..solver.errors import InputError
from .base import Status
from .marks import MarkOperator


class SADDLEFLEX_OT_set_length(MarkOperator):
    """Give the selected edges a length. The other bars keep theirs, and free bars give way"""

    bl_idname = "saddleflex.set_length"
    bl_label = "Set Length"
    bl_property = "length"

    length: FloatProperty(name="Length", min=0.0, precision=5, unit="LENGTH", options={"SKIP_SAVE"})

    def invoke(self, context: Context, event: Event) -> Status:
        obj = context.view_layer.objects.active
        try:
            drawing = read_drawing(obj, context.scene)
            first = _selected_bars(obj, drawing)[0]
        except InputError as error:
            return self.refuse(obj, error)
        if self.properties.is_property_set("length"):
            return self.execute(context)
        self.length = drawing.framework.lengths[first] * drawing.unit_size
        return context.window_manager.invoke_props_dialog(self)

    def run(self, context: Context, obj: Object) -> None:
        drawing, mover = read_drawing(obj, context.scene), VertexMover(obj)
        bars = _selected_bars(obj, drawing)
        with drawing.blaming_mesh():
            closed = resized(drawing.framework, bars, as_typed(self.length) / drawing.unit_size)
        write_drawing(obj, drawing, closed, mover)


class SADDLEFLEX_OT_release_length(MarkOperator):
    """Forget the given length of the selected edges, so that they are as long as they are drawn"""

    bl_idname = "saddleflex.release_length"
    bl_label = "Release Length"

    def run(self, context: Context, obj: Object) -> None:
        drawing = read_drawing(obj, context.scene)
        lengths = drawing.framework.given_lengths.copy()
        lengths[_selected_bars(obj, drawing)] = np.nan
        write_drawing(obj, drawing, drawing.framework.replace(lengths=lengths), VertexMover(obj))


class SADDLEFLEX_OT_set_weight(MarkOperator):
    """Set how much the selected edges count in the energy, when several bars are free"""

    bl_idname = "saddleflex.set_weight"
    bl_label = "Set Weight"
    bl_property = "weight"

    weight: FloatProperty(name="Weight", default=1.0, min=0.0, precision=3)

    def invoke(self, context: Context, event: Event) -> Status:
        return context.window_manager.invoke_props_dialog(self)

    def run(self, context: Context, obj: Object) -> None:
        drawing = read_drawing(obj, context.scene)
        weights = drawing.framework.weights.copy()
        weights[_selected_bars(obj, drawing)] = as_typed(self.weight)
        with drawing.blaming_mesh():
            weighted = drawing.framework.replace(weights=weights)
        write_drawing(obj, drawing, weighted, VertexMover(obj))


def _selected_bars(obj: Object, drawing: Drawing) -> list[int]:
    bars = np.flatnonzero(selected_edges(obj)[drawing.edges]).tolist()
    if not bars:
        raise InputError("The selected edge repeats a bar.", "Select its twin across the cell.")
    return bars
