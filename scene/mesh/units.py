"""A framework's units beside the scene's."""

from decimal import ROUND_CEILING, Context
from math import isclose

import bpy
import numpy as np
from bpy.types import Scene

from ...solver.units import METRES_PER_UNIT


def unit_size(units: str | None, scene: Scene) -> float:
    """Blender units in one unit of a framework."""
    return 1.0 if units is None else METRES_PER_UNIT[units] / _metres_per_blender_unit(scene)


def scene_units(scene: Scene) -> str | None:
    """The units of a framework drawn in this scene: if possible, those that keep its numbers."""
    if scene.unit_settings.system == "NONE":
        return None
    return next((name for name in METRES_PER_UNIT if isclose(unit_size(name, scene), 1)), "m")


def length_text(length: float, scene: Scene) -> str:
    """A length in Blender units, written in the scene's units."""
    system = scene.unit_settings.system
    if system == "NONE":
        return f"{length:.5g}"
    metres = length * _metres_per_blender_unit(scene)
    return bpy.utils.units.to_string(system, "LENGTH", metres, precision=5)


def bound_text(length: float, scene: Scene) -> str:
    """A tiny upper bound in Blender units, rounded up to one digit."""
    amount = Context(prec=1, rounding=ROUND_CEILING).create_decimal(
        length * _metres_per_blender_unit(scene)
    )
    return f"{amount:e}" if scene.unit_settings.system == "NONE" else f"{amount:e} m"


def _metres_per_blender_unit(scene: Scene) -> float:
    settings = scene.unit_settings
    return 1.0 if settings.system == "NONE" else as_typed(settings.scale_length)


def as_typed(number: float) -> float:
    """The 0.3 that the user typed, and not what a float32 property has left of it."""
    return float(str(np.float32(number)))
