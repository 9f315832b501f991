"""Bare edges do not render, so this module makes tubes, balls and lines that have a thickness."""

from typing import Any, NamedTuple

import bpy
import numpy as np
from bpy.types import Object

from ...solver.arrays import Floats, in_space
from ..mesh.drawing import Drawing
from .materials import Colour, material

TUBES = "Tubes"
TILES_NODE = "Tiles"
# Radii, in those of a locked bar.
FREE_BAR, JOINT, PIN = 1.25, 2.3, 2.7


class TubeStyle(NamedTuple):
    bar: Colour = "#39424e"
    free_bar: Colour = "#e8590c"
    joint: Colour = "#aab2bc"
    pin: Colour = "#22272e"


def radius_for(drawing: Drawing) -> float:
    """Return a radius that is slender beside most bars, and leaves the shortest bar in sight."""
    lengths = drawing.framework.lengths * drawing.unit_size
    typical = float(np.median(lengths))
    return float(np.clip(0.1 * lengths.min(), 0.01 * typical, 0.03 * typical))


def follow_tiles(tubes: Any, tiles: Object | None) -> None:
    """Give tubes to these copies of a periodic cell as well."""
    for modifier in tubes.modifiers:
        tree = getattr(modifier, "node_group", None)
        if tree and (node := tree.nodes.get(TILES_NODE)):
            node.inputs["Object"].default_value = tiles


def new_curve(name: str) -> Any:
    curve = bpy.data.curves.new(name, "CURVE")
    curve.dimensions, curve.bevel_depth = "3D", 1.0  # each point's radius is then its thickness
    return curve


def add_line(curve: Any, points: Floats, colour: Colour, radius: float) -> None:
    """Add a line through these points to a curve from `new_curve`."""
    paint = material(colour, flat=True)
    if paint.name not in curve.materials:
        curve.materials.append(paint)
    line = curve.splines.new("POLY")
    line.material_index = curve.materials.find(paint.name)
    line.points.add(len(points) - 1)
    line.points.foreach_set("co", np.column_stack([in_space(points), np.ones(len(points))]).ravel())
    line.points.foreach_set("radius", [radius] * len(points))
