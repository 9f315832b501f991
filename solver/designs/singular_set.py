"""The configurations that have a self-stress, as `Equations` in z = (x, multipliers)."""

import numpy as np

from ..arrays import Floats, Mask, unit
from ..linalg.solve import spectrum
from ..model.equations import ONE, Equations, Terms, join
from ..model.model import Model

_FLEX_RANK = 1e-7  # above the error of a traced curve of designs, to which its points are singular


class SingularSet:
    """The z at which the rows `stressed` are in equilibrium, and the rows `locked` hold.

    The multipliers have the norm `size`. A small one makes changing them cheap beside moving.
    """

    def __init__(self, model: Model, stressed: Mask, locked: Mask, size: float = 1.0) -> None:
        self.model, self._stressed, self._size = model, stressed, size
        self.split, count = len(model.start), int(np.count_nonzero(stressed))
        rows, by, times, factors = model.equations.subset(stressed).derivatives
        slots = np.array([self.split + rows, np.where(times < self.split, times, ONE)])[..., None]
        balance = Terms(by, factors / size, slots, np.ones(slots.shape), np.zeros(self.split))
        slots = np.tile(self.split + np.arange(count), (2, 1))[..., None]
        rows, scales = np.zeros(count, dtype=int), np.full(count, 0.5 / size**2)
        norm = Terms(rows, scales, slots, np.ones(slots.shape), np.full(1, 0.5))
        terms = join([model.equations.in_unknowns().subset(locked), balance, norm])
        total = self.split + count
        self.equations = Equations(terms, np.zeros(total), np.ones(total, dtype=bool))

    def starts(self, x: Floats, count: int) -> Floats:
        """Return `x` with each of the multipliers that come nearest to equilibrium there."""
        left = np.linalg.svd(self.model.equations.jacobian(x)[self._stressed])[0]
        return np.array([np.append(x, self._size * stress) for stress in left.T[::-1][:count]])

    def indefiniteness(self, z: Floats) -> float:
        """Return how evenly the stress form's extreme eigenvalues lie on the two sides of zero.

        The result is positive at a branch point, and negative at a rigid design.
        """
        model, x = self.model, z[: self.split]
        multipliers = np.zeros(model.equations.count)
        multipliers[self._stressed] = unit(z[self.split :])
        flexes = model.without_trivial(spectrum(model.equations.jacobian(x), _FLEX_RANK).null, x)
        values = np.linalg.eigvalsh(model.equations.hessian_between(multipliers, flexes))
        if not len(values) or not values.any():
            return -1.0
        return float(min(-values[0], values[-1]) / np.abs(values).max())
