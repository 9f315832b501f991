"""A motor that pushes a slider along its line, or along the one axis that its pin leaves free."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from ...arrays import Floats, norms, unit
from ...constraints.table import kind_of
from ...errors import InputError
from ...framework.framework import Framework
from ...model.model import Model
from ...rigidity.neighbourhood import Neighbourhood
from ...wording import listing
from .motor import Motor

_STRETCHY = 1e-5  # a rail that a unit flex lengthens faster than this is not on one link


@dataclass(frozen=True)
class SliderMotor(Motor):
    """rail: The two joints of the line along which `joint` moves, or the number of an axis."""

    joint: int
    rail: tuple[int, int] | int
    rotary = False
    noun = "slider"
    verb = "go"

    @classmethod
    def parse(cls, framework: Framework, pair: Any) -> "SliderMotor":
        """Return the motor for a joint and a distance."""
        shaped = isinstance(pair, list | tuple) and len(pair) == 2 and isinstance(pair[1], Real)
        if not (shaped and np.isfinite(pair[1])):
            raise InputError(
                f"The slide is {pair!r}.", 'Give a joint and a distance, as ("B", -2).'
            )
        joint, rails = framework.joint_index(pair[0]), rails_of(framework)
        name = framework.names[joint]
        if joint not in rails:
            others = listing(framework.names[slider] for slider in rails)
            raise InputError(
                f"Joint {name} is no slider.",
                f"Slide {others}." if rails else "Keep it on a line, or pin all its axes but one.",
                joints=[joint],
            )
        return cls(name, float(pair[1]), joint, rails[joint])

    @property
    def label(self) -> str:
        return f"Joint {self.name}"

    def move(self, framework: Framework) -> str:
        if isinstance(self.rail, int):
            return f"slide along {'' if self.travel > 0 else '-'}{'xyz'[self.rail]}"
        return f"slide towards {framework.names[self.rail[self.travel > 0]]}"

    def coordinate(self, start: Neighbourhood, flexes: Floats) -> "SliderPosition":
        position = SliderPosition(start.model, start.x, self)
        if position.rail_stretch(start.x, start.directions @ start.flexes) > _STRETCHY:
            raise InputError(
                f"{self.label} slides on a line whose two joints do not keep their distance.",
                "Join them with a bar, or pin them.",
                joints=[self.joint],
            )
        return position

    def steps(self, frames: Floats) -> Floats:
        """Return how far the slider moves along its rail from each frame to the next."""
        if isinstance(self.rail, int):
            return np.diff(frames[:, self.joint, self.rail])
        start, end = (frames[:, joint] for joint in self.rail)
        return np.diff(((frames[:, self.joint] - start) * unit(end - start)).sum(axis=1))


class SliderPosition:
    """The slider's place along its rail, as the product of two vectors that are linear in `x`."""

    def __init__(self, model: Model, x: Floats, slider: SliderMotor) -> None:
        self.travel, dimension = slider.travel / model.scale, model.drawing.shape[1]
        tables, self._offsets = (
            np.zeros((2, dimension, *model.drawing.shape)),
            np.zeros((2, dimension)),
        )
        tables[0, :, slider.joint] = np.eye(dimension)
        if isinstance(slider.rail, int):
            self._offsets[1, slider.rail] = 1.0
        else:
            start, end = slider.rail
            tables[0, :, start] = tables[1, :, start] = -np.eye(dimension)
            tables[1, :, end] = np.eye(dimension)
            tables[1] /= norms(np.subtract(*model.points(x)[[end, start]]))
        self._factors = model.unknowns(tables)
        self._offsets += (tables * model.points(0 * x)).sum(axis=(2, 3))
        self._start = np.dot(*self._vectors(x))

    def _vectors(self, x: Floats) -> Floats:
        return np.einsum("vdn,...n->...vd", self._factors, x) + self._offsets

    def beyond(self, x: Floats, goal: Floats) -> Floats:
        return self._vectors(x).prod(axis=-2).sum(axis=-1) - self._start - goal

    def gradient(self, x: Floats) -> Floats:
        return np.einsum("vd,vdn->n", self._vectors(x)[::-1], self._factors)

    def unit_load(self, x: Floats) -> Floats:
        """The motor pushes between the slider and the rail's first joint.

        The product also grows with the rail's length, so its gradient would stretch the rail.
        """
        arm, rail = self._vectors(x)
        across = arm - (arm @ rail) / (rail @ rail) * rail
        return rail @ self._factors[0] + across @ self._factors[1]

    def last_term(self, series: Floats) -> float:
        vectors = self._vectors(series)
        vectors[1:] -= self._offsets
        return float((vectors[:, 0] * vectors[::-1, 1]).sum())

    def rail_stretch(self, x: Floats, flexes: Floats) -> float:
        return float(norms(flexes @ (self._vectors(x)[1] @ self._factors[1])))


def rails_of(framework: Framework) -> dict[int, tuple[int, int] | int]:
    """Return for each slider the two joints of its first line, or else its one free axis."""
    rails: dict[int, tuple[int, int] | int] = {}
    for constraint in framework.constraints:
        if kind_of(constraint).slides and len(constraint.joints) == 3:
            slider, start, end = constraint.joints
            rails.setdefault(slider, (start, end))
    for joint in np.flatnonzero((~framework.pins).sum(axis=1) == 1).tolist():
        rails.setdefault(joint, int(np.argmin(framework.pins[joint])))
    return rails
