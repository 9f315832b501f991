"""Plan the parts that move: a plate for each link, with its slots, and a pin at each joint."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ...solver.arrays import Floats, norms, unit
from ...solver.errors import InputError
from ...solver.wording import listing
from ..bodies import Body
from ..build import Build
from ..fasteners import across_corners
from ..guides import Guide
from ..motor_models import HUB_DIAMETER, PEG_FLATS, MotorModel
from ..options import LEAST_WALL, Sizes
from ..shapes import as_complex, as_points
from .plates import LinkPoints, Pin, PlanView, Plate, Role, Slot

_OVERRUN = 0.5  # by which a slot is longer at each end than its slider's travel
_COINCIDENT = 1e-3  # of the drawing's size; no sensible size parts two joints that are nearer


@dataclass(frozen=True)
class Attachments:
    """What a kit has besides its links.

    cranks: the pivot and the tip of each bar that is turned, by a hand or by a `motor`.
    spare_tips: where else the one crank's handle may go.
    adjustable: the link that is made in two pieces, and by how much they shift either way.
    """

    cranks: tuple[tuple[int, int], ...] = ()
    motor: MotorModel | None = None
    adjustable: tuple[Body, float] | None = None
    spare_tips: tuple[int, ...] = ()

    @property
    def tips(self) -> list[list[int]]:
        """Return for each crank the joints that could carry its handle, the best first."""
        return [] if self.motor else [[tip, *self.spare_tips] for _, tip in self.cranks]


def moving_plan(build: Build, poses: Floats, sizes: Sizes, attachments: Attachments) -> PlanView:
    """Plan all but the base, with slots that are long enough for these poses."""
    plan = PlanView(LinkPoints(build.framework.joints), [], [])
    for body in build.bodies[1:]:
        joints, anchors = body.joints.tolist(), plan.points.farthest_pair(body.joints)
        strokes = [(start, end, sizes.width / 2) for start, end in body.segments.tolist()]
        holes = dict.fromkeys(joints, sizes.hole)
        plate = Plate(body.name, anchors, joints, strokes, holes)
        for guide in (each for each in build.guides if each.body is body):
            slot = add_slot(plate, guide, plan.points, poses, sizes)
            for end in (slot.start, slot.end):
                nearest = np.argmin(norms(plan.points.start[joints] - plan.points.start[end]))
                strokes.append((joints[nearest], end, sizes.width / 2))
        if attachments.adjustable and attachments.adjustable[0] is body:
            _add_adjustable(plan, plate, build, attachments.adjustable[1], sizes)
        else:
            plan.plates.append(plate)
    on_ground = {guide.joint for guide in build.guides if guide.body is None}
    tips = {places[0] for places in attachments.tips}
    for joint, name in enumerate(build.framework.names):
        plates = [plate for plate in plan.plates if joint in plate.joints + plate.sliders]
        grounded = bool(build.fixed[joint]) or joint in on_ground
        if len(plates) + grounded > 1 or joint in tips:
            plan.pins.append(Pin(name, joint, plates, sizes.spacer / 2, grounded))
    if attachments.motor:
        _add_motors(plan, attachments.cranks, attachments.motor, sizes)
    return plan


def add_slot(plate: Plate, guide: Guide, points: LinkPoints, poses: Floats, sizes: Sizes) -> Slot:
    start, (rail,) = points.start[guide.joint], guide.rails
    places = (points.relative_path(plate.anchors, poses, guide.joint) - start) @ rail
    travel = (places.min() - _OVERRUN, places.max() + _OVERRUN)
    first, last = (points.add(start + place * rail, plate.anchors) for place in travel)
    plate.slots.append(slot := Slot(guide.joint, first, last, sizes.bush + sizes.clearance))
    plate.strokes.append((first, last, (slot.width + sizes.width - sizes.hole) / 2))
    return slot


def check_room_for_holes(build: Build, sizes: Sizes) -> None:
    """Coaxial pivots of the base need no room, since each can have a plate of its own."""
    framework, planar = build.framework, build.framework.dimension == 2
    needed = sizes.hole + LEAST_WALL if planar else sizes.width
    extent = np.ptp(framework.joints, axis=0).max()
    coincident = _COINCIDENT * extent
    pivots = {joint for body in build.bodies[1:] for joint in body.joints.tolist()}
    spans = [
        (float(norms(np.subtract(*framework.joints[list(pair)]))), pair, body)
        for body in build.bodies
        for pair in combinations(body.joints.tolist(), 2)
    ]
    short = [
        (apart, pair, body)
        for apart, pair, body in spans
        if apart < needed and not (body.is_base and apart < coincident and pivots >= set(pair))
    ]
    if not short:
        return
    apart, pair, body = min(short, key=lambda span: span[0])
    if apart < coincident:
        remedy = "Move them apart, or merge them into one joint."
    else:
        slimmer = "thinner pins" if planar else "a smaller width"
        remedy = f"Use {slimmer}, or a size of at least {np.ceil(extent * needed / apart):.0f} mm."
    raise InputError(
        f"Part {body.name} is too short for its holes: joints "
        f"{listing(framework.names[joint] for joint in pair)} are {round(apart, 6):.3g} mm "
        f"apart, and need {needed:g} mm.",
        remedy,
        joints=pair,
    )


def _add_adjustable(plan: PlanView, bar: Plate, build: Build, shift: float, sizes: Sizes) -> None:
    """One piece has two holes, and the other two short slots, for the screws that clamp them."""
    points, (tail, head), radius = plan.points, bar.joints, sizes.width / 2
    start, end = points.start[bar.joints]
    length, room = float(norms(end - start)), sizes.spacer + 1 + shift
    if length < (needed := 3 * room + shift):
        raise InputError(
            f"Bar {bar.name} is {length:.3g} mm long, and needs {needed:.3g} mm to be adjustable.",
            "Make the kit larger, or use thinner pins.",
            joints=bar.joints,
        )

    def point_at(distance: float) -> int:
        return points.add(start + distance * unit(end - start), bar.anchors)

    half = max(room + shift, length / 4) / 2
    places = (length / 2 - half, length / 2 + half)
    clamps = [point_at(place) for place in places]
    slots = [Slot(None, point_at(at - shift), point_at(at + shift), sizes.hole) for at in places]
    first, second = (f"{bar.name} at {build.framework.names[joint]}" for joint in bar.joints)
    holes, strokes = dict.fromkeys([tail, *clamps], sizes.hole), [(slots[0].start, head, radius)]
    pieces = [
        Plate(first, bar.anchors, [tail], [(tail, clamps[1], radius)], holes),
        Plate(second, bar.anchors, [head], strokes, {head: sizes.hole}, slots),
    ]
    plan.plates += pieces
    for number, clamp in enumerate(clamps, 1):
        pin = Pin(f"clamp {number}", clamp, list(pieces), sizes.spacer / 2, role=Role.CLAMP)
        plan.pins.append(pin)


def _add_motors(
    plan: PlanView, cranks: tuple[tuple[int, int], ...], motor: MotorModel, sizes: Sizes
) -> None:
    """Hubs take the place of a pivot's screw. A motor with no room below the base goes on top."""
    motor.check_reach(sizes)
    start, upright = plan.points.start, list[int]()
    for pivot in dict.fromkeys(pivot for pivot, _ in cranks):
        pin = next((pin for pin in plan.pins if pin.point == pivot and pin.grounded), None)
        plates = [plate for plate in pin.plates if pivot in plate.joints] if pin else []
        tips = [tip for each, tip in cranks if each == pivot]
        driven = [plate for tip in tips for plate in plates if tip in plate.joints]
        if pin is None or set(driven) != set(pin.plates) or len(driven) > 2:
            raise InputError(
                "A motor fits only at a fixed pivot on which its crank alone turns, or two cranks "
                "that each have a motor.",
                "Drive another bar, or leave out the motor.",
                joints=[pivot],
            )
        place, hubs = plan.pins.index(pin), []
        for crank in driven:
            room = norms(start[upright] - start[pivot]).min(initial=np.inf)
            inverted = bool(room < 2 * motor.radius + sizes.clearance)
            upright += [] if inverted else [pivot]
            name = f"{pin.name} top" if inverted else pin.name
            hubs.append(Pin(name, pivot, [crank], HUB_DIAMETER / 2, True, Role.HUB, inverted))
            plan.pins.append(Pin(name, pivot, [], motor.radius, True, Role.MOTOR, inverted))
            _add_socket(crank, pivot, plan.points, sizes)
        plan.pins[place : place + 1] = hubs


def _add_socket(crank: Plate, pivot: int, points: LinkPoints, sizes: Sizes) -> None:
    """A hub's peg fits a hexagon in its crank."""
    corner = across_corners(PEG_FLATS + sizes.clearance / 2) / 2
    hexagon = as_complex(points.start[pivot]) + corner * np.exp(1j * np.pi / 3 * np.arange(6))
    del crank.holes[pivot]
    crank.openings.append(as_points(hexagon))
    crank.strokes.append((pivot, pivot, corner + (sizes.width - sizes.hole) / 2))
