"""A periodic framework seen as a finite one, and how its cell strains."""

import numpy as np

from ..arrays import Floats, Ints
from .framework import Framework


def tiled(framework: Framework, side: int) -> tuple[Floats, Ints]:
    """Return the joints and bars of a block of `side` cells each way, or of a finite framework."""
    if framework.lattice is None:
        return framework.joints, framework.bars
    count, dimension = framework.joints.shape
    cells = np.indices((side,) * dimension).reshape(dimension, -1).T
    joints = framework.joints + (cells @ framework.lattice)[:, None]
    ends = np.stack(np.broadcast_arrays(cells[:, None], cells[:, None] + framework.cells), axis=2)
    bars = ends @ side ** np.arange(dimension)[::-1] * count + framework.bars
    return joints.reshape(-1, dimension), bars[((ends >= 0) & (ends < side)).all(axis=(2, 3))]


def images_reached(framework: Framework) -> tuple[Ints, Ints, Ints]:
    """Find the images, which are the copies of joints in other cells at which bars end.

    Return each image's joint and cell, and the bars with the images numbered after the joints.
    """
    bars, crossing = framework.bars.copy(), framework.cells.any(axis=1)
    reached = np.column_stack([framework.bars[:, 1], framework.cells])[crossing]
    reached, numbers = np.unique(reached, axis=0, return_inverse=True)
    bars[crossing, 1] = len(framework.joints) + numbers.ravel()
    return reached[:, 0], reached[:, 1:], bars


def principal_strains(lattices: Floats) -> Floats:
    """Return how much each lattice is stretched from the first along its axes, least first."""
    return np.linalg.svd(np.linalg.solve(lattices[:1], lattices), compute_uv=False)[:, ::-1] - 1


def strain_ranges(strains: Floats) -> str:
    ranges = (f"from {each.min():+.1%} to {each.max():+.1%}" for each in strains.T)
    return f"cell's principal strains run {', and '.join(ranges)}"
