"""Polylines with a thickness, as Blender's curves."""

from typing import Any

import bpy
import numpy as np

from ...solver.arrays import Floats, in_space
from .materials import Colour, material


def new_curve(name: str) -> Any:
    curve = bpy.data.curves.new(name, "CURVE")
    curve.dimensions, curve.bevel_depth = "3D", 1.0  # each point's radius is then its thickness
    return curve


def add_line(curve: Any, points: Floats, colour: Colour, radius: float) -> None:
    paint = material(colour, flat=True)
    if paint.name not in curve.materials:
        curve.materials.append(paint)
    line = curve.splines.new("POLY")
    line.material_index = curve.materials.find(paint.name)
    line.points.add(len(points) - 1)
    line.points.foreach_set("co", np.column_stack([in_space(points), np.ones(len(points))]).ravel())
    line.points.foreach_set("radius", [radius] * len(points))
