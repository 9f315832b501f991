"""Pseudo-inverses and null spaces of large, sparse Jacobians, by SuperLU."""

from contextlib import suppress
from functools import cached_property

import numpy as np
from scipy.linalg import qr
from scipy.sparse.linalg import splu

from ..arrays import Floats
from ..limits import MOST_FLEXES, check_count
from .inverse import Inverse, Spectrum
from .matrices import Matrix, assemble

_DAMPING = 1e-10  # far above rounding, and far below the usual rank tolerance of 1e-6
_LEAST_DAMPING = 1e-14  # for a finer tolerance; rounding would swamp less


class Augmented:
    """The LU factors of the augmented system [[aI, Jᵀ], [J, -aI]] of damped least squares.

    It does not square the condition number or need the rank, so it copes with both redundant bars
    and long, soft trusses.
    """

    def __init__(self, jacobian: Matrix, damping: float) -> None:
        self.jacobian = jacobian
        count, self._split = jacobian.shape
        size, entries = count + self._split, jacobian.tocoo()
        diagonal, below = np.arange(size), entries.row + self._split
        rows = np.concatenate([diagonal, below, entries.col])
        columns = np.concatenate([diagonal, entries.col, below])
        shifts = np.where(diagonal < self._split, damping, -damping)
        values = np.concatenate([shifts, entries.data, entries.data])
        matrix = assemble((size, size), rows, columns, values, True)
        self._lu = splu(matrix, relax=1, panel_size=4)
        self.sides = (slice(0, self._split), slice(self._split, size))

    def apply(self, vectors: Floats, source: int, target: int) -> Floats:
        """Apply one block of the inverse. Side 0 is the unknowns, and side 1 the equations."""
        padded = np.zeros((*vectors.shape[:-1], self._lu.shape[0]))
        padded[..., self.sides[source]] = vectors
        return self._lu.solve(padded.T).T[..., self.sides[target]]

    def softest(self, block: Floats, side: int, rounds: int) -> tuple[Floats, Floats]:
        """Find the least singular values, ascending, and their vectors by subspace iteration."""
        for _ in range(rounds):
            block = np.linalg.qr(self.apply(block, side, side).T)[0].T
        image = self.jacobian.T @ block.T if side else self.jacobian @ block.T
        _, values, mix = np.linalg.svd(np.linalg.qr(image, mode="r"))
        return np.append(values, np.zeros(len(block) - len(values)))[::-1], (mix @ block)[::-1]


class _SparseInverse(Inverse):
    def __init__(self, jacobian: Matrix, guess: Floats) -> None:
        self._system = Augmented(jacobian, _DAMPING)
        self.null = self._system.softest(guess, 0, 2)[1] if len(guess) else guess

    def _deflated(self, x: Floats) -> Floats:
        return x - (x @ self.null.T) @ self.null

    def solve(self, b: Floats) -> Floats:
        return self._deflated(self._system.apply(b, 1, 0))

    def solve_transposed(self, g: Floats) -> Floats:
        return self._system.apply(self._deflated(g), 0, 1)


class _BorderedInverse(_SparseInverse):
    """J made square by holding one coordinate for each null vector.

    It needs independent rows, and factorizes several times faster than the augmented system.
    """

    def __init__(self, jacobian: Matrix, guess: Floats) -> None:
        self._count, size = jacobian.shape
        held, entries = qr(guess, mode="r", pivoting=True)[1][: len(guess)], jacobian.tocoo()
        rows, columns = np.r_[entries.row, self._count : size], np.r_[entries.col, held]
        values = np.r_[entries.data, np.ones(len(held))]
        self._lu = splu(assemble((size, size), rows, columns, values, True), relax=1, panel_size=4)
        self.null = np.linalg.qr(self._lu.solve(np.eye(size, len(held), -self._count)))[0].T

    def solve(self, b: Floats) -> Floats:
        padded = np.concatenate([b, np.zeros((*b.shape[:-1], len(self.null)))], axis=-1)
        return self._deflated(self._lu.solve(padded.T).T)

    def solve_transposed(self, g: Floats) -> Floats:
        return self._lu.solve(self._deflated(g).T, "T").T[..., : self._count]


class SparseSpectrum(_SparseInverse, Spectrum):
    def __init__(self, jacobian: Matrix, tolerance: float) -> None:
        self._system = Augmented(jacobian, max(_LEAST_DAMPING, min(_DAMPING, tolerance / 10)))
        self._sizes = jacobian.shape[::-1]
        self._random = np.random.default_rng(0)
        # A floppy framework has thousands of flexes and few stresses: count on the cheap side.
        self._side = side = int(self._sizes[0] > self._sizes[1] + 12)
        size = self._sizes[side]
        width = max(size - self._sizes[1 - side], 0) + 4
        while True:
            what = "or more flexes and stresses each"
            check_count(width - 4, 2 * MOST_FLEXES, what, "Brace it evenly.")
            values, self._block = self._softest(side, min(width, size))
            dropped = int(np.count_nonzero(values <= tolerance))
            if dropped < len(values) or width >= size:
                break
            width *= 2
        self.rank = size - dropped
        self.largest_dropped = float(values[:dropped].max(initial=0.0))
        self.smallest_kept = float(values[dropped:].min(initial=1.0))

    def _softest(self, side: int, width: int) -> tuple[Floats, Floats]:
        block = self._random.standard_normal((width, self._sizes[side]))
        return self._system.softest(block, side, 3)

    def _null_on(self, side: int) -> Floats:
        count = self._sizes[side] - self.rank
        width = min(count + 2, self._sizes[side])
        return (self._block if side == self._side else self._softest(side, width)[1])[:count]

    @cached_property
    def null(self) -> Floats:  # type: ignore[override]
        return self._null_on(0)

    def left_null(self) -> Floats:
        return self._null_on(1)


def invert_sparse(jacobian: Matrix, guess: Floats) -> Inverse:
    if len(guess) and jacobian.shape[0] + len(guess) == jacobian.shape[1]:
        with suppress(RuntimeError):  # exactly singular
            return _BorderedInverse(jacobian, guess)
    return _SparseInverse(jacobian, guess)
