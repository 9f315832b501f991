"""Driving equations: motors that move evenly together leave a curve, which continuation follows.

The share of the whole travel is one more unknown, and each motor is one more equation.
"""

from collections.abc import Sequence

import numpy as np

from ..arrays import TINY, Floats
from ..continuation.curve import Curve
from ..linalg.inverse import Inverse
from ..linalg.matrices import Matrix, assemble
from ..model.equations import Equations, join, linear_terms
from .motors.motor import InputCoordinate


class DrivingEquations(Equations):
    """The last unknown is the share. The last equations say that each motor has gone so far."""

    def __init__(self, equations: Equations, coordinates: Sequence[InputCoordinate]) -> None:
        self.inputs, count, size = coordinates, len(coordinates), equations.unknowns + 1
        travels = np.array([coordinate.travel for coordinate in coordinates])
        shares = linear_terms(np.arange(count), np.full(count, size - 1), -travels, np.zeros(count))
        terms = join([equations.in_unknowns(), shares])
        super().__init__(terms, np.zeros(size), np.ones(size, dtype=bool))

    def values(self, x: Floats) -> Floats:
        values = super().values(x)
        for row, coordinate in enumerate(self.inputs, start=-len(self.inputs)):
            values[..., row] = coordinate.beyond(x[..., :-1], coordinate.travel * x[..., -1])
        return values

    def stride(self, velocity: Floats) -> float:
        """An `ArcTable` reads the share as an angle, so it must not change by much more than 1."""
        return min(super().stride(velocity), 1 / (abs(float(velocity[-1])) + TINY))

    def jacobian(self, x: Floats) -> Matrix:
        slopes = np.array([coordinate.gradient(x[:-1]) for coordinate in self.inputs])
        rows, columns = slopes.nonzero()
        shape, first = (self.count, self.unknowns), self.count - len(slopes)
        added = assemble(shape, first + rows, columns, slopes[rows, columns], self.sparse)
        return super().jacobian(x) + added


class DrivenCurve(Curve):
    equations: DrivingEquations

    def _taylor(self, x: Floats, inverse: Inverse, tangent: Floats) -> tuple[Floats, Floats]:
        """Do as `taylor_series` does, for equations that are not all quadratic."""
        equations, coordinates, order = self.equations, self.equations.inputs, self._order
        series = np.zeros((order + 2, len(x)))
        series[:2], stretches = (x, tangent), []
        for k in range(2, order + 2):
            left, right = equations.rates(series[1:k])
            stretch = equations.summed((left * right[::-1]).sum(axis=0))
            stretch[-len(coordinates) :] = [
                coordinate.last_term(series[: k + 1, :-1]) for coordinate in coordinates
            ]
            stretches.append(stretch)
            slopes = series[2:k] * np.arange(2, k)[:, None]
            series[k] = np.vdot(slopes, slopes[::-1]) / (-2 * k) * tangent - inverse.solve(stretch)
        return series[:-1], np.array(stretches[-2:])
