"""The model's actuators: what each motor moves, about which axis, and how far it may go."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...solver.arrays import Floats, in_space
from ...solver.continuation.motion import End, TracedMotion
from ...solver.errors import InputError
from ...solver.mechanism.cranks import TURNS_BACK, Crank
from ...solver.motion.drive import wrong_count
from ...solver.motion.motors.crank import CrankMotor
from ...solver.motion.motors.motor import Motor
from ...solver.motion.motors.slider import SliderMotor, rails_of
from ...solver.wording import listing
from ..bodies import Body
from ..build import Build
from ..guides import Guide
from .inertia import METRES_PER_MM

# At a dead point the other parts would move infinitely fast, so a motor stops this short of it.
_SHORT_OF_DEAD_POINT = 0.01  # radians, or shortest bars


@dataclass(frozen=True, eq=False)
class Actuator:
    """A motor in the model. Angles are in radians, and distances in metres.

    part: The body that it turns, or the guide whose block it pushes.
    joints: The joint at which it sits, and for a crank the tip.
    axis: The direction about which it turns, or along which it pushes.
    travel: How far it was asked to go.
    stops: Its least and greatest travel from the starting pose, or None if it needs no stops.
    """

    name: str
    part: Body | Guide
    joints: tuple[int, ...]
    axis: Floats
    travel: float
    stops: tuple[float, float] | None

    @property
    def rotary(self) -> bool:
        return isinstance(self.part, Body)


def actuators_of(build: Build) -> list[Actuator]:
    """Return one for each motor asked for, or else for the default crank or the first slider."""
    motors = build.spec.motors or _default_motor(build)
    if len(motors) > max(build.mechanism.freedom, 1):
        raise wrong_count(motors, build.mechanism.freedom)
    actuators: list[Actuator] = []
    for number, motor in enumerate(motors, start=1):
        if isinstance(motor, CrankMotor):
            name = f"crank_{number}" if number > 1 else "crank"
            actuator = _rotary(build, motor, name, may_ride=len(motors) > 1)
        else:
            assert isinstance(motor, SliderMotor)
            actuator = _linear(build, motor)
        if isinstance(body := actuator.part, Body) and any(body is a.part for a in actuators):
            raise InputError(
                f"Link {body.name} has two motors.", "Drive one bar of each link.", body.joints
            )
        actuators.append(actuator)
    return actuators


def _default_motor(build: Build) -> tuple[Motor, ...]:
    framework = build.framework
    if build.crank_names:
        return (CrankMotor.parse(framework, build.crank_names),)
    sliders = [guide.joint for guide in build.guides if guide.joint in rails_of(framework)]
    return tuple(SliderMotor.parse(framework, (joint, 1.0)) for joint in sliders[:1])


def _rotary(build: Build, motor: CrankMotor, name: str, *, may_ride: bool) -> Actuator:
    """With `may_ride`, the motor may sit on a moving link, as an arm's elbow does."""
    crank = motor.crank if motor.pivot_named else build.mechanism.about_ground(motor.crank)
    if build.fixed[crank.tip] or not (build.fixed[crank.pivot] or may_ride):
        raise _no_pivot(build, crank)
    axis, ends = crank.axis(build.poses), (crank.pivot, crank.tip)
    body = next(body for body in build.bodies if np.isin(ends, body.joints).all())
    stops = _stops(build.motions, lambda frames: crank.steps(frames, axis))
    return Actuator(name, body, ends, axis, motor.travel, stops)


def _no_pivot(build: Build, crank: Crank) -> InputError:
    names, held = build.framework.names, build.fixed[[crank.pivot, crank.tip]].all()
    choices = listing(f"{names[pivot]} {names[tip]}" for _, pivot, tip in build.mechanism.cranks)
    return InputError(
        f"No motor can turn bar {build.framework.bar_label(crank.bar)} about {names[crank.pivot]}: "
        + ("the bar cannot move." if held else "that joint moves."),
        f"Give a fixed joint and then a moving one: the choices are {choices}."
        if choices
        else "Remove a bar or a pin, or ask for no drive.",
        bars=[crank.bar],
    )


def _linear(build: Build, motor: SliderMotor) -> Actuator:
    lines = (each for each in build.guides if len(each.rails) == 1)
    if (guide := next((each for each in lines if each.joint == motor.joint), None)) is None:
        raise InputError(
            f"No motor can move joint {motor.name}: it does not slide along a part.",
            "Join the two joints of its line with a bar, or pin them.",
            joints=[motor.joint],
        )
    shortest = build.framework.lengths.min()
    stops = _stops(build.motions, lambda frames: motor.steps(frames) / shortest)
    if stops:
        stops = stops[0] * shortest * METRES_PER_MM, stops[1] * shortest * METRES_PER_MM
    axis, travel = in_space(guide.rails[0]), motor.travel * build.scale * METRES_PER_MM
    return Actuator(f"slide_{motor.name}", guide, (motor.joint,), axis, travel, stops)


def _stops(
    motions: list[TracedMotion], steps_of: Callable[[Floats], Floats]
) -> tuple[float, float] | None:
    """Return the places just short of the first dead point each way, or None for no stops.

    `steps_of` gives the motor's step from each frame to the next. Where the branches differ, the
    one that goes furthest decides.
    """
    reaches = [0.0]
    for motion in motions:
        turns = steps_of(motion.frames(720))
        for steps in (turns, -turns[::-1]):
            turned_back = steps * np.sign(steps[0]) < -TURNS_BACK
            if motion.end is not End.CLOSED or (not turned_back.any() and abs(steps.sum()) > np.pi):
                return None
            reaches.append(float(steps[: np.argmax(turned_back)].sum()))
    low, high = min(reaches), max(reaches)
    if high - low < 4 * _SHORT_OF_DEAD_POINT:
        return None
    return min(low + _SHORT_OF_DEAD_POINT, 0.0), max(high - _SHORT_OF_DEAD_POINT, 0.0)
