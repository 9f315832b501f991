"""The choice of a motion. The command, Python and the panel each parse into it, once."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import InputError
from ..framework.framework import BarKey, Framework, JointKey, bar_keys
from ..mechanism.cranks import Crank
from ..wording import counted
from .motors.crank import CrankMotor
from .motors.motor import Motor
from .motors.slider import SliderMotor

Drives = BarKey | Sequence[BarKey]
Turns = float | Sequence[float | None]
Slides = tuple[JointKey, float] | Sequence[tuple[JointKey, float]]
Move = tuple[JointKey, ArrayLike]


class Push(NamedTuple):
    """A joint, and the velocity with which it should start."""

    joint: int
    velocity: Floats


class MotionSpec(NamedTuple):
    """Which motion to trace. By default that is every branch, once round.

    At most one of `motors`, `move` and `switch` is given.

    motors: The cranks and then the sliders, which move evenly together.
    travel_stated: Whether the user said how far they go. If not, a crank goes once round.
    direction: The number of the motion where there is a choice, or of a route's first branch.
    move: The start that the motion should be most like.
    switch: The points of the motion's map at which a route changes branch.
    """

    motors: tuple[Motor, ...] = ()
    travel_stated: bool = False
    direction: int | None = None
    move: Push | None = None
    switch: tuple[int, ...] = ()

    @classmethod
    def parse(
        cls,
        framework: Framework,
        *,
        drive: Drives | None = None,
        turn: Turns | None = None,
        slide: Slides | None = None,
        direction: int | None = None,
        move: Move | None = None,
        switch: Sequence[int] | None = None,
    ) -> "MotionSpec":
        """Check the arguments of `trace`, and look up their joints and bars."""
        stated = not (turn is None and slide is None)
        driven = stated or drive is not None
        if driven + (move is not None) + bool(switch) > 1:
            raise InputError(
                "Motors, move and switch each choose the motion.", "Give only one of them."
            )
        motors = _motors(framework, drive, turn, slide) if driven else ()
        push = None if move is None else _push(framework, move)
        return cls(motors, stated, direction, push, tuple(switch or ()))

    @property
    def cranks(self) -> list[Crank]:
        return [motor.crank for motor in self.motors if isinstance(motor, CrankMotor)]


def _motors(
    framework: Framework, drive: Drives | None, turn: Turns | None, slide: Slides | None
) -> tuple[Motor, ...]:
    bars = [] if drive is None else bar_keys(framework, drive)
    turns: list[Any] = [None] * len(bars)
    if turn is not None:
        turns = [turn] if np.isscalar(turn) else np.ravel(np.array(turn, object)).tolist()
    if len(turns) != len(bars):
        raise InputError(
            f"{counted(len(bars), 'crank')} cannot take {counted(len(turns), 'turn')}.",
            "Give one turn, in degrees, for each bar that is driven.",
        )
    motors: list[Motor] = [CrankMotor.parse(framework, *p) for p in zip(bars, turns, strict=True)]
    if slide is not None:
        motors += [SliderMotor.parse(framework, pair) for pair in _one_or_several(slide)]
    for one, other in combinations(motors, 2):
        if one.label == other.label:
            raise InputError(f"{one.label} has two motors.", "Drive each bar or slider once.")
    if not any(motor.travel for motor in motors):
        raise InputError(
            "No motor moves.", "Give a crank a turn, or a slider a distance, that is not 0."
        )
    return tuple(motors)


def _one_or_several(given: Any) -> Sequence[Any]:
    """Return a motor's tuple of arguments, or a list of such, as a list."""
    several = isinstance(given, list | tuple) and all(isinstance(n, list | tuple) for n in given)
    return given if several else [given]


def _push(framework: Framework, move: Any) -> Push:
    if not (isinstance(move, tuple | list) and len(move) == 2):
        raise InputError(f"The move is {move!r}.", 'Give a joint and a vector, as ("C", (0, 1)).')
    joint, vector = move
    if np.shape(vector) != (framework.dimension,) or not np.isfinite(vector).all():
        raise InputError(
            f"The move is {vector!r}.", f"Give a joint and {framework.dimension} finite numbers."
        )
    return Push(framework.joint_index(joint), np.array(vector, float))
