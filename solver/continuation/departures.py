"""The ways in which a motion can leave a configuration."""

from dataclasses import dataclass

import numpy as np

from ..arrays import NEGLIGIBLE, Floats, complement, norms, row_space, unit
from ..rigidity.neighbourhood import Neighbourhood
from ..rigidity.stress_forms import nearest_zeros
from .curve import Curve

# A cosine this near to 1 is that of a direction with itself, but for rounding.
_SAME_DIRECTION = 1e-12
# A series passes through a branch point less exactly than elsewhere, but within this.
_SINGULAR_START = 1e-5
_SPARE = 1e-3  # a flex with a smaller share in the directions that a curve needs is held still


@dataclass(frozen=True)
class Departure:
    """A curve, and the unit tangent with which a motion leaves along it.

    clearance: From a singular start, the least angle to another branch; otherwise None.
    offset: By how much the curve may miss a start that is singular only to rounding.
    """

    curve: Curve
    tangent: Floats
    clearance: float | None
    offset: float = 0.0

    @property
    def closing_gap(self) -> float:
        """The curve is back at its start when it comes this near."""
        curve = self.curve
        near = 30 * curve.gap * np.sqrt(len(curve.start)) + 3 * self.offset
        # Off by ε in its lengths, a singular start lies about √ε from the curves that leave it.
        singular = max(near, _SINGULAR_START, 10 * curve.misfit**0.5)
        return float(near if self.clearance is None else singular)


def has_choice(local: Neighbourhood) -> bool:
    """Return whether there is more than one degree of freedom, so that the user must choose."""
    if len(local.forms) and not local.branches:
        return len(local.directions) > 1  # tangent branches or a cusp: just try the direction
    return local.greatest_freedom > 1


def freedom_of(local: Neighbourhood) -> int:
    """Return the degrees of freedom of the widest motion that leaves here."""
    if not has_choice(local):
        return min(len(local.directions), 1)
    return max(2, *(local.flex_count - len(local.form_gradients(way)) for way in local.directions))


def choices(local: Neighbourhood) -> list[Floats]:
    """Return the groups of directions that are traced together."""
    directions = local.directions
    if not has_choice(local):
        return [directions]
    size = 2 if len(local.forms) == 1 and local.branches else 1
    return [directions[first : first + size] for first in range(0, len(directions), size)]


def nearest_direction(local: Neighbourhood, velocities: Floats) -> Floats | None:
    """Return the direction of motion that is most like these joint velocities, if any is."""
    desired = local.flexes @ local.model.unknowns(velocities)
    if norms(desired) > NEGLIGIBLE * np.abs(velocities).max():
        jitter = 0.05 * np.random.default_rng(0).standard_normal((8, len(desired)))
        starts = np.concatenate([unit(desired)[None], unit(desired) + jitter])
        zeros = nearest_zeros(local.forms, starts, local.noise) if len(local.forms) else starts[:1]
        zeros = np.concatenate([zeros, local.directions, -local.directions])
        for mixture in zeros[np.argsort(-zeros @ desired, kind="stable")]:
            if local.starts_motion(mixture):
                return mixture
    return None


def departure(local: Neighbourhood, mixture: Floats) -> Departure:
    """Return the curve along a direction. Freedom that it does not need is held still."""
    equations, flexes = local.equations, local.flexes
    if local.flex_count > 1 and has_choice(local):
        needed = np.concatenate([mixture[None], local.form_gradients(mixture)])
        if len(local.forms) and not local.branches:
            needed = np.concatenate([needed, row_space(np.concatenate(local.forms), local.noise)])
        equations = equations.holding(complement(needed, _SPARE) @ flexes, local.x)
    clearance = None
    if len(local.forms):
        cosines = np.abs(local.directions @ mixture)
        clearance = float(np.arccos(cosines[cosines < 1 - _SAME_DIRECTION].max(initial=0.0)))
    curve = Curve(local.model, equations, local.x)
    return Departure(curve, mixture @ flexes, clearance, local.offset)
