"""This module treats a bar as a crank, and finds its ends, its plane and its angle on a curve."""

import numpy as np

from ..arrays import NEGLIGIBLE, Floats, norms, unit
from ..errors import InputError
from ..framework.framework import BarKey, Framework
from ..model.model import Model
from ..wording import listing
from .path import End, Piece

_SAMPLES = np.linspace(0, 1, 7)
# The angle is a sum of many rounded steps, so a full turn may fall short by this much.
_FULL_TURN_SLACK = 1e-9
# A shorter cross product is the rounding of parallel vectors, and gives no plane.
_LEAST_NORMAL = 1e-12
# A circle is seen from above. This leans a little, so that an upright circle has an upper side too.
_UP = (1e-6, 1e-3, 1)
# An angle of up to a full turn is exact with this error, which is about a hundred roundings.
_EXACT_ANGLE = 1e-13
# One Newton step from this error leaves about its square, so it is the last,
_CLOSE_ANGLE = 1e-7
# unless the crank turns more slowly than this, near a dead point, where Newton's method is slow.
_BRISK_RATE = 1e-3


def crank_ends(framework: Framework, drive: BarKey) -> tuple[int, int, int]:
    """Return the bar, its pivot and its tip. A named bar turns about its more firmly held end."""
    bar = framework.bar_index(drive)
    if isinstance(drive, str | int | np.integer):
        pivot, tip = sorted(framework.bars[bar], key=lambda joint: -framework.pins[joint].sum())
        return bar, int(pivot), int(tip)
    return bar, framework.joint_index(drive[0]), framework.joint_index(drive[1])


def crank_plane(
    model: Model, x: Floats, tangent: Floats, bend: Floats, pivot: int, tip: int
) -> Floats:
    """Return the real and imaginary axes. In space they span the tip's circle, seen from above."""
    if model.framework.dimension == 2:
        return np.array([1, 1j])
    arm, velocity, turn = (
        vectors[tip] - vectors[pivot]
        for vectors in (model.points(x), model.velocities(tangent), model.velocities(bend))
    )
    normals = (np.cross(velocity, turn), np.cross(arm, turn), np.cross(arm, [0.6, 0.8, 0.1]))
    normal = unit(
        next((normal for normal in normals if norms(normal) > _LEAST_NORMAL), normals[-1])
    )
    across = np.cross(normal, arm) * (np.sign(normal @ _UP) or 1.0)
    return arm - (arm @ normal) * normal + 1j * across


class CrankAngle:
    """This holds the crank as a complex number, and its angle at a few places on each piece."""

    def __init__(self, model: Model, axes: Floats, pivot: int, tip: int) -> None:
        table = np.zeros(model.drawing.shape, dtype=complex)
        table[tip], table[pivot] = axes, -axes
        self._slopes, self._offset = (
            model.unknowns(table),
            (table * model.points(0 * model.start)).sum(),
        )
        self.angles, self._arcs = [0.0], [0.0]
        self._polynomials: list[Floats] = []
        self._knots = [0.0]

    def vectors(self, x: Floats, moving: bool = False) -> Floats:
        return x @ self._slopes + (0 if moving else self._offset)

    def advance(self, piece: Piece) -> tuple[float, End] | None:
        """Take in a piece, and say where on it the turn ends."""
        polynomial = self.vectors(piece.coefficients, moving=True)
        polynomial[0] += self._offset
        arcs, end = piece.length * _SAMPLES, None
        values, rates = _value_and_rate(polynomial, arcs)
        if rates[1:].min() <= 0:
            stop = 1 + int(np.argmax(rates[1:] <= 0))
            arcs = _bisect(polynomial, arcs[stop - 1], arcs[stop]) * _SAMPLES
            (values, _), end = _value_and_rate(polynomial, arcs), End.DEAD_POINT
        angles = self.angles[-1] + np.angle(values[1:] / values[0])
        self.angles += angles.tolist()
        self._arcs += (self._knots[-1] + arcs[1:]).tolist()
        self._polynomials.append(polynomial)
        self._knots.append(self._knots[-1] + arcs[-1])
        if self.angles[-1] >= 2 * np.pi - _FULL_TURN_SLACK:
            arc = float(self.arcs_at(np.array([2 * np.pi]))[0])
            keep = int(np.searchsorted(self.angles, 2 * np.pi - _FULL_TURN_SLACK))
            self.angles[keep:], self._arcs[keep:] = [2 * np.pi], [arc]
            return arc - self._knots[-2], End.FULL_TURN
        return None if end is None else (float(arcs[-1]), end)

    def arcs_at(self, angles: Floats) -> Floats:
        """Return the arcs at which the crank has turned by these angles, by Newton's method."""
        known, arcs = np.array(self.angles), np.array(self._arcs)
        bracket = np.searchsorted(known[1:-1], angles)
        piece = bracket // (len(_SAMPLES) - 1)
        table = np.zeros((len(self._polynomials), max(map(len, self._polynomials))), dtype=complex)
        for row, polynomial in zip(table, self._polynomials, strict=True):
            row[: len(polynomial)] = polynomial
        knots, goals = np.array(self._knots)[piece], table[0, 0] * np.exp(1j * angles)
        low, high, table = arcs[bracket] - knots, arcs[bracket + 1] - knots, table[piece]
        s = np.interp(angles, known, arcs) - knots
        for _ in range(50):
            values, rates = _value_and_rate(table, s)
            errors = np.angle(values / goals)
            worst = np.abs(errors).max()
            if worst > _EXACT_ANGLE:
                s = np.minimum(np.maximum(s - errors / np.maximum(rates, NEGLIGIBLE), low), high)
            if worst < _EXACT_ANGLE or (worst < _CLOSE_ANGLE and rates.min() > _BRISK_RATE):
                break
        return np.where(angles >= known[-1], arcs[-1], s + knots)


def _value_and_rate(polynomials: Floats, s: Floats) -> tuple[Floats, Floats]:
    """Return the crank as a complex number, and how fast it turns."""
    size = polynomials.shape[-1]
    powers = np.vander(s, size, increasing=True)
    if polynomials.ndim == 1:
        values = powers @ polynomials
        return values, (powers[:, :-1] @ (polynomials[1:] * np.arange(1, size)) / values).imag
    values = np.einsum("...k,...k->...", powers, polynomials)
    slopes = np.einsum("...k,...k->...", powers[:, :-1] * np.arange(1, size), polynomials[..., 1:])
    return values, (slopes / values).imag


def _bisect(polynomial: Floats, low: float, high: float) -> float:
    """Return the arc at which the crank stops turning."""
    for _ in range(9):
        arcs = np.linspace(low, high, 33)
        stopped = np.append(_value_and_rate(polynomial, arcs[1:-1])[1] <= 0, True)
        low, high = arcs[np.argmax(stopped) :][:2]
    return float(low)


def crank_named(framework: Framework, text: str) -> BarKey:
    """Return the bar that `text` gives by name, or as "A-B" or "A B" with the pivot first."""
    text = text.strip()
    if text in framework.bar_names:
        return text
    for bar in framework.bars.tolist():
        for pivot, tip in (bar, bar[::-1]):
            if any(text == framework.names[pivot] + gap + framework.names[tip] for gap in "- "):
                return pivot, tip
    raise InputError(
        f"There is no bar {text!r} to drive.",
        f"Use one of {listing(map(framework.bar_label, range(len(framework.bars))), 12)}.",
    )
