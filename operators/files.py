"""Import and export frameworks."""

from pathlib import Path
from typing import Any

import bpy
from bpy.props import FloatProperty, StringProperty
from bpy.types import Context, Event, FileHandler, Object, Operator
from bpy_extras.io_utils import ExportHelper, poll_file_object_drop

from ..formats.files import READABLE, WRITABLE, read, save
from ..scene.editing.flaws import misreadings
from ..scene.mesh.building import add_framework
from ..scene.mesh.reading import read_drawing
from ..solver.errors import InputError
from .base import ExportOperator, Status


def _glob(extensions: tuple[str, ...]) -> str:
    return ";".join(f"*{extension}" for extension in extensions)


class SADDLEFLEX_OT_import_framework(Operator):
    """Add the framework in a saddleflex, DXF, OBJ or FOLD file as a mesh"""

    bl_idname = "saddleflex.import_framework"
    bl_label = "Import Framework"
    bl_options = {"UNDO"}

    filepath: StringProperty(name="File Path", subtype="FILE_PATH", options={"SKIP_SAVE"})
    filter_glob: StringProperty(default=_glob(READABLE), options={"HIDDEN"})
    merge: FloatProperty(
        name="Merge Distance",
        description="Join the ends in a DXF or OBJ that are this near; 0 is 1e-5 of its size",
        min=0.0,
        precision=4,
        options={"SKIP_SAVE"},
    )

    def invoke(self, context: Context, event: Event) -> Status:
        if self.filepath:  # dropped on the window
            return self.execute(context)
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def execute(self, context: Context) -> Status:
        try:
            path = _chosen_path(self.filepath)
            framework, notes = read(path, self.merge or None)
            add_framework(context, framework, path.stem)
        except InputError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        for note in notes:
            self.report({"WARNING"}, note)
        return {"FINISHED"}


class SADDLEFLEX_OT_export_framework(ExportOperator, ExportHelper):  # type: ignore[misc]
    """Write the active mesh, as drawn and with its marks, to a .json, .fold or .obj file"""

    bl_idname = "saddleflex.export_framework"
    bl_label = "Export Framework"

    filename_ext = ".json"
    filter_glob: StringProperty(default=_glob(WRITABLE), options={"HIDDEN"})

    def check(self, context: Context) -> Any:
        """The file browser makes the name end in .json, unless another format was typed."""
        typed = Path(self.properties.filepath).suffix.lower()
        return typed not in WRITABLE and super().check(context)

    def run(self, context: Context, obj: Object) -> None:
        path = _chosen_path(self.properties.filepath)
        drawing = read_drawing(obj, context.scene)
        save(drawing.framework, path)
        # The file holds the mesh as it is, so a doubt need not keep the user from saving.
        self.warn(flaw.error for flaw in misreadings(obj, context.scene, drawing.snapshot))
        if path.suffix.lower() == ".obj":
            self.report({"WARNING"}, "OBJ holds only joints and bars. Use .json to keep the marks.")


class SADDLEFLEX_FH_framework(FileHandler):
    bl_idname = "SADDLEFLEX_FH_framework"
    bl_label = "Saddleflex Framework"
    bl_import_operator = SADDLEFLEX_OT_import_framework.bl_idname
    bl_file_extensions = ".json;.dxf;.fold"  # a dropped .obj is for Blender's own importer

    @classmethod
    def poll_drop(cls, context: Context) -> bool:
        return bool(poll_file_object_drop(context))  # type: ignore[func-returns-value]


def _chosen_path(filepath: str) -> Path:
    if not filepath:
        raise InputError("No file was chosen.", "Give the path of a framework file.")
    return Path(bpy.path.abspath(filepath))
