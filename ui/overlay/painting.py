"""Hand the overlay's strokes and words to the GPU."""

from typing import Any

import blf
import bpy
import gpu
import numpy as np
from bpy.types import Context, Object, Region
from gpu_extras.batch import batch_for_shader

from ...operators.base import active_mesh
from ...operators.pointer import projection
from ...scene.mesh.elements import has_faces
from ...scene.schema.saved import saved
from ...solver.arrays import in_space
from ..state import is_watched, state_of
from .strokes import WHITE, Colour, Overlay, Strokes

_FONT = 0
_TEXT_PIXELS, _LINE_PIXELS, _MARGIN_PIXELS = 13, 19, 16
_handles: list[Any] = []


def add_overlay() -> None:
    if bpy.app.background:
        return  # there is no viewport
    _handles.append(bpy.types.SpaceView3D.draw_handler_add(_draw, (), "WINDOW", "POST_PIXEL"))


def remove_overlay() -> None:
    while _handles:
        bpy.types.SpaceView3D.draw_handler_remove(_handles.pop(), "WINDOW")


def _draw() -> None:
    context = bpy.context
    obj = active_mesh(context)
    if obj is None or not _is_wanted(context, obj):
        return
    pixel = context.preferences.system.ui_scale
    overlay = Overlay(obj, state_of(obj, context.scene), projection(context), pixel)
    gpu.state.blend_set("ALPHA")
    for strokes in overlay.strokes.values():
        _draw_strokes(strokes, context.region)
    gpu.state.blend_set("NONE")

    blf.size(_FONT, _TEXT_PIXELS * pixel)
    blf.enable(_FONT, blf.SHADOW)
    blf.shadow(_FONT, 6, 0.0, 0.0, 0.0, 0.9)  # an outline
    blf.shadow_offset(_FONT, 0, 0)
    for name, centre in overlay.names:
        x, y = centre - np.array(blf.dimensions(_FONT, name)) / 2
        _write(name, x, y, WHITE)
    toolbar = sum(region.width for region in context.area.regions if region.type == "TOOLS")
    left = _MARGIN_PIXELS * pixel + toolbar * context.preferences.system.use_region_overlap
    for row, (line, colour) in enumerate(reversed(overlay.caption)):
        _write(line, left, (_MARGIN_PIXELS + row * _LINE_PIXELS) * pixel, colour)
    blf.disable(_FONT, blf.SHADOW)


def _is_wanted(context: Context, obj: Object) -> bool:
    """Return whether to draw. An unmarked mesh must have only edges, and the add-on's tab open."""
    space: Any = context.space_data
    if not (space.overlay.show_overlays and saved(obj).overlay.show):
        return False
    if obj.mode not in ("OBJECT", "EDIT") or not obj.visible_get(viewport=space):
        return False
    tab_open = space.show_region_ui and any(
        region.type == "UI" and str(region.active_panel_category) == "Saddleflex"
        for region in context.area.regions
    )
    return bool(saved(obj).version or (tab_open and is_watched(obj) and not has_faces(obj)))


def _draw_strokes(strokes: Strokes, region: Region) -> None:
    shader = gpu.shader.from_builtin("POLYLINE_SMOOTH_COLOR")
    ends = in_space(strokes.segments.reshape(-1, 2))
    content: Any = {
        "pos": np.ascontiguousarray(ends, np.float32),
        "color": np.ascontiguousarray(strokes.colours.repeat(2, axis=0), np.float32),
    }
    shader.bind()
    shader.uniform_float("viewportSize", (region.width, region.height))
    shader.uniform_float("lineWidth", strokes.width)
    batch_for_shader(shader, "LINES", content).draw(shader)


def _write(text: str, x: float, y: float, colour: Colour) -> None:
    blf.color(_FONT, *colour)
    blf.position(_FONT, round(x), round(y), 0)
    blf.draw(_FONT, text)
