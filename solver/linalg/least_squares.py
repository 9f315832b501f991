"""Levenberg-Marquardt iteration for nonlinear least squares, on one problem or on a batch."""

from __future__ import annotations  # or each call would build those of its inner functions

from collections.abc import Callable, Iterator
from itertools import islice
from math import sqrt
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats
from .matrices import Matrix
from .solve import damped_solve

Schedule = Callable[[Any, Any], Any]  # the next damping, from the last and whether it succeeded
_MOST_DAMPING_FACTOR = 1e4  # if steps this short fail, no step will succeed


class Iterate(NamedTuple):
    """The state after a step. In a batch, each array has a row for each problem.

    x, cost, model: The best point so far, and what `evaluate` returned there.
    damping: The damping for the next step.
    accepted, previous_cost: Whether the step lowered the cost, and from what.
    """

    x: Floats
    cost: Any
    model: tuple[Any, ...]
    damping: Any
    accepted: Any
    previous_cost: Any


def levenberg_marquardt(
    evaluate: Callable[[Floats], tuple[Any, tuple[Any, ...]]],
    propose: Callable[[Iterate], Floats | None],
    x: Floats,
    damping: Any,
    schedule: Schedule,
) -> Iterator[Iterate]:
    """Yield the start, and then the state after each step, for as long as the caller asks.

    `evaluate` returns the cost at a point, and the arrays from which `propose` finds the next point
    to try. That may return None to end the iteration. A 2-D `x` is a batch.
    """
    cost, model = evaluate(x)
    state = Iterate(x, cost, model, damping, True, np.inf)
    while True:
        yield state
        trial = propose(state)
        if trial is None:
            return
        trial_cost, trial_model = evaluate(trial)
        accepted = trial_cost < cost
        if x.ndim > 1:
            x, cost = np.where(accepted[:, None], trial, x), np.where(accepted, trial_cost, cost)
            for kept, new in zip(model, trial_model, strict=True):
                kept[accepted] = new[accepted]
        elif accepted:
            x, cost, model = trial, trial_cost, trial_model
        state = Iterate(x, cost, model, schedule(state.damping, accepted), accepted, state.cost)


def find_root(
    residuals: Callable[[Floats], Floats],
    jacobian: Callable[[Floats], Matrix],
    x: Floats,
    steps: int,
    tolerance: float,
    least_damping: float = 0.0,
    *,
    factor: float = 0.3,
    adapt: bool = True,
    stalled: float = 0.9999,
) -> Floats:
    """Move `x` towards a point at which no residual exceeds `tolerance`, as far as `steps` get.

    The damping is `factor` times the largest residual, so convergence is quadratic even where the
    roots are not isolated. A step that keeps the share `stalled` of the residuals is the last.
    With `adapt` the factor follows the steps' success; without, a failed step is the last too.
    """

    def evaluate(x: Floats) -> tuple[Any, tuple[Floats, float]]:
        values = residuals(x)
        return sqrt(values.dot(values)), (values, float(np.abs(values).max(initial=0.0)))

    def propose(state: Iterate) -> Floats | None:
        values, worst = state.model
        slow = state.cost > stalled * state.previous_cost
        stuck = slow if state.accepted else worst < 100 * tolerance
        if stuck or worst <= tolerance or state.damping > _MOST_DAMPING_FACTOR:
            return None
        damping = max(state.damping * worst, least_damping)
        return state.x - damped_solve(jacobian(state.x), values, damping)

    def schedule(factor: float, accepted: bool) -> float:
        if adapt:
            return max(factor / 3, 1e-3) if accepted else 8 * factor
        return factor if accepted else np.inf

    for state in islice(levenberg_marquardt(evaluate, propose, x, factor, schedule), steps + 1):
        x = state.x
    return x
