"""A motor that turns a bar about one of its ends."""

from dataclasses import dataclass
from math import degrees, radians
from numbers import Real
from typing import Any

import numpy as np

from ...arrays import NEGLIGIBLE, Floats, norms, unit
from ...errors import InputError
from ...framework.framework import NAME_OR_NUMBER, BarKey, Framework
from ...mechanism.cranks import UPWARDS, Crank, crank_of
from ...model.model import Model
from ...rigidity.neighbourhood import Neighbourhood
from .motor import Motor

_MOST_DEGREES = 360_000  # beyond a thousand turns, a frame's angle is less exact than its bars
# A shorter cross product is the rounding of parallel vectors, and gives no plane.
_LEAST_NORMAL = 1e-12


@dataclass(frozen=True)
class CrankMotor(Motor):
    """Its travel is counterclockwise.

    pivot_named: Whether the user said which end is the pivot.
    """

    crank: Crank
    pivot_named: bool = True
    rotary = True
    noun = "crank"
    verb = "turn"

    @classmethod
    def parse(cls, framework: Framework, key: BarKey, turn: Any = None) -> "CrankMotor":
        """Return a motor that turns this bar by so many degrees, or once round."""
        crank = crank_of(framework, key)
        name = framework.bar_label(crank.bar)
        if framework.lattice is not None and framework.cells[crank.bar].any():
            raise InputError(
                f"Bar {name} reaches into another cell.",
                "Drive a bar inside the cell.",
                bars=[crank.bar],
            )
        turn = 360 if turn is None else turn
        if not (isinstance(turn, (int, float, Real)) and abs(float(turn)) <= _MOST_DEGREES):
            raise InputError(
                f"Bar {name} is to turn by {turn!r}.",
                f"Give a number of degrees from -{_MOST_DEGREES:,} to {_MOST_DEGREES:,}.",
                bars=[crank.bar],
            )
        return cls(name, radians(turn), crank, not isinstance(key, NAME_OR_NUMBER))

    @property
    def label(self) -> str:
        return f"Bar {self.name}"

    @property
    def bars(self) -> list[int]:
        return [self.crank.bar]

    def amount(self, share: float) -> str:
        return f"{degrees(share * self.travel):.6g}°"

    def move(self, framework: Framework) -> str:
        way = "counterclockwise" if self.travel > 0 else "clockwise"
        return f"turn {way} about {framework.names[self.crank.pivot]}"

    def coordinate(self, start: Neighbourhood, flexes: Floats) -> "CrankAngle":
        planar = start.model.framework.dimension == 2
        axes = np.array([1, 1j]) if planar else self._plane(start, flexes)
        return CrankAngle(start.model, start.x, self, axes)

    def _plane(self, start: Neighbourhood, flexes: Floats) -> Floats:
        """Return real and imaginary axes that span the tip's circle in space, seen from above."""
        model, (_, pivot, tip) = start.model, self.crank
        swings = norms(np.diff(model.velocities(flexes)[:, [pivot, tip]], axis=1))[:, 0]
        flex = flexes[np.argmax(swings >= 0.5 * swings.max() - NEGLIGIBLE)]
        bend = -start.inverse.solve(start.equations.curvature(flex))
        arm, velocity, turn = (
            vectors[tip] - vectors[pivot]
            for vectors in (model.points(start.x), model.velocities(flex), model.velocities(bend))
        )
        normals = (np.cross(velocity, turn), np.cross(arm, turn), np.cross(arm, [0.6, 0.8, 0.1]))
        normal = unit(next((n for n in normals if norms(n) > _LEAST_NORMAL), normals[-1]))
        across = np.cross(normal, arm) * (np.sign(normal @ UPWARDS) or 1.0)
        return arm - (arm @ normal) * normal + 1j * across


class CrankAngle:
    """The angle of `x @ factors + offset`, which is the crank as a complex number in its plane."""

    def __init__(self, model: Model, x: Floats, motor: CrankMotor, axes: Floats) -> None:
        table = np.zeros(model.drawing.shape, dtype=complex)
        table[motor.crank.tip], table[motor.crank.pivot] = axes, -axes
        start = (table * model.points(x)).sum()
        self.travel, self.factors = motor.travel, model.unknowns(table) / start
        self.offset = (table * model.points(0 * x)).sum() / start

    def beyond(self, x: Floats, goal: Floats) -> Floats:
        return np.angle((x @ self.factors + self.offset) * np.exp(-1j * goal))

    def gradient(self, x: Floats) -> Floats:
        return (self.factors / (x @ self.factors + self.offset)).imag

    def unit_load(self, x: Floats) -> Floats:
        return self.gradient(x)

    def last_term(self, series: Floats) -> float:
        """The angle's rate is the imaginary part of z'/z, which long division gives."""
        arm, order = series @ self.factors, len(series) - 1
        arm[0] += self.offset
        lags = np.subtract.outer(np.arange(order), np.arange(order))
        rates = np.linalg.solve(np.tril(arm[lags]), arm[1:] * np.arange(1, order + 1))
        return float(rates[-1].imag / order)
