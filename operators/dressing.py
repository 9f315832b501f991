"""Dress a framework for rendering."""

from bpy.types import Context, Object

from ..scene.mesh.elements import object_mode
from ..scene.mesh.reading import read_drawing
from ..scene.render.dressing import dress, is_dressed, undress
from .base import KeyOperator


class SADDLEFLEX_OT_dress(KeyOperator):
    """Add tubes, joints, a light and a camera that frames the whole motion, ready to render"""

    bl_idname = "saddleflex.dress"
    bl_label = "Dress"

    def run(self, context: Context, obj: Object) -> None:
        drawing = read_drawing(obj, context.scene)
        with object_mode(obj):
            dress(obj, context.scene, drawing)


class SADDLEFLEX_OT_undress(KeyOperator):
    """Remove what Dress added, and give back your camera, world and render settings"""

    bl_idname = "saddleflex.undress"
    bl_label = "Undress"

    @classmethod
    def obstacle(cls, obj: Object) -> str | None:
        return super().obstacle(obj) or (None if is_dressed(obj) else "It is not dressed")

    def run(self, context: Context, obj: Object) -> None:
        undress(obj, context.scene)
