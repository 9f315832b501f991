"""Two bars' angles as coordinates for a freed framework with two degrees of freedom."""

from itertools import combinations

import numpy as np

from ..arrays import TIE_DECIMALS, Floats, Mask, transposed
from ..framework.framework import Framework
from ..linalg.solve import spectrum
from ..model.model import Model
from ..rounding.exact import exact
from ..structure.structure import Structure

_SHORT_ARM_SQUARED = 1e-2  # in mean bars; a bar that looks shorter spins wildly, and counts less
_LEAST_AREA = 1e-6  # limits the penalty for angles that fail as coordinates at one result
_LEAST_CENTRE_AREA = 1e-12  # failing at the centre result is worse
_RIDGE = 1e-11  # keeps the normal equations solvable at a fold, and does not slow Newton's method
_SOLVED = 1e-6  # allows for lengths that were typed, or rounded to float32
_LONGEST_MOVE = 0.7  # of the longest bar; a solution further off may be on another sheet


class AngleChart:
    """The two angles, those of `bars`, that are the best coordinates at all the results."""

    def __init__(self, framework: Framework, results: Floats, centre: int) -> None:
        locked = ~framework.free
        ground = locked & framework.pins.any(axis=1)[framework.bars].all(axis=1)
        planar_ground = ground.any() and framework.dimension == 2
        framework = exact(framework, free_bars_out=True).framework
        links = Structure(framework, free_bars_out=True).thin_links
        model = Model(framework, links=links, anchor=ground if planar_ground else locked)
        self.model = model
        self.equations = model.equations.subset(~model.rows_of(framework.free))
        seeds = self.unknowns(results, mirrors=False)
        planes = list(combinations(np.eye(framework.dimension), 2))
        tables = np.zeros((len(locked), len(planes), *model.drawing.shape), dtype=complex)
        for bar, (tail, head) in enumerate(framework.bars):
            tables[bar, :, head] = [1, 1j] @ np.array(planes)
            tables[bar, :, tail] = -tables[bar, :, head]
        tables = tables[locked].reshape(-1, *model.drawing.shape)
        self._slopes = model.unknowns(tables).T
        self._offsets = (tables * model.points(0 * seeds[0])).sum((1, 2))
        flexes, arms = np.array([self._flexes(x) for x in seeds]), self._arms(seeds)[:, None]
        sizes = np.abs(arms) ** 2 + _SHORT_ARM_SQUARED
        one, other = ((flexes @ self._slopes * arms.conj()).imag / sizes).swapaxes(0, 1)
        areas = np.abs(one[:, :, None] * other[:, None] - other[:, :, None] * one[:, None])
        scores = np.log(areas + _LEAST_AREA).mean(axis=0)
        scores += np.log(areas[centre] + _LEAST_CENTRE_AREA)
        pair = list(np.unravel_index(np.argmax(scores.round(TIE_DECIMALS)), scores.shape))
        self._slopes, self._offsets = self._slopes[:, pair], self._offsets[pair]
        turn = np.conj(self._arms(seeds[centre]))
        self._slopes = self._slopes * turn / abs(turn)
        self._offsets = self._offsets * turn / abs(turn)
        first, second = np.flatnonzero(locked)[np.array(pair) // len(planes)].tolist()
        self.bars = first, second

    def _flexes(self, x: Floats) -> Floats:
        null = spectrum(self.equations.jacobian(x), self.model.tolerance).null
        return self.model.without_trivial(null, x)[-2:]

    def _arms(self, x: Floats) -> Floats:
        return x @ self._slopes + self._offsets

    def unknowns(self, joints: Floats, mirrors: bool) -> Floats:
        model = self.model
        points = model.shape_of(joints)
        if mirrors:
            points = np.concatenate([points, model.placed(points, -1.0)])
        return model.configuration(points)

    def vertices(self, x: Floats) -> Floats:
        framework = self.model.framework
        lengths = self.model.measure(x)[:, framework.free] * self.model.scale
        energy = lengths**2 @ framework.weights[framework.free]
        return np.column_stack([np.angle(self._arms(x)), energy])

    def solve(self, x: Floats, angles: Floats) -> tuple[Floats, Mask]:
        """Return the configurations near `x` with these angles, and which of them were found."""
        start, turn = x, np.exp(-1j * angles)
        rows = transposed((self._slopes * turn[:, None]).imag)
        for _ in range(8):  # Gauss-Newton
            matrix = np.concatenate([self.equations.dense_jacobians(x), rows], axis=1)
            errors = np.concatenate([self.equations.values(x), (self._arms(x) * turn).imag], axis=1)
            normal = transposed(matrix) @ matrix + _RIDGE * np.eye(x.shape[1])
            x = x - np.linalg.solve(normal, transposed(matrix) @ errors[..., None])[..., 0]
        forwards = ((self._arms(x) * turn).real > 0).all(axis=1)
        found = (np.abs(errors).max(axis=1) < _SOLVED) & forwards
        return x, found & (np.abs(x - start).max(axis=1) < _LONGEST_MOVE * self.model.lengths.max())
