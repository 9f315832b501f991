"""Save singular designs: the curve that the slider picks from, and a snap."""

from collections.abc import Sequence

import numpy as np
from bpy.types import Object, Scene

from ...solver.arrays import Floats, Mask
from ...solver.designs.design_curve import DesignCurve
from ...solver.errors import InputError
from ...solver.framework.framework import Framework, posed
from ...solver.isometry import rms
from ..animation.keys import BAKE, PREVIEW, keys_named
from ..mesh.drawing import Drawing
from ..mesh.reading import read_drawing
from ..mesh.redrawing import VertexMover, write_drawing
from ..schema.saved import pack, saved, unpack, writable
from .fingerprint import fingerprint, matches

# One for each value that the slider displays. A blend of two designs would not be singular.
DESIGNS = 1001
# Relative to its length. Below this a bar has changed only by rounding.
_LEAST_CHANGE = 1e-7


def store_curve(
    obj: Object, drawing: Drawing, curve: DesignCurve, designs: Sequence[Framework]
) -> None:
    data = writable(obj).designs
    data.shapes = pack(np.array([_shape(design) for design in designs]))
    data.free_lengths = pack(curve.free_lengths * drawing.unit_size)
    data.branching = pack(np.array([verdict == "branch-point" for verdict in curve.verdicts]))
    data.closed = curve.end == "closed"
    data.transitions.clear()
    for transition in curve.transitions:
        item = data.transitions.add()
        item.position = transition.at
        item.free_lengths = pack(np.array(transition.free_lengths) * drawing.unit_size)
    data.traced = fingerprint(obj, drawing.framework)


def curve_is_current(obj: Object, drawing: Drawing) -> bool:
    return matches(obj, saved(obj).designs.traced, drawing.framework)


def curve_points(obj: Object) -> tuple[Floats, Mask]:
    """Return the two free lengths of each design, and whether each is a branch point."""
    data = saved(obj).designs
    return unpack(data.free_lengths).reshape(-1, 2), unpack(data.branching) > 0


def picked_number(obj: Object) -> int:
    data = saved(obj).designs
    return round(data.position * (len(unpack(data.branching)) - 1))


def picked_design(obj: Object, drawing: Drawing) -> Framework:
    """Return the design at the slider. Its free bars have the lengths that they are seen with."""
    if not curve_is_current(obj, drawing):
        raise InputError(
            f"{obj.name} has changed since its curve of designs was traced.",
            "Press Search, and then Trace Designs again.",
        )
    drawn = drawing.framework
    shapes = unpack(saved(obj).designs.shapes).reshape(-1, *_shape(drawn).shape)
    joints, lattice = np.split(shapes[picked_number(obj)], [len(drawn.joints)])
    return posed(drawn, joints, lattice if len(lattice) else None)


def shown_design(obj: Object, drawing: Drawing) -> Framework | None:
    """Return the slider's design if Object Mode shows it, still or baked, and otherwise None."""
    data, keyed = saved(obj), keys_named(obj, (BAKE, PREVIEW))
    if data.designs.sliding and data.selected < 0 and keyed and curve_is_current(obj, drawing):
        # Its own lengths: the drawing's jitter with the object's float32 matrix.
        return picked_design(obj, drawing).replace(lengths=None)
    return None


def _shape(framework: Framework) -> Floats:
    if framework.lattice is None:
        return framework.joints
    return np.concatenate([framework.joints, framework.lattice])


def write_singular(obj: Object, scene: Scene, drawing: Drawing, singular: Framework) -> Drawing:
    """Make the mesh draw the singular design, in Object Mode, and return the new drawing.

    The bars that changed are saved as a list, with the greatest change first.
    """
    drawn, size = drawing.framework, drawing.unit_size
    write_drawing(obj, drawing, singular, VertexMover(obj))
    data = writable(obj).designs
    data.changes.clear()
    changes = singular.lengths - drawn.lengths
    for bar in np.argsort(-np.abs(changes), kind="stable").tolist():
        if abs(changes[bar]) > _LEAST_CHANGE * drawn.lengths[bar]:
            item = data.changes.add()
            item.name = drawn.bar_label(bar)
            item.before, item.change = drawn.lengths[bar] * size, changes[bar] * size
    data.distance = float(rms(singular.joints - drawn.joints)) * size
    redrawn = read_drawing(obj, scene)
    data.snapped = fingerprint(obj, redrawn.locked)
    return redrawn


def is_snapped(obj: Object, drawing: Drawing) -> bool:
    """Return whether the drawing is still the snapped one, whichever bars are now free."""
    snapped = saved(obj).designs.snapped
    return bool(snapped) and matches(obj, snapped, drawing.locked)
