"""Choose what the motors drive, and find their axes and their ranges."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...solver.arrays import Floats, in_space, norms, unit
from ...solver.continuation.motion import End, Motion
from ...solver.errors import InputError
from ...solver.framework.framework import bar_keys
from ...solver.motion.drive import wrong_count
from ...solver.motion.motors import (
    CrankMotor,
    Drives,
    SliderMotor,
    Slides,
    Turns,
    motors_of,
    rails_of,
)
from ...solver.wording import listing
from ..guides import Guide
from ..mechanism import Mechanism
from .inertia import METRES_PER_MM

UP = np.array([0.0, 0.0, 1.0])
# At a dead point the other parts would move infinitely fast, so the crank stops this short of it.
_SHORT_OF_DEAD_POINT = 0.01  # radians, or shortest bars
# The tip runs on a circle if its path is this flat, which allows for a rounded drawing.
_FLAT_PATH = 1e-3  # its thickness over its width
# A smaller move of the tip is too near to rounding to give a direction.
_FIRST_MOVE = 1e-2  # of its largest move
# An axis points up. These weights break the tie for a level one: towards +y, or else +x.
_UPWARDS = np.array([1e-6, 1e-3, 1])
# A crank that rests can seem to turn back by rounding, so only more than this is a dead point.
_TURNS_BACK = 1e-9  # radians


@dataclass(frozen=True, eq=False)
class Crank:
    """The motor turns the joint `tip` about `axis`, which passes through the joint `pivot`.

    name: its name in the model.
    travel: how far it was asked to go, in radians.
    stops: the least and greatest angle from the starting pose, or None if it needs no stops.
    """

    name: str
    travel: float
    pivot: int
    tip: int
    axis: Floats
    stops: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class Ram:
    """The motor pushes a slider along its guide. The rest is as for a crank, in metres."""

    name: str
    travel: float
    guide: Guide
    stops: tuple[float, float] | None = None


Motor = Crank | Ram


def motors_for(
    mechanism: Mechanism, drive: Drives | None, turn: Turns | None, slide: Slides | None
) -> list[Motor]:
    """Return the cranks and then the rams that are asked for.

    By default the motor is on the first bar with one fixed end, or else on the first slider.
    """
    framework, fixed = mechanism.framework, mechanism.fixed
    if drive is None and slide is None:
        cranks = np.flatnonzero(fixed[framework.bars].sum(axis=1) == 1)
        sliders = [guide.joint for guide in mechanism.guides if guide.joint in rails_of(framework)]
        if not len(cranks) and not sliders:
            return []
        drive, slide = (int(cranks[0]), None) if len(cranks) else (None, (sliders[0], 1.0))
    asked = motors_of(framework, drive, turn, slide)
    if len(asked) > max(mechanism.freedom, 1):
        raise wrong_count(asked, mechanism.freedom)
    keys = [] if drive is None else bar_keys(framework, drive)
    motors: list[Motor] = []
    for number, motor in enumerate(asked):
        if isinstance(motor, SliderMotor):
            motors.append(_ram(mechanism, motor))
            continue
        turned_round = np.isscalar(keys[number]) and fixed[motor.tip]
        crank = replace(motor, pivot=motor.tip, tip=motor.pivot) if turned_round else motor
        name = f"crank_{number + 1}" if number else "crank"
        motors.append(_crank(mechanism, crank, name, may_ride=len(asked) > 1))
    return motors


def _crank(mechanism: Mechanism, motor: CrankMotor, name: str, *, may_ride: bool) -> Crank:
    """With `may_ride`, the motor may sit on a moving link, as an arm's elbow does."""
    framework, fixed, pivot, tip = mechanism.framework, mechanism.fixed, motor.pivot, motor.tip
    if fixed[tip] or not (fixed[pivot] or may_ride):
        possible = framework.bars[fixed[framework.bars].sum(axis=1) == 1]
        ends = [sorted(bar, key=lambda joint: not fixed[joint]) for bar in possible]
        choices = listing(" ".join(framework.names[joint] for joint in pair) for pair in ends)
        raise InputError(
            f"No motor can turn bar {motor.name} about {framework.names[pivot]}: "
            + ("the bar cannot move." if fixed[[pivot, tip]].all() else "that joint moves."),
            f"Give a fixed joint and then a moving one: the choices are {choices}."
            if choices
            else "Remove a bar or a pin, or ask for no drive.",
            bars=[motor.bar],
        )
    arms = mechanism.poses[:, tip] - mechanism.poses[:, pivot]
    axis = UP if framework.dimension == 2 else _axis(arms)

    def turns(frames: Floats) -> Floats:
        arms = in_space(frames[:, tip] - frames[:, pivot])
        arms -= np.outer(arms @ axis, axis)
        before, after = arms[:-1], arms[1:]
        return np.arctan2(np.cross(before, after) @ axis, (before * after).sum(axis=1))

    return Crank(name, motor.travel, pivot, tip, axis, _stops(mechanism.paths, turns))


def _ram(mechanism: Mechanism, motor: SliderMotor) -> Ram:
    lines = (each for each in mechanism.guides if len(each.rails) == 1)
    if (guide := next((each for each in lines if each.joint == motor.joint), None)) is None:
        raise InputError(
            f"No motor can move joint {motor.name}: it does not slide along a part.",
            "Join the two joints of its line with a bar, or pin them.",
            joints=[motor.joint],
        )
    shortest = mechanism.framework.lengths.min()

    def moves(frames: Floats) -> Floats:
        if isinstance(motor.rail, int):
            return np.diff(frames[:, motor.joint, motor.rail]) / shortest
        start, end = (frames[:, joint] for joint in motor.rail)
        places = ((frames[:, motor.joint] - start) * unit(end - start)).sum(axis=1)
        return np.diff(places) / shortest

    stops, metres = _stops(mechanism.paths, moves), shortest * METRES_PER_MM
    travel = motor.travel * mechanism.scale * METRES_PER_MM
    in_metres = (stops[0] * metres, stops[1] * metres) if stops else None
    return Ram(f"slide_{motor.name}", travel, guide, in_metres)


def _axis(arms: Floats) -> Floats:
    """Return the axis of a crank in space, pointing upwards.

    If the tip runs on a circle, this is the circle's axis. Otherwise it is square to the crank and
    to the tip's first move.
    """
    moves = arms - arms[0]
    _, spreads, axes = np.linalg.svd(moves, full_matrices=False)
    if len(spreads) == 3 and spreads[2] < _FLAT_PATH * spreads[1]:
        axis = axes[2]
    else:
        axis = unit(
            np.cross(arms[0], moves[np.argmax(norms(moves) > _FIRST_MOVE * norms(moves).max())])
        )
    return axis * (np.sign(axis @ _UPWARDS) or 1.0)


def _stops(paths: list[Motion], steps_of: Callable[[Floats], Floats]) -> tuple[float, float] | None:
    """Return the places just short of the first dead point each way, or None for no stops.

    `steps_of` gives the motor's step from each frame to the next. Where the branches differ, the
    one that goes furthest decides.
    """
    reaches = [0.0]
    for path in paths:
        turns = steps_of(path.frames(720))
        for way in (turns, -turns[::-1]):
            turned_back = way * np.sign(way[0]) < -_TURNS_BACK
            if path.end is not End.CLOSED or (not turned_back.any() and abs(way.sum()) > np.pi):
                return None
            reaches.append(float(way[: np.argmax(turned_back)].sum()))
    low, high = min(reaches), max(reaches)
    if high - low < 4 * _SHORT_OF_DEAD_POINT:
        return None
    return min(low + _SHORT_OF_DEAD_POINT, 0.0), max(high - _SHORT_OF_DEAD_POINT, 0.0)
