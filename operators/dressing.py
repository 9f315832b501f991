"""Dress a framework for rendering."""

from bpy.props import EnumProperty
from bpy.types import Context, Object

from ..scene.display_geometry.dressing_objects import is_dressed
from ..scene.display_geometry.looks import LOOK_ITEMS
from ..scene.display_geometry.paths import path_joints
from ..scene.mesh.elements import object_mode
from ..scene.mesh.reading import read_drawing
from ..scene.render.dressing import dress, undress
from ..scene.schema.saved import saved
from ..solver.wording import listing
from .base import KeyOperator


class SADDLEFLEX_OT_dress(KeyOperator):
    """Add solid links, paths, a ground, a light and a camera that frames the whole motion"""

    bl_idname = "saddleflex.dress"
    bl_label = "Dress"

    look: EnumProperty(
        name="Look",
        description="The colours, the light and the view. Unless given, the mesh's Look setting",
        items=LOOK_ITEMS,
        options={"HIDDEN", "SKIP_SAVE"},
    )

    def run(self, context: Context, obj: Object) -> None:
        drawing, settings = read_drawing(obj, context.scene), saved(obj)
        look = self.look if self.properties.is_property_set("look") else settings.look
        if unknown := path_joints(settings.overlay.paths, drawing.framework)[1]:
            self.warn([f"There is no joint {listing(unknown)} to draw a path. Correct Paths."])
        with object_mode(obj):
            dress(obj, context.scene, drawing, look)


class SADDLEFLEX_OT_undress(KeyOperator):
    """Remove what Dress added, and give back your camera, world and render settings"""

    bl_idname = "saddleflex.undress"
    bl_label = "Undress"

    @classmethod
    def obstacle(cls, obj: Object) -> str | None:
        return super().obstacle(obj) or (None if is_dressed(obj) else "It is not dressed")

    def run(self, context: Context, obj: Object) -> None:
        undress(obj, context.scene)
