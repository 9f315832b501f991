"""Moving a drawing as little as possible, so that it is singular and reaches given poses."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from ..arrays import Floats, norms
from ..linalg.inverse import Spectrum
from ..linalg.solve import spectrum
from .family import EXACT, Family
from .walk import Station, almost_closes

_MOST_ROUNDS, _MOST_RETURNS, _MOST_SOFT_MODES = 30, 2, 6
_PATIENCE = 12  # rounds, in which a fit must gain a factor of four
# Off the exact framework, conditions that are really none have slopes about as large as the
# distance to it. So slopes below this many times the last step are damped. The factor falls, since
# a condition that only holds to second order has such a slope too.
_CAUTIONS = (30.0, 30.0, 30.0, 10.0, 3.0, 1.0)
# Many branches that cross in one pose leave this much, which is far within the gap of tracing.
_CONVERGED = 1e-11
_LEAST_DAMPING = 1e-8  # keeps float64's own rounding from moving the drawing
_NO_CONDITION = 1e-5  # at the exact framework, a smaller slope leaves the drawing free to move
_AUXILIARY_EASE = 30.0  # auxiliary unknowns follow the joints, so moving them should cost little
_ASTRAY = 100  # a fit that has moved this many roundings will not come back
# Keeping the pins in place shifts their share of the rounding onto the other joints.
_MOVE_WITH_PINS_KEPT = 6


def fitted(
    family: Family, tolerance: float, stations: list[Station], *, keep_pins: bool = False
) -> Floats | None:
    """Return a drawing within the rounding whose singular values up to `tolerance` are zero.

    It also closes exactly at each station. Return None if no such drawing is found.
    """
    fit = _Fit(family, tolerance, stations, keep_pins)
    for _ in range(_MOST_RETURNS + 1):
        if not fit.converge():
            break
        if fit.is_within_rounding():
            return fit.p
        if not fit.return_towards_drawing():
            break
    return None


class _Fit:
    """Gauss-Newton on the drawing `p`, with the stations following it.

    At a station the bars' errors must do no work on any stress, which is one condition on `p`.
    """

    def __init__(
        self, family: Family, tolerance: float, stations: list[Station], keep_pins: bool
    ) -> None:
        self._family, self._tolerance, self._keep_pins = family, tolerance, keep_pins
        self.p, self._stations = family.drawing, [replace(station) for station in stations]
        self._ease = np.where(np.arange(len(self.p)) < family.size, 1.0, _AUXILIARY_EASE)
        self._ease[family.pins & keep_pins] = 0
        self._stride = family.rounding

    @property
    def _move(self) -> Floats:
        return np.abs(self.p - self._family.drawing)[: self._family.size]

    def converge(self) -> bool:
        history = [np.inf]
        for done in range(_MOST_ROUNDS):
            worst = self._linearize()
            if worst < EXACT / 100 or 0.9 * history[-1] < worst < _CONVERGED:
                return True
            if done > _PATIENCE and min(worst, *history) > min(history[:-_PATIENCE]) / 4:
                break
            history.append(worst)
            caution = _CAUTIONS[min(done, len(_CAUTIONS) - 1)]
            self._advance(_least_step(self._slopes, self._errors, caution * self._stride))
            if not self._move.max() < _ASTRAY * self._family.rounding:
                return False
        return worst < _CONVERGED

    def return_towards_drawing(self) -> bool:
        """Take back what the conditions do not need of the move. Say whether that was much."""
        moved = (self.p - self._family.drawing) / np.maximum(self._ease, 1)
        idle = moved - _least_step(self._slopes, self._slopes @ moved, _NO_CONDITION, exact=True)
        self._advance(idle)
        return bool(norms(idle) > 0.2 * norms(moved))

    def is_within_rounding(self) -> bool:
        """Return whether rounding can explain the move, which is least in its sum of squares.

        By duality, no other move to the same frameworks keeps every coordinate within less than
        the ratio that is tested here.
        """
        move, allowed = self._move, 1.1 * self._family.rounding + EXACT
        if self._keep_pins:
            return bool(move.max() <= _MOVE_WITH_PINS_KEPT * allowed)
        return bool(move @ move <= allowed * move.sum() and move.max() <= 3 * allowed)

    def _linearize(self) -> float:
        """Work out the conditions and their slopes, and return the largest error."""
        family, p, equations = self._family, self.p, self._family.equations
        jacobian = equations.jacobian(p)
        dense = jacobian if isinstance(jacobian, np.ndarray) else jacobian.toarray()
        self._drawn_slopes = family.as_drawn[:, None] * dense
        conditions = [
            (equations.values(p)[~family.as_drawn], dense[~family.as_drawn]),
            family.singularity(p, spectrum(jacobian, self._tolerance)),
        ]
        self._inverses = [spectrum(equations.jacobian(s.x), s.tolerance) for s in self._stations]
        self._misses = [family.misses(station.x, p) for station in self._stations]
        for inverse, miss in zip(self._inverses, self._misses, strict=True):
            stresses = inverse.left_null()
            conditions.append((stresses @ miss, -stresses @ self._drawn_slopes))
        self._errors = np.concatenate([errors for errors, _ in conditions])
        self._slopes = np.concatenate([slopes for _, slopes in conditions]) * self._ease
        return float(np.abs(np.concatenate([self._errors, *self._misses])).max(initial=0.0))

    def _advance(self, back: Floats) -> None:
        family, step = self._family, -self._ease * back
        # One short step must not lift the damping at once, or the next would be far too long.
        self._stride = max(float(np.abs(step[: family.size]).max()), self._stride / 8)
        self.p = self.p + step
        stretch = self._drawn_slopes @ step
        for station, inverse, miss in zip(
            self._stations, self._inverses, self._misses, strict=True
        ):
            _correct(family, station, inverse, miss - stretch)
            station.x = station.x - inverse.solve(family.misses(station.x, self.p))


def located(family: Family, p: Floats, crossings: Iterable[Station]) -> Iterator[Station]:
    """Move each crossing to where the rank is lost, and yield it if `p` almost closes there."""
    for station in crossings:
        for _ in range(_MOST_SOFT_MODES):
            for _ in range(5):
                inverse = spectrum(family.equations.jacobian(station.x), station.tolerance)
                _correct(family, station, inverse, family.misses(station.x, p))
            if inverse.largest_dropped < 3 * family.tolerance:
                if almost_closes(family, station.x, p):
                    yield station
                break
            # That was a mode which only softens near the crossing.
            station.tolerance = inverse.largest_dropped / 1.3


def _correct(family: Family, station: Station, inverse: Spectrum, miss: Floats) -> None:
    move = -inverse.solve(miss)
    if station.crossing:
        works, rates = family.singularity(station.x, inverse)
        rest = works + rates @ move
        # Rigid motions have slopes as large as the errors, and must not be taken for a cure.
        damping = 0.3 * float(np.sqrt(np.abs(rest).max(initial=0.0)))
        move -= _least_step(rates @ inverse.null.T, rest, damping) @ inverse.null
    station.x = station.x + move


def _least_step(slopes: Floats, errors: Floats, damping: float, *, exact: bool = False) -> Floats:
    """Return the damped least-squares step. Unless the errors are `exact`, they damp it too."""
    damping = max(damping, 0.0 if exact else float(norms(errors)), _LEAST_DAMPING)
    if len(slopes) > len(slopes.T) + 1:
        triangle = np.asarray(np.linalg.qr(np.column_stack([slopes, errors]), mode="r"))
        slopes, errors = triangle[:, :-1], triangle[:, -1]
    left, values, right = np.linalg.svd(slopes, full_matrices=False)
    return (errors @ left * values / (values**2 + damping**2)) @ right
