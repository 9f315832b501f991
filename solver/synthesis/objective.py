"""The objective of a fit, and its minimization for many linkages of one topology at once.

The cost is the path's error, with quadratic penalties on the design limits. Levenberg-Marquardt
minimizes it, with derivatives from forward differences.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Mask, transposed
from ..linalg.least_squares import Iterate, levenberg_marquardt
from .design_limits import DesignLimits, violations
from .kinematics import CrankCycle, full_cycle, padded
from .matching import COARSE_SAMPLES, Target, along, nearest_residuals, paired_residuals
from .topology import Topology

_DIFFERENCE_STEP = 1e-6
# A squared violation of a soft or a hard limit costs these shares of the error, so only a much
# better fit can pass a hard one. That costs a fixed error too, which keeps the violation small.
_SOFT_PENALTY, _HARD_PENALTY, _HARD_ERROR = 0.15, 10.0, 0.01
# Penalties weigh as if the error were this much larger, so that they still count in an exact fit.
_LEAST_ERROR = 5e-4
_FIRST_DAMPING, _DAMPING_FALL, _DAMPING_RISE = 0.3, 0.3, 5.0
_LEAST_DAMPING = 1e-6
_LONGEST_STEP = 1.0
# Iteratively reweighted least squares: weighting each distance by its inverse minimizes the mean.
# Those below this share of the mean all get the same weight.
_NEAR = 0.3
_SAME_COST = 2e-3
_SHORTEST_INTERVAL, _LONGEST_INTERVAL = 0.1, 0.98

_Costs = tuple[Floats, list[tuple[Floats, Floats]]]
_Evaluation = tuple[Floats, tuple[Floats, Floats]]


class Resolution(NamedTuple):
    """How finely the objective is evaluated.

    angles, points: The steps in a turn of the crank, and along a path.
    tangential_weight: As in `paired_residuals`, for a root mean square. None takes the mean
        distance between the curves instead.
    """

    angles: int
    points: int
    tangential_weight: float | None


_SCREENING = Resolution(36, COARSE_SAMPLES, 0.5)
COARSE = Resolution(36, COARSE_SAMPLES, 0.15)
MEDIUM = Resolution(60, 56, 0.05)
FINE = Resolution(180, 140, None)


@dataclass(frozen=True, eq=False)
class Population:
    """Linkages of one topology, with a row for each.

    parameters: The real and imaginary part of each dimension, then the interval for each path, then
        a complex scale and shift that correct the Procrustes placement.
    sides: As in `solve_positions`.
    costs: Each one's error with its penalties, at the resolution of its last evaluation.
    """

    topology: Topology
    parameters: Floats
    sides: Floats
    costs: Floats

    def __len__(self) -> int:
        return len(self.sides)

    def rows(self, which: Any) -> "Population":
        arrays = self.parameters, self.sides, self.costs
        return Population(self.topology, *(array[which] for array in arrays))

    def best(self, count: int) -> "Population":
        """Return the best few. Of those that have come to the same cost, only one is taken."""
        _, rows = np.unique((np.log(self.costs) / _SAME_COST).round(), return_index=True)
        return self.rows(rows[:count])

    @property
    def dimensions(self) -> Floats:
        return _complex(self.parameters[:, : 2 * len(self.topology.groups)])


class PlacedCycle(NamedTuple):
    """Linkages as they lie over the paths: a joint at z in `cycle` is at z * scale + shift.

    drawn: The tracer's points along the `intervals` of its loops, already scaled and shifted.
    """

    cycle: CrankCycle
    scale: Floats
    shift: Floats
    intervals: Floats
    drawn: Floats


class Objective:
    def __init__(self, target: Target, limits: DesignLimits) -> None:
        self.target, self.limits = target, limits

    def population(self, topology: Topology, dimensions: Floats, sides: Floats) -> Population:
        """Return these linkages, each with the intervals that suit it and a coarse cost."""
        with np.errstate(all="ignore"):  # a linkage that is not finite gets an infinite cost
            cycle = full_cycle(topology, dimensions[None], sides, _SCREENING.angles)
            intervals = self.target.best_intervals(cycle.loops[0], topology.axis_aligned)
            columns = [dimensions.view(float), intervals.reshape(len(sides), -1)]
            parameters = np.hstack([*columns, np.zeros((len(sides), 4))])
            placed = self._placed(cycle, parameters[None], _SCREENING)
            return Population(topology, parameters, sides, self._costs(placed, _SCREENING)[0])

    def place(
        self, linkages: Population, resolution: Resolution, *, perturbed: bool = False
    ) -> PlacedCycle:
        topology, sides, count = linkages.topology, linkages.sides, linkages.parameters.shape[1]
        steps = _DIFFERENCE_STEP * np.eye(1 + count * perturbed, count, -1)[:, None]
        parameters = linkages.parameters + steps
        dimensions = _complex(parameters[..., : 2 * len(topology.groups)])
        cycle = full_cycle(topology, dimensions, sides, resolution.angles)
        return self._placed(cycle, parameters, resolution)

    def refine(self, population: Population, resolution: Resolution) -> Iterator[Population]:
        """Yield the population as it is, and then after each step, for ever."""
        identity, variable = (
            np.eye(population.parameters.shape[1]),
            self._variable(population.topology),
        )

        def evaluate(parameters: Floats) -> _Evaluation:
            return self._gauss_newton(replace(population, parameters=parameters), resolution)

        def propose(state: Iterate) -> Floats:
            gradients, hessians = state.model
            system = hessians * np.outer(variable, variable)
            system += state.damping[:, None, None] * identity
            step = np.linalg.solve(system, (gradients * variable)[..., None])[..., 0]
            step /= np.maximum(np.abs(step).max(axis=1, keepdims=True) / _LONGEST_STEP, 1)
            return self._bounded(population.topology, state.x - step)

        def schedule(damping: Floats, accepted: Mask) -> Floats:
            factors = np.where(accepted, _DAMPING_FALL, _DAMPING_RISE)
            return np.maximum(damping * factors, _LEAST_DAMPING)

        damping = np.full(len(population), _FIRST_DAMPING)
        states = levenberg_marquardt(evaluate, propose, population.parameters, damping, schedule)
        for state in states:
            yield replace(population, parameters=state.x, costs=state.cost)

    def _variable(self, topology: Topology) -> Floats:
        """Return 1 for each parameter that may change, and 0 for the others."""
        intervals = [[1, is_open] for is_open in self.target.open]
        placement = [1, not topology.axis_aligned, 1, 1]
        return np.concatenate([np.repeat(topology.moves_tracer, 2), *intervals, placement])

    def _bounded(self, topology: Topology, parameters: Floats) -> Floats:
        columns = 2 * len(topology.groups) + 1 + 2 * np.flatnonzero(self.target.open)
        lengths = np.abs(parameters[:, columns]).clip(_SHORTEST_INTERVAL, _LONGEST_INTERVAL)
        parameters[:, columns] = np.copysign(lengths, parameters[:, columns])
        return parameters

    def _placed(self, cycle: CrankCycle, parameters: Floats, resolution: Resolution) -> PlacedCycle:
        topology, (copies, linkages, count) = cycle.topology, parameters.shape
        intervals = parameters[: count - 3, :, 2 * len(topology.groups) : -4]
        intervals = intervals.reshape(len(intervals), linkages, -1, 2)
        drawn = padded(along(cycle.loops, intervals, resolution.points), copies)
        scale, shift = self.target.placement(drawn, topology.axis_aligned)
        growth, move = np.moveaxis(_complex(parameters[..., -4:]), -1, 0)
        scale, shift = scale * (1 + growth), shift * (1 + growth) + move
        drawn = drawn * scale[..., None, None] + shift[..., None, None]
        return PlacedCycle(cycle, scale, shift, intervals, drawn)

    def _costs(self, placed: PlacedCycle, resolution: Resolution) -> _Costs:
        """Return the costs, and weighted residuals whose sum of squares has the same gradient."""
        if resolution.tangential_weight is None:
            residuals = nearest_residuals(self.target, placed.drawn)
            error = residuals[0].mean(axis=1, keepdims=True)
            weights = 1 / np.maximum(residuals[0], _NEAR * error) / residuals.shape[2]
        else:
            residuals = paired_residuals(self.target, placed.drawn, resolution.tangential_weight)
            error = np.sqrt(2 * (residuals[0] ** 2).mean(axis=1, keepdims=True))
            weights = 2 / error / residuals.shape[2]
        soft, hard = violations(placed.cycle, placed.scale, placed.shift, self.limits)
        soft_sum, hard_sum = ((each[0] ** 2).sum(axis=1, keepdims=True) for each in (soft, hard))
        factor = 1 + _SOFT_PENALTY * soft_sum + _HARD_PENALTY * hard_sum
        error += _LEAST_ERROR
        costs = (error * factor + _HARD_ERROR * hard_sum)[:, 0]
        terms = [
            (residuals, weights * factor),
            (soft, 2 * _SOFT_PENALTY * error),
            (hard, 2 * (_HARD_PENALTY * error + _HARD_ERROR)),
        ]
        return np.where(np.isfinite(costs), costs, np.inf), terms

    def _gauss_newton(self, population: Population, resolution: Resolution) -> _Evaluation:
        """Return the costs, their gradients, and the Gauss-Newton estimate of their Hessians."""
        gradients = np.zeros(population.parameters.shape)
        hessians = np.zeros((*gradients.shape, gradients.shape[1]))
        with np.errstate(all="ignore"):
            placed = self.place(population, resolution, perturbed=True)
            costs, terms = self._costs(placed, resolution)
            for values, weights in terms:
                roots = np.sqrt(weights)
                rates = ((values[1:] - values[0]) * (roots / _DIFFERENCE_STEP)).swapaxes(0, 1)
                gradients += (rates @ (values[0] * roots)[..., None])[..., 0]
                hessians += rates @ transposed(rates)
        failed = ~(np.abs(hessians).max(axis=(1, 2)) < 1e9)
        costs[failed], gradients[failed], hessians[failed] = np.inf, 0, 0
        return costs, (gradients, hessians)


def _complex(pairs: Floats) -> Floats:
    return np.ascontiguousarray(pairs).view(complex)
