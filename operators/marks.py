"""Free, lock and crease edges, and pin and unpin vertices, in Edit Mode."""

from bpy.props import EnumProperty
from bpy.types import Context, Object

from ..scene.editing.creases import mark_selected_creases
from ..scene.mesh.marks import mark_selected_edges, pin_selected_vertices
from ..scene.schema.saved import writable
from ..solver.wording import listing
from .base import MeshOperator


class MarkOperator(MeshOperator):
    @classmethod
    def obstacle(cls, obj: Object) -> str | None:
        if obj.mode != "EDIT":
            return "Enter Edit Mode and select edges or vertices"
        return super().obstacle(obj)


class SADDLEFLEX_OT_set_free_bar(MarkOperator):
    """Let the search change the length of the selected edges"""

    bl_idname = "saddleflex.set_free_bar"
    bl_label = "Free Bar"

    def run(self, context: Context, obj: Object) -> None:
        mark_selected_edges(obj, free=True)


class SADDLEFLEX_OT_lock_bar(MarkOperator):
    """Make the selected edges keep their length again"""

    bl_idname = "saddleflex.lock_bar"
    bl_label = "Lock Bar"

    def run(self, context: Context, obj: Object) -> None:
        mark_selected_edges(obj, free=False)


class SADDLEFLEX_OT_set_crease(MarkOperator):
    """Say how the selected edges of a flat sheet fold, as seen from the front of its faces"""

    bl_idname = "saddleflex.set_crease"
    bl_label = "Set Crease"

    kind: EnumProperty(
        name="Kind",
        items=[
            ("MOUNTAIN", "Mountain", "The crease becomes a ridge"),
            ("VALLEY", "Valley", "The crease becomes a trough"),
            ("FLAT", "Flat", "The crease stays flat"),
            ("NONE", "Unmarked", "The crease may fold either way"),
        ],
    )

    def run(self, context: Context, obj: Object) -> None:
        letter = {"MOUNTAIN": "M", "VALLEY": "V", "FLAT": "F"}.get(self.kind)
        if done := mark_selected_creases(obj, context.scene, letter):
            self.report({"INFO"}, f"To make a sheet, also {listing(done)}.")


class SADDLEFLEX_OT_pin(MarkOperator):
    """Hold the selected vertices where they are, along some or all of the object's axes"""

    bl_idname = "saddleflex.pin"
    bl_label = "Pin Joint"

    axes: EnumProperty(
        name="Axes",
        items=[(axis, axis, f"Hold the {axis} coordinate") for axis in "XYZ"],
        default={"X", "Y", "Z"},
        options={"ENUM_FLAG", "SKIP_SAVE"},
    )

    def run(self, context: Context, obj: Object) -> None:
        pin_selected_vertices(obj, self.axes)


class SADDLEFLEX_OT_unpin(MarkOperator):
    """Let the selected vertices move again"""

    bl_idname = "saddleflex.unpin"
    bl_label = "Unpin Joint"

    def run(self, context: Context, obj: Object) -> None:
        pin_selected_vertices(obj, set())


class SADDLEFLEX_OT_use_mesh(MeshOperator):
    """Read this mesh as a framework after every change. Editing a large mesh then gets slower"""

    bl_idname = "saddleflex.use_mesh"
    bl_label = "Use as Framework"

    def run(self, context: Context, obj: Object) -> None:
        writable(obj)
