"""Base classes for the operators that act on the active mesh."""

from collections.abc import Iterable
from typing import Any

import bpy
from bpy.types import Context, Event, Object, Operator

from ..scene.display.editable import check_not_tweaked
from ..scene.editing.flaws import library_flaw, unusable
from ..scene.mesh.selection import select_only
from ..scene.schema.saved import mesh_of, saved
from ..solver.errors import InputError

# A set of Blender's operator return words, which its stubs spell differently in each version.
Status = set[Any]


def active_drawing(context: Context) -> Object | None:
    """Return the active object if it is a mesh, or a curve that could become one."""
    obj = context.view_layer.objects.active
    return obj if obj is not None and obj.type in ("MESH", "CURVE") else None


def active_mesh(context: Context) -> Object | None:
    obj = active_drawing(context)
    return obj if obj is not None and obj.type == "MESH" else None


def leave_edit_mode(context: Context) -> None:
    """Leave Edit Mode, which would hide a result, and whose undo steps hold no shape keys."""
    if context.mode == "EDIT_MESH":
        bpy.ops.object.mode_set(mode="OBJECT")


class MeshOperator(Operator):
    """An operator on the active mesh. Subclasses define `run`, and may add to `obstacle`."""

    bl_options = {"REGISTER", "UNDO"}
    needs_results = False
    writes_animation = False

    @classmethod
    def obstacle(cls, obj: Object) -> str | None:
        """Return why the button is disabled, or None."""
        if flaw := unusable(obj):
            return str(flaw.error).removesuffix(".")
        if mesh_of(obj).is_editmode and obj.mode != "EDIT":
            return "The mesh is being edited through another object. Leave Edit Mode"
        if cls.needs_results and not saved(obj).results:
            return "There are no results yet. Press Search first"
        return None

    @classmethod
    def poll(cls, context: Context) -> bool:
        obstacle: str | None = "Select a mesh: its edges are the bars"
        if obj := active_drawing(context):
            obstacle = (cls if obj.type == "MESH" else MeshOperator).obstacle(obj)
        if obstacle:
            cls.poll_message_set(obstacle)
        return not obstacle

    def run(self, context: Context, obj: Object) -> None:
        raise NotImplementedError

    def check_animation(self, obj: Object) -> None:
        """Refuse at the start, since Blender would do so only when half of the work is done."""
        if self.writes_animation:
            if flaw := library_flaw(obj):
                raise flaw.error
            check_not_tweaked(obj)

    def execute(self, context: Context) -> Status:
        obj = context.view_layer.objects.active
        try:
            self.check_animation(obj)
            self.run(context, obj)
        except InputError as error:
            return self.refuse(obj, error)
        return {"FINISHED"}

    def warn(self, warnings: Iterable[object]) -> None:
        for warning in warnings:
            self.report({"WARNING"}, str(warning))

    def refuse(self, obj: Object, error: InputError) -> Status:
        """Report bad input, and select the vertices and edges at fault."""
        if error.joints or error.bars:
            select_only(obj, error.joints, error.bars)
        self.report({"ERROR"}, str(error))
        return {"CANCELLED"}


class ExportOperator(MeshOperator):
    """An operator that only reads the mesh, so it works on library data and has nothing to undo."""

    bl_options = set()

    @classmethod
    def obstacle(cls, obj: Object) -> str | None:
        return None


class KeyOperator(MeshOperator):
    """An operator that changes shape keys. A click leaves Edit Mode; a script keeps its mode."""

    writes_animation = True

    def invoke(self, context: Context, event: Event) -> Status:
        leave_edit_mode(context)
        return self.execute(context)


def distinct_property(description: str) -> Any:
    return bpy.props.BoolProperty(
        name="Distinct", description=description, options={"HIDDEN", "SKIP_SAVE"}
    )


def result_property() -> Any:
    return bpy.props.IntProperty(
        name="Result",
        description="The result's place in the list, from 0; -1 is the selected one",
        default=-1,
        min=-1,
        options={"HIDDEN", "SKIP_SAVE"},
    )
