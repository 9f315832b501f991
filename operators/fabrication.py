"""Export a kit to print or cut, and a robot model."""

from pathlib import Path
from typing import TYPE_CHECKING

import bpy
from bpy.props import BoolProperty, StringProperty
from bpy.types import Context, Event, Object
from bpy_extras.io_utils import ExportHelper

from ..fabrication.robot import DENSITY
from ..scene.mesh.drawing import Drawing
from ..scene.stored.kit import kit_options_of, scale_text, to_build
from ..scene.stored.motion import motors_of
from ..solver.errors import InputError
from ..solver.mechanism.mechanism import mechanism_of
from ..solver.steps import Progress, Steps
from ..solver.wording import counted
from .base import Status
from .job import ExportJob

if TYPE_CHECKING:
    from ..fabrication.kit.export import Parts
    from ..fabrication.robot.export import Robot


class SADDLEFLEX_OT_export_kit(ExportJob):
    """Write the kit into a folder: STL, 3MF, DXF, SVG, a bill of materials and a drawing"""

    bl_idname = "saddleflex.export_kit"
    bl_label = "Export Kit"

    directory: StringProperty(name="Folder", subtype="DIR_PATH")

    def invoke(self, context: Context, event: Event) -> Status:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def work(self, context: Context, obj: Object, drawing: Drawing) -> Steps["Parts"]:
        from ..fabrication.kit.export import export_steps

        if not self.directory:
            raise InputError("No folder was chosen.", "Give the folder to write the kit into.")
        _, framework, sizes = to_build(obj, drawing)
        yield Progress(0.0, "Making the kit")
        with drawing.blaming_mesh():
            folder = Path(bpy.path.abspath(self.directory))
            mechanism, spec = mechanism_of(framework), motors_of(obj, drawing)
            return (yield from export_steps(mechanism, spec, folder, sizes, kit_options_of(obj)))

    def commit(self, context: Context, obj: Object, drawing: Drawing, kit: "Parts") -> None:
        folder = Path(bpy.path.abspath(self.directory))
        wrote = f"Wrote {len(kit.files)} files to {folder}. {scale_text(drawing, kit.scale)}"
        self.report({"WARNING" if kit.note else "INFO"}, f"{wrote} {kit.note}".strip())


class SADDLEFLEX_OT_export_robot(ExportHelper, ExportJob):
    """Write the kit as a robot model: MJCF if the name ends in .xml, or URDF if in .urdf"""

    bl_idname = "saddleflex.export_robot"
    bl_label = "Export Robot"

    filename_ext = ".xml"
    check_extension = None  # the extension picks the format, so leave it as typed
    filter_glob: StringProperty(default="*.xml;*.urdf", options={"HIDDEN"})
    meshes: BoolProperty(
        name="Kit's Meshes", description="Show the kit's own parts, in their layers"
    )

    def work(self, context: Context, obj: Object, drawing: Drawing) -> Steps["Robot"]:
        from ..fabrication.robot.export import robot_steps

        if not self.properties.filepath:
            raise InputError("No file was chosen.", "Give a name that ends in .xml or .urdf.")
        path = Path(bpy.path.abspath(self.properties.filepath))
        _, framework, sizes = to_build(obj, drawing)
        yield Progress(0.0, "Making the robot")
        with drawing.blaming_mesh():
            mechanism, spec = mechanism_of(framework), motors_of(obj, drawing)
            return (yield from robot_steps(mechanism, spec, path, sizes, DENSITY, self.meshes))

    def commit(self, context: Context, obj: Object, drawing: Drawing, robot: "Robot") -> None:
        motor = f", with a motor on {'-'.join(robot.crank)}" if robot.crank else ""
        if robot.motors not in ((), ("crank",)):
            motor = f", with {counted(len(robot.motors), 'motor')}"
        wrote = f"Wrote {' and '.join(robot.files)}{motor}. {scale_text(drawing, robot.scale)}"
        self.report({"WARNING" if robot.note else "INFO"}, f"{wrote} {robot.note}".strip())
