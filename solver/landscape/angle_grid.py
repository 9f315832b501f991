"""One sheet of the landscape, flood-filled over a grid of two angles and trimmed at its folds."""

import numpy as np

from ..arrays import Floats, Ints, Mask, norms
from ..steps import Progress, Steps
from .angles import AngleChart

_AROUND = np.array([(1, 0), (-1, 0), (0, 1), (0, -1)])
_CORNERS = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
_BISECTIONS = 10
_SAME_ENERGY = 1e-5  # relative; ten times the misfit that the chart accepts
_LONGEST_SIDE = 8  # median sides; a longer one has leapt a gap that is narrower than a cell


class AngleGrid:
    """The configurations of one sheet, as far as it stays a graph. Both angles wrap round."""

    def __init__(self, chart: AngleChart, size: int) -> None:
        self._chart, self._size = chart, size
        self._x = np.zeros((size, size, chart.equations.unknowns))
        self._filled = np.zeros((size, size), dtype=bool)

    def _angles(self, nodes: Floats | Ints) -> Floats:
        return (2 * nodes / self._size - 1) * np.pi

    def _wrapped(self, nodes: Ints) -> tuple[Ints, Ints]:
        return nodes[..., 0] % self._size, nodes[..., 1] % self._size

    def _corners(self, x: Floats) -> Ints:
        """Return the four nodes around each configuration."""
        places = (self._chart.vertices(x)[:, :2] / np.pi + 1) * self._size / 2
        return np.floor(places).astype(int)[:, None] + _CORNERS

    def flood(self, seed: Floats, number: int) -> Steps[None]:
        nodes, starts = self._corners(seed[None])[0], np.tile(seed, (4, 1))
        while len(nodes):
            nodes = nodes % self._size
            first = np.unique(nodes @ [self._size, 1], return_index=True)[1]
            first = first[~self._filled[self._wrapped(nodes[first])]]
            if not len(first):
                break
            x, found = self._chart.solve(starts[first], self._angles(nodes[first]))
            nodes = nodes[first][found]
            self._x[self._wrapped(nodes)], self._filled[self._wrapped(nodes)] = x[found], True
            nodes, starts = (nodes[:, None] + _AROUND).reshape(-1, 2), x[found].repeat(4, axis=0)
            yield Progress(float(self._filled.mean()), f"Surveying sheet {number + 1}")

    def holds(self, x: Floats) -> Mask:
        """Return which configurations have this sheet's energy at their angles."""
        vertices, held = self._chart.vertices(x), np.zeros(len(x), dtype=bool)
        for nodes in self._corners(x).swapaxes(0, 1):
            ask = self._filled[self._wrapped(nodes)] & ~held
            if ask.any():
                start = self._x[self._wrapped(nodes[ask])]
                there, found = self._chart.solve(start, vertices[ask, :2])
                energy = self._chart.vertices(there)[:, 2]
                held[ask] = found & np.isclose(energy, vertices[ask, 2], rtol=_SAME_ENERGY)
        return held

    def mesh(self) -> tuple[Floats, Ints]:
        """Return the vertices as (angle, angle, energy), and the quads."""
        cells = np.argwhere(np.ones_like(self._filled))[:, None] + _CORNERS
        there = self._filled[self._wrapped(cells)]
        sides, joined = _sides(self._x[self._wrapped(cells)]), there & np.roll(there, -1, axis=1)
        if not joined.any():
            return np.zeros((0, 3)), np.zeros((0, 4), dtype=int)
        longest = _LONGEST_SIDE * float(np.median(sides[joined]))
        joined &= sides < longest
        # A vertex is a pair of nodes: it lies as far from one to the other as the sheet goes.
        whole = joined.all(axis=1)
        pairs = [np.concatenate([cells[whole], cells[whole]], axis=-1)]
        for cell in np.flatnonzero(there.any(axis=1) & ~whole):
            for piece in _pieces(there[cell], joined[cell]):
                corners = np.array(_trimmed(piece), dtype=int)
                pairs.append(cells[cell][corners].reshape(-1, 4, 4))
        ends, numbers = np.unique(np.concatenate(pairs).reshape(-1, 4), axis=0, return_inverse=True)
        x, places = self._reach(ends[:, :2], ends[:, 2:], longest)
        energy = self._chart.vertices(x)[:, 2]
        return np.column_stack([self._angles(places), energy]), numbers.reshape(-1, 4)

    def _reach(self, starts: Ints, goals: Ints, longest: float) -> tuple[Floats, Floats]:
        """Return the last configuration on the way from each node to its goal, and its place."""
        origins = self._x[self._wrapped(starts)]
        x, places = origins.copy(), starts.astype(float)
        rim = np.flatnonzero((starts != goals).any(axis=1))
        for halving in range(1, _BISECTIONS + 1) if len(rim) else ():
            trial = places[rim] + (goals - starts)[rim] / 2**halving
            there, found = self._chart.solve(x[rim], self._angles(trial))
            found &= norms(there - x[rim]) < longest / 2
            found &= norms(there - origins[rim]) < 2 * longest
            x[rim[found]], places[rim[found]] = there[found], trial[found]
        return x, places


def _sides(corners: Floats) -> Floats:
    return norms(corners - np.roll(corners, -1, axis=1))


def _pieces(filled: Mask, joined: Mask) -> list[Mask]:
    """Return the connected runs of a cell's corners. `joined` ties each corner to the next."""
    pieces = []
    for first in np.flatnonzero(filled & ~np.roll(joined, 1)):
        count = 1 + np.argmin(np.roll(joined, -first))
        pieces.append((np.arange(4) - first) % 4 < min(count, 3))
    return pieces


def _trimmed(filled: Mask) -> list[list[tuple[int, int]]]:
    """Return the quads that cover a cell on the rim. A vertex is (a filled corner, its goal)."""
    quads = []
    for a in range(4):
        b, c, d = (a + 1) % 4, (a + 2) % 4, (a + 3) % 4
        if filled[a] and filled[b] and filled[d]:
            quads += [[(a, a), (b, b), (b, c), (a, c)], [(a, a), (a, c), (d, c), (d, d)]]
        elif filled[a] and filled[b] and not filled[c]:
            quads.append([(a, a), (b, b), (b, c), (a, d)])
        elif filled[a] and not filled[b] and not filled[d]:
            quads.append([(a, a), (a, b), (a, c), (a, d)])
    return quads
