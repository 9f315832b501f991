"""The search of a large framework: walks on its configurations, one sparse factorization a step.

Each walk climbs along the softest directions of the small projected Hessian and descends along
the rest, inside a trust region.
"""

from collections.abc import Generator, Iterator
from itertools import count

import numpy as np

from ..arrays import Floats, norms, unit
from .patch import Patch, settle
from .tally import Tally

_MOST_STEPS = 60
_LEAST_WALKS = 24
# A walk is stuck once its trust region has shrunk to this many radians, after a dozen halvings.
_LEAST_REACH = 1e-4
# A walk has arrived if its relative gradient is down to rounding,
_BALANCED = 1e-12
# or if its next step turns no bar by this many radians, so that Newton's method can finish.
_CLOSE_STEP = 1e-4


def walks(tally: Tally, indices: list[int], random: np.random.Generator) -> Iterator[None]:
    """Run walks that start ever further from the drawing, and aim at each of `indices` in turn."""
    problem = tally.catalogue.problem
    home = origin = Patch(problem, problem.regular, problem.null)
    for number in count():
        if tally.saturated(_LEAST_WALKS):
            return
        if number:
            origin = yield from _wander(origin if number % 8 else home, 2 + number % 8, random)
        end = yield from _follow_eigenvectors(origin, indices[number % len(indices)])
        reached = end is not None and problem.is_framework(end.x)
        x = end.x[None] if end is not None and reached else np.zeros((0, len(home.x)))
        tally.record(1, tally.catalogue.add(x))
        yield


def _stride(patch: Patch, step: Floats) -> float:
    return patch.problem.constraints.stride(unit(step) @ patch.flexes)


def _wander(patch: Patch, steps: int, random: np.random.Generator) -> Generator[None, None, Patch]:
    heading, reach = unit(random.standard_normal(len(patch.flexes))) @ patch.flexes, 0.4
    for _ in range(steps):
        step = unit(patch.flexes @ heading)
        moved = patch.moved(step * reach * _stride(patch, step))
        if moved is None:
            reach /= 2
        else:
            patch, heading = moved, step @ patch.flexes
        yield
    return patch


def _follow_eigenvectors(patch: Patch, index: int) -> Generator[None, None, Patch | None]:
    reach = 0.3  # the most that a bar may turn in one step, in radians
    for _ in range(_MOST_STEPS):
        if not patch.problem.has_free_lengths(patch.x) or reach < _LEAST_REACH:
            return None
        values, axes = np.linalg.eigh(patch.hessian)
        slopes = axes.T @ patch.gradient
        uphill = np.where(np.arange(len(values)) < index, 1.0, -1.0)
        firmness = np.abs(values) + 1e-9 * np.abs(values).max()
        step = axes @ (uphill * slopes / firmness)
        if patch.imbalance < _BALANCED or norms(step) < _CLOSE_STEP * _stride(patch, step):
            return settle(patch)
        limit = reach * _stride(patch, step)
        for shift in np.geomspace(1e-3, 1, 12) * norms(slopes) / limit:
            if norms(step) <= limit:
                break
            step = axes @ (uphill * slopes / (firmness + shift))
        moved = patch.moved(step)
        yield
        if moved is None:
            reach /= 2
            continue
        change = patch.hessian @ step
        actual = patch.flexes @ (moved.gradient @ moved.flexes)
        surprise = norms(actual - patch.gradient - change) / (norms(change) + norms(slopes))
        reach = min(0.5, 1.5 * reach) if surprise < 0.25 else reach / (2 if surprise > 0.6 else 1)
        patch = moved
    return None
