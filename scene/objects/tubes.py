"""Tubes and lines that have a thickness, since bare edges do not render."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ...solver.arrays import Floats, in_space
from ..mesh.drawing import Drawing
from .materials import Colour, material

TUBES = "Tubes"
TILES_NODE = "Tiles"


def radius_for(drawing: Drawing) -> float:
    """Return a radius that is slender beside most bars, and leaves the shortest bar in sight."""
    lengths = drawing.framework.lengths * drawing.unit_size
    typical = float(np.median(lengths))
    return float(np.clip(0.1 * lengths.min(), 0.01 * typical, 0.03 * typical))


def follow_tiles(tubes: Any, tiles: Object | None) -> None:
    """Give tubes to these copies of a periodic cell as well."""
    for modifier in tubes.modifiers:
        tree = getattr(modifier, "node_group", None)
        if tree and TILES_NODE in tree.nodes:
            tree.nodes[TILES_NODE].inputs["Object"].default_value = tiles


def new_curve(name: str) -> Any:
    curve = bpy.data.curves.new(name, "CURVE")
    curve.dimensions, curve.bevel_depth = "3D", 1.0  # each point's radius is then its thickness
    return curve


def add_polyline(curve: Any, points: Floats) -> Any:
    """Add a straight-edged spline through these points to a curve, and return it."""
    line = curve.splines.new("POLY")
    line.points.add(len(points) - 1)
    line.points.foreach_set("co", np.column_stack([in_space(points), np.ones(len(points))]).ravel())
    return line


def add_line(curve: Any, points: Floats, colour: Colour, radius: float) -> None:
    """Add a line through these points to a curve from `new_curve`."""
    paint = material(colour, flat=True)
    if paint.name not in curve.materials:
        curve.materials.append(paint)
    line = add_polyline(curve, points)
    line.material_index = curve.materials.find(paint.name)
    line.points.foreach_set("radius", [radius] * len(points))
