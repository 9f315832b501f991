"""Tell the 3D viewports that what they show has changed."""

from bpy.types import Context


def redraw_viewports(context: Context) -> None:
    for window in context.window_manager.windows:
        for area in window.screen.areas:
            if area.type == "VIEW_3D":
                area.tag_redraw()
