"""Bars, and the straight links that stand in for some of them, as `Terms`."""

import numpy as np

from ..arrays import Floats, Mask
from ..framework.framework import Framework
from ..structure.levers import Lever
from .equations import Terms, linear_terms


def bar_terms(framework: Framework, lengths: Floats, among: Mask) -> Terms:
    """Write (|q + cell·lattice - p|² - l²) / 2l for each bar, which is about its length's error."""
    count, dimension = framework.joints.shape
    vectors, lengths = framework.bars[among], lengths[among]
    amounts = np.empty(vectors.shape)
    amounts[:] = (-1.0, 1.0)
    if framework.lattice is not None:  # its vectors follow the joints in the coordinates
        vectors = np.hstack([vectors, np.tile(count + np.arange(dimension), (len(vectors), 1))])
        amounts = np.hstack([amounts, framework.cells[among]])
    slots = (vectors[:, None] * dimension + np.arange(dimension)[:, None]).reshape(
        -1, vectors.shape[1]
    )
    factors, rows = amounts.repeat(dimension, axis=0), np.arange(len(lengths)).repeat(dimension)
    return Terms(
        rows, 0.5 / lengths[rows], np.array([slots] * 2), np.array([factors] * 2), lengths / 2
    )


def lever_terms(levers: list[Lever], dimension: int) -> Terms:
    """The middle joint of each lever stays in its place on the long bar."""
    joints = np.array([lever[:3] for lever in levers])
    slots = joints[:, None, :] * dimension + np.arange(dimension)[:, None]
    factors = np.array([[lever.fraction - 1, 1, -lever.fraction] for lever in levers])
    count = len(levers) * dimension
    rows = np.arange(count).repeat(3)
    return linear_terms(rows, slots.ravel(), factors.repeat(dimension, 0).ravel(), np.zeros(count))
