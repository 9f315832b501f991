"""Bars as `Terms`."""

import numpy as np

from ..arrays import Floats, Mask
from ..framework.framework import Framework
from .equations import Terms


def bar_terms(framework: Framework, lengths: Floats, among: Mask) -> Terms:
    """Write (|q + cell·lattice - p|² - l²) / 2l for each bar, which is about its length's error."""
    count, dimension = framework.joints.shape
    vectors, lengths = framework.bars[among], lengths[among]
    amounts = np.empty(vectors.shape)
    amounts[:] = (-1.0, 1.0)
    if framework.lattice is not None:  # its vectors follow the joints in the coordinates
        vectors = np.hstack([vectors, np.tile(count + np.arange(dimension), (len(vectors), 1))])
        amounts = np.hstack([amounts, framework.cells[among]])
    slots = vectors[:, None] * dimension + np.arange(dimension)[:, None]
    slots = np.array([slots.reshape(-1, vectors.shape[1])] * 2)
    factors, rows = amounts.repeat(dimension, axis=0), np.arange(len(lengths)).repeat(dimension)
    return Terms(rows, 0.5 / lengths[rows], slots, np.array([factors] * 2), lengths / 2)
