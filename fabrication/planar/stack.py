"""Design a planar kit: put its plates in layers, and make room for its hardware."""

from dataclasses import dataclass, replace

import numpy as np

from ...solver.arrays import Floats
from ...solver.errors import InputError
from ...solver.steps import Steps
from ...solver.wording import listing
from ..build import Build
from ..motor_models import MotorModel
from ..options import Sizes
from ..sweep import Sweep
from .base import add_base
from .conflicts import conflict_steps
from .gaps import height_steps
from .hardware import PinItem, crank_height, hardware_of
from .layers import Stacking, blocker_steps, stacking_steps
from .links import Attachments, moving_plan
from .plates import Pin, PlanView, Plate, Role


@dataclass(frozen=True, eq=False)
class Stack:
    """A planar kit: its plan view, with heights.

    layers, floors: each plate's layer, and the height of its underside.
    hardware: the items on each pin, from the bottom up.
    reaches: how far each `Sweep` is clear. It is infinite for one that is clear to its end.
    limits: what stops the other sweeps.
    cramped: whether wider gaps would let it go further.
    proved: whether no search for layers gave up.
    """

    plan: PlanView
    layers: dict[Plate, int]
    floors: dict[Plate, float]
    hardware: dict[Pin, list[PinItem]]
    motor: MotorModel | None
    reaches: Floats
    limits: list[str]
    limited_by_gap: bool
    proved: bool


def stack_steps(
    build: Build, sweeps: list[Sweep], sizes: Sizes, attachments: Attachments
) -> Steps[Stack]:
    _check_washers(build, sizes)
    plan = moving_plan(build, _poses(sweeps), sizes, attachments)
    conflicts = yield from conflict_steps(plan, sweeps, sizes.clearance)
    lengths = np.array([sweep.length for sweep in sweeps])
    stacking = yield from stacking_steps(conflicts, lengths, attachments.tips)
    if stacking is None:
        clashes = [conflicts.clash(number) for number in (yield from blocker_steps(conflicts))]
        of_pins = [clash for clash in clashes if clash.count("part ") < 2]
        raise InputError(
            f"No stacking clears even the first pose: {listing(of_pins or clashes)}.",
            "Make the kit larger or its links narrower, or start from another pose.",
        )
    limits = [conflicts.clash(number) for number in stacking.limits]
    stacking = _with_knobs_on_top(stacking, plan, attachments)
    # Slots and posts are placed anew, for only the motion that is clear.
    sweeps = [sweep.truncated(reach) for sweep, reach in zip(sweeps, stacking.reaches, strict=True)]
    poses = _poses(sweeps)
    plan = moving_plan(build, poses, sizes, attachments)
    add_base(plan, build, poses, sizes, stacking.above, attachments.motor)
    numbers = [0, *stacking.layers.tolist(), int(stacking.layers.max(initial=0)) + 1]
    layers = dict(zip(plan.plates, numbers, strict=False))
    _give_handles(plan, layers, stacking.handles, sizes, attachments)
    conflicts = yield from conflict_steps(plan, sweeps, sizes.clearance)
    heights = yield from height_steps(conflicts, layers, sizes, attachments.motor)
    floors = {plate: float(heights.floors[layer]) for plate, layer in layers.items()}
    _check_room_for_hubs(plan, floors, sizes, attachments.motor)
    reaches, stops = conflicts.stops(heights.colliding)
    limits = [*map(conflicts.clash, stops), *limits]
    return Stack(
        plan,
        layers,
        floors,
        hardware_of(plan, floors, heights.nuts_up, sizes, attachments.motor),
        attachments.motor,
        np.minimum(reaches, stacking.reaches),
        list(dict.fromkeys(limits)),
        sizes.keep_gap and bool(stops),
        stacking.proved,
    )


def _check_washers(build: Build, sizes: Sizes) -> None:
    opening = sizes.bush + sizes.clearance if build.guides else sizes.hole
    if opening >= (washer := sizes.fasteners.washer.diameter):
        raise InputError(
            f"Washers of {washer:.3g} mm would fall through "
            f"{'slots' if build.guides else 'holes'} of {opening:.3g} mm.",
            "Give less clearance, or use thicker pins.",
        )


def _poses(sweeps: list[Sweep]) -> Floats:
    return np.concatenate([sweep.poses for sweep in sweeps])


def _with_knobs_on_top(stacking: Stacking, plan: PlanView, attachments: Attachments) -> Stacking:
    """Turn a stack with two plates over, if its first crank is held by the lower one."""
    below = [pin.point for pin in plan.pins if pin.grounded and pin.point not in stacking.above]
    hidden = any(pivot in below for pivot, _ in attachments.cranks[:1])
    if attachments.motor or not stacking.above or (below and not hidden):
        return stacking
    return replace(stacking, layers=stacking.layers.max() + 1 - stacking.layers, above=below)


def _give_handles(
    plan: PlanView,
    layers: dict[Plate, int],
    handles: list[int],
    sizes: Sizes,
    attachments: Attachments,
) -> None:
    pins = {pin.point: pin for pin in plan.pins}
    for joint in handles:
        pins[joint].role = Role.HANDLE
    for (pivot, tip), places in zip(attachments.cranks, attachments.tips, strict=False):
        if len(pins[tip].plates) == 1 and tip not in handles:
            plan.pins.remove(pins[tip])
        if set(places) & set(handles):
            continue
        if (shaft := pins.get(pivot)) and shaft.grounded and len(shaft.plates) == 2:
            apart = abs(layers[shaft.plates[0]] - layers[shaft.plates[1]])
            room = apart * (sizes.gap + sizes.thickness) - sizes.thickness
            if room >= sizes.fasteners.nut.height or not sizes.keep_gap:
                shaft.role = Role.KNOB


def _check_room_for_hubs(
    plan: PlanView, floors: dict[Plate, float], sizes: Sizes, motor: MotorModel | None
) -> None:
    for pin in (pin for pin in plan.pins if pin.role is Role.HUB):
        assert motor
        if crank_height(pin, floors) < motor.lowest_crank(sizes) - 1e-6:
            raise InputError(
                f"A gap of {sizes.gap:g} mm leaves no room for the hub at {pin.name}.",
                "Give no gap, so that it can grow.",
                joints=[pin.point],
            )
