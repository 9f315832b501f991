"""Image vertices: copies of a joint in other cells, to which bars of a periodic framework run."""

from dataclasses import dataclass

import numpy as np

from ...solver.arrays import Floats, Ints, Mask, norms
from ...solver.errors import InputError
from .placement import FLOAT32_ROUNDING

# How far an image may lie from its place, relative to the shortest lattice vector.
_MISPLACEMENT = 1e-4


@dataclass(frozen=True, eq=False)
class Images:
    """For each vertex, that of its joint and the cell it lies in. A joint is its own, in cell 0."""

    sources: Ints
    cells: Ints

    @classmethod
    def none(cls, count: int, dimension: int) -> "Images":
        return cls(np.arange(count), np.zeros((count, dimension), int))

    @property
    def vertices(self) -> Ints:
        return np.flatnonzero(self.cells.any(axis=1))

    def aligned(self, points: Floats, lattice: Floats) -> Floats:
        """The vertices with every image in its place."""
        return points[self.sources] + self.cells @ lattice

    def fitted(self, points: Floats, lattice: Floats) -> Floats:
        """The lattice, changed as little as makes it fit these vertices best."""
        misfit = points - self.aligned(points, lattice)
        return lattice + np.linalg.lstsq(self.cells, misfit, rcond=None)[0]

    def lattice_drawn(self, points: Floats, recorded: Floats) -> Floats:
        """The recorded lattice, unless an edit has taken all the images to another."""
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
        """Also the `new` vertices that lie whole lattice steps from a joint.

        Of new vertices that do so from each other, one of `first` or else the oldest is the joint.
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
    """The same for a bar whichever end it is given from."""
    return min((first, second, *cell), (second, first, *(-step for step in cell)))


def _reach(points: Floats, lattice: Floats) -> float:
    return _MISPLACEMENT * norms(lattice).min() + 8 * FLOAT32_ROUNDING * np.abs(points).max()
