"""The curve of singular designs, kept in float64, and the design that its slider picks."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from bpy.types import Object, Scene

from ...solver.arrays import Floats, Mask
from ...solver.choreography.poses import own_pose
from ...solver.errors import InputError
from ...solver.framework.framework import Framework, posed
from ..animation.keys import BAKE, PREVIEW, check_keys, keys_named
from ..animation.preview import show_pose
from ..mesh.drawing import Drawing, read_drawing
from ..objects.design_plot import move_marker
from .fingerprint import fingerprint, matches
from .saved import mesh_of, pack, saved, unpack, writable

if TYPE_CHECKING:
    from ...solver.designs.design_curve import DesignCurve

# One for each value that the slider displays. A blend of two designs would not be singular.
DESIGNS = 1001


def store_curve(
    obj: Object, drawing: Drawing, curve: "DesignCurve", designs: Sequence[Framework]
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
    data.traced = fingerprint(drawing.framework)


def curve_is_current(obj: Object, drawing: Drawing) -> bool:
    return matches(saved(obj).designs.traced, drawing.framework)


def curve_points(obj: Object) -> tuple[Floats, Mask]:
    """For each design its two free lengths, and whether it is a branch point."""
    data = saved(obj).designs
    return unpack(data.free_lengths).reshape(-1, 2), unpack(data.branching) > 0


def picked_number(obj: Object) -> int:
    data = saved(obj).designs
    return round(data.position * (len(unpack(data.branching)) - 1))


def picked_design(obj: Object, drawing: Drawing) -> Framework:
    """The design at the slider, its free bars having the lengths that they are seen with."""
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
    """The slider's design if that is what Object Mode shows, still or baked."""
    data = saved(obj)
    keyed = keys_named(obj, PREVIEW) or keys_named(obj, BAKE)
    if data.designs.sliding and data.selected < 0 and keyed and curve_is_current(obj, drawing):
        # Its own lengths: the drawing's jitter with the object's float32 matrix.
        return picked_design(obj, drawing).replace(lengths=None)
    return None


def show_design(obj: Object, scene: Scene) -> None:
    """Show the slider's design in place of any result, and mark it on the plot."""
    try:
        check_keys(obj)
        drawing = read_drawing(obj, scene)
        design = picked_design(obj, drawing)
    except InputError:
        return  # a slider cannot report; the panel says what is wrong
    move_marker(obj, curve_points(obj)[0], picked_number(obj))
    if mesh_of(obj).is_editmode:
        return
    data = writable(obj)
    if data.selected >= 0:
        data.selected = -1
    data.designs.sliding = True
    show_pose(obj, drawing.posed(own_pose(design)))


def _shape(framework: Framework) -> Floats:
    if framework.lattice is None:
        return framework.joints
    return np.concatenate([framework.joints, framework.lattice])
