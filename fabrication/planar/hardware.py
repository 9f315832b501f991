"""List what is on each pin, from the screw's head to its nut."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from math import ceil, floor

import numpy as np

from ...solver.arrays import norms
from ..fasteners import Fasteners
from ..motor_models import HUB_DIAMETER, PEG_FLATS, MotorModel
from ..options import Sizes
from .plates import Pin, PlanView, Plate, Role

# These are printed or cut. All else is bought.
MADE = ("spacer", "standoff", "bush", "handle", "knob", "foot", "hub")
_GRIP, _KNOB_DIAMETER, _KNOB_HEIGHT = 15.0, 24.0, 9.0
_ROUNDING = 1e-6
_THINNEST = 0.005  # a spacer that is any thinner is left out


@dataclass(frozen=True)
class PinItem:
    """A piece of hardware, as a cylinder round its pin. A screw is two: its head and its shank."""

    name: str
    diameter: float
    bottom: float
    top: float

    @property
    def height(self) -> float:
        return round(self.top - self.bottom, 6)


def hardware_of(
    plan: PlanView,
    floors: dict[Plate, float],
    nuts_up: list[bool],
    sizes: Sizes,
    motor: MotorModel | None,
) -> dict[Pin, list[PinItem]]:
    """Return each pin's items from the bottom up."""
    hardware: dict[Pin, list[PinItem]] = {
        pin: [] for pin in plan.pins if pin.role is not Role.MOTOR
    }
    nut_up = dict(zip(plan.pins, nuts_up, strict=True))
    # Handles and knobs reach past all that is made before them, and the feet past those too.
    for roles in ((Role.PIVOT, Role.CLAMP, Role.HUB), (Role.HANDLE, Role.KNOB), (Role.MOUNT,)):
        heights = [z for items in hardware.values() for i in items for z in (i.bottom, i.top)]
        heights += [0.0, max(floors.values()) + sizes.thickness]
        for pin in (pin for pin in hardware if pin.role in roles):
            if pin.role is Role.HUB and motor:
                items = _hub(pin, floors, motor, sizes)
            else:
                rim = max(heights) if nut_up[pin] else min(heights)
                knob = _knob_diameter(pin, plan, nut_up)
                items = _screw(pin, floors, sizes, rim, knob, up=nut_up[pin])
            hardware[pin] = sorted(items, key=lambda item: (item.bottom, item.top))
    return hardware


def needs_full_thread(items: list[PinItem], screws: Fasteners) -> bool:
    """Return whether one of a screw's nuts would land on the plain shank of a standard screw."""
    head, shank = (next(i for i in items if i.name == name) for name in ("head", "shank"))
    nuts = (item for item in items if item.name == "nut")
    nearest = min(max(nut.bottom - head.top, head.bottom - nut.top) for nut in nuts)
    return nearest < screws.plain_shank(shank.height) - _ROUNDING


def crank_height(hub: Pin, floors: dict[Plate, float]) -> float:
    """Return how far a hub's crank is from the face of its motor."""
    crank, base = hub.plates
    return abs(floors[crank] - floors[base])


def _hub(pin: Pin, floors: dict[Plate, float], motor: MotorModel, sizes: Sizes) -> list[PinItem]:
    crank = crank_height(pin, floors)
    items = [
        PinItem("motor", 2 * motor.radius, -motor.depth, 0.0),
        PinItem("shaft", motor.shaft, 0.0, motor.tip),
        PinItem("hub", HUB_DIAMETER, motor.hub_seat(sizes), crank),
        PinItem("peg", PEG_FLATS, crank, crank + sizes.thickness),
    ]
    if not pin.inverted:
        return items
    face = max(floors.values()) + sizes.thickness
    return [replace(item, bottom=face - item.top, top=face - item.bottom) for item in items]


def _knob_diameter(pin: Pin, plan: PlanView, nut_up: dict[Pin, bool]) -> float:
    """A knob keeps clear of the mounts, and of the other knobs on its side."""
    others = [
        each.point
        for each in plan.pins
        if each.role is Role.MOUNT
        or (each.role is Role.KNOB and each is not pin and nut_up[each] == nut_up[pin])
    ]
    apart = norms(plan.points.start[others] - plan.points.start[pin.point])
    return float(np.floor(np.min(apart - 1, initial=_KNOB_DIAMETER)))


def _screw(
    pin: Pin, floors: dict[Plate, float], sizes: Sizes, rim: float, knob: float, *, up: bool
) -> list[PinItem]:
    """Stack a screw from its head. Heights are first measured towards the nut, and then turned."""
    screws, sign = sizes.fasteners, 1 if up else -1
    starts = {p: floors[p] if up else -floors[p] - sizes.thickness for p in pin.plates}
    plates = sorted(starts, key=starts.__getitem__)
    first, last = starts[plates[0]], starts[plates[-1]] + sizes.thickness
    head = first - screws.washer.height
    items = [
        PinItem("head", screws.head.diameter, head - screws.head.height, head),
        PinItem("washer", screws.washer.diameter, head, first),
        *_between(pin, plates, starts, sizes),
    ]
    outer = _outer(pin, last - first, max(sign * rim - last, 0.0), knob, sizes)
    length = screws.length_for(last - first + sum(height for *_, height in outer))
    for name, diameter, height in [*outer, ("washer", *screws.washer), ("nut", *screws.nut)]:
        items.append(PinItem(name, diameter, last, last + height))
        last += height
    items.append(PinItem("shank", screws.diameter, head, head + length))
    turned = items if up else [replace(i, bottom=-i.top, top=-i.bottom) for i in items]
    tidy = [replace(i, bottom=round(i.bottom, 6) + 0.0, top=round(i.top, 6) + 0.0) for i in turned]
    return [item for item in tidy if item.height > _THINNEST]


def _between(
    pin: Pin, plates: list[Plate], starts: dict[Plate, float], sizes: Sizes
) -> Iterator[PinItem]:
    for plate in (plate for plate in plates if pin.point in plate.sliders):
        yield PinItem("bush", sizes.bush, starts[plate], starts[plate] + sizes.thickness)
    for near, far in pairwise(plates):
        start = starts[near] + sizes.thickness
        if pin.role is Role.KNOB:  # this nut clamps the crank to the screw
            nut = sizes.fasteners.nut
            yield PinItem("nut", nut.diameter, start, start + nut.height)
            start += nut.height
        name = "standoff" if near.is_base or far.is_base else "spacer"
        yield PinItem(name, sizes.spacer, start, starts[far])


def _outer(
    pin: Pin, grip: float, to_rim: float, knob: float, sizes: Sizes
) -> list[tuple[str, float, float]]:
    """Return what stands between the last plate and the nut, with diameters and heights."""
    screws, step = sizes.fasteners, sizes.gap_step

    def at_least(height: float) -> float:
        return step * max(ceil(height / step - _ROUNDING), 0)

    if pin.role is Role.KNOB:
        spacer = at_least(to_rim + 1 - screws.washer.height - screws.nut.height)
        clamped = [("nut", *screws.nut), ("spacer", sizes.spacer, spacer)]
        return [("washer", *screws.washer), *clamped, ("knob", knob, at_least(_KNOB_HEIGHT))]
    if pin.role not in (Role.HANDLE, Role.MOUNT):
        return []
    name, least = ("handle", to_rim + _GRIP) if pin.role is Role.HANDLE else ("foot", to_rim)
    # It takes up the screw's spare length, which would otherwise stick out of the nut.
    filling = screws.length_for(grip + at_least(least)) - screws.washer.height - screws.nut_end
    return [(name, sizes.spacer, step * floor((filling - grip) / step + _ROUNDING))]
