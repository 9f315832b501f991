"""Mend what is untidy about the active object."""

from bpy.props import EnumProperty
from bpy.types import Context, Object

from ..scene.display.editable import check_not_tweaked
from ..scene.editing.flaws import FIXES, flaws_of
from ..scene.editing.mending import MENDERS
from ..scene.mesh.elements import object_mode
from ..scene.schema.saved import check_version
from ..solver.errors import InputError
from .base import KeyOperator, active_drawing


class SADDLEFLEX_OT_mend(KeyOperator):
    """Apply the fix that the Saddleflex tab offers for this object"""

    bl_idname = "saddleflex.mend"
    bl_label = "Mend"
    bl_options = {"UNDO"}

    flaw: EnumProperty(
        name="Flaw",
        items=[("first", "First", ""), *((kind, fix, "") for kind, fix in FIXES.items())],
        options={"HIDDEN", "SKIP_SAVE"},
    )

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select a mesh or a curve")
        return active_drawing(context) is not None

    def check_animation(self, obj: Object) -> None:
        if obj.type == "MESH":  # library data is for this operator to mend
            check_not_tweaked(obj)

    def run(self, context: Context, obj: Object) -> None:
        if obj.type == "MESH":
            check_version(obj)
        kinds = [flaw.kind for flaw in flaws_of(obj, context.scene)]
        kind = next((kind for kind in kinds if self.flaw in (kind, "first")), None)
        if kind is None:
            raise InputError(f"{obj.name} has nothing of the kind to mend.", "Use it as it is.")
        with object_mode(obj):
            MENDERS[kind](context, obj)
