"""Plot the curve of designs beside the framework, with a free length on each axis."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Object, Scene
from mathutils import Matrix

from ...solver.arrays import Floats, Mask, unit
from ..mesh.drawing import Drawing
from ..mesh.units import length_text
from ..stored.shown import WorldMap
from .attachments import attach, attached, discard
from .materials import material
from .ownership import PLOT_LABEL, claim
from .tubes import add_line, new_curve

PLOT, MARKER = "Design Curve", "Design Marker"
# Colour and thickness, so that they differ without telling hues apart. The plot spans 0 to 1.
_BRANCHING, _RIGID, _INK = ("#ff6b14", 0.009), ("#5aa0e6", 0.003), ("#ffffff", 0.002)
_MARGIN, _TEXT_SIZE = 0.06, 0.05
# A length that varies by less than this share is constant, and its rounding must not fill the plot.
_LEAST_SPAN = 1e-6


def write_plot(
    obj: Object, scene: Scene, drawing: Drawing, lengths: Floats, branching: Mask, turns: Floats
) -> None:
    """Replace any earlier plot. `turns` are the two lengths at each transition."""
    remove_plot(obj)
    curve, points = new_curve(PLOT), _fitted(lengths, lengths)
    cuts = np.flatnonzero(branching[1:] != branching[:-1]) + 1
    for start, end in zip([0, *cuts], [*cuts, len(points)], strict=True):
        add_line(curve, points[start : end + 1], *(_BRANCHING if branching[start] else _RIGID))
    for centre in _fitted(turns, lengths):
        add_line(curve, centre + _ring(0.02), *_INK)
    add_line(curve, np.array([(-_MARGIN, 1), (-_MARGIN, -_MARGIN), (1, -_MARGIN)]), *_INK)
    plot = attach(obj, PLOT, curve)
    plot.hide_render = True
    plot.matrix_world = _beside(obj, drawing)

    diamond = new_curve(MARKER)
    add_line(diamond, _ring(0.04, sides=4), _INK[0], 0.006)
    _add_part(plot, MARKER, diamond)
    for axis, bar in enumerate(np.flatnonzero(drawing.framework.free)):
        low, high = (length_text(end(lengths[:, axis]), scene) for end in (np.min, np.max))
        place = np.roll([0.5, -2 * _MARGIN], axis)
        label = _add_label(plot, f"{drawing.framework.bar_label(bar)}: {low} to {high}", place)
        label.rotation_euler.z = axis * np.pi / 2
    _add_label(plot, "Thick: branch points. Thin: rigid", np.array([0.5, 1 + 1.5 * _MARGIN]))


def move_marker(obj: Object, lengths: Floats, number: int) -> None:
    for plot in attached(obj, PLOT):
        for marker in attached(plot, MARKER):
            marker.location = (*_fitted(lengths[number], lengths), 0.0)


def remove_plot(obj: Object) -> None:
    for plot in attached(obj, PLOT):
        for part in (*attached(plot, (MARKER, PLOT_LABEL)), plot):
            discard(part)


def _fitted(points: Floats, lengths: Floats) -> Floats:
    spans = np.maximum(np.ptp(lengths, axis=0), _LEAST_SPAN * lengths.max())
    return (points - lengths.min(axis=0)) / spans


def _beside(obj: Object, drawing: Drawing) -> Matrix:
    """Return a matrix that lays the plot left of the framework. A landscape goes to the right."""
    world, joints = WorldMap(obj, drawing), drawing.framework.joints
    size, corner = np.ptp(joints, axis=0).max(), joints.min(axis=0)
    corner[0] -= 1.6 * size
    across, up = size * world.axes[:2]
    matrix = np.eye(4)
    matrix[:3] = np.transpose([across, up, np.cross(across, unit(up)), world.to_world(corner)])
    return Matrix(matrix.tolist())


def _ring(radius: float, sides: int = 24) -> Floats:
    turns = np.linspace(0, 2 * np.pi, sides + 1)
    return radius * np.column_stack([np.cos(turns), np.sin(turns)])


def _add_label(plot: Object, words: str, place: Floats) -> Object:
    text: Any = bpy.data.curves.new(PLOT_LABEL, "FONT")
    text.body, text.size, text.align_x, text.align_y = words, _TEXT_SIZE, "CENTER", "CENTER"
    text.materials.append(material(_INK[0], flat=True))
    label = _add_part(plot, PLOT_LABEL, text)
    label.location = (*place, 0.0)
    return label


def _add_part(plot: Object, role: str, data: Any) -> Object:
    """Add a child to the plot. Unlike an attachment, it takes on its parent's scale."""
    part = bpy.data.objects.new(f"{plot.parent.name} {role}", data)
    claim(plot, part, role)
    part.parent, part.hide_render = plot, True
    for collection in plot.users_collection:
        collection.objects.link(part)
    return part
