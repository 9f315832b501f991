"""The search of a large framework: eigenvector following, with one sparse factorization a step.

Each walk climbs along the softest directions of the small reduced Hessian and descends along the
rest, inside a trust region.
"""

from collections.abc import Generator, Iterator
from itertools import count

import numpy as np

from ..arrays import Floats, Random, norms, unit
from .hit_counts import HitCounts
from .reduced_energy import ReducedEnergy, newton_finish

_MOST_STEPS = 60
_LEAST_WALKS = 24
_LEAST_REACH = 1e-4  # radians; a trust region this small, after a dozen halvings, is stuck
_BALANCED = 1e-12  # a residual that is only rounding
_CLOSE_STEP = 1e-4  # radians; if the next step turns no bar further, Newton's method can finish


def eigenvector_following(hits: HitCounts, indices: list[int], random: Random) -> Iterator[None]:
    """Run walks that start ever further from the drawing, and aim at each of `indices` in turn."""
    problem = hits.catalogue.problem
    home = origin = ReducedEnergy(problem, problem.regular, problem.null)
    for number in count():
        if hits.saturated(_LEAST_WALKS):
            return
        if number:
            origin = yield from _wander(origin if number % 8 else home, 2 + number % 8, random)
        hits.record_one((yield from _follow_eigenvectors(origin, indices[number % len(indices)])))
        yield


def _stride(energy: ReducedEnergy, step: Floats) -> float:
    return energy.problem.constraints.stride(unit(step) @ energy.flexes)


def _wander(
    energy: ReducedEnergy, steps: int, random: Random
) -> Generator[None, None, ReducedEnergy]:
    heading, reach = unit(random.standard_normal(len(energy.flexes))) @ energy.flexes, 0.4
    for _ in range(steps):
        step = unit(energy.flexes @ heading)
        moved = energy.moved(step * reach * _stride(energy, step))
        if moved is None:
            reach /= 2
        else:
            energy, heading = moved, step @ energy.flexes
        yield
    return energy


def _follow_eigenvectors(
    energy: ReducedEnergy, index: int
) -> Generator[None, None, ReducedEnergy | None]:
    reach = 0.3  # the most that a bar may turn in one step, in radians
    for _ in range(_MOST_STEPS):
        if not energy.problem.has_free_lengths(energy.x) or reach < _LEAST_REACH:
            return None
        values, axes = np.linalg.eigh(energy.hessian)
        slopes = axes.T @ energy.gradient
        uphill = np.where(np.arange(len(values)) < index, 1.0, -1.0)
        curvatures = np.abs(values) + 1e-9 * np.abs(values).max()
        step = axes @ (uphill * slopes / curvatures)
        if energy.residual < _BALANCED or norms(step) < _CLOSE_STEP * _stride(energy, step):
            return newton_finish(energy)
        limit = reach * _stride(energy, step)
        for shift in np.geomspace(1e-3, 1, 12) * norms(slopes) / limit:
            if norms(step) <= limit:
                break
            step = axes @ (uphill * slopes / (curvatures + shift))
        moved = energy.moved(step)
        yield
        if moved is None:
            reach /= 2
            continue
        change = energy.hessian @ step
        actual = energy.flexes @ (moved.gradient @ moved.flexes)
        mismatch = norms(actual - energy.gradient - change) / (norms(change) + norms(slopes))
        reach = min(0.5, 1.5 * reach) if mismatch < 0.25 else reach / (2 if mismatch > 0.6 else 1)
        energy = moved
    return None
