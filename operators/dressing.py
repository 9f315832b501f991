"""Dress a framework for rendering, and export it dressed."""

from pathlib import Path

import bpy
from bpy.props import StringProperty
from bpy.types import Context, Object
from bpy_extras.io_utils import ExportHelper

from ..scene.animation.keys import BAKE, keys_named
from ..scene.mesh.elements import object_mode
from ..scene.mesh.reading import read_drawing
from ..scene.render.dressing import dress, is_dressed, undress
from ..scene.render.gltf import export_gltf
from ..solver.errors import InputError
from .base import KeyOperator, MeshOperator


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


class SADDLEFLEX_OT_export_gltf(MeshOperator, ExportHelper):  # type: ignore[misc]
    """Write the bake as glTF, with a moving tube for each bar and a ball for each joint"""

    bl_idname = "saddleflex.export_gltf"
    bl_label = "Export glTF"
    bl_options = set()

    filename_ext = ".glb"
    filter_glob: StringProperty(default="*.glb", options={"HIDDEN"})

    @classmethod
    def obstacle(cls, obj: Object) -> str | None:
        if "gltf" not in dir(bpy.ops.export_scene):
            return "Switch on the glTF 2.0 add-on in Preferences"
        return None if keys_named(obj, BAKE) else "Nothing is baked. Press Bake first"

    def run(self, context: Context, obj: Object) -> None:
        path = Path(bpy.path.abspath(self.properties.filepath))
        if path.suffix.lower() != self.filename_ext:
            raise InputError(f"{path.name!r} is not a .glb file.", "Give a name that ends in .glb.")
        drawing = read_drawing(obj, context.scene)
        with object_mode(obj):
            export_gltf(context, obj, drawing, path)
