"""Convert between arc length along a traced curve and the motors' input coordinate."""

from collections.abc import Callable

import numpy as np

from ..arrays import NEGLIGIBLE, Floats
from ..continuation.motion import End
from ..continuation.pieces import Piece

# From polynomials and arcs, a reading gives complex numbers whose angles count, and their rates.
Reading = Callable[[Floats, Floats], tuple[Floats, Floats]]
_SAMPLES = np.linspace(0, 1, 7)
# The angle is a sum of many rounded steps, so it may fall short of its goal by this much.
_GOAL_SLACK = 1e-9
# An angle of up to a full turn is exact with this error, which is about a hundred roundings.
_EXACT_ANGLE = 1e-13
# One Newton step from this error leaves about its square, so it is the last,
_CLOSE_ANGLE = 1e-7
# unless the crank turns more slowly than this, near a dead point, where Newton's method is slow.
_BRISK_RATE = 1e-3


class ArcTable:
    """The input coordinate at a few places on each piece, until it reaches `goal` or a dead point.

    It is kept as a rising angle: the `reading` of `x @ factors + offset`.

    angles: Its values so far.
    """

    def __init__(self, factors: Floats, offset: complex, reading: Reading, goal: float) -> None:
        self._factors, self._offset, self._reading, self.goal = factors, offset, reading, goal
        self.angles, self._arcs = [0.0], [0.0]
        self._polynomials: list[Floats] = []
        self._knots = [0.0]

    def advance(self, piece: Piece) -> tuple[float, End] | None:
        """Take in a piece, and say where on it the drive ends."""
        polynomial = piece.coefficients @ self._factors
        polynomial[0] += self._offset
        arcs, end = piece.length * _SAMPLES, None
        values, rates = self._reading(polynomial, arcs)
        if rates[1:].min() <= 0:
            stop = 1 + int(np.argmax(rates[1:] <= 0))
            arcs = self._standstill(polynomial, arcs[stop - 1], arcs[stop]) * _SAMPLES
            (values, _), end = self._reading(polynomial, arcs), End.DEAD_POINT
        angles = self.angles[-1] + np.angle(values[1:] / values[0])
        self.angles += angles.tolist()
        self._arcs += (self._knots[-1] + arcs[1:]).tolist()
        self._polynomials.append(polynomial)
        self._knots.append(self._knots[-1] + arcs[-1])
        if self.angles[-1] >= (nearly := self.goal - _GOAL_SLACK * min(self.goal, 1.0)):
            arc = float(self.arcs_at(np.array([self.goal]))[0])
            keep = int(np.searchsorted(self.angles, nearly))
            self.angles[keep:], self._arcs[keep:] = [self.goal], [arc]
            return arc - self._knots[-2], End.TURNED
        return None if end is None else (float(arcs[-1]), end)

    def arcs_at(self, angles: Floats) -> Floats:
        """Return the arcs at which it has these values, by Newton's method."""
        known, arcs = np.array(self.angles), np.array(self._arcs)
        bracket = np.searchsorted(known[1:-1], angles)
        piece = bracket // (len(_SAMPLES) - 1)
        table = np.zeros((len(self._polynomials), max(map(len, self._polynomials))), dtype=complex)
        for row, polynomial in zip(table, self._polynomials, strict=True):
            row[: len(polynomial)] = polynomial
        knots, goals = np.array(self._knots)[piece], np.exp(1j * angles)
        low, high, table = arcs[bracket] - knots, arcs[bracket + 1] - knots, table[piece]
        s = np.interp(angles, known, arcs) - knots
        for _ in range(50):
            values, rates = self._reading(table, s)
            errors = np.angle(values / goals)
            worst = np.abs(errors).max()
            if worst > _EXACT_ANGLE:
                s = np.minimum(np.maximum(s - errors / np.maximum(rates, NEGLIGIBLE), low), high)
            if worst < _EXACT_ANGLE or (worst < _CLOSE_ANGLE and rates.min() > _BRISK_RATE):
                break
        return np.where(angles >= known[-1], arcs[-1], s + knots)

    def _standstill(self, polynomial: Floats, low: float, high: float) -> float:
        """Return the arc at which the angle stops rising."""
        for _ in range(9):
            arcs = np.linspace(low, high, 33)
            stopped = np.append(self._reading(polynomial, arcs[1:-1])[1] <= 0, True)
            low, high = arcs[np.argmax(stopped) :][:2]
        return float(low)


def direction_of(polynomials: Floats, s: Floats) -> tuple[Floats, Floats]:
    """Read the direction of a complex number, such as a crank."""
    values, slopes = _evaluated(polynomials, s)
    return values, (slopes / values).imag


def size_of(polynomials: Floats, s: Floats) -> tuple[Floats, Floats]:
    """Read a real number as an angle."""
    values, slopes = _evaluated(polynomials, s)
    return np.exp(1j * values), slopes.real


def _evaluated(polynomials: Floats, s: Floats) -> tuple[Floats, Floats]:
    size = polynomials.shape[-1]
    powers = np.vander(s, size, increasing=True)
    if polynomials.ndim == 1:
        return powers @ polynomials, powers[:, :-1] @ (polynomials[1:] * np.arange(1, size))
    values = np.einsum("...k,...k->...", powers, polynomials)
    slopes = np.einsum("...k,...k->...", powers[:, :-1] * np.arange(1, size), polynomials[..., 1:])
    return values, slopes
