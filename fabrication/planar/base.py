"""Plan a base that stands: one plate below the links, or one below and one above, on mounts."""

from collections.abc import Collection
from itertools import pairwise

import numpy as np

from ...solver.arrays import Floats, norms, unit
from ..bodies import connected
from ..build import Build
from ..motor_models import MotorModel
from ..options import Sizes
from ..shapes import as_complex, as_points
from .links import add_slot
from .plates import LinkPoints, Pin, PlanView, Plate, Role

_BREADTH = 0.75  # the radius of the base's arms, in link widths
_ROOM = 2.0  # between a mount and what it must not touch
# A mount lies this many times as far out as the centre of gravity, up to this share of the bed.
_STANCE, _WIDEST = 1.6, 0.35
_SIDESTEP = 5  # the furthest that a mount moves to dodge a screw, in spacer diameters
_TURNS_TRIED = 24  # of the triangle of posts


def add_base(
    plan: PlanView,
    build: Build,
    poses: Floats,
    sizes: Sizes,
    above: Collection[int],
    motor: MotorModel | None,
) -> None:
    """Put the base first among the plates. The joints `above` go to a second one, which is last."""
    upright = {pin.point for pin in plan.pins if pin.role is Role.MOTOR and not pin.inverted}
    below = set(range(poses.shape[1])) - set(above) | upright
    lower = _plate("base", plan, build, poses, sizes, below)
    plates = [lower]
    if above:
        plates.append(_plate("base top", plan, build, poses, sizes, set(above)))
    for pin in (pin for pin in plan.pins if pin.grounded):
        pin.plates.append(plates[pin.inverted or pin.point not in below])
        if pin.role is Role.MOTOR and motor:
            _seat(motor, pin.plates[0], plan.points, pin.point, sizes)
    if above:
        places = _outside_the_sweep(plan, plan.points.over(poses), plates, sizes)
    else:
        places = _beside(lower, plan, poses, sizes)
    held = [np.unique([stroke[:2] for stroke in plate.strokes]) for plate in plates]
    for number, place in enumerate(places, 1):
        mount = plan.points.add(place, ())
        plan.pins.append(Pin(f"mount {number}", mount, plates, sizes.spacer / 2, role=Role.MOUNT))
        for plate, ends in zip(plates, held, strict=True):
            nearest = ends[np.argsort(norms(plan.points.start[ends] - place))]
            braced = not above and number == len(places)
            plate.holes[mount] = sizes.hole
            plate.strokes += [(end, mount, _BREADTH * sizes.width) for end in nearest[: 1 + braced]]
    plan.plates[:] = [lower, *plan.plates, *plates[1:]]


def _plate(
    name: str, plan: PlanView, build: Build, poses: Floats, sizes: Sizes, among: set[int]
) -> Plate:
    joints = [joint for joint in np.flatnonzero(build.fixed).tolist() if joint in among]
    plate = Plate(name, (), joints, [], dict.fromkeys(joints, sizes.hole))
    for guide in build.guides:
        if guide.body is None and guide.joint in among:
            add_slot(plate, guide, plan.points, poses, sizes)
    pairs = [[slot.start, slot.end] for slot in plate.slots]
    pairs += [bar for bar in build.framework.bars.tolist() if set(joints).issuperset(bar)]
    known = np.array(pairs, dtype=int).reshape(-1, 2)
    segments = connected(plan.points.start, np.union1d(joints, known).astype(int), known)
    plate.strokes += [(start, end, _BREADTH * sizes.width) for start, end in segments.tolist()]
    return plate


def _seat(motor: MotorModel, plate: Plate, points: LinkPoints, pivot: int, sizes: Sizes) -> None:
    """Frame the motor's window in the base, and drill for its screws."""
    shaft = as_complex(points.start[pivot])

    def placed(offsets: Collection[tuple[float, float]]) -> Floats:
        return as_points(shaft + as_complex(np.array(offsets)))

    corners = [points.add(corner, ()) for corner in placed(motor.frame)]
    plate.strokes += [(a, b, _BREADTH * sizes.width) for a, b in pairwise([*corners, corners[0]])]
    for hole in placed(motor.holes):
        plate.holes[points.add(hole, ())] = motor.screw + sizes.clearance
    if isinstance(motor.window, float):
        plate.holes[pivot] = motor.window
        return
    (left, low), (right, high) = motor.window
    del plate.holes[pivot]
    plate.openings.append(placed([(left, low), (right, low), (right, high), (left, high)]))


def _discs(plates: list[Plate], pins: list[Pin]) -> tuple[Floats, Floats]:
    """Return the points and radii of discs whose hull holds these plates and pins."""
    discs = [(end, r) for plate in plates for *ends, r in plate.strokes for end in ends]
    points, radii = zip(*discs, *((pin.point, pin.radius) for pin in pins), strict=True)
    return np.array(points), np.array(radii)


def _beside(base: Plate, plan: PlanView, poses: Floats, sizes: Sizes) -> Floats:
    """Return three mounts: one beyond each end of the base, and one towards the links."""
    numbers, radii = _discs([base], [pin for pin in plan.pins if pin.grounded])
    points = plan.points.start[numbers]
    tail, head = plan.points.start[list(plan.points.farthest_pair(numbers))]
    along = unit(head - tail) if norms(head - tail) else np.array([1.0, 0.0])
    middle, across = (tail + head) / 2, along[::-1] * [-1, 1]
    centres = poses.mean(axis=1) - middle  # of gravity, since most of the weight is screws
    across *= np.sign(centres.mean(axis=0) @ across) or 1.0
    axes = np.array([-along, along, across])
    reaches = ((points - middle) @ axes.T + radii[:, None]).max(axis=0) + sizes.spacer / 2 + _ROOM
    steady = np.minimum(_STANCE * (centres @ axes.T).max(axis=0), _WIDEST * sizes.bed)
    reaches = np.maximum(reaches, steady)
    reaches[2] = max(reaches[2], min(reaches[:2].mean(), _WIDEST * sizes.bed))
    moving = [pin.point for pin in plan.pins if not pin.grounded]
    screws = plan.points.over(poses)[:, moving].reshape(-1, 2)
    places = zip(middle + reaches[:, None] * axes, axes, strict=True)
    return np.array([_clear_of_screws(place, outward, screws, sizes) for place, outward in places])


def _clear_of_screws(place: Floats, outward: Floats, screws: Floats, sizes: Sizes) -> Floats:
    """Move a mount out a little if screws pass over it, since two heads need a wider gap."""
    for trial in place + np.arange(_SIDESTEP * sizes.spacer)[:, None] * outward:
        if norms(screws - trial).min(initial=np.inf) > sizes.spacer + sizes.clearance + _ROOM / 2:
            return trial
    return place


def _outside_the_sweep(plan: PlanView, poses: Floats, bases: list[Plate], sizes: Sizes) -> Floats:
    """Return three posts round everything that moves, as near as they can be."""
    numbers, radii = _discs([*plan.plates, *bases], plan.pins)
    swept = poses[:, numbers]
    middle = (swept.min(axis=(0, 1)) + swept.max(axis=(0, 1))) / 2
    turns = np.arange(3 * _TURNS_TRIED) / (3 * _TURNS_TRIED)
    axes = as_points(np.exp(2j * np.pi * turns))
    reaches = np.array([((swept - middle) @ outward + radii).max() for outward in axes])
    reaches += sizes.spacer / 2 + sizes.clearance + _ROOM
    best = np.argmin(reaches.reshape(3, -1).sum(axis=0))
    return (middle + reaches[:, None] * axes)[best::_TURNS_TRIED]
