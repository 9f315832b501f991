"""Add sliders, angles and panels in Edit Mode, and remove them."""

from math import degrees

from bpy.props import FloatProperty, IntProperty
from bpy.types import Context, Object

from ..scene.editing.constraints import add_constraints, remove_constraint
from ..scene.mesh.elements import face_corners
from ..scene.mesh.selection import picked_vertices
from ..solver.constraints.kind import Constraint
from ..solver.errors import InputError
from .base import MeshOperator
from .marks import MarkOperator


class SADDLEFLEX_OT_add_slider(MarkOperator):
    """Keep the active vertex on the line of two other selected ones, or the plane of three"""

    bl_idname = "saddleflex.add_slider"
    bl_label = "Slide on Line or Plane"

    def run(self, context: Context, obj: Object) -> None:
        picked = picked_vertices(obj)
        if len(picked) not in (3, 4):
            raise InputError(
                f"A slider takes 3 or 4 vertices, and the selection has {len(picked)}.",
                "Select two on the line or three on the plane, and last the one that slides.",
            )
        kind = "on-line" if len(picked) == 3 else "on-plane"
        add_constraints(obj, context.scene, [Constraint(kind, tuple(picked))])


class SADDLEFLEX_OT_fix_angle(MarkOperator):
    """Hold the angle at the active vertex between the two other selected ones"""

    bl_idname = "saddleflex.fix_angle"
    bl_label = "Fix Angle"

    angle: FloatProperty(
        name="Angle",
        description="Its size; 0 keeps it as drawn",
        subtype="ANGLE",
        min=0.0,
        options={"SKIP_SAVE"},
    )

    def run(self, context: Context, obj: Object) -> None:
        apex, *ends = picked_vertices(obj)
        if len(ends) != 2:
            raise InputError(
                f"An angle takes 3 vertices, and the selection has {len(ends) + 1}.",
                "Select the ends of its arms, and last its apex.",
            )
        size = round(degrees(self.angle), 4) or None  # 60, and not what float32 leaves of it
        add_constraints(obj, context.scene, [Constraint("angle", (ends[0], apex, ends[1]), size)])


class SADDLEFLEX_OT_make_panels(MarkOperator):
    """Make each selected face a rigid panel"""

    bl_idname = "saddleflex.make_panels"
    bl_label = "Make Panels"

    def run(self, context: Context, obj: Object) -> None:
        if not (faces := face_corners(obj, selected=True)):
            raise InputError("No face is selected.", "Select faces, or fill some with F first.")
        add_constraints(obj, context.scene, [Constraint("panel", face) for face in faces])


class SADDLEFLEX_OT_remove_constraint(MeshOperator):
    """Remove this slider, angle or panel. Its vertices and faces stay"""

    bl_idname = "saddleflex.remove_constraint"
    bl_label = "Remove Constraint"
    bl_options = {"UNDO", "INTERNAL"}

    row: IntProperty(name="Row", description="Its place in the list, from 0", min=0)

    def run(self, context: Context, obj: Object) -> None:
        remove_constraint(obj, context.scene, self.row)
