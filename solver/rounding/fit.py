"""Moving a drawing as little as possible, so that it is singular and reaches given poses."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from ..arrays import Floats, norms
from ..linalg.inverse import Spectrum
from ..linalg.solve import spectrum
from .parametric import EXACT, ParametricSystem
from .poses import TargetPose, almost_closes

_MOST_ROUNDS, _MOST_RETURNS, _MOST_SOFT_MODES = 30, 2, 6
_PATIENCE = 12  # rounds, in which a fit must gain a factor of four
# Off the exact framework, conditions that are really none have slopes about as large as the
# distance to it. So slopes below this many times the last step are damped. The factor falls, since
# a condition that only holds to second order has such a slope too.
_DAMPING_FACTORS = (30.0, 30.0, 30.0, 10.0, 3.0, 1.0)
_CONVERGED = 1e-11  # many branches that cross in one pose leave this much, which tracing bridges
_LEAST_DAMPING = 1e-8  # keeps float64's own rounding from moving the drawing
_NO_CONDITION = 1e-5  # at the exact framework, a smaller slope leaves the drawing free to move
_AUXILIARY_WEIGHT = 30.0  # auxiliary unknowns follow the joints, so moving them should cost little
_DIVERGED = 100  # a fit that has moved this many roundings will not come back
_MOVE_WITH_PINS_KEPT = 6  # roundings; the other joints take the pins' share as well


def fitted(
    system: ParametricSystem,
    tolerance: float,
    targets: list[TargetPose],
    *,
    keep_pins: bool = False,
) -> Floats | None:
    """Return a drawing within the rounding whose singular values up to `tolerance` are zero.

    It also closes exactly at each target. Return None if no such drawing is found.
    """
    fit = _Fit(system, tolerance, targets, keep_pins)
    for _ in range(_MOST_RETURNS + 1):
        if not fit.converge():
            break
        if fit.is_within_rounding():
            return fit.p
        if not fit.return_towards_drawing():
            break
    return None


class _Fit:
    """Gauss-Newton on the drawing `p`, with the targets following it.

    At a target the bars' errors must do no work on any stress, which is one condition on `p`.
    """

    def __init__(
        self, system: ParametricSystem, tolerance: float, targets: list[TargetPose], keep_pins: bool
    ) -> None:
        self._system, self._tolerance, self._keep_pins = system, tolerance, keep_pins
        self.p, self._targets = system.drawing, [replace(target) for target in targets]
        self._weights = np.where(np.arange(len(self.p)) < system.size, 1.0, _AUXILIARY_WEIGHT)
        self._weights[system.pins & keep_pins] = 0
        self._last_step = system.rounding

    @property
    def _move(self) -> Floats:
        return np.abs(self.p - self._system.drawing)[: self._system.size]

    def converge(self) -> bool:
        history = [np.inf]
        for done in range(_MOST_ROUNDS):
            worst = self._linearize()
            if worst < EXACT / 100 or 0.9 * history[-1] < worst < _CONVERGED:
                return True
            if done > _PATIENCE and min(worst, *history) > min(history[:-_PATIENCE]) / 4:
                break
            history.append(worst)
            factor = _DAMPING_FACTORS[min(done, len(_DAMPING_FACTORS) - 1)]
            self._advance(_least_step(self._slopes, self._errors, factor * self._last_step))
            if not self._move.max() < _DIVERGED * self._system.rounding:
                return False
        return worst < _CONVERGED

    def return_towards_drawing(self) -> bool:
        """Take back what the conditions do not need of the move. Say whether that was much."""
        moved = (self.p - self._system.drawing) / np.maximum(self._weights, 1)
        idle = moved - _least_step(self._slopes, self._slopes @ moved, _NO_CONDITION, exact=True)
        self._advance(idle)
        return bool(norms(idle) > 0.2 * norms(moved))

    def is_within_rounding(self) -> bool:
        """Return whether rounding can explain the move, which is least in its sum of squares.

        By duality, no other move to the same frameworks keeps every coordinate within less than
        the ratio that is tested here.
        """
        move, allowed = self._move, 1.1 * self._system.rounding + EXACT
        if self._keep_pins:
            return bool(move.max() <= _MOVE_WITH_PINS_KEPT * allowed)
        return bool(move @ move <= allowed * move.sum() and move.max() <= 3 * allowed)

    def _linearize(self) -> float:
        """Work out the conditions and their slopes, and return the largest error."""
        system, p, equations = self._system, self.p, self._system.equations
        jacobian = equations.jacobian(p)
        dense = jacobian if isinstance(jacobian, np.ndarray) else jacobian.toarray()
        self._drawn_slopes = system.as_drawn[:, None] * dense
        conditions = [
            (equations.values(p)[~system.as_drawn], dense[~system.as_drawn]),
            system.singularity(p, spectrum(jacobian, self._tolerance)),
        ]
        self._inverses = [spectrum(equations.jacobian(s.x), s.tolerance) for s in self._targets]
        self._residuals = [system.residuals(target.x, p) for target in self._targets]
        for inverse, residual in zip(self._inverses, self._residuals, strict=True):
            stresses = inverse.left_null()
            conditions.append((stresses @ residual, -stresses @ self._drawn_slopes))
        self._errors = np.concatenate([errors for errors, _ in conditions])
        self._slopes = np.concatenate([slopes for _, slopes in conditions]) * self._weights
        return float(np.abs(np.concatenate([self._errors, *self._residuals])).max(initial=0.0))

    def _advance(self, back: Floats) -> None:
        system, step = self._system, -self._weights * back
        # One short step must not lift the damping at once, or the next would be far too long.
        self._last_step = max(float(np.abs(step[: system.size]).max()), self._last_step / 8)
        self.p = self.p + step
        stretch = self._drawn_slopes @ step
        states = zip(self._targets, self._inverses, self._residuals, strict=True)
        for target, inverse, residual in states:
            _correct(system, target, inverse, residual - stretch)
            target.x = target.x - inverse.solve(system.residuals(target.x, self.p))


def located(
    system: ParametricSystem, p: Floats, crossings: Iterable[TargetPose]
) -> Iterator[TargetPose]:
    """Move each crossing to where the rank is lost, and yield it if `p` almost closes there."""
    for target in crossings:
        for _ in range(_MOST_SOFT_MODES):
            for _ in range(5):
                inverse = spectrum(system.equations.jacobian(target.x), target.tolerance)
                _correct(system, target, inverse, system.residuals(target.x, p))
            if inverse.largest_dropped < 3 * system.tolerance:
                if almost_closes(system, target.x, p):
                    yield target
                break
            # That was a mode which only softens near the crossing.
            target.tolerance = inverse.largest_dropped / 1.3


def _correct(
    system: ParametricSystem, target: TargetPose, inverse: Spectrum, residual: Floats
) -> None:
    move = -inverse.solve(residual)
    if target.crossing:
        works, rates = system.singularity(target.x, inverse)
        rest = works + rates @ move
        # Rigid motions have slopes as large as the errors, and must not be taken for a cure.
        damping = 0.3 * float(np.sqrt(np.abs(rest).max(initial=0.0)))
        move -= _least_step(rates @ inverse.null.T, rest, damping) @ inverse.null
    target.x = target.x + move


def _least_step(slopes: Floats, errors: Floats, damping: float, *, exact: bool = False) -> Floats:
    """Return the Tikhonov-damped step. Unless the errors are `exact`, they damp it too."""
    damping = max(damping, 0.0 if exact else float(norms(errors)), _LEAST_DAMPING)
    if len(slopes) > len(slopes.T) + 1:
        triangle = np.asarray(np.linalg.qr(np.column_stack([slopes, errors]), mode="r"))
        slopes, errors = triangle[:, :-1], triangle[:, -1]
    left, values, right = np.linalg.svd(slopes, full_matrices=False)
    return (errors @ left * values / (values**2 + damping**2)) @ right
