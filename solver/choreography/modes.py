"""A motion as a weighted sum of a few shapes, so that it needs no shape key for each frame."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats


@dataclass(frozen=True, eq=False)
class Modes:
    """shapes: orthogonal displacements of the joints, sized so that weights lie in -1..1."""

    shapes: Floats

    def weights(self, displacements: Floats) -> Floats:
        """For each mode, its weight in each of a stack of displacements."""
        squares = np.einsum("mjd,mjd->m", self.shapes, self.shapes)
        return np.tensordot(self.shapes, displacements, axes=([1, 2], [1, 2])) / squares[:, None]


def modes_of(displacements: Floats, tolerance: float) -> Modes:
    """The leading singular vectors: enough to give every coordinate to within the tolerance."""
    rows = displacements.reshape(len(displacements), -1)
    weights, strengths, directions = np.linalg.svd(rows, full_matrices=False)
    shapes = directions * (strengths * np.abs(weights).max(axis=0))[:, None]
    loss_without = np.cumsum(np.abs(shapes[::-1]), axis=0)[::-1].max(axis=1)
    return Modes(shapes[loss_without > tolerance].reshape(-1, *displacements.shape[1:]))
