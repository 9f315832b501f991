"""The energy to second order on the configurations near one, for frameworks of any size."""

import numpy as np

from ..arrays import Floats, norms
from ..linalg.inverse import Inverse
from ..linalg.solve import invert
from ..model.closing import close, rounding_floor
from .problem import Problem


class Patch:
    """The gradient and the projected Hessian of the Lagrangian, in the tangent basis `flexes`."""

    def __init__(self, problem: Problem, x: Floats, guess: Floats | Inverse) -> None:
        """`guess` is the null space of a nearby patch, or else the inverse to use."""
        self.problem, self.x, model = problem, x, problem.model
        jacobian = model.equations.jacobian(x)
        if not isinstance(guess, Inverse):
            guess = invert(jacobian[~problem.free_rows], guess)
        self.inverse: Inverse = guess
        self.flexes = model.without_trivial(self.inverse.null, x)
        self.free_rates = (jacobian @ self.flexes.T)[problem.free_rows]
        pull = problem.loads @ jacobian
        self.multipliers = problem.loads.copy()
        self.multipliers[~problem.free_rows] = -self.inverse.solve_transposed(pull)
        self.gradient = self.flexes @ pull
        self.hessian = model.equations.hessian_between(self.multipliers, self.flexes)
        self.imbalance = float(norms(self.gradient) / norms(problem.loads))

    def moved(self, step: Floats) -> "Patch | None":
        """The patch a step away in the tangent basis; None if the bars do not close there."""
        constraints, move = self.problem.constraints, step @ self.flexes
        aim = self.x + move - self.inverse.solve(constraints.curvature(move)) / 2
        goal = 8 * rounding_floor(aim)
        # Corrections along this patch's normals need no new factorization, while they converge.
        x, misfit = aim, np.inf
        for _ in range(12):
            values = constraints.values(x)
            previous, misfit = misfit, float(np.abs(values).max(initial=0.0))
            if misfit <= goal or misfit > previous / 3:
                break
            x = x - self.inverse.solve(values)
        if misfit > goal:
            x = close(constraints, x if misfit < previous else aim, 8)
        closed = constraints.misfit(x) <= max(1000 * goal, self.problem.least_misfit)
        if not closed or norms(x - aim) > 0.3 * norms(move) + 1e-5:
            return None
        return Patch(self.problem, x, self.inverse.null)


def settle(patch: Patch | None, steps: int = 12) -> Patch | None:
    """Newton's method to the critical point that the patch is already close to."""
    for _ in range(steps):
        if patch is None:
            break
        step = -np.linalg.lstsq(patch.hessian, patch.gradient, rcond=1e-9)[0]
        if patch.imbalance < 1e-13 or (patch.imbalance < 1e-9 and norms(step) < 1e-10):
            return patch
        previous, patch = patch, patch.moved(step)
        if patch is not None and previous.imbalance / 2 < patch.imbalance < 1e-9:
            return patch  # rounding has the last word
    return None
