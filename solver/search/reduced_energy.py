"""The energy to second order on the locked bars' configurations, for frameworks of any size."""

from functools import cached_property

import numpy as np

from ..arrays import Floats, norms
from ..linalg.inverse import Inverse
from ..linalg.solve import invert
from ..model.closing import close, rounding_floor
from .problem import Problem

_GOAL_IN_ROUNDINGS = 8  # for closing; a few Newton steps reach it at a regular point
_CLOSED_IN_GOALS = 1000  # an ill-conditioned framework falls short of that goal by this factor
_FURTHEST_LANDING = 0.3  # of a step; further from its aim, it may have changed assembly
_LANDING_SLACK = 1e-5  # even a step of no length may have to close lengths that were rounded
_FLAT_DIRECTION = 1e-9  # of the greatest curvature; a smaller one runs along a family
_BALANCED = 1e-13  # a residual that is only rounding
_NEARLY_BALANCED = 1e-9  # the same in a large framework, once the steps stop helping
_LAST_STEP = 1e-10  # or are this short, far below the distance between two results


class ReducedEnergy:
    """The Lagrangian's reduced `gradient` and `hessian` at `x`, in the tangent basis `flexes`.

    `multipliers` are the least-squares estimate, and `free_rates` the free bars' gradients.
    """

    def __init__(self, problem: Problem, x: Floats, guess: Floats | Inverse) -> None:
        """`guess` is the null space at a point nearby, or else the inverse to use."""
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

    @cached_property
    def residual(self) -> float:
        """The length of the gradient, relative to the free bars' forces."""
        return float(norms(self.gradient) / norms(self.problem.loads))

    def moved(self, step: Floats) -> "ReducedEnergy | None":
        """Return the energy a step away in the tangent basis, or None if the bars do not close."""
        constraints, move = self.problem.constraints, step @ self.flexes
        aim = self.x + move - self.inverse.solve(constraints.curvature(move)) / 2
        goal = _GOAL_IN_ROUNDINGS * rounding_floor(aim)
        # The chord method needs no new factorization, as long as it converges.
        x, misfit = aim, np.inf
        for _ in range(12):
            values = constraints.values(x)
            previous, misfit = misfit, float(np.abs(values).max(initial=0.0))
            if misfit <= goal or misfit > previous / 3:
                break
            x = x - self.inverse.solve(values)
        if misfit > goal:
            x = close(constraints, x if misfit < previous else aim, 8)
        closed = constraints.misfit(x) <= max(_CLOSED_IN_GOALS * goal, self.problem.least_misfit)
        if not closed or norms(x - aim) > _FURTHEST_LANDING * norms(move) + _LANDING_SLACK:
            return None
        return ReducedEnergy(self.problem, x, self.inverse.null)


def newton_finish(energy: ReducedEnergy | None, steps: int = 12) -> ReducedEnergy | None:
    """Converge by Newton's method to the critical point that is already close."""
    for _ in range(steps):
        if energy is None:
            break
        step = -np.linalg.lstsq(energy.hessian, energy.gradient, rcond=_FLAT_DIRECTION)[0]
        if energy.residual < (_NEARLY_BALANCED if norms(step) < _LAST_STEP else _BALANCED):
            return energy
        previous, energy = energy, energy.moved(step)
        if energy is not None and previous.residual / 2 < energy.residual < _NEARLY_BALANCED:
            return energy  # the rest is rounding
    return None
