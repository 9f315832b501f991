"""Array types, and the few array helpers that several modules share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# The names are for the reader: numpy's stubs infer element types differently in each release.
Floats = NDArray[Any]
Ints = NDArray[Any]
Mask = NDArray[Any]
Random = np.random.Generator
TINY = 1e-300  # keeps a divisor or a bound above zero, and changes no other number
UNIT_ROUNDING = 2.0**-53  # the greatest relative error of one float64 operation
NEGLIGIBLE = 1e-9  # beside 1, a smaller number is rounding, even after a factorization
TIE_DECIMALS = 9  # numbers near 1 are compared to this many, so that rounding breaks no tie


def norms(vectors: Floats) -> Floats:
    """Return the lengths along the last axis, several times faster than `linalg.norm` does."""
    return np.sqrt(np.einsum("...i,...i->...", vectors, vectors))


def unit(vectors: Floats) -> Floats:
    return vectors / norms(vectors)[..., None]


def arc_lengths(points: Floats) -> Floats:
    """Return how far along a polyline each of its points is."""
    return np.append(0.0, norms(np.diff(points, axis=0)).cumsum())


def transformed(points: Floats, matrix: Any) -> Floats:
    """Return the points moved by a 4 by 4 matrix. Planar ones start in the XY plane."""
    matrix = np.array(matrix, float)
    return points @ matrix[:3, : points.shape[-1]].T + matrix[:3, 3]


def transposed(matrices: Floats) -> Floats:
    return matrices.swapaxes(-1, -2)


def row_space(rows: Floats, tolerance: float) -> Floats:
    """Return an orthonormal basis of `rows`, without the directions weaker than `tolerance`."""
    if rows.size == 0:
        return rows[:0]
    _, strengths, directions = np.linalg.svd(rows, full_matrices=False)
    return directions[strengths > tolerance]


def complement(rows: Floats, tolerance: float = NEGLIGIBLE) -> Floats:
    """Return an orthonormal basis of everything that is perpendicular to `rows`."""
    if rows.size == 0:
        return np.eye(rows.shape[1])
    _, strengths, directions = np.linalg.svd(rows, full_matrices=len(rows) < rows.shape[1])
    return directions[np.count_nonzero(strengths > tolerance) :]


def deflated(basis: Floats, part: Floats) -> Floats:
    """Return an orthonormal basis of a space without a part of it. Both have orthonormal rows."""
    return row_space(basis - basis @ part.T @ part, 0.5) if len(part) else basis


def pivot_rows(rows: Floats, count: int) -> Mask:
    """Choose `count` rows that are as independent as possible, by pivoted Gram-Schmidt."""
    kept = np.zeros(len(rows), dtype=bool)
    for _ in range(count):
        pivot = int(np.argmax(norms(rows).round(TIE_DECIMALS)))
        kept[pivot], direction = True, unit(rows[pivot])
        rows = rows - np.outer(rows @ direction, direction)
    return kept


def in_space(vectors: Floats) -> Floats:
    """Return the vectors with three coordinates; planar ones lie in the XY plane."""
    return np.pad(vectors, [(0, 0)] * (vectors.ndim - 1) + [(0, 3 - vectors.shape[-1])])


def components(count: int, links: Ints) -> Ints:
    """Return the number of the connected component of each of `count` nodes of a graph."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(len(links)), links.T), (count, count))
    return connected_components(graph, directed=False)[1]
