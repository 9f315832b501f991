"""Add the armature that two properties pose, and remove it."""

from bpy.types import Context, Object

from ..scene.animation.keys import BAKE, keys_named
from ..scene.display.bake import remove_rig, rig_bake, rig_notes
from ..scene.mesh.elements import object_mode
from ..scene.mesh.reading import read_drawing, reusing
from ..scene.objects.attachments import rigs_of
from ..solver.wording import counted
from .base import KeyOperator


class SADDLEFLEX_OT_add_rig(KeyOperator):
    """Add an armature with a bone for each link and joint, posed by Progress and Branch"""

    bl_idname = "saddleflex.add_rig"
    bl_label = "Add Rig"

    @classmethod
    def obstacle(cls, obj: Object) -> str | None:
        unbaked = None if keys_named(obj, BAKE) else "Nothing is baked. Press Bake first"
        return super().obstacle(obj) or unbaked

    def run(self, context: Context, obj: Object) -> None:
        drawing = read_drawing(obj, context.scene)
        with object_mode(obj), reusing(obj, drawing):
            rig = rig_bake(obj, context.scene, drawing)
        bones = counted(len(rig.pose.bones), "bone")
        self.report({"INFO"}, f"{rig.name} has {bones}. Key its Progress and Branch to animate it.")
        self.warn(rig_notes(obj))


class SADDLEFLEX_OT_remove_rig(KeyOperator):
    """Remove the rig. The bake plays again, and your own objects stay where they are"""

    bl_idname = "saddleflex.remove_rig"
    bl_label = "Remove Rig"

    @classmethod
    def obstacle(cls, obj: Object) -> str | None:
        return super().obstacle(obj) or (None if rigs_of(obj) else "There is no rig")

    def run(self, context: Context, obj: Object) -> None:
        with object_mode(obj):
            remove_rig(obj, context.scene)
