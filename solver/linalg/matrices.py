"""Matrices are built dense for a small framework, and sparse for a large one."""

from typing import Any

import numpy as np

from ..arrays import Floats, Ints

Matrix = Any  # a numpy array, or a scipy sparse array where the framework is large
MOST_DENSE_UNKNOWNS = 120


def assemble(
    shape: tuple[int, int], rows: Ints, columns: Ints, values: Floats, sparse: bool
) -> Matrix:
    """Build a matrix from its entries. Repeated entries add up."""
    if sparse:
        from scipy.sparse import csc_array  # a quarter of a second that small jobs never need

        return csc_array((values, (rows, columns)), shape=shape)
    return np.bincount(_slots(shape, rows, columns), values, shape[0] * shape[1]).reshape(shape)


def _slots(shape: tuple[int, int], rows: Ints, columns: Ints) -> Ints:
    """Number the places row by row, in 64 bits, since on Windows numpy 1 would use 32."""
    return np.asarray(rows, np.int64) * shape[1] + columns


class AffineMatrix:
    """An affine matrix has sums of `factor * z[variable]` as entries; `z` ends in an extra 1."""

    def __init__(
        self,
        shape: tuple[int, int],
        entries: tuple[Ints, Ints, Ints, Floats],
        variable_count: int,
        sparse: bool,
    ) -> None:
        rows, columns, variables, factors = entries
        self._shape, self._sparse = shape, sparse
        self._places: Ints | None = None
        slots, width = _slots(shape, rows, columns), shape[0] * shape[1]
        # For a tiny matrix one full product beats scattering the entries that are not zero.
        if sparse or width * variable_count > 20_000:
            self._places, slots = np.unique(slots, return_inverse=True)
            width = len(self._places)
        self._slopes, self._constants = split_table(
            assemble((variable_count + 1, width), variables, slots, factors, sparse)
        )

    def at(self, z: Floats) -> Matrix:
        values = z @ self._slopes
        values += self._constants
        return self._filled(values)

    def change(self, step: Floats) -> Matrix:
        return self._filled(step @ self._slopes)

    def _filled(self, values: Floats) -> Matrix:
        stack, (height, width) = values.shape[:-1], self._shape
        if self._places is None:
            return values.reshape(*stack, height, width)
        if self._sparse:
            rows, columns = np.divmod(self._places, width)
            return assemble(self._shape, rows, columns, values, True)
        flat = np.zeros((*stack, height * width))
        flat[..., self._places] = values
        return flat.reshape(*stack, height, width)


def split_table(table: Matrix) -> tuple[Matrix, Floats]:
    """Return the rows that multiply the variables, and the last row, of constants."""
    return table[:-1], table[-1] if isinstance(table, np.ndarray) else table[-1:].toarray()[0]
