"""Array types, and the few array helpers that several modules share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# The names are for the reader: numpy's stubs infer element types differently in each release.
Floats = NDArray[Any]
Ints = NDArray[Any]
Mask = NDArray[Any]


def norms(vectors: Floats) -> Floats:
    """Euclidean length along the last axis; several times faster than `linalg.norm`."""
    return np.sqrt(np.einsum("...i,...i->...", vectors, vectors))


def unit(vectors: Floats) -> Floats:
    return vectors / norms(vectors)[..., None]


def transposed(matrices: Floats) -> Floats:
    return matrices.swapaxes(-1, -2)


def row_space(rows: Floats, tolerance: float) -> Floats:
    """Orthonormal rows that span `rows`, less the directions weaker than `tolerance`."""
    if rows.size == 0:
        return rows[:0]
    _, strengths, directions = np.linalg.svd(rows, full_matrices=False)
    return directions[strengths > tolerance]


def complement(rows: Floats, tolerance: float = 1e-9) -> Floats:
    """Orthonormal rows that span everything perpendicular to `rows`."""
    if rows.size == 0:
        return np.eye(rows.shape[1])
    _, strengths, directions = np.linalg.svd(rows, full_matrices=len(rows) < rows.shape[1])
    return directions[np.count_nonzero(strengths > tolerance) :]


def pivot_rows(rows: Floats, count: int) -> Mask:
    """That many rows, each as independent of those before it as can be."""
    kept = np.zeros(len(rows), dtype=bool)
    for _ in range(count):
        pivot = int(np.argmax(norms(rows).round(9)))
        kept[pivot], direction = True, unit(rows[pivot])
        rows = rows - np.outer(rows @ direction, direction)
    return kept


def in_space(vectors: Floats) -> Floats:
    """Three coordinates for each, those of the plane lying in XY."""
    return np.pad(vectors, [(0, 0)] * (vectors.ndim - 1) + [(0, 3 - vectors.shape[-1])])


def components(count: int, links: Ints) -> Ints:
    """For each of that many things, the number of the piece that these pairs join it into."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(len(links)), links.T), (count, count))
    return connected_components(graph, directed=False)[1]
