"""The seam between dense and sparse linear algebra. Vectors are rows, alone or in stacks."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

import numpy as np

from .arrays import Floats, Ints, transposed, unit

Matrix = Any  # a numpy array, or a scipy sparse array where the framework is large
MOST_DENSE_UNKNOWNS = 120


def assemble(
    shape: tuple[int, int], rows: Ints, columns: Ints, values: Floats, sparse: bool
) -> Matrix:
    """A matrix from its entries; repeated ones add up."""
    if sparse:
        from scipy.sparse import csc_array  # a quarter of a second that small jobs never need

        return csc_array((values, (rows, columns)), shape=shape)
    return np.bincount(rows * shape[1] + columns, values, shape[0] * shape[1]).reshape(shape)


class AffineMatrix:
    """A matrix whose entries are sums of `factor * z[variable]`, where `z` ends in an extra 1."""

    def __init__(
        self,
        shape: tuple[int, int],
        entries: tuple[Ints, Ints, Ints, Floats],
        variable_count: int,
        sparse: bool,
    ) -> None:
        rows, columns, variables, factors = entries
        self._shape, self._sparse = shape, sparse
        self._places, slots = np.unique(rows * shape[1] + columns, return_inverse=True)
        size = (variable_count + 1, len(self._places))
        table = assemble(size, variables, slots, factors, sparse)
        self._slopes, self._constants = table[:-1], np.eye(1, size[0], variable_count)[0] @ table

    def at(self, z: Floats) -> Matrix:
        return self._filled(z @ self._slopes + self._constants)

    def change(self, step: Floats) -> Matrix:
        return self._filled(step @ self._slopes)

    def _filled(self, values: Floats) -> Matrix:
        if self._sparse:
            return assemble(self._shape, *np.divmod(self._places, self._shape[1]), values, True)
        flat = np.zeros((*values.shape[:-1], self._shape[0] * self._shape[1]))
        flat[..., self._places] = values
        return flat.reshape(*values.shape[:-1], *self._shape)


class Inverse(ABC):
    """The pseudo-inverse of a Jacobian J, with orthonormal rows `null` that J sends to zero."""

    null: Floats

    @abstractmethod
    def solve(self, b: Floats) -> Floats:
        """The shortest x that brings J x nearest to b."""

    @abstractmethod
    def solve_transposed(self, g: Floats) -> Floats:
        """The shortest y that brings Jᵀ y nearest to g."""


class Spectrum(Inverse):
    """An inverse that found the rank of J for itself, and the singular values on either side."""

    rank: int
    largest_dropped: float
    smallest_kept: float

    @abstractmethod
    def left_null(self) -> Floats:
        """Orthonormal rows y with Jᵀ y = 0."""


class _DenseInverse(Inverse):
    def __init__(self, matrix: Floats, null: Floats) -> None:
        self._matrix, self.null = matrix, null

    def solve(self, b: Floats) -> Floats:
        return b @ self._matrix

    def solve_transposed(self, g: Floats) -> Floats:
        return g @ self._matrix.T


class _DenseSpectrum(_DenseInverse, Spectrum):
    def __init__(self, jacobian: Floats, tolerance: float) -> None:
        left, values, right = np.linalg.svd(jacobian)
        rank = self.rank = int(np.count_nonzero(values > tolerance))
        super().__init__((left[:, :rank] / values[:rank]) @ right[:rank], right[rank:])
        self._left_null = left[:, rank:].T
        self.largest_dropped = float(values[rank:].max(initial=0.0))
        self.smallest_kept = float(values[:rank].min(initial=1.0))

    def left_null(self) -> Floats:
        return self._left_null


class _Augmented:
    """One factorization of [[aI, Jᵀ], [J, -aI]]. It squares no condition number, and needs no
    rank decision, so redundant bars and long soft trusses both pass through it."""

    def __init__(self, jacobian: Matrix, damping: float) -> None:
        from scipy.sparse.linalg import splu

        self.jacobian = jacobian
        count, self._split = jacobian.shape
        size, entries = count + self._split, jacobian.tocoo()
        diagonal, below = np.arange(size), entries.row + self._split
        rows, columns = np.r_[diagonal, below, entries.col], np.r_[diagonal, entries.col, below]
        values = np.r_[np.where(diagonal < self._split, damping, -damping), entries.data]
        matrix = assemble((size, size), rows, columns, np.r_[values, entries.data], True)
        self._lu = splu(matrix)
        self.sides = (slice(0, self._split), slice(self._split, size))

    def apply(self, vectors: Floats, source: int, target: int) -> Floats:
        """One block of the inverse; side 0 is that of the unknowns and 1 that of the equations."""
        padded = np.zeros((*vectors.shape[:-1], self._lu.shape[0]))
        padded[..., self.sides[source]] = vectors
        return self._lu.solve(padded.T).T[..., self.sides[target]]

    def softest(self, block: Floats, side: int, rounds: int) -> tuple[Floats, Floats]:
        """Inverse iteration: the least singular values in rising order, and their vectors."""
        for _ in range(rounds):
            block = np.linalg.qr(self.apply(block, side, side).T)[0].T
        image = self.jacobian.T @ block.T if side else self.jacobian @ block.T
        _, values, mix = np.linalg.svd(np.linalg.qr(image, mode="r"))
        return np.pad(values, (0, len(block) - len(values)))[::-1], (mix @ block)[::-1]


class _SparseInverse(Inverse):
    _DAMPING = 1e-10

    def __init__(self, jacobian: Matrix, guess: Floats) -> None:
        self._system = _Augmented(jacobian, self._DAMPING)
        self.null = self._system.softest(guess, 0, 2)[1] if len(guess) else guess

    def _deflated(self, x: Floats) -> Floats:
        return x - (x @ self.null.T) @ self.null

    def solve(self, b: Floats) -> Floats:
        return self._deflated(self._system.apply(b, 1, 0))

    def solve_transposed(self, g: Floats) -> Floats:
        return self._system.apply(self._deflated(g), 0, 1)


class _SparseSpectrum(_SparseInverse, Spectrum):
    def __init__(self, jacobian: Matrix, tolerance: float) -> None:
        self._system = _Augmented(jacobian, max(1e-14, min(self._DAMPING, tolerance / 10)))
        self._sizes = jacobian.shape[::-1]
        self._random = np.random.default_rng(0)
        # A floppy framework has thousands of flexes and few stresses: count on the cheap side.
        self._side = side = int(self._sizes[0] > self._sizes[1] + 12)
        size = self._sizes[side]
        width = max(size - self._sizes[1 - side], 0) + 4
        while True:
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


def spectrum(jacobian: Matrix, tolerance: float) -> Spectrum:
    """Invert J, counting singular values up to `tolerance` as zero."""
    kind = _DenseSpectrum if isinstance(jacobian, np.ndarray) else _SparseSpectrum
    return kind(jacobian, tolerance)


def invert(jacobian: Matrix, guess: Floats) -> Inverse:
    """Invert J where its null space is known to lie near the rows of `guess`."""
    if not isinstance(jacobian, np.ndarray):
        return _SparseInverse(jacobian, guess)
    bordered = np.concatenate([jacobian, guess])
    try:
        if len(bordered) == bordered.shape[1]:
            inverse = np.linalg.inv(bordered).T
        else:
            orthogonal, triangle = np.linalg.qr(bordered)
            inverse = np.linalg.solve(triangle, orthogonal.T).T
    except np.linalg.LinAlgError:
        inverse = np.linalg.pinv(bordered).T
    solution, null = inverse[: len(jacobian)], inverse[len(jacobian) :]
    null = unit(null) if len(null) == 1 else np.linalg.qr(null.T)[0].T
    return _DenseInverse(solution - (solution @ null.T) @ null, null)


def damped_solve(jacobian: Matrix, b: Floats, damping: Any) -> Floats:
    """The x that minimizes |J x - b|² + damping² |x|². Dense Jacobians may come stacked."""
    if not isinstance(jacobian, np.ndarray):
        return _Augmented(jacobian, max(float(damping), 1e-11)).apply(b, 1, 0)
    normal = jacobian @ transposed(jacobian)
    np.einsum("...ii->...i", normal)[...] += (np.square(damping) + 1e-14)[..., None]
    return (transposed(jacobian) @ np.linalg.solve(normal, b[..., None]))[..., 0]
