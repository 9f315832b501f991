"""From Lagrange multipliers to forces: the bars' tensions, and the reactions at the supports."""

import numpy as np

from ..arrays import Floats, Ints, norms, unit
from ..constraints.angle import Angle
from ..framework.framework import Framework
from ..model.forces import bar_stress
from ..model.model import Model
from ..wording import listing


class ReleasedEquations:
    """The equations at one configuration, differentiated by the held coordinates too."""

    def __init__(self, model: Model, x: Floats) -> None:
        self.model, self.points = model, model.points(x)
        self._unheld, self._coordinates = model.equations.released(x)

    def reactions(self, multipliers: Floats) -> Floats:
        """Return the force from outside that each joint needs to balance these multipliers."""
        jacobian = self._unheld.jacobian(self._coordinates)
        forces = jacobian.T @ multipliers[: self._unheld.count]
        return forces[: self.points.size].reshape(self.points.shape)

    def bar_directions(self, velocities: Floats | float = 0.0) -> Floats:
        """Return each bar's vector over its length, once the joints have moved by `velocities`."""
        bars, dimension = self.model.framework.bars[self.model.bar_of_row], self.points.shape[1]
        rest = self._coordinates[self.points.size :]
        jacobian = self._unheld.jacobian(np.append(self.points + velocities, rest))
        columns = (bars[:, 1:] * dimension + np.arange(dimension)).ravel()
        entries = jacobian[np.arange(len(bars)).repeat(dimension), columns]
        return np.asarray(entries).reshape(len(bars), dimension)


def tensions(model: Model, multipliers: Floats, x: Floats) -> Floats:
    """Turn multipliers into the force along each bar, tension being positive."""
    return bar_stress(model, multipliers, x) * model.lengths


def tensions_in_angles(model: Model, multipliers: Floats, poses: Floats) -> Floats:
    """Return by frame the part of each bar's tension that fixed angles' multipliers hold.

    An angle passes on only a couple, but its equation also pulls along an arm of constant length.
    """
    framework, terms = model.framework, model.extra_terms
    hidden = np.zeros((len(poses), len(framework.bars)))
    if terms is None:
        return hidden
    for constraint, row in zip(framework.constraints, terms.last_rows, strict=True):
        if constraint.type != Angle.name:
            continue
        first, apex, second = constraint.joints
        own = np.arange(multipliers.shape[1]) == len(model.bar_of_row) + row
        arms = {end: terms.bar_between.get(frozenset((apex, end))) for end in (first, second)}
        for frame, x in enumerate(poses):
            released = ReleasedEquations(model, x)
            forces, points = released.reactions(own * multipliers[frame]), released.points
            for end, bar in arms.items():
                if bar is not None and not framework.free[bar]:
                    hidden[frame, bar] += forces[end] @ unit(points[end] - points[apex])
    return hidden


def stressed_bars(model: Model, stresses: Floats, x: Floats, noise: float) -> Ints:
    """Return the bars on which some of these rows of multipliers are not zero."""
    return np.flatnonzero(norms(tensions(model, stresses, x).T) > noise)


def bar_listing(framework: Framework, bars: Ints) -> str:
    return listing(framework.bar_label(bar) for bar in bars)
