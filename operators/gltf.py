"""Export a bake as glTF."""

from pathlib import Path

import bpy
from bpy.props import StringProperty
from bpy.types import Context, Object, Scene
from bpy_extras.io_utils import ExportHelper

from ..scene.animation.keys import BAKE, keys_named
from ..scene.editing.flaws import Flaw
from ..scene.mesh.drawing import Drawing
from ..scene.mesh.elements import object_mode
from ..scene.mesh.reading import read_drawing
from ..scene.render.gltf import gltf_steps
from ..scene.schema.saved import saved
from ..solver.errors import InputError
from ..solver.steps import Progress, Steps
from .job import ExportJob


class SADDLEFLEX_OT_export_gltf(ExportHelper, ExportJob):
    """Write the selected linkages as glTF, with their dressing or parts, or else as moving tubes"""

    bl_idname = "saddleflex.export_gltf"
    bl_label = "Export glTF"

    filename_ext = ".glb"
    filter_glob: StringProperty(default="*.glb", options={"HIDDEN"})

    @classmethod
    def obstacle(cls, obj: Object) -> str | None:
        if "gltf" not in dir(bpy.ops.export_scene):
            return "Switch on the glTF 2.0 add-on in Preferences"
        return None if keys_named(obj, BAKE) else "Nothing is baked. Press Bake first"

    def work(self, context: Context, obj: Object, drawing: Drawing) -> Steps[Path]:
        path = Path(bpy.path.abspath(self.properties.filepath))
        if path.suffix.lower() != self.filename_ext:
            raise InputError(f"{path.name!r} is not a .glb file.", "Give a name that ends in .glb.")
        drawings = {obj: drawing}
        for other in context.view_layer.objects.selected:
            if other != obj and other.type == "MESH" and _is_linkage(other):
                try:
                    drawings[other] = read_drawing(other, context.scene)
                except InputError as error:  # whose vertices are not the active mesh's to select
                    raise InputError(f"{other.name}: {error}", "Or deselect it.") from None
        yield Progress(0.0, "Reading the bake")
        with object_mode(obj):
            yield from gltf_steps(drawings, path)
        return path

    def commit(self, context: Context, obj: Object, drawing: Drawing, outcome: Path) -> None:
        self.report({"INFO"}, f"Wrote {outcome}.")

    def _flaws(self, obj: Object, scene: Scene, drawing: Drawing) -> list[Flaw]:
        return []  # Bake has already judged the drawing


def _is_linkage(obj: Object) -> bool:
    return bool(saved(obj).version or keys_named(obj, BAKE))
