"""Two bars' angles serve as coordinates for a freed framework with two degrees of freedom."""

from itertools import combinations

import numpy as np

from ..arrays import TIE_DECIMALS, Floats, Mask, transposed
from ..framework.framework import Framework
from ..linalg.solve import spectrum
from ..model.model import Model
from ..rounding.exact import exact
from ..structure.structure import Structure

# A bar that looks shorter than a tenth of a mean bar spins wildly, so its rate is played down.
_SHORT_ARM_SQUARED = 1e-2
# This floor limits the penalty for a pair of angles that fails as coordinates at one result.
_LEAST_AREA = 1e-6
# Failing at the centre result is worse, so the floor is lower there.
_LEAST_CENTRE_AREA = 1e-12
# This keeps the normal equations solvable at a fold, and is too small to slow Newton's method.
_RIDGE = 1e-11
# A smaller misfit counts as solved. It allows for lengths that were typed or rounded to float32.
_SOLVED = 1e-6
# A solution that moved by more than this share of the longest bar may be on another sheet.
_LONGEST_MOVE = 0.7


class AngleChart:
    """A chart uses the two angles that are furthest from failing as coordinates at any result."""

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
        rates = (flexes @ self._slopes * arms.conj()).imag / (
            np.abs(arms) ** 2 + _SHORT_ARM_SQUARED
        )
        areas = np.abs(
            rates[:, 0, :, None] * rates[:, 1, None] - rates[:, 1, :, None] * rates[:, 0, None]
        )
        scores = np.log(areas + _LEAST_AREA).mean(axis=0) + np.log(
            areas[centre] + _LEAST_CENTRE_AREA
        )
        pair = list(np.unravel_index(np.argmax(scores.round(TIE_DECIMALS)), scores.shape))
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
        points = model.shape_of(joints)
        if mirrors:
            points = np.concatenate([points, model.placed(points, -1.0)])
        return model.configuration(points)

    def vertices(self, x: Floats) -> Floats:
        framework = self.model.framework
        lengths = self.model.measure(x)[:, framework.free] * self.model.scale
        return np.column_stack(
            [np.angle(self._arms(x)), lengths**2 @ framework.weights[framework.free]]
        )

    def solve(self, x: Floats, angles: Floats) -> tuple[Floats, Mask]:
        """Return the configurations near `x` with these angles, and which of them were found."""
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
            normal = transposed(matrix) @ matrix + _RIDGE * np.eye(x.shape[1])
            x = x - np.linalg.solve(normal, transposed(matrix) @ errors[..., None])[..., 0]
        forwards = ((self._arms(x) * turn).real > 0).all(axis=1)
        found = (np.abs(errors).max(axis=1) < _SOLVED) & forwards
        return x, found & (np.abs(x - start).max(axis=1) < _LONGEST_MOVE * self.model.lengths.max())
