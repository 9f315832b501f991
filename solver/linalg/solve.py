"""Linear solves with a Jacobian. Only a sparse one imports scipy, which is slow to load."""

from typing import Any

import numpy as np

from ..arrays import Floats, transposed, unit
from .inverse import Inverse, Spectrum
from .matrices import Matrix

_LEAST_SPARSE_DAMPING = 1e-11  # keeps the augmented matrix regular, well clear of rounding
_RELATIVE_RIDGE = 1e-14  # about a hundred roundings, so that redundant rows are not singular
_ABSOLUTE_RIDGE = 1e-15  # the same for a row of zeros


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
        descending = [1.0, *values.tolist(), 0.0]
        self.largest_dropped, self.smallest_kept = descending[rank + 1], min(descending[rank], 1.0)

    def left_null(self) -> Floats:
        return self._left_null


def spectrum(jacobian: Matrix, tolerance: float) -> Spectrum:
    """Invert J, counting singular values up to `tolerance` as zero."""
    if isinstance(jacobian, np.ndarray):
        return _DenseSpectrum(jacobian, tolerance)
    from .sparse import SparseSpectrum

    return SparseSpectrum(jacobian, tolerance)


def invert(jacobian: Matrix, guess: Floats) -> Inverse:
    """Invert J by bordering it with the rows of `guess`, which must lie near its null space."""
    if not isinstance(jacobian, np.ndarray):
        from .sparse import invert_sparse

        return invert_sparse(jacobian, guess)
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
    """Return the x that minimizes |J x - b|² + damping² |x|². Dense Jacobians may be stacked."""
    if not isinstance(jacobian, np.ndarray):
        from .sparse import Augmented

        return Augmented(jacobian, max(float(damping), _LEAST_SPARSE_DAMPING)).apply(b, 1, 0)
    normal = _damped(jacobian @ transposed(jacobian), damping)
    return (transposed(jacobian) @ np.linalg.solve(normal, b[..., None]))[..., 0]


def damped_solve_tall(jacobian: Floats, b: Floats, damping: Any) -> Floats:
    """Do as `damped_solve` does, but quickly where a dense J has more rows than columns."""
    if jacobian.shape[-2] <= jacobian.shape[-1]:
        return damped_solve(jacobian, b, damping)
    normal = _damped(transposed(jacobian) @ jacobian, damping)
    return np.linalg.solve(normal, transposed(jacobian) @ b[..., None])[..., 0]


def _damped(normal: Floats, damping: Any) -> Floats:
    diagonal = np.einsum("...ii->...i", normal)
    diagonal *= 1 + _RELATIVE_RIDGE
    diagonal += (np.square(damping) + _ABSOLUTE_RIDGE)[..., None]
    return normal
