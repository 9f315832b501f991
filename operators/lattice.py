"""Make the mesh a cell of a periodic framework."""

from typing import Any

import numpy as np
from bpy.props import FloatVectorProperty
from bpy.types import Context, Event, Object

from ..scene.editing.lattice import recorded_lattice, remove_lattice, selected_lattice, set_lattice
from ..scene.mesh.units import as_typed
from .base import Status
from .marks import MarkOperator


def _vector(name: str, description: str) -> Any:
    return FloatVectorProperty(
        name=name, description=description, subtype="TRANSLATION", options={"SKIP_SAVE"}
    )


class SADDLEFLEX_OT_set_lattice(MarkOperator):
    """Set the steps from a cell to its neighbours, and put each image in its place"""

    bl_idname = "saddleflex.set_lattice"
    bl_label = "Set Lattice"

    a: _vector("A", "The first step, in the mesh's coordinates")
    b: _vector("B", "The second step")
    c: _vector("C", "The third step; zero for a planar framework")

    def invoke(self, context: Context, event: Event) -> Status:
        lattice = recorded_lattice(context.view_layer.objects.active, context.scene)
        for name, vector in zip("abc", lattice.tolist(), strict=False):
            if not self.properties.is_property_set(name):
                setattr(self, name, vector)
        return context.window_manager.invoke_props_dialog(self)

    def run(self, context: Context, obj: Object) -> None:
        vectors, recorded = np.zeros((3, 3)), recorded_lattice(obj, context.scene)
        vectors[: len(recorded)] = recorded
        for row, name in enumerate("abc"):
            typed = np.array(getattr(self, name), np.float32)
            if self.properties.is_property_set(name) and (typed != np.float32(vectors[row])).any():
                vectors[row] = [as_typed(step) for step in typed]
        vectors = vectors if vectors[2].any() else vectors[:2]
        changed = not np.array_equal(vectors, recorded)
        set_lattice(obj, context.scene, vectors if changed else None, keep_images=True)


class SADDLEFLEX_OT_lattice_from_selection(MarkOperator):
    """Take the steps from the active vertex to the other selected ones as the lattice"""

    bl_idname = "saddleflex.lattice_from_selection"
    bl_label = "Lattice from Selection"

    def run(self, context: Context, obj: Object) -> None:
        set_lattice(obj, context.scene, selected_lattice(obj), keep_images=False)


class SADDLEFLEX_OT_remove_lattice(MarkOperator):
    """Make the framework finite again. Its images become joints"""

    bl_idname = "saddleflex.remove_lattice"
    bl_label = "Remove Lattice"

    def run(self, context: Context, obj: Object) -> None:
        remove_lattice(obj, context.scene)
