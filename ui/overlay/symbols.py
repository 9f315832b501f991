"""The overlay's symbols for constraints and cells, as segments in the framework's coordinates."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...solver.arrays import Floats
from ...solver.constraints.kind import Constraint
from ...solver.geometry import angle_arc


def constraint_symbols(constraints: Sequence[Constraint], joints: Floats) -> dict[str, Floats]:
    """By type."""
    symbols: dict[str, list[Floats]] = {}
    for constraint in constraints:
        outline = {"angle": _arc, "panel": _inset}.get(constraint.type, _guide)
        lines = outline(joints[list(constraint.joints)])
        symbols.setdefault(constraint.type, []).extend(map(_segments, lines))
    return {kind: np.concatenate(segments) for kind, segments in symbols.items()}


def cell_outline(joints: Floats, lattice: Floats) -> Floats:
    """The edges of a cell that is centred on the joints."""
    corners = np.indices((2,) * len(lattice)).reshape(len(lattice), -1).T
    pairs = np.argwhere(np.triu(np.abs(corners[:, None] - corners).sum(axis=2) == 1))
    return (joints.mean(axis=0) + (corners - 0.5) @ lattice)[pairs]


def _segments(points: Floats) -> Floats:
    return np.stack([points[:-1], points[1:]], axis=1)


def _guide(points: Floats) -> Iterator[Floats]:
    """The line or the plane's triangle, and a way from it to the slider wherever that has gone."""
    slider, guide = points[0], points[1:]
    yield guide if len(guide) == 2 else guide[[0, 1, 2, 0]]
    yield np.array([guide.mean(axis=0), slider])


def _arc(points: Floats) -> Iterator[Floats]:
    yield angle_arc(points)


def _inset(points: Floats) -> Iterator[Floats]:
    inner = 0.8 * points + 0.2 * points.mean(axis=0)
    yield np.concatenate([inner, inner[:1]])
