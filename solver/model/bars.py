"""Bars as `Terms`, and the triangles that they form."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Floats, Mask
from ..framework.framework import Framework
from .equations import Terms


def bar_terms(framework: Framework, lengths: Floats, among: Mask) -> Terms:
    """(|q + cell·lattice - p|² - l²) / 2l for each bar: near a solution, its length's error."""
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


def triangles(framework: Framework, among: Mask) -> Iterator[tuple[int, int, int]]:
    """Each triangle of the chosen bars once, as its three bars."""
    later: dict[int, dict[int, int]] = {}
    among = among & ~framework.cells.any(axis=1)
    ends = np.sort(framework.bars[among], axis=1).tolist()
    for bar, (low, high) in zip(np.flatnonzero(among).tolist(), ends, strict=True):
        later.setdefault(low, {})[high] = bar
    for neighbours in later.values():
        for second, bar in neighbours.items():
            onward = later.get(second, {})
            for third in neighbours.keys() & onward.keys():
                yield bar, neighbours[third], onward[third]
