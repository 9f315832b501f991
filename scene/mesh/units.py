"""Read the scene's units, and write lengths in them."""

from decimal import ROUND_CEILING, Context

import bpy
import numpy as np
from bpy.types import Scene


def unit_scale(scene: Scene) -> float | None:
    """Return the metres in one Blender unit, or None if the scene has no units."""
    settings = scene.unit_settings
    return None if settings.system == "NONE" else as_typed(settings.scale_length)


def length_text(length: float, scene: Scene, digits: int = 5) -> str:
    """Return a length, given in Blender units, as text in the scene's units."""
    system = scene.unit_settings.system
    if system == "NONE":
        return f"{length:.{digits}g}"
    metres = length * (unit_scale(scene) or 1.0)
    return bpy.utils.units.to_string(system, "LENGTH", metres, precision=digits)


def bound_text(length: float, scene: Scene) -> str:
    """Return a tiny upper bound, given in Blender units, as text rounded up to one digit."""
    metres = length * (unit_scale(scene) or 1.0)
    amount = Context(prec=1, rounding=ROUND_CEILING).create_decimal(metres)
    return f"{amount:e}" if scene.unit_settings.system == "NONE" else f"{amount:e} m"


def as_typed(number: float) -> float:
    """Return the number that the user typed, such as 0.3, from what a float32 property holds."""
    return float(str(np.float32(number)))
