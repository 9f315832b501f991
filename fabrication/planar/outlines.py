"""Turn a plate into its outline, for a solid or for a cutter, and an item into its solid."""

import numpy as np
from manifold3d import CrossSection, Manifold

from ...solver.arrays import Floats
from ..fasteners import across_corners
from ..motor_models import PEG_FLATS, MotorModel
from ..options import Sizes
from ..shapes import Ring, drilled, hole, outline, stroked, tube, with_arcs
from .hardware import MADE, PinItem
from .plates import Plate

_HORN_SCREW, _HORN_SCREW_HEAD, _HORN_FLOOR = 2.2, 4.4, 2.0  # of a servo's hub
_FLUTES = 12  # round a knob


def plate_solid(plate: Plate, points: Floats, sizes: Sizes) -> Manifold:
    """Return the plate in the starting pose, standing on z = 0."""
    holes = [(points[point], diameter) for point, diameter in plate.holes.items()]
    return drilled(_undrilled(plate, points, 0.0), holes, sizes)


def plate_rings(plate: Plate, points: Floats, kerf: float = 0.0) -> list[Ring]:
    """Return the lines to cut, with true arcs. They leave out the round holes."""
    arcs = {(end, radius + kerf / 2) for *ends, radius in plate.strokes for end in ends}
    arcs |= {(end, (s.width - kerf) / 2) for s in plate.slots for end in (s.start, s.end)}
    centres, radii = map(np.array, zip(*sorted(arcs), strict=True))
    polygons = _undrilled(plate, points, kerf).to_polygons()
    return [with_arcs(polygon, points[centres], radii) for polygon in polygons]


def _undrilled(plate: Plate, points: Floats, kerf: float) -> CrossSection:
    section = outline([(a, b, radius + kerf / 2) for a, b, radius in plate.strokes], points)
    for slot in plate.slots:
        section -= stroked(np.array([[slot.start, slot.end]]), points, (slot.width - kerf) / 2)
    for opening in plate.openings:
        section -= CrossSection([opening]).offset(-kerf / 2)
    return section


def item_solid(item: PinItem, sizes: Sizes, motor: MotorModel | None) -> Manifold:
    """Return the item about the z axis, standing on z = 0. A hub comes with its peg."""
    if item.name == "hub" and motor:
        return _hub(item, sizes, motor)
    if item.name == "motor" and motor:
        (left, low), (right, high) = motor.body
        return Manifold.cube((right - left, high - low, item.height)).translate((left, low, 0))
    if item.name not in MADE:
        sides = 6 if item.name == "nut" else 32
        solid = CrossSection.circle(item.diameter / 2, sides).extrude(item.height)
        if item.name == "head":  # its socket, at both ends since it may point either way
            socket = CrossSection.circle(0.27 * item.diameter, 6).extrude(item.height / 3)
            solid = solid - socket - socket.translate((0, 0, 2 * item.height / 3))
        return solid
    solid = tube(item.diameter, sizes.hole, item.height)
    for flute in range(_FLUTES if item.name == "knob" else 0):
        groove = CrossSection.circle(item.diameter / 16, 16).translate((item.diameter / 2, 0))
        solid -= groove.rotate(360 * flute / _FLUTES).extrude(item.height)
    return solid


def _hub(item: PinItem, sizes: Sizes, motor: MotorModel) -> Manifold:
    tall, seat = item.height + sizes.thickness, motor.hub_seat(sizes)
    solid = CrossSection.circle(item.diameter / 2, 64).extrude(item.height)
    solid += CrossSection.circle(across_corners(PEG_FLATS) / 2, 6).extrude(tall)
    if motor.flat is not None:
        fit = sizes.clearance / 2
        beyond = CrossSection.square((motor.shaft, 2 * motor.shaft), center=True)
        beyond = beyond.translate((motor.flat.offset + (fit + motor.shaft) / 2, 0))
        key = beyond.extrude(tall).translate((0, 0, max(motor.flat_start - seat, 0.0)))
        return solid - (hole((0, 0), motor.shaft + fit).extrude(tall) - key)
    # The spline cuts its own teeth into a tight bore, and the servo's screw holds it there.
    depth = motor.tip - seat
    solid -= hole((0, 0), motor.shaft).extrude(depth) + hole((0, 0), _HORN_SCREW).extrude(tall)
    well = hole((0, 0), _HORN_SCREW_HEAD).extrude(tall)
    return solid - well.translate((0, 0, depth + _HORN_FLOOR))
