"""Classify a critical point in floating point, by LICQ and the second-order conditions."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Mask, complement, norms
from ..isometry import rigid_velocities
from ..linalg.solve import spectrum
from ..model.forces import bar_stress
from .problem import Problem
from .reduced_energy import ReducedEnergy
from .results import Kind

_ZERO_EIGENVALUE = 1e-6  # beside the terms that it sums; a degenerate point is only good to 1e-8
_LEAST_PROVABLE = 1e-11  # a smaller eigenvalue is lost in the proof's own bounds on rounding
_PRECISION_MARGIN = 30  # rounding in the input shifts an eigenvalue by several times the precision
# In an eigenvalue's terms every bar has at least this share of the greatest stress, and the sum has
# a floor, so that a flex that turns no stressed bar does not compare rounding with rounding.
_LEAST_STRESS_SHARE, _LEAST_TERM = 1e-3, 1e-6
_UNSTRESSED = 1e-6  # of the greatest force; a bar with less carries only the error of the point
_UNSEEN_BY_CORE = 1e-6  # fitting a rigid motion that moves the core less would magnify rounding
_RESTING = 1e-4  # of the greatest speed; well above the error of a zero eigenvalue's vector


@dataclass(frozen=True, eq=False)
class CriticalPoint:
    """A critical point of the energy at the unknowns `x`.

    axes: The reduced Hessian's eigenvectors.
    index, flex_count: How many eigenvalues of the stress form are negative, and of how many.
    degeneracy: Why the point may be degenerate, if it may. If `provable`, a proof can overturn it.
    core: The joints by which to recognise a point that is not sharply placed.
    loose: The joints that move along its family.
    radius: The proved bound on the error in `x`, if finite.
    """

    x: Floats
    multipliers: Floats
    axes: Floats
    index: int
    flex_count: int
    degeneracy: str = ""
    provable: bool = True
    core: Mask | None = None
    loose: Mask | None = None
    radius: float = np.inf

    @property
    def kind(self) -> Kind:
        if self.degeneracy:
            return Kind.DEGENERATE
        if self.index in (0, self.flex_count):
            return Kind.MAXIMUM if self.index else Kind.MINIMUM
        return Kind.SADDLE


def inspect(problem: Problem, x: Floats) -> CriticalPoint:
    model = problem.model
    found = spectrum(problem.constraints.jacobian(x), model.tolerance)
    energy = ReducedEnergy(problem, x, found)
    values, axes, relative = _eigen(energy, energy.flexes)
    still = axes[relative < _ZERO_EIGENVALUE]
    least = relative.min(initial=1.0)
    if len(energy.free_rates) > 1:
        relocked = complement(energy.free_rates[1:], model.tolerance) @ energy.flexes
        values, _, relative = _eigen(energy, relocked)
        least = min(least, relative.min(initial=1.0))
    index = int(np.count_nonzero((values < 0) & (relative >= _ZERO_EIGENVALUE)))
    point = CriticalPoint(x, energy.multipliers, axes, index, len(values))
    if found.rank < problem.rank:
        degeneracy = "The locked bars are singular by themselves here, so LICQ fails."
        return replace(point, degeneracy=degeneracy, provable=False, core=_core(energy, axes)[0])
    # A proof would hold for the lengths as rounded, and say nothing of those that were meant.
    rounded = _PRECISION_MARGIN * model.precision
    if least < max(_ZERO_EIGENVALUE, rounded):
        degeneracy = "The stress form is singular, so second order does not tell what moves."
        provable = least > max(_LEAST_PROVABLE, rounded)
        core, loose = _core(energy, still)
        return replace(point, degeneracy=degeneracy, provable=provable, core=core, loose=loose)
    if problem.rank < problem.constraints.count:
        # The independent subset may be singular here, and then Newton's method lands only nearby.
        return replace(point, core=np.ones(len(problem.framework.joints), dtype=bool))
    return point


def _eigen(energy: ReducedEnergy, flexes: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the stress form's eigenvalues, its axes, and each value's size beside its terms."""
    equations, stress = energy.problem.model.equations, energy.multipliers
    form = energy.hessian if flexes is energy.flexes else equations.hessian_between(stress, flexes)
    values, mixtures = np.linalg.eigh(form)
    axes, greatest = mixtures.T @ flexes, np.abs(stress).max()
    sizes = equations.hessian_sizes(np.abs(stress) + _LEAST_STRESS_SHARE * greatest, axes)
    return values, axes, np.abs(values) / (sizes + _LEAST_TERM * greatest / len(axes.T))


def _core(energy: ReducedEnergy, still: Floats) -> tuple[Mask, Mask | None]:
    """Return the joints that the flexes `still` leave at rest relative to the stressed bars, and
    those that they move. If stressed bars move too, return the free bars' joints and None.
    """
    model, framework = energy.problem.model, energy.problem.framework
    points, velocities = model.points(energy.x), model.velocities(still)
    forces = np.abs(bar_stress(model, energy.multipliers, energy.x)) * model.lengths
    core = np.zeros(len(points), dtype=bool)
    core[framework.bars[forces > _UNSTRESSED * forces.max()]] = True
    fields = rigid_velocities(points - points[core].mean(axis=0))
    rows = fields[:, core].reshape(len(fields), -1)
    wanted = velocities[:, core].reshape(len(still), rows.shape[1])
    amounts = np.linalg.lstsq(rows.T, wanted.T, rcond=_UNSEEN_BY_CORE)[0]
    speeds = norms(velocities - np.tensordot(amounts.T, fields, 1)).max(axis=0, initial=0.0)
    resting = speeds <= _RESTING * np.abs(still).max(initial=0.0)
    if resting[core].all():
        return resting, ~resting
    return np.isin(np.arange(len(points)), framework.bars[framework.free]), None
