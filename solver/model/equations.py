"""The one form that every constraint takes: a sum of products of two linear forms.

A kind of constraint only states its `Terms`. Values, derivatives and the bounds that proofs need
all follow here, so search, proof and tracing never ask which kind they hold.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..linalg.matrices import (
    MOST_DENSE_UNKNOWNS,
    AffineMatrix,
    Entries,
    Matrix,
    SparseAffineMatrix,
    affine_map,
    assemble,
)

ONE = -1  # the slot that holds the number 1, after all coordinates


@dataclass(frozen=True)
class Terms:
    """Equation `r` is: the sum of `scale * left * right` over the terms of row r, less its target.

    `slots` and `factors` have the shape (2, terms, width): a term's left and right forms are
    sums of `factor * coordinate[slot]`.
    """

    rows: Ints
    scales: Floats
    slots: Ints
    factors: Floats
    targets: Floats

    def subset(self, keep: Mask) -> "Terms":
        chosen, renumbered = keep[self.rows], keep.cumsum() - 1
        forms = self.slots.compress(chosen, 1), self.factors.compress(chosen, 1)
        return Terms(renumbered[self.rows[chosen]], self.scales[chosen], *forms, self.targets[keep])


def join(parts: Sequence[Terms]) -> Terms:
    """Return the equations of all the parts, in order."""
    if len(parts) == 1:
        return parts[0]
    firsts = np.cumsum([0] + [len(part.targets) for part in parts])
    ends = np.cumsum([len(part.rows) for part in parts])
    shape = (2, ends[-1], max(part.slots.shape[2] for part in parts))
    slots, factors = np.full(shape, ONE), np.zeros(shape)
    for part, end in zip(parts, ends, strict=True):
        place = np.s_[:, end - len(part.rows) : end, : part.slots.shape[2]]
        slots[place], factors[place] = part.slots, part.factors
    rows = np.concatenate([part.rows + first for part, first in zip(parts, firsts, strict=False)])
    scales = np.concatenate([part.scales for part in parts])
    return Terms(rows, scales, slots, factors, np.concatenate([part.targets for part in parts]))


def linear_terms(rows: Ints, slots: Ints, factors: Floats, targets: Floats) -> Terms:
    """Return the equations `sum of factor * coordinate[slot] = target`, from their entries."""
    both_slots = np.stack([slots, np.full_like(slots, ONE)])[..., None]
    both_factors = np.stack([factors, np.ones_like(factors)])[..., None]
    return Terms(rows, np.ones(len(rows)), both_slots, both_factors, targets)


class Equations:
    """`Terms` as functions of the unknowns x, which are the coordinates that are `movable`.

    There are `count` equations in `unknowns` unknowns. Unless they are `sparse`, x may be a stack.
    """

    def __init__(self, terms: Terms, coordinates: Floats, movable: Mask) -> None:
        self.terms, self._coordinates, self._movable = terms, coordinates, movable
        self.count, self.unknowns = len(terms.targets), int(np.count_nonzero(movable))
        self.sparse = self.unknowns > MOST_DENSE_UNKNOWNS or self.count > 16 * MOST_DENSE_UNKNOWNS
        # A held coordinate joins the constant column, with its value moved into the factor.
        column_of, values = np.full(len(movable) + 1, self.unknowns), np.ones(len(movable) + 1)
        column_of[:-1][movable] = np.arange(self.unknowns)
        values[:-1][~movable] = coordinates[~movable]
        self._columns, self._factors = column_of[terms.slots], terms.factors * values[terms.slots]
        self._term_count = len(terms.rows)
        self._slopes, self._offsets = self._form_table(self._factors)
        self._sums = self._sum_table(terms.scales)

    def _form_table(self, factors: Floats) -> tuple[Matrix, Floats]:
        count = 2 * self._term_count
        forms = np.arange(count).repeat(factors.shape[2])
        shape, columns = (self.unknowns, count), self._columns.ravel()
        return affine_map(shape, columns, forms, factors.ravel(), self.sparse)

    def _sum_table(self, scales: Floats) -> Matrix:
        shape = (self._term_count, self.count)
        return assemble(shape, np.arange(shape[0]), self.terms.rows, scales, self.sparse)

    def subset(self, keep: Mask) -> "Equations":
        if keep.all():
            return self
        return Equations(self.terms.subset(keep), self._coordinates, self._movable)

    def holding(self, directions: Floats, x: Floats) -> "Equations":
        """Return these equations, with more that forbid moving from `x` along each direction."""
        if not len(directions):
            return self
        rows, columns = np.nonzero(directions)
        slots = np.flatnonzero(self._movable)[columns]
        added = linear_terms(rows, slots, directions[rows, columns], directions @ x)
        return Equations(join([self.terms, added]), self._coordinates, self._movable)

    def in_unknowns(self) -> Terms:
        """Return the terms with the held coordinates put in, so that slots number the unknowns."""
        slots = np.where(self._columns < self.unknowns, self._columns, ONE)
        return replace(self.terms, slots=slots, factors=self._factors)

    def released(self, x: Floats) -> tuple["Equations", Floats]:
        """Return these equations with no coordinate held, and all the coordinates at `x`."""
        coordinates = self._coordinates.copy()
        coordinates[self._movable] = x
        return Equations(self.terms, coordinates, np.ones_like(self._movable)), coordinates

    def values(self, x: Floats) -> Floats:
        forms, split = x @ self._slopes + self._offsets, self._term_count
        return (forms[..., :split] * forms[..., split:]) @ self._sums - self.terms.targets

    def misfit(self, x: Floats) -> Floats:
        """Return the largest error of any equation."""
        return np.abs(self.values(x)).max(axis=-1, initial=0.0)

    def rates(self, velocity: Floats) -> tuple[Floats, Floats]:
        """Return how fast the left and the right form of each term change."""
        forms = velocity @ self._slopes
        return forms[..., : self._term_count], forms[..., self._term_count :]

    def summed(self, products: Floats) -> Floats:
        """Add one number for each term into one for each equation."""
        return products @ self._sums

    def curvature(self, velocity: Floats) -> Floats:
        """Return the second derivative of each equation along a straight line."""
        left, right = self.rates(velocity)
        return self.summed(2 * left * right)

    def hessian_between(self, multipliers: Floats, basis: Floats) -> Floats:
        """Return B H Bᵀ for the rows B, where H is the Hessian of the multiplier-weighted sum."""
        left, right = self.rates(basis)
        weights = multipliers[self.terms.rows] * self.terms.scales
        half = (left * weights) @ right.T
        return half + half.T

    def hessian_sizes(self, multipliers: Floats, basis: Floats) -> Floats:
        """Return what the diagonal of `hessian_between` would be if no term cancelled another."""
        left, right = self.rates(basis)
        return np.abs(left * right) @ np.abs(2 * multipliers[self.terms.rows] * self.terms.scales)

    def stride(self, velocity: Floats) -> float:
        """Return how far one can go along `velocity` before some bar has turned by a radian."""
        left, right = self.rates(velocity)
        scales = np.abs(self.terms.scales)
        turning = float((4 * scales**2 * np.abs(left * right)).max(initial=0.0))
        return 1 / max(np.sqrt(turning), 1e-3 * float(np.abs(velocity).max()))

    @cached_property
    def derivatives(self) -> Entries:
        """Entries (r, i, j, f): equation r's derivative by x[i] is the sum of f * (x, 1)[j]."""
        # Each entry of a form meets each entry of its term's other form.
        width = self._factors.shape[2]
        own = self._factors * (self._columns < self.unknowns) * self.terms.scales[:, None]
        factors = own.repeat(width) * self._factors[::-1].repeat(width, axis=1).ravel()
        live = (factors != 0).nonzero()[0]
        rows = np.concatenate([self.terms.rows] * 2).repeat(width**2)
        by, times = self._columns.repeat(width), self._columns[::-1].repeat(width, axis=1).ravel()
        return rows[live], by[live], times[live], factors[live]

    @cached_property
    def _jacobian(self) -> AffineMatrix | SparseAffineMatrix:
        kind = SparseAffineMatrix if self.sparse else AffineMatrix
        return kind((self.count, self.unknowns), self.derivatives, self.unknowns)

    def jacobian(self, x: Floats) -> Matrix:
        return self._jacobian.at(x)

    def dense_jacobians(self, x: Floats) -> Floats:
        """Return the Jacobians at a stack of points, whatever their size."""
        if self.sparse:
            return np.array([self.jacobian(each).toarray() for each in x])
        return self.jacobian(x)

    def magnitudes(self, x: Floats) -> Floats:
        """Return `values` with every number made positive, which bounds their rounding."""
        slopes, offsets = self._form_table(np.abs(self._factors))
        forms, split = np.abs(x) @ slopes + offsets, self._term_count
        products = forms[..., :split] * forms[..., split:]
        return products @ self._sum_table(np.abs(self.terms.scales)) + np.abs(self.terms.targets)

    def jacobian_spread(self, radii: Floats, rounding: float) -> Floats:
        """Bound how far each entry of the Jacobian moves within `radii` and by rounding."""
        rows, by, times, factors = self.derivatives
        entries = (rows, by, times, np.abs(factors) * np.where(times < self.unknowns, 1, rounding))
        return AffineMatrix((self.count, self.unknowns), entries, self.unknowns).at(radii)
