"""Numbering the branches at a branch point by how the bars turn on them.

The eigenvectors that give the branches have arbitrary signs, so their own order changes with the
last bit of a coordinate, and from one computer to the next.
"""

from functools import cmp_to_key

import numpy as np

from ..arrays import Floats, in_space
from ..framework.framework import spans_of
from ..model.model import Model

# Rates that differ by less than this share of the fastest are equal: a branch is no more exact.
_SAME_RATE = 1e-3


def branch_order(model: Model, x: Floats, flexes: Floats) -> list[int]:
    """Return the order of these flexes. It does not depend on their signs or sizes.

    Take the bars in the order of their joints' names, and let the first that turns do so at a rate
    of 1, counterclockwise. The branch on which the next bars' rates are then lower comes first.
    """
    rates = np.array([_rates(model, x, flex) for flex in flexes])
    rates /= np.abs(rates).max(axis=1, keepdims=True)
    leads = (np.abs(rates) > _SAME_RATE).argmax(axis=1)
    rates /= rates[np.arange(len(rates)), leads, None]

    def compare(one: int, other: int) -> int:
        gaps = rates[one] - rates[other]
        differing = gaps[np.abs(gaps) > _SAME_RATE * np.abs(rates[[one, other]]).max()]
        return int(leads[one] - leads[other] or np.sign(differing[:1].sum()))

    return sorted(range(len(flexes)), key=cmp_to_key(compare))


def _rates(model: Model, x: Floats, flex: Floats) -> Floats:
    """Return the bars' angular velocities, and then the joints' velocities for where none turns."""
    framework, count = model.framework, len(model.drawing)
    shape, velocities = model.shape(x), model.velocities(flex, with_lattice=True)
    spans = in_space(spans_of(framework, shape, shape[count:] - shape[0]))
    spins = np.cross(spans, in_space(spans_of(framework, velocities, velocities[count:])))
    spins /= model.lengths[:, None] ** 2
    names = [sorted(framework.names[joint] for joint in bar) for bar in framework.bars.tolist()]
    bars = sorted(range(len(names)), key=names.__getitem__)
    if not model.supported:  # some link stands in for the ground, and which one must not matter
        pinned = framework.pins.any(axis=1)[framework.bars].all(axis=1)
        spins -= spins[max(bars, key=pinned.__getitem__)]
    return np.append(spins[bars], velocities[np.argsort(framework.names)])
