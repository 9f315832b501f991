"""Judging a critical point in floating point: LICQ, the stress form, and what rides along."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Mask, complement, norms
from ..isometry import rigid_velocities
from ..linalg.solve import spectrum
from ..model.forces import bar_stress
from .problem import Problem
from .reduced_energy import ReducedEnergy
from .results import Kind

# An eigenvalue of the stress form is zero if it is this small beside the terms that it sums. A
# degenerate point is located only to about 1e-8, and its eigenvalues are no better.
_ZERO_EIGENVALUE = 1e-6
# Below this an eigenvalue is lost in the proof's own bounds on rounding, so no proof is tried.
_LEAST_PROVABLE = 1e-11
# Rounding in the input can shift an eigenvalue by several times the precision; this has a margin.
_PRECISION_MARGIN = 30
# In the terms that an eigenvalue sums, every bar counts with at least this share of the greatest
# stress, so that a flex of unstressed bars does not compare rounding with rounding.
_LEAST_STRESS_SHARE = 1e-3
# For the same reason the terms have this floor, for a flex that turns hardly any bar.
_LEAST_TERM = 1e-6
# A bar with less than this share of the greatest force carries only the error of the point.
_UNSTRESSED = 1e-6
# A rigid motion that moves the stressed joints this little, such as a spin about their line, is
# left out of the fit, where it would magnify rounding.
_UNSEEN_BY_CORE = 1e-6
# A joint rests if it has less than this share of the greatest speed. That is well above the error
# of an eigenvector whose eigenvalue counts as zero.
_RESTING = 1e-4


@dataclass(frozen=True, eq=False)
class CriticalPoint:
    """A critical point, with a `degeneracy` if it may have one, and a `radius` once proved.

    `axes` are the eigenvectors of the projected Hessian. `core` marks the joints by which to
    recognise a point that is not sharply placed, and `loose` those that move along its family.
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

    def proved(self, radius: float, index: int) -> "CriticalPoint":
        """Return the point with the proof's findings, which outrank those of floating point."""
        if not np.isfinite(radius):
            return self
        return replace(self, radius=radius, index=index, degeneracy="", loose=None)


def inspect(problem: Problem, x: Floats) -> CriticalPoint:
    model = problem.model
    found = spectrum(problem.constraints.jacobian(x), model.tolerance)
    energy = ReducedEnergy(problem, x, found)
    values, axes, weakness = _eigen(energy, energy.flexes)
    still = axes[weakness < _ZERO_EIGENVALUE]
    least = weakness.min(initial=1.0)
    if len(energy.free_rates) > 1:
        relocked = complement(energy.free_rates[1:], model.tolerance) @ energy.flexes
        values, _, weakness = _eigen(energy, relocked)
        least = min(least, weakness.min(initial=1.0))
    index = int(np.count_nonzero((values < 0) & (weakness >= _ZERO_EIGENVALUE)))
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
    """Return the stress form's eigenvalues, its eigenvectors, and the size of each eigenvalue
    relative to the terms that it sums.
    """
    equations, stress = energy.problem.model.equations, energy.multipliers
    own = flexes is energy.flexes
    values, mixtures = np.linalg.eigh(
        energy.hessian if own else equations.hessian_between(stress, flexes)
    )
    axes = mixtures.T @ flexes
    sizes = equations.hessian_sizes(
        np.abs(stress) + _LEAST_STRESS_SHARE * np.abs(stress).max(), axes
    )
    return values, axes, np.abs(values) / (sizes + _LEAST_TERM * np.abs(stress).max() / len(axes.T))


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
