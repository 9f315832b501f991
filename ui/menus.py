"""Entries in Blender's menus, which are also how F3 finds the operators."""

import bpy
from bpy.types import Context, Menu, UILayout

from ..operators.examples import EXAMPLES
from .tool import tool_button


class SADDLEFLEX_MT_add(Menu):
    bl_label = "Framework"

    def draw(self, context: Context) -> None:
        for name, example in EXAMPLES.items():
            button = self.layout.operator("saddleflex.add_example", text=example.title)
            button.name, button.prepared = name, True
        self.layout.separator()
        _paths_entry(self, context)


class SADDLEFLEX_MT_framework(Menu):
    bl_label = "Saddleflex"

    def draw(self, context: Context) -> None:
        layout = self.layout
        layout.operator_context = "INVOKE_DEFAULT"
        if context.mode == "EDIT_MESH":
            _buttons(layout, "set_free_bar lock_bar pin unpin set_length release_length set_weight")
            _buttons(layout, "add_slider fix_angle make_panels")
            _buttons(layout, "lattice_from_selection set_lattice remove_lattice")
            layout.operator_menu_enum("saddleflex.set_crease", "kind")
            layout.separator()
        _buttons(layout, "fit use_mesh mend")
        for name in ("survey", "search"):
            layout.operator(f"saddleflex.{name}").distinct = True
        _buttons(layout, "step_assembly bake keep clear")
        for group in (
            "snap trace_designs adopt_design",
            "set_crank add_motor set_paths map_motion add_empties dress undress",
            "add_rig remove_rig",
            "make_parts remove_parts",
            "add_landscape",
        ):
            layout.separator()
            _buttons(layout, group)
        tool_button(layout, context)


def _buttons(layout: UILayout, names: str) -> None:
    for name in names.split():
        layout.operator(f"saddleflex.{name}")


def _add_entry(menu: Menu, context: Context) -> None:
    menu.layout.menu(SADDLEFLEX_MT_add.__name__, icon="MOD_WIREFRAME")


def _paths_entry(menu: Menu, context: Context) -> None:
    menu.layout.operator(
        "saddleflex.add_example_paths", text="Example Paths to Fit", icon="CURVE_DATA"
    )


def _fit_entry(menu: Menu, context: Context) -> None:
    menu.layout.operator_context = "INVOKE_DEFAULT"
    menu.layout.operator("saddleflex.fit")


def _framework_entry(menu: Menu, context: Context) -> None:
    menu.layout.menu(SADDLEFLEX_MT_framework.__name__)


def _import_entry(menu: Menu, context: Context) -> None:
    menu.layout.operator(
        "saddleflex.import_framework", text="Saddleflex Framework (.json, .dxf, .obj, .fold)"
    )


def _export_entry(menu: Menu, context: Context) -> None:
    menu.layout.operator(
        "saddleflex.export_framework", text="Saddleflex Framework (.json, .fold, .obj)"
    )
    menu.layout.operator("saddleflex.export_gltf", text="Saddleflex Animation (.glb)")
    menu.layout.operator("saddleflex.export_kit", text="Saddleflex Kit (.stl, .3mf, .dxf)")
    menu.layout.operator("saddleflex.export_robot", text="Saddleflex Robot (.xml, .urdf)")


_ENTRIES = {
    "VIEW3D_MT_mesh_add": _add_entry,
    "VIEW3D_MT_object": _framework_entry,
    "VIEW3D_MT_edit_mesh": _framework_entry,
    "VIEW3D_MT_curve_add": _paths_entry,
    "VIEW3D_MT_edit_curve": _fit_entry,
    "VIEW3D_MT_paint_grease_pencil": _fit_entry,
    "VIEW3D_MT_edit_greasepencil": _fit_entry,
    "TOPBAR_MT_file_import": _import_entry,
    "TOPBAR_MT_file_export": _export_entry,
}
if bpy.app.version < (4, 3):
    _ENTRIES |= {"VIEW3D_MT_draw_gpencil": _fit_entry, "VIEW3D_MT_edit_gpencil": _fit_entry}


def add_entries() -> None:
    for menu, entry in _ENTRIES.items():
        getattr(bpy.types, menu).append(entry)


def remove_entries() -> None:
    for menu, entry in _ENTRIES.items():
        getattr(bpy.types, menu).remove(entry)
