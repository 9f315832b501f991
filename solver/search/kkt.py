"""The Karush-Kuhn-Tucker conditions of a critical point, in z = (x, multipliers)."""

from functools import cached_property

import numpy as np

from ..arrays import TINY, Floats, Ints, Mask, norms, transposed
from ..linalg.matrices import AffineMatrix, affine_map
from .problem import Problem

_CLEARLY_NEGATIVE = 1e-3  # above the eigenvalues that rigid motions have at an unpolished point
_Pull = tuple[Floats, Floats] | None  # an affine map of z, or none


class KktSystem:
    """Equilibrium at every unknown, then the independent `constraints`. Dense, for stacks of z.

    `rows` marks those among the model's equations. x is the first `split` of z's `size`.
    """

    def __init__(self, problem: Problem, rows: Mask | None = None) -> None:
        self.problem, self.rows = problem, problem.independent_rows if rows is None else rows
        everything, redundant = problem.model.equations, problem.rank < problem.constraints.count
        self.constraints = everything.subset(self.rows) if redundant else problem.constraints
        n = self.split = everything.unknowns
        size = self.size = n + self.constraints.count

        rows, by, times, factors = everything.derivatives
        # A free row's multiplier is a constant, so it stands in the last slot, which holds 1.
        multiplier = np.where(self.rows, n + self.rows.cumsum() - 1, size)[rows]
        second, border = times < n, self.rows[rows]
        weighted = np.where(border, factors, factors * problem.loads[rows])
        variable = np.where(second, times, size)[border]
        self._entries = (
            np.concatenate([by[second], by[border], multiplier[border]]),
            np.concatenate([times[second], multiplier[border], by[border]]),
            np.concatenate([multiplier[second], variable, variable]),
            np.concatenate([weighted[second], factors[border], factors[border]]),
        )
        self._matrix = AffineMatrix((size, size), self._entries, size)
        # Coordinates that are held away from 0 add forces that do not grow with x.
        self._anchor_entries = (multiplier[~second], by[~second], weighted[~second])
        self._anchor_pull = self._pull_from(*self._anchor_entries)
        # Loose joints make the Jacobian singular; a tiny shift lets Newton's method land on them.
        self._shift = np.where(np.arange(size) < n, 1e-11, -1e-11)

    def linearize(self, z: Floats) -> tuple[Floats, Floats]:
        """Return the residuals and their symmetric Jacobians."""
        matrix = self._matrix.at(z)
        forces = self._forces(z, matrix, self._anchor_pull)
        return np.concatenate([forces, self.constraints.values(z[:, : self.split])], 1), matrix

    def _pull_from(self, rows: Ints, columns: Ints, factors: Floats) -> _Pull:
        shape = (self.size, self.split)
        return affine_map(shape, rows, columns, factors, False) if len(rows) else None

    def _forces(self, z: Floats, matrix: Floats, pull: _Pull) -> Floats:
        n = self.split
        forces = (matrix[:, :n, :n] @ z[:, :n, None])[..., 0]
        return forces if pull is None else forces + z @ pull[0] + pull[1]

    def magnitudes(self, z: Floats) -> tuple[Floats, Floats]:
        """Repeat `linearize` with every number made positive, which bounds its rounding."""
        z, (sizes, pull) = np.abs(z), self._positive
        matrix, values = sizes.at(z), self.constraints.magnitudes(z[:, : self.split])
        return np.concatenate([self._forces(z, matrix, pull), values], axis=1), matrix

    def greatest_change(self, radii: Floats) -> Floats:
        """Return the most that each entry of the Jacobian changes within these radii of any z."""
        return self._positive[0].change(radii)

    @cached_property
    def _positive(self) -> tuple[AffineMatrix, _Pull]:
        rows, columns, variables, factors = self._entries
        entries = (rows, columns, variables, np.abs(factors))
        pulled_by, pulled, pulls = self._anchor_entries
        matrix = AffineMatrix((self.size, self.size), entries, self.size)
        return matrix, self._pull_from(pulled_by, pulled, np.abs(pulls))

    def with_multipliers(
        self, x: Floats, damping: float, prestress: Floats | None = None
    ) -> Floats:
        """Return each x, followed by the multipliers that balance the free bars best.

        `prestress` says for each x how much of its softest stress to add to the multipliers.
        """
        jacobian = self.problem.model.equations.jacobian(x)
        pull = self.problem.loads @ jacobian
        normals = jacobian[:, self.rows]
        gram = normals @ transposed(normals) + damping * np.eye(normals.shape[1])
        forces = -normals @ pull[..., None]
        # One step of inverse iteration, from a vector that varies with x, nears the softest stress.
        scatter = np.sin(1e3 * (forces + 1))
        solved = np.linalg.solve(gram, np.concatenate([forces, scatter], axis=2))
        multipliers = solved[..., 0]
        if prestress is not None and multipliers.size:
            softest = solved[..., 1] / (norms(solved[..., 1])[:, None] + TINY)
            multipliers = multipliers + prestress[:, None] * softest
        return np.concatenate([x, multipliers], axis=1)

    def newton_step(self, z: Floats) -> tuple[Floats, Floats]:
        """Return Newton's step, and the residual before it."""
        n, (residual, matrix) = self.split, self.linearize(z)
        if self.problem.model.can_move_rigidly:
            # The residual does no work on a rigid motion, so stiffening those moves no solution.
            motions = self.problem.model.motions(z[:, :n])
            matrix[:, :n, :n] += transposed(motions) @ motions
        matrix.reshape(-1, self.size**2)[:, :: self.size + 1] += self._shift
        try:
            step = np.linalg.solve(matrix, -residual[..., None])[..., 0]
        except np.linalg.LinAlgError:
            step = (np.linalg.pinv(matrix, hermitian=True) @ -residual[..., None])[..., 0]
        return step, residual

    def likely_indices(self, z: Floats) -> Ints:
        """Return the index that the Jacobian's inertia suggests, if there is one free bar."""
        least = _CLEARLY_NEGATIVE * self.problem.model.can_move_rigidly
        negatives = np.linalg.eigvalsh(self._matrix.at(z)) < -least
        return negatives.sum(axis=1) - self.constraints.count
