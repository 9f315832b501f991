"""Periodic images: vertices that copy a joint into another cell of a lattice.

A bar that leaves the cell is drawn as an edge to an image.
"""

from dataclasses import dataclass

import numpy as np

from ...solver.arrays import Floats, Ints, Mask, norms
from ...solver.errors import InputError
from .placement import DISTANCE_ROUNDING

# How far an image may lie from its place, relative to the shortest lattice vector.
_MISPLACEMENT = 1e-4


@dataclass(frozen=True, eq=False)
class Images:
    """Which vertices are images, and of what.

    sources: for each vertex, the vertex of the joint that it copies. A joint is its own source.
    cells: for each vertex, the cell that it lies in. A joint lies in cell 0.
    """

    sources: Ints
    cells: Ints

    @classmethod
    def none(cls, count: int, dimension: int) -> "Images":
        return cls(np.arange(count), np.zeros((count, dimension), int))

    @property
    def vertices(self) -> Ints:
        """Return the numbers of the vertices that are images."""
        return np.flatnonzero(self.cells.any(axis=1))

    def aligned(self, points: Floats, lattice: Floats) -> Floats:
        """Return the vertex positions with every image a whole lattice step from its joint."""
        return points[self.sources] + self.cells @ lattice

    def fitted(self, points: Floats, lattice: Floats) -> Floats:
        """Return the lattice that fits these vertices best, changed no more than is needed."""
        misfit = points - self.aligned(points, lattice)
        return lattice + np.linalg.lstsq(self.cells, misfit, rcond=None)[0]

    def lattice_drawn(self, points: Floats, recorded: Floats) -> Floats:
        """Return the recorded lattice, or a new one if an edit has moved all images to fit it."""
        misplaced = norms(points - self.aligned(points, recorded)) > _reach(points, recorded)
        if not misplaced.any():
            return recorded
        lattice = self.fitted(points, recorded)
        if norms(points - self.aligned(points, lattice)).max() > _reach(points, lattice):
            raise InputError(
                "A joint and its image are no longer a whole lattice step apart.",
                "Press Align Images, or move them together.",
                joints=np.flatnonzero(misplaced),
            )
        return lattice

    def with_found(self, points: Floats, lattice: Floats, *, new: Mask, first: Mask) -> "Images":
        """Return these images plus the `new` vertices that lie whole lattice steps from a joint.

        Where new vertices lie whole steps from each other, one marked in `first` becomes the joint,
        or else the oldest does.
        """
        sources, cells = self.sources.copy(), self.cells.copy()
        new = new & ~cells.any(axis=1)
        new[sources[self.vertices]] = False
        joints = np.flatnonzero(~new & ~cells.any(axis=1))
        to_cells, reach = np.linalg.pinv(lattice), _reach(points, lattice)
        for vertex in (*np.flatnonzero(new & first), *np.flatnonzero(new & ~first)):
            offsets = points[vertex] - points[joints]
            steps = np.round(offsets @ to_cells)
            fits = np.flatnonzero((norms(offsets - steps @ lattice) <= reach) & steps.any(axis=1))
            if len(fits):
                sources[vertex], cells[vertex] = joints[fits[0]], steps[fits[0]]
            else:
                joints = np.append(joints, vertex)
        return Images(sources, cells)


def bar_key(first: int, second: int, cell: list[int]) -> tuple[int, ...]:
    """Return a key that is the same for a bar whichever end it is given from."""
    return min((first, second, *cell), (second, first, *(-step for step in cell)))


def _reach(points: Floats, lattice: Floats) -> float:
    """Return how far an image may lie from its place and still count as an image."""
    return _MISPLACEMENT * norms(lattice).min() + 2 * DISTANCE_ROUNDING * np.abs(points).max()
