"""Improve many linkages of one scheme at once, by damped least squares."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Mask, transposed
from ..linalg.least_squares import Iterate, levenberg_marquardt
from .matching import ROUGH_SAMPLES, Goal, along, misses_in_step, nearest_misses
from .schemes import Scheme
from .soundness import Bounds, excesses
from .turning import Turn, spread, turn, whole_turn

_NUDGE = 1e-6  # for derivatives
# The square of an excess beyond a wish or a limit costs these shares of the error. So only a far
# better fit can pass a limit, and the error that the excess costs besides keeps that within reason.
_WISH_SHARE, _LIMIT_SHARE, _LIMIT_ERROR = 0.15, 10.0, 0.01
# Wishes weigh as if the error were this much larger, so that they still count in an exact fit.
_LEAST_ERROR = 5e-4
_FIRST_DAMPING, _EASING, _STIFFENING = 0.3, 0.3, 5.0
_LEAST_DAMPING = 1e-6
_LONGEST_STEP = 1.0
# A distance is weighted by its inverse, which makes least squares minimize the mean. Those below
# this share of the mean all get the same weight.
_NEAR = 0.3
_SAME_COST = 2e-3
_SHORTEST_STRETCH, _LONGEST_STRETCH = 0.1, 0.98


class Grain(NamedTuple):
    """How finely linkages are judged.

    angles, points: The steps in a turn of the crank, and along a path.
    slack: As in `misses_in_step`, for a root mean square. None takes the mean distance instead.
    """

    angles: int
    points: int
    slack: float | None


_FIRST_LOOK = Grain(36, ROUGH_SAMPLES, 0.5)
ROUGH = Grain(36, ROUGH_SAMPLES, 0.15)
MIDDLING = Grain(60, 56, 0.05)
FINE = Grain(180, 140, None)


@dataclass(frozen=True, eq=False)
class Brood:
    """A brood is several linkages of one scheme, with a row for each.

    numbers: The real and imaginary part of each dimension, then the stretch for each path, then
        a complex scale and shift that correct the placement that suits even steps best.
    sides: As in `turn`.
    costs: Each one's error with its penalties, at the grain at which it was last judged.
    """

    scheme: Scheme
    numbers: Floats
    sides: Floats
    costs: Floats

    def __len__(self) -> int:
        return len(self.sides)

    def rows(self, which: Any) -> "Brood":
        return Brood(self.scheme, self.numbers[which], self.sides[which], self.costs[which])

    def best(self, count: int) -> "Brood":
        """Return the best few. Of those that have come to the same cost, only one is taken."""
        _, rows = np.unique((np.log(self.costs) / _SAME_COST).round(), return_index=True)
        return self.rows(rows[:count])

    @property
    def dimensions(self) -> Floats:
        return _complex(self.numbers[:, : 2 * len(self.scheme.groups)])


class Laid(NamedTuple):
    """Linkages as they lie over the paths: a joint at z in `turn` is at z * scale + shift."""

    turn: Turn
    angles: Floats
    scale: Floats
    shift: Floats
    stretches: Floats
    drawn: Floats


class Judge:
    def __init__(self, goal: Goal, bounds: Bounds) -> None:
        self.goal, self.bounds = goal, bounds

    def brood(self, scheme: Scheme, dimensions: Floats, sides: Floats) -> Brood:
        """Return these linkages, each with the stretches that suit it, roughly judged."""
        with np.errstate(all="ignore"):  # a linkage that is not finite gets an infinite cost
            angles = whole_turn(scheme, dimensions[None], sides, _FIRST_LOOK.angles)
            turned = turn(scheme, dimensions[None], sides, angles)
            stretches = self.goal.best_stretches(turned.joints[scheme.tracer][0], scheme.upright)
            columns = [dimensions.view(float), stretches.reshape(len(sides), -1)]
            numbers = np.hstack([*columns, np.zeros((len(sides), 4))])
            laid = self._placed(scheme, turned, angles, numbers[None], _FIRST_LOOK)
            return Brood(scheme, numbers, sides, self._weighed(scheme, laid, _FIRST_LOOK)[0])

    def lay(self, brood: Brood, grain: Grain, *, nudged: bool = False) -> Laid:
        count = brood.numbers.shape[1]
        numbers = brood.numbers + _NUDGE * np.eye(1 + count * nudged, count, -1)[:, None]
        dimensions = _complex(numbers[..., : 2 * len(brood.scheme.groups)])
        angles = whole_turn(brood.scheme, dimensions, brood.sides, grain.angles)
        turned = turn(brood.scheme, dimensions, brood.sides, angles)
        return self._placed(brood.scheme, turned, angles, numbers, grain)

    def refine(self, brood: Brood, grain: Grain) -> Iterator[Brood]:
        """Yield the brood as it is, and then after each step, for ever."""
        identity, tuned = np.eye(brood.numbers.shape[1]), self._tuned(brood)

        def evaluate(numbers: Floats) -> tuple[Floats, tuple[Floats, Floats]]:
            costs, slopes, curvatures = self._modelled(replace(brood, numbers=numbers), grain)
            return costs, (slopes, curvatures)

        def propose(state: Iterate) -> Floats:
            slopes, curvatures = state.model
            system = curvatures * np.outer(tuned, tuned) + state.damping[:, None, None] * identity
            step = np.linalg.solve(system, (slopes * tuned)[..., None])[..., 0]
            step /= np.maximum(np.abs(step).max(axis=1, keepdims=True) / _LONGEST_STEP, 1)
            return self._bounded(brood.scheme, state.x - step)

        def schedule(damping: Floats, accepted: Mask) -> Floats:
            return np.maximum(damping * np.where(accepted, _EASING, _STIFFENING), _LEAST_DAMPING)

        damping = np.full(len(brood), _FIRST_DAMPING)
        for state in levenberg_marquardt(evaluate, propose, brood.numbers, damping, schedule):
            yield replace(brood, numbers=state.x, costs=state.cost)

    def _tuned(self, brood: Brood) -> Floats:
        """Return 1 for each number that may change, and 0 for the others."""
        stretches = [[1, is_open] for is_open in self.goal.open]
        placement = [1, not brood.scheme.upright, 1, 1]
        return np.concatenate([np.repeat(brood.scheme.drawing, 2), *stretches, placement])

    def _bounded(self, scheme: Scheme, numbers: Floats) -> Floats:
        columns = 2 * len(scheme.groups) + 1 + 2 * np.flatnonzero(self.goal.open)
        lengths = np.abs(numbers[:, columns]).clip(_SHORTEST_STRETCH, _LONGEST_STRETCH)
        numbers[:, columns] = np.copysign(lengths, numbers[:, columns])
        return numbers

    def _placed(
        self, scheme: Scheme, turned: Turn, angles: Floats, numbers: Floats, grain: Grain
    ) -> Laid:
        copies, linkages, count = numbers.shape
        stretches = numbers[: count - 3, :, 2 * len(scheme.groups) : -4]
        stretches = stretches.reshape(len(stretches), linkages, -1, 2)
        drawn = spread(along(turned.joints[scheme.tracer], stretches, grain.points), copies)
        scale, shift = self.goal.placement(drawn, scheme.upright)
        growth, move = np.moveaxis(_complex(numbers[..., -4:]), -1, 0)
        scale, shift = scale * (1 + growth), shift * (1 + growth) + move
        drawn = drawn * scale[..., None, None] + shift[..., None, None]
        return Laid(turned, angles, scale, shift, stretches, drawn)

    def _weighed(
        self, scheme: Scheme, laid: Laid, grain: Grain
    ) -> tuple[Floats, list[tuple[Floats, Floats]]]:
        """Return the costs, and terms with weights whose squares have the same slopes."""
        if grain.slack is None:
            misses = nearest_misses(self.goal, laid.drawn)
            error = misses[0].mean(axis=1, keepdims=True)
            weights = 1 / np.maximum(misses[0], _NEAR * error) / misses.shape[2]
        else:
            misses = misses_in_step(self.goal, laid.drawn, grain.slack)
            error = np.sqrt(2 * (misses[0] ** 2).mean(axis=1, keepdims=True))
            weights = 2 / error / misses.shape[2]
        wishes, limits = excesses(scheme, laid.turn, laid.scale, laid.shift, self.bounds)
        unwished, beyond = ((each[0] ** 2).sum(axis=1, keepdims=True) for each in (wishes, limits))
        factor = 1 + _WISH_SHARE * unwished + _LIMIT_SHARE * beyond
        error += _LEAST_ERROR
        costs = (error * factor + _LIMIT_ERROR * beyond)[:, 0]
        terms = [
            (misses, weights * factor),
            (wishes, 2 * _WISH_SHARE * error),
            (limits, 2 * (_LIMIT_SHARE * error + _LIMIT_ERROR)),
        ]
        return np.where(np.isfinite(costs), costs, np.inf), terms

    def _modelled(self, brood: Brood, grain: Grain) -> tuple[Floats, Floats, Floats]:
        """Return the costs, their slopes, and Gauss and Newton's estimate of their curvatures."""
        slopes = np.zeros(brood.numbers.shape)
        curvatures = np.zeros((*slopes.shape, slopes.shape[1]))
        with np.errstate(all="ignore"):
            costs, terms = self._weighed(brood.scheme, self.lay(brood, grain, nudged=True), grain)
            for values, weights in terms:
                roots = np.sqrt(weights)
                rates = ((values[1:] - values[0]) * (roots / _NUDGE)).swapaxes(0, 1)
                slopes += (rates @ (values[0] * roots)[..., None])[..., 0]
                curvatures += rates @ transposed(rates)
        failed = ~(np.abs(curvatures).max(axis=(1, 2)) < 1e9)
        costs[failed], slopes[failed], curvatures[failed] = np.inf, 0, 0
        return costs, slopes, curvatures


def _complex(pairs: Floats) -> Floats:
    return np.ascontiguousarray(pairs).view(complex)
