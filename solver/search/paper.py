"""Algorithm 1 of the paper, with the reflection and the step size corrected.

See "A Constrained Saddle Search Approach for Constructing Singular and Flexible Bar Frameworks"
by Li, Leonte, Santangelo and Holmes-Cerfon, and docs/mathematics.md.
"""

from collections.abc import Generator, Iterator

import numpy as np

from ..arrays import Floats, Random, norms, unit
from .hit_counts import HitCounts
from .reduced_energy import ReducedEnergy, newton_finish

_MOST_ITERATIONS = 4000
_MOST_RUNS = 200
_TOLERANCE = 1e-6  # the residual at which Newton's method takes over, as this converges linearly


def algorithm_1(hits: HitCounts, index: int, random: Random) -> Iterator[None]:
    """Run the algorithm repeatedly: first from the drawing, then from random moves away."""
    problem = hits.catalogue.problem
    start = ReducedEnergy(problem, problem.regular, problem.null)
    for run in range(_MOST_RUNS):
        heading = unit(random.standard_normal(len(start.flexes))) @ start.flexes
        for _ in range(min(4 * run, 12)):
            step = unit(start.flexes @ heading)
            heading = step @ start.flexes
            start = start.moved(0.25 * problem.constraints.stride(heading) * step) or start
        directions = np.linalg.qr(random.standard_normal((len(start.flexes), index)))[0].T
        # Newton's method only adds the last digits, which the proof needs.
        hits.record_one(newton_finish((yield from _iterate(start, directions @ start.flexes))))
        yield


def _iterate(
    energy: ReducedEnergy, directions: Floats
) -> Generator[None, None, ReducedEnergy | None]:
    """Vectors are taken in the tangent basis, where the projector P is `flexes.T @ flexes`."""
    unstable = directions @ energy.flexes.T
    for iteration in range(_MOST_ITERATIONS):
        if energy.residual < _TOLERANCE:
            return energy
        if not energy.problem.has_free_lengths(energy.x):
            break
        # (I - 2 Σ v vᵀ) P ∇E, with a step size that the stiffest direction can bear.
        reflected = energy.gradient - 2 * (unstable @ energy.gradient) @ unstable
        rate = 0.5 / (np.linalg.norm(energy.hessian) + 2 * norms(energy.gradient))
        moved = energy.moved(-rate * reflected) or energy.moved(-rate / 8 * reflected)
        if moved is None:
            break
        unstable = _turned(unstable @ energy.flexes @ moved.flexes.T, moved.hessian)
        energy = moved
        if iteration % 16 == 0:
            yield
    return None


def _turned(unstable: Floats, hessian: Floats) -> Floats:
    """v_i -= β (I - v_i v_iᵀ - 2 Σ_{j<i} v_j v_jᵀ) H v_i, and orthonormal again."""
    pushed = unstable @ hessian
    overlaps = pushed @ unstable.T
    kept = (2 * np.tril(overlaps, -1) + np.diag(overlaps.diagonal())) @ unstable
    turned = unstable - 0.5 / np.linalg.norm(hessian) * (pushed - kept)
    return unit(turned) if len(turned) == 1 else np.linalg.qr(turned.T)[0].T
