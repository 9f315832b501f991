"""The paper's Figure 1: the energy of a freed framework over two of its bars' angles."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ..arrays import Floats, Ints, Mask, norms, transposed
from ..errors import InputError
from ..framework import Framework
from ..linalg.solve import spectrum
from ..model import Model
from ..motion.trace import path_steps
from ..pins import place
from ..steps import Progress, Steps
from .problem import Problem
from .results import posed

_MOST_UNKNOWNS = 400
_MOST_SHEETS = 32
_AROUND = np.array([(1, 0), (-1, 0), (0, 1), (0, -1)])


@dataclass(frozen=True, eq=False)
class Sheet:
    """One way to assemble the framework, as a mesh. Its vertices are (angle, angle, energy)."""

    vertices: Floats
    faces: Ints
    points: list[tuple[int, Floats]]  # the number of each result on it, and where
    level_set: list[Floats]  # polylines


@dataclass(frozen=True, eq=False)
class Terrain:
    """The angles of `bars` are in radians, from -π to π, measured from the centre result.

    The energy is the weighted sum of the free bars' squared lengths. A critical point at which
    the two angles fail as coordinates is on no sheet.
    """

    bars: tuple[int, int]
    sheets: list[Sheet]


def terrain_steps(
    framework: Framework, results: Sequence[Floats], centre: int, size: int = 64
) -> Steps[Terrain]:
    """`results` holds the joints of each critical point. The first sheet is that of `centre`."""
    freedom = Problem(framework).freedom
    if freedom != 2 or framework.joints.size > _MOST_UNKNOWNS:
        raise InputError(
            f"A landscape needs two degrees of freedom with the free bar out, and at most "
            f"{_MOST_UNKNOWNS // framework.dimension} joints; this framework has {freedom} and "
            f"{len(framework.joints)}.",
            "Add or remove bars, or draw each rigid part with fewer joints.",
        )
    chart = _Chart(framework, np.array(results), centre)
    level = []
    for path in (yield from path_steps(posed(framework, results[centre]), direction=0)):
        level += list(
            chart.unknowns(path.sample(np.linspace(0, 1, 12 * size)), mirrors=False)[None]
        )
    seeds = chart.unknowns(np.array(results), mirrors=True)
    numbers = np.arange(len(seeds)) % len(results)
    sheets: list[Sheet] = []
    shown = np.zeros(len(results), dtype=bool)
    for seed in [centre, *range(len(results))]:
        if not shown[seed] and len(sheets) < _MOST_SHEETS:
            grid = _Grid(chart, size)
            yield from grid.flood(seeds[seed], len(sheets))
            on = grid.holds(seeds) & (chart.equations.misfit(seeds) < 1e-5)
            shown[numbers[on]] = shown[seed] = True
            places = chart.vertices(seeds[on])
            points = list(zip(numbers[on].tolist(), places, strict=True))
            lines = [line for x in level for line in _runs(chart.vertices(x), grid.holds(x))]
            if len(faces := grid.faces()):
                sheets.append(Sheet(grid.vertices(), faces, points, lines))
    return Terrain(chart.bars, sheets)


def _runs(vertices: Floats, keep: Mask) -> list[Floats]:
    """The polyline, cut where it leaves the sheet or wraps round."""
    jumps = np.abs(np.diff(vertices[:, :2], axis=0)).max(axis=1) > np.pi
    runs = np.split(np.arange(len(keep)), 1 + np.flatnonzero(jumps | (keep[1:] != keep[:-1])))
    return [vertices[run] for run in runs if keep[run[0]] and len(run) > 1]


class _Chart:
    """Two angles as coordinates: those that are furthest from failing at any critical point."""

    def __init__(self, framework: Framework, results: Floats, centre: int) -> None:
        locked = ~framework.free
        ground = locked & framework.pins.any(axis=1)[framework.bars].all(axis=1)
        planar_ground = ground.any() and framework.dimension == 2
        model = self.model = Model(framework, anchor=ground if planar_ground else locked)
        self.equations = model.equations.subset(locked)
        seeds = self.unknowns(results, mirrors=False)
        planes = [
            np.eye(framework.dimension)[[a, b]]
            for a, b in combinations(range(framework.dimension), 2)
        ]
        tables = np.zeros((len(locked), len(planes), *model.drawing.shape), dtype=complex)
        for bar, (tail, head) in enumerate(framework.bars):
            tables[bar, :, head] = [1, 1j] @ np.array(planes)
            tables[bar, :, tail] = -tables[bar, :, head]
        tables = tables[locked].reshape(-1, *model.drawing.shape)
        self._slopes, self._offsets = (
            model.unknowns(tables).T,
            (tables * model.points(0 * seeds[0])).sum((1, 2)),
        )
        flexes = np.array([self._flexes(x) for x in seeds])
        arms = self._arms(seeds)[:, None]
        rates = (flexes @ self._slopes * arms.conj()).imag / (np.abs(arms) ** 2 + 1e-2)
        areas = np.abs(
            rates[:, 0, :, None] * rates[:, 1, None] - rates[:, 1, :, None] * rates[:, 0, None]
        )
        scores = np.log(areas + 1e-6).mean(axis=0) + np.log(areas[centre] + 1e-12)
        pair = list(np.unravel_index(np.argmax(scores.round(9)), scores.shape))
        self._slopes, self._offsets = self._slopes[:, pair], self._offsets[pair]
        turn = np.conj(self._arms(seeds[centre]))
        self._slopes, self._offsets = (
            self._slopes * turn / abs(turn),
            self._offsets * turn / abs(turn),
        )
        first, second = np.flatnonzero(locked)[np.array(pair) // len(planes)].tolist()
        self.bars = first, second

    def _flexes(self, x: Floats) -> Floats:
        null = spectrum(self.equations.jacobian(x), self.model.tolerance).null
        return self.model.without_trivial(null, x)[-2:]

    def _arms(self, x: Floats) -> Floats:
        return x @ self._slopes + self._offsets

    def unknowns(self, joints: Floats, mirrors: bool) -> Floats:
        model = self.model
        points = (joints - model.origin) / model.scale
        if mirrors:
            points = np.concatenate(
                [points, place(points, model.drawing, model.framework.pins, -1.0)]
            )
        return model.unknowns(model.anchored(points))

    def vertices(self, x: Floats) -> Floats:
        framework = self.model.framework
        lengths = framework.measure(self.model.points(x))[:, framework.free] * self.model.scale
        return np.column_stack(
            [np.angle(self._arms(x)), lengths**2 @ framework.weights[framework.free]]
        )

    def solve(self, x: Floats, angles: Floats) -> tuple[Floats, Mask]:
        """The configurations near `x` that have these angles, and which of them were found."""
        start, turn = x, np.exp(-1j * angles)
        rows = transposed((self._slopes * turn[:, None]).imag)
        for _ in range(8):
            jacobians = (
                [self.equations.jacobian(row).toarray() for row in x]
                if self.equations.sparse
                else self.equations.jacobian(x)
            )
            matrix = np.concatenate([jacobians, rows], axis=1)
            errors = np.concatenate([self.equations.values(x), (self._arms(x) * turn).imag], axis=1)
            normal = transposed(matrix) @ matrix + 1e-11 * np.eye(x.shape[1])
            x = x - np.linalg.solve(normal, transposed(matrix) @ errors[..., None])[..., 0]
        found = (np.abs(errors).max(axis=1) < 1e-6) & ((self._arms(x) * turn).real > 0).all(axis=1)
        return x, found & (np.abs(x - start).max(axis=1) < 0.7 * self.model.lengths.max())


class _Grid:
    """One sheet, grown over a grid of the two angles from a seed, as far as it stays a graph."""

    def __init__(self, chart: _Chart, size: int) -> None:
        self._chart, self._size, self._axis = chart, size, np.linspace(-np.pi, np.pi, size + 1)
        self._x = np.zeros((size + 1, size + 1, chart.equations.unknowns))
        self._filled = np.zeros((size + 1, size + 1), dtype=bool)

    def _cells(self, x: Floats) -> Ints:
        return np.rint((self._chart.vertices(x)[:, :2] / np.pi + 1) * self._size / 2).astype(int)

    def flood(self, seed: Floats, number: int) -> Steps[None]:
        cells = self._cells(seed[None]) + np.concatenate([[(0, 0)], _AROUND])
        starts = np.tile(seed, (len(cells), 1))
        while len(cells):
            inside = ((cells >= 0) & (cells <= self._size)).all(axis=1)
            cells, starts = cells[inside], starts[inside]
            first = np.unique(cells @ [self._size + 1, 1], return_index=True)[1]
            first = first[~self._filled[tuple(cells[first].T)]]
            if not len(first):
                break
            x, found = self._chart.solve(starts[first], self._axis[cells[first]])
            cells = cells[first][found]
            self._x[tuple(cells.T)], self._filled[tuple(cells.T)] = x[found], True
            cells, starts = (cells[:, None] + _AROUND).reshape(-1, 2), x[found].repeat(4, axis=0)
            yield Progress(float(self._filled.mean()), f"Surveying sheet {number + 1}")

    def holds(self, x: Floats) -> Mask:
        """Which configurations have this sheet's energy at their angles."""
        cells, vertices = tuple(self._cells(x).T), self._chart.vertices(x)
        start = np.where(self._filled[cells][:, None], self._x[cells], x)
        there, found = self._chart.solve(start, vertices[:, :2])
        same = np.isclose(self._chart.vertices(there)[:, 2], vertices[:, 2], rtol=1e-5)
        return self._filled[cells] & found & same

    def vertices(self) -> Floats:
        vertices = self._chart.vertices(self._x[self._filled])
        vertices[:, :2] = self._axis[np.argwhere(self._filled)]
        return vertices

    def faces(self) -> Ints:
        """The cells whose corners are all there, and close enough to be one surface."""
        numbers = np.where(
            self._filled, np.cumsum(self._filled).reshape(self._filled.shape) - 1, -1
        )
        corners = [numbers[:-1, :-1], numbers[1:, :-1], numbers[1:, 1:], numbers[:-1, 1:]]
        quads = np.stack(corners, axis=-1).reshape(-1, 4)
        quads = quads[(quads >= 0).all(axis=1)]
        x = self._x[self._filled][quads]
        sides = norms(x - np.roll(x, 1, axis=1)).max(axis=1, initial=0.0)
        return quads[sides < 8 * np.median(sides)] if len(quads) else quads
