"""Outlines of constraints and cells, as segments in the framework's coordinates."""

from collections.abc import Sequence

import numpy as np

from ...solver.arrays import Floats
from ...solver.constraints.kind import Constraint
from ...solver.constraints.table import kind_of
from .shapes import polyline


def constraint_symbols(constraints: Sequence[Constraint], joints: Floats) -> dict[str, Floats]:
    """Return the segments that outline the constraints, keyed by the type of constraint."""
    symbols: dict[str, list[Floats]] = {}
    for constraint in constraints:
        lines = kind_of(constraint).outline(joints[list(constraint.joints)])
        symbols.setdefault(constraint.type, []).extend(map(polyline, lines))
    return {kind: np.concatenate(segments) for kind, segments in symbols.items()}


def cell_outline(joints: Floats, lattice: Floats) -> Floats:
    """Return the edges of a cell that is centred on the joints."""
    corners = np.indices((2,) * len(lattice)).reshape(len(lattice), -1).T
    pairs = np.argwhere(np.triu(np.abs(corners[:, None] - corners).sum(axis=2) == 1))
    return (joints.mean(axis=0) + (corners - 0.5) @ lattice)[pairs]
