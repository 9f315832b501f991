"""The energy to second order on the configurations near one, for frameworks of any size."""

from functools import cached_property

import numpy as np

from ..arrays import Floats, norms
from ..linalg.inverse import Inverse
from ..linalg.solve import invert
from ..model.closing import close, rounding_floor
from .problem import Problem

# Closing aims at this many roundings, which a few Newton steps reach at a regular point.
_GOAL_IN_ROUNDINGS = 8
# An ill-conditioned framework falls short of that goal, and counts as closed within this factor.
_CLOSED_IN_GOALS = 1000
# A step that lands further than this share of its length from its aim may have changed assembly.
_FURTHEST_LANDING = 0.3
# Even a step of no length may move this far, to close lengths that the drawing has rounded.
_LANDING_SLACK = 1e-5
# Newton's method ignores curvatures below this share of the greatest: they run along a family.
_FLAT_DIRECTION = 1e-9
# A relative gradient of this size is rounding, so the point is critical.
_BALANCED = 1e-13
# A large framework has more rounding. This gradient is accepted once the steps stop helping,
_NEARLY_BALANCED = 1e-9
# or once they are this short, far below the distance that tells two results apart.
_LAST_STEP = 1e-10


class ReducedEnergy:
    """A energy holds the gradient and the Lagrangian's Hessian in the tangent basis `flexes`."""

    def __init__(self, problem: Problem, x: Floats, guess: Floats | Inverse) -> None:
        """`guess` is the null space of a nearby energy, or else the inverse to use."""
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
    def relative_gradient(self) -> float:
        """The length of the gradient, relative to the free bars' forces."""
        return float(norms(self.gradient) / norms(self.problem.loads))

    def moved(self, step: Floats) -> "ReducedEnergy | None":
        """Return the energy a step away in the tangent basis, or None if the bars do not close."""
        constraints, move = self.problem.constraints, step @ self.flexes
        aim = self.x + move - self.inverse.solve(constraints.curvature(move)) / 2
        goal = _GOAL_IN_ROUNDINGS * rounding_floor(aim)
        # Corrections along this energy's normals need no new factorization, while they converge.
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
    """Converge by Newton's method to the critical point that the energy is already close to."""
    for _ in range(steps):
        if energy is None:
            break
        step = -np.linalg.lstsq(energy.hessian, energy.gradient, rcond=_FLAT_DIRECTION)[0]
        if energy.relative_gradient < _BALANCED or (
            energy.relative_gradient < _NEARLY_BALANCED and norms(step) < _LAST_STEP
        ):
            return energy
        previous, energy = energy, energy.moved(step)
        if (
            energy is not None
            and previous.relative_gradient / 2 < energy.relative_gradient < _NEARLY_BALANCED
        ):
            return energy  # rounding has the last word
    return None
