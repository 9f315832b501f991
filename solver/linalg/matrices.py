"""Assembly of matrices: dense for a small framework, and sparse for a large one."""

from typing import Any

import numpy as np

from ..arrays import Floats, Ints

Matrix = Any  # a numpy array, or a scipy sparse array where the framework is large
Entries = tuple[Ints, Ints, Ints, Floats]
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


def affine_map(
    shape: tuple[int, int], rows: Ints, columns: Ints, values: Floats, sparse: bool
) -> tuple[Matrix, Floats]:
    """Build A and b of the map `x @ A + b`. Entries in the row after A's last go into b."""
    if not sparse:
        table = assemble((shape[0] + 1, shape[1]), rows, columns, values, False)
        return table[:-1], table[-1]
    linear = rows < shape[0]
    matrix = assemble(shape, rows[linear], columns[linear], values[linear], True)
    return matrix, np.bincount(columns[~linear], values[~linear], shape[1])


class AffineMatrix:
    """A dense matrix that is an affine function of `count` variables z, which may be stacked.

    `entries` are rows, columns, variables and factors: each adds `factor * (z, 1)[variable]`.
    """

    def __init__(self, shape: tuple[int, int], entries: Entries, count: int) -> None:
        rows, columns, variables, factors = entries
        self._shape = shape
        self._places: Ints | None = None
        slots, width = _slots(shape, rows, columns), shape[0] * shape[1]
        # For a tiny matrix one full product beats scattering the entries that are not zero.
        if width * count > 20_000:
            self._places, slots = np.unique(slots, return_inverse=True)
            width = len(self._places)
        self._slopes, self._constants = affine_map((count, width), variables, slots, factors, False)

    def at(self, z: Floats) -> Floats:
        values = z @ self._slopes
        values += self._constants
        return self._filled(values)

    def change(self, step: Floats) -> Floats:
        return self._filled(step @ self._slopes)

    def _filled(self, values: Floats) -> Floats:
        stack = values.shape[:-1]
        if self._places is not None:
            values, nonzero = np.zeros((*stack, self._shape[0] * self._shape[1])), values
            values[..., self._places] = nonzero
        return values.reshape(stack + self._shape)


class SparseAffineMatrix:
    """An `AffineMatrix` for one z at a time, whose compressed columns are laid out only once."""

    def __init__(self, shape: tuple[int, int], entries: Entries, count: int) -> None:
        rows, columns, variables, factors = entries
        keys = _slots(shape[::-1], columns, rows) * (count + 1) + variables
        order = keys.argsort(kind="stable")
        keys, terms = _runs(keys[order])
        slots = keys // (count + 1)
        self._variables = keys - slots * (count + 1)
        self._shape, self._factors = shape, np.bincount(terms, factors[order])
        slots, self._places = _runs(slots)
        starts = slots.searchsorted(shape[0] * np.arange(shape[1] + 1, dtype=np.int64))
        self._layout = (slots % shape[0]).astype(np.intc), starts.astype(np.intc)

    def at(self, z: Floats) -> Matrix:
        from scipy.sparse import csc_array

        values = np.bincount(self._places, self._factors * np.append(z, 1.0)[self._variables])
        return csc_array((values, *self._layout), shape=self._shape, copy=True)


def _runs(ascending: Ints) -> tuple[Ints, Ints]:
    """Return the distinct values, and which of them each value is."""
    first = np.ones(len(ascending), dtype=bool)
    first[1:] = ascending[1:] != ascending[:-1]
    return ascending[first], first.cumsum() - 1
