"""How far each motor has gone, as a function of the unknowns: an angle, or a distance."""

from typing import Protocol

import numpy as np

from ..arrays import NEGLIGIBLE, Floats, norms
from ..errors import InputError
from ..model.model import Model
from ..rigidity.neighbourhood import Neighbourhood
from .crank import crank_plane
from .motors import CrankMotor, Motor, SliderMotor

_STRETCHY = 1e-5  # a rail that a unit flex lengthens faster than this is not on one link


class Gauge(Protocol):
    """A gauge reads 0 at the start. `travel` is its motor's, in radians or in mean bars."""

    travel: float

    def beyond(self, x: Floats, goal: Floats) -> Floats:
        """Return by how much the reading at `x` exceeds the goal."""

    def slopes(self, x: Floats) -> Floats:
        """Return the reading's gradient."""

    def last_term(self, series: Floats) -> float:
        """Return the reading's coefficient of the highest order in this series of the unknowns."""


class AngleGauge:
    """The crank is a complex number in its plane, which is linear in the unknowns."""

    def __init__(self, model: Model, x: Floats, crank: CrankMotor, axes: Floats) -> None:
        table = np.zeros(model.drawing.shape, dtype=complex)
        table[crank.tip], table[crank.pivot] = axes, -axes
        start = (table * model.points(x)).sum()
        self.travel, self.factors = crank.travel, model.unknowns(table) / start
        self.offset = (table * model.points(0 * x)).sum() / start

    def beyond(self, x: Floats, goal: Floats) -> Floats:
        return np.angle((x @ self.factors + self.offset) * np.exp(-1j * goal))

    def slopes(self, x: Floats) -> Floats:
        return (self.factors / (x @ self.factors + self.offset)).imag

    def last_term(self, series: Floats) -> float:
        """The angle's rate is the imaginary part of z'/z, which long division gives."""
        arm, order = series @ self.factors, len(series) - 1
        arm[0] += self.offset
        lags = np.subtract.outer(np.arange(order), np.arange(order))
        rates = np.linalg.solve(np.tril(arm[lags]), arm[1:] * np.arange(1, order + 1))
        return float(rates[-1].imag / order)


class DistanceGauge:
    """The slider's place along its rail is the product of two vectors, each linear in `x`."""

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

    def slopes(self, x: Floats) -> Floats:
        return np.einsum("vd,vdn->n", self._vectors(x)[::-1], self._factors)

    def last_term(self, series: Floats) -> float:
        vectors = self._vectors(series)
        vectors[1:] -= self._offsets
        return float((vectors[:, 0] * vectors[::-1, 1]).sum())

    def rail_stretch(self, x: Floats, flexes: Floats) -> float:
        return float(norms(flexes @ (self._vectors(x)[1] @ self._factors[1])))


def gauge_of(local: Neighbourhood, motor: Motor, flexes: Floats) -> Gauge:
    """Return a motor's gauge. In space, the first of `flexes` to move a crank shows its plane."""
    model = local.model
    if isinstance(motor, CrankMotor):
        swings = norms(np.diff(model.velocities(flexes)[:, [motor.pivot, motor.tip]], axis=1))[:, 0]
        flex = flexes[np.argmax(swings >= 0.5 * swings.max() - NEGLIGIBLE)]
        bend = -local.inverse.solve(local.equations.curvature(flex))
        axes = crank_plane(model, local.x, flex, bend, motor.pivot, motor.tip)
        return AngleGauge(model, local.x, motor, axes)
    gauge = DistanceGauge(model, local.x, motor)
    if gauge.rail_stretch(local.x, local.directions @ local.flexes) > _STRETCHY:
        raise InputError(
            f"{motor.label} slides on a line whose two joints do not keep their distance.",
            "Join them with a bar, or pin them.",
            joints=[motor.joint],
        )
    return gauge
