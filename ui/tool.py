"""The Drag Joint tool in the toolbar."""

import bpy
from bpy.types import Context, UILayout, WorkSpaceTool

_NAME = "saddleflex.drag_joint"


class _ObjectTool(WorkSpaceTool):
    bl_space_type = "VIEW_3D"
    bl_context_mode = "OBJECT"
    bl_idname = _NAME
    bl_label = "Drag Joint"
    bl_description = "Drag a joint, and the framework follows with rigid bars"
    bl_icon = "ops.pose.relax"
    bl_keymap = (
        ("saddleflex.drag", {"type": "LEFTMOUSE", "value": "PRESS"}, None),
        ("view3d.select", {"type": "LEFTMOUSE", "value": "CLICK"}, None),
    )


class _EditTool(_ObjectTool):
    bl_context_mode = "EDIT_MESH"


# Without a window there is no toolbar, nor the keymaps that a tool needs.
_TOOLS = () if bpy.app.background else (_ObjectTool, _EditTool)


def add_tools() -> None:
    for tool in _TOOLS:
        bpy.utils.register_tool(tool, separator=True)


def remove_tools() -> None:
    for tool in _TOOLS:
        bpy.utils.unregister_tool(tool)


def tool_button(layout: UILayout, context: Context) -> None:
    """Draw a button that takes up the tool, or puts it down in favour of Select Box."""
    tool = context.workspace.tools.from_space_view3d_mode(context.mode)
    held = tool is not None and tool.idname == _NAME
    button = layout.operator("wm.tool_set_by_id", text="Drag Joint", icon="VIEW_PAN", depress=held)
    button.name = "builtin.select_box" if held else _NAME
