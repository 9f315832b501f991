"""The motion of one crank that drives only Assur groups of two links, for all frames at once."""

from dataclasses import dataclass
from functools import lru_cache
from math import tau

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..assur.regular_turn import RegularTurn
from ..continuation.motion import End, Motion
from ..framework.framework import Framework
from ..mechanism.mechanism import Mechanism
from ..rounding.exact import ExactFramework
from .motors.crank import CrankMotor
from .spec import MotionSpec


@dataclass(eq=False)
class ClosedFormMotion(Motion):
    """The crank turns evenly by `angle`, and is certain to meet nothing singular."""

    rounded: ExactFramework
    turn: RegularTurn
    angle: float
    end: End
    turns: float = 1.0

    @property
    def framework(self) -> Framework:
        return self.rounded.framework

    @property
    def note(self) -> str:
        return self.rounded.note

    @property
    def length(self) -> float:
        return self.turn.arc_length(self.angle)

    def sample(self, fractions: ArrayLike) -> Floats:
        points = self.turn.points(np.exp(1j * self.angle * np.asarray(fractions, float)))
        return points.view(float).reshape(*points.shape, 2)

    def frames(self, count: int) -> Floats:
        points = self.turn.points(_even_rotations(self.angle / (count - 1), count))
        as_drawn = slice(None, None, count - 1) if self.end is End.CLOSED else 0
        points[as_drawn] = self.turn.linkage.drawing
        return points.view(float).reshape(count, -1, 2)


@lru_cache(maxsize=4)
def _even_rotations(step: float, count: int) -> Floats:
    """Return exp(ik·step) for each k below `count`. Like an FFT's table, it suits any linkage."""
    return np.exp(1j * step * np.arange(count))


def closed_form_motion(mechanism: Mechanism, spec: MotionSpec) -> ClosedFormMotion | None:
    """Return None for whatever is special, which is left to continuation."""
    motor, *others = spec.motors
    if others or not isinstance(motor, CrankMotor):
        return None
    if (turn := mechanism.regular_turn(motor.crank, motor.travel)) is None:
        return None
    end = End.TURNED if spec.travel_stated else End.CLOSED
    return ClosedFormMotion(
        mechanism.rounded, turn, motor.travel, end, max(abs(motor.travel) / tau, 1.0)
    )
