"""The ways in which a motion can leave a configuration."""

from dataclasses import dataclass

import numpy as np

from ..arrays import NEGLIGIBLE, Floats, Mask, complement, norms, row_space, unit
from ..errors import InputError
from ..framework.framework import Framework
from ..model.closing import closed_drawing
from ..model.model import Model
from ..model.pins import anchor_joints, usable_pins
from ..rigidity.neighbourhood import Neighbourhood
from ..rigidity.stress_forms import nearest_zeros
from ..structure.levers import find_levers
from .curve import Curve

# A cosine this near to 1 is that of a direction with itself, but for rounding.
_SAME_DIRECTION = 1e-12


@dataclass(frozen=True)
class Departure:
    """A curve and a direction along it; `clearance` as `Curve.pieces` takes it.

    offset: by how much the curve may miss a start that is singular only to rounding.
    """

    curve: Curve
    tangent: Floats
    clearance: float | None
    offset: float = 0.0

    @property
    def sameness(self) -> float:
        """How near the curve must come to its start to be back there."""
        curve = self.curve
        near = 30 * curve.gap * np.sqrt(len(curve.start)) + 3 * self.offset
        # Off by ε in its lengths, a singular start lies about √ε from the curves that leave it.
        return float(near if self.clearance is None else max(near, 1e-5, 10 * curve.misfit**0.5))


def steady_neighbourhood(framework: Framework, ground: Mask | None = None) -> Neighbourhood:
    """The closed drawing with all bars locked and no rigid motion left.

    The user's pins are kept where they work. What they leave loose is held at a bar among `ground`.
    """
    every_bar = np.ones(len(framework.bars), dtype=bool)
    model = Model(framework, levers=find_levers(framework, every_bar), held=usable_pins(framework))
    x = closed_drawing(model, model.equations)
    holds = _holds(model, x, every_bar if ground is None else ground)
    return Neighbourhood(model, model.equations.holding(holds, x), x, model.tolerance).stiffened()


def _holds(model: Model, x: Floats, ground: Mask) -> Floats:
    """Directions in which to hold the anchor joints, each against the rigid motions still left."""
    motions, holds = model.trivial_flexes(x), []
    if len(motions):
        framework, count = model.framework, len(model.drawing)
        if framework.lattice is None:
            anchors = anchor_joints(framework, ground, prefer=framework.pins.any(axis=1))
            anchors.sort(key=lambda joint: -model.held[joint].sum())
        else:  # a joint, and then the lattice's vectors, so that the tiling does not spin
            anchors = [int(np.argmax(model.held.sum(axis=1))), *range(count, len(model.pins))]
        while len(motions):
            velocities = model.velocities(motions, with_lattice=True)
            joint = anchors.pop(0) if anchors else int(np.argmax(norms(velocities).sum(axis=0)))
            directions = row_space(velocities[:, joint], 1e-3 * np.abs(velocities[:, joint]).max())
            if np.abs(velocities[:, joint]).max() < NEGLIGIBLE:
                continue
            rows = np.zeros((len(directions), *model.pins.shape))
            rows[:, joint] = directions
            holds += list(model.unknowns(rows))
            motions = complement(directions @ velocities[:, joint].T, 0.0) @ motions
    return np.reshape(holds, (len(holds), len(x)))


def has_choice(local: Neighbourhood) -> bool:
    """Return whether there is more than one degree of freedom, so that the user must choose."""
    if len(local.forms) and not local.branches:
        return len(local.directions) > 1  # tangent branches or a cusp: just try the direction
    return any(len(local.turning(mixture)) < local.flex_count - 1 for mixture in local.directions)


def choices(local: Neighbourhood) -> list[Floats]:
    """The groups of directions that are traced together."""
    directions = local.directions
    if not has_choice(local):
        return [directions]
    size = 2 if len(local.forms) == 1 and local.branches else 1
    return [directions[first : first + size] for first in range(0, len(directions), size)]


def nearest_direction(local: Neighbourhood, velocities: Floats) -> Floats:
    """The direction of motion that is most like these joint velocities."""
    wish = local.flexes @ local.model.unknowns(velocities)
    if norms(wish) > NEGLIGIBLE * np.abs(velocities).max():
        nudges = 0.05 * np.random.default_rng(0).standard_normal((8, len(wish)))
        starts = np.concatenate([unit(wish)[None], unit(wish) + nudges])
        zeros = nearest_zeros(local.forms, starts, local.noise) if len(local.forms) else starts[:1]
        zeros = np.concatenate([zeros, local.directions, -local.directions])
        for mixture in zeros[np.argsort(-zeros @ wish, kind="stable")]:
            if local.starts_motion(mixture):
                return mixture
    raise InputError(
        "No motion leaves in the direction given.", "Choose a joint and a way that it can move."
    )


def departure(local: Neighbourhood, mixture: Floats) -> Departure:
    """The curve along a direction. Freedom that it does not need is held still."""
    equations, flexes = local.equations, local.flexes
    if local.flex_count > 1 and has_choice(local):
        needed = np.concatenate([mixture[None], local.turning(mixture)])
        if len(local.forms) and not local.branches:
            needed = np.concatenate([needed, row_space(np.concatenate(local.forms), local.noise)])
        equations = equations.holding(complement(needed, 1e-3) @ flexes, local.x)
    clearance = None
    if len(local.forms):
        cosines = np.abs(local.directions @ mixture)
        clearance = float(np.arccos(cosines[cosines < 1 - _SAME_DIRECTION].max(initial=0.0)))
    return Departure(
        Curve(local.model, equations, local.x), mixture @ flexes, clearance, local.offset
    )
