"""Make the drawing itself a singular design, and remember how far each bar changed."""

import numpy as np
from bpy.types import Object, Scene

from ...solver.framework.framework import Framework
from ...solver.isometry import rms
from ..mesh.drawing import Drawing, read_drawing
from ..mesh.redrawing import Mover, write_drawing
from .fingerprint import fingerprint, matches
from .saved import saved, writable

# Relative to its length. Below this a bar has changed only by rounding.
_LEAST_CHANGE = 1e-7


def write_singular(obj: Object, scene: Scene, drawing: Drawing, singular: Framework) -> None:
    """In Object Mode. The bars that changed are listed, the greatest change first."""
    drawn, size = drawing.framework, drawing.unit_size
    write_drawing(obj, drawing, singular, Mover(obj))
    data = writable(obj).designs
    data.changes.clear()
    changes = singular.lengths - drawn.lengths
    for bar in np.argsort(-np.abs(changes), kind="stable").tolist():
        if abs(changes[bar]) > _LEAST_CHANGE * drawn.lengths[bar]:
            item = data.changes.add()
            item.name = drawn.bar_label(bar)
            item.before, item.change = drawn.lengths[bar] * size, changes[bar] * size
    data.distance = float(rms(singular.joints - drawn.joints)) * size
    data.snapped = fingerprint(read_drawing(obj, scene).locked)


def is_snapped(obj: Object, drawing: Drawing) -> bool:
    """Whether the drawing is still the singular one that was written, whichever bars are free."""
    snapped = saved(obj).designs.snapped
    return bool(snapped) and matches(snapped, drawing.locked)
