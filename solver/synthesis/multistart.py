"""Multistart optimization: refine batches of random linkages, and keep the best distinct ones."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .objective import COARSE, FINE, MEDIUM, Objective, Population, Resolution
from .sampling import Samples
from .start import StartLinkage
from .topology import FOUR_BAR_JOINTS

# Successive halving: each stage keeps this many linkages, and gives them at most this many steps.
# It runs only if that share of the cost would be worth keeping, since stages seldom gain more.
_STAGES = ((48, COARSE, 6, 0.0), (16, COARSE, 10, 0.25), (6, MEDIUM, 15, 0.5), (2, FINE, 25, 0.8))
_POLISHING_STEPS = 120
# Refining stops when this many steps together have gained less than this share.
_STALLED_STEPS, _STALLED = 6, 2e-3
_MOST_KEPT = 24
_WORTH_KEEPING = 1.6  # times the best score; and any linkage is, until there are a few
_FEW = 4
# Each joint beyond a four-bar's has to pay for itself: by this share of the error, and this error.
_JOINT_SHARE, _JOINT_ERROR = 0.025, 2e-4
_ALIKE = 0.35  # two linkages are alike if no joint is this many widths from one of the other's
_GAIN = 0.02  # a try pays if it betters the best score by this share
_EXACT = 1e-3  # an error that no eye can see, and no print can keep


@dataclass(frozen=True, eq=False)
class LocalOptimum:
    """One refined linkage, with its `score` (less is better) and each joint's mean position."""

    linkage: Population
    start: StartLinkage | None
    score: float
    centres: Floats

    def is_like(self, other: "LocalOptimum") -> bool:
        apart = np.abs(self.centres[:, None] - other.centres)
        farthest = max(apart.min(axis=0).max(), apart.min(axis=1).max())
        return len(self.centres) == len(other.centres) and bool(farthest < _ALIKE)


class Multistart:
    """`optima` are the best so far, in order, and `elite` is kept filled with their linkages."""

    def __init__(self, objective: Objective, patience: int, elite: list[Population]) -> None:
        self.objective, self._patience, self._elite = objective, patience, elite
        self.optima: list[LocalOptimum] = []
        self.tries = 0
        self._last_gain, self._record = 0, np.inf

    @property
    def progress(self) -> float:
        """How near it is to giving up: at 1, more tries have stopped paying."""
        exact = self.optima and self.optima[0].linkage.costs[0] < _EXACT
        patience = 2 * _FEW if exact else max(self._patience, self._last_gain)
        return (self.tries - self._last_gain) / patience

    def attempt(self, samples: Samples) -> Iterator[None]:
        """Refine the best of a batch, pausing after each step."""
        population = self.objective.population(samples.topology, samples.dimensions, samples.sides)
        self.tries += 1
        for count, resolution, steps, optimism in _STAGES:
            population = population.best(count)
            if not self._is_worth_keeping(optimism * self._score(population, samples.start)):
                return
            population = yield from self._refined(population, resolution, steps)
        for row in range(len(population)):
            self._offer(population.rows([row]), samples.start)
        if self.optima and self.optima[0].score < (1 - _GAIN) * self._record:
            self._last_gain, self._record = self.tries, self.optima[0].score

    def polish(self, count: int) -> Iterator[None]:
        """Refine the best few until they stall."""
        for optimum in self.optima[:count]:
            polished = yield from self._refined(optimum.linkage, FINE, _POLISHING_STEPS)
            self._offer(polished, optimum.start)

    def _refined(
        self, population: Population, resolution: Resolution, steps: int
    ) -> Generator[None, None, Population]:
        history = []
        for step, refined in enumerate(self.objective.refine(population, resolution)):
            history.append(refined.costs)
            earlier = history[step - _STALLED_STEPS] if step >= _STALLED_STEPS else np.inf
            if step == steps or (refined.costs >= (1 - _STALLED) * earlier).all():
                break
            yield
        return refined

    def _score(self, population: Population, start: StartLinkage | None) -> float:
        extra = 0 if start else population.topology.joint_count - FOUR_BAR_JOINTS
        return float(population.costs[0]) * (1 + _JOINT_SHARE * extra) + _JOINT_ERROR * extra

    def _is_worth_keeping(self, score: float) -> bool:
        if len(self.optima) < _FEW:
            return bool(np.isfinite(score))
        return score < max(_WORTH_KEEPING * self.optima[0].score, self.optima[_FEW - 1].score)

    def _offer(self, linkage: Population, start: StartLinkage | None) -> None:
        score = self._score(linkage, start)
        if not self._is_worth_keeping(score):
            return
        placed = self.objective.place(linkage, MEDIUM)
        centres = placed.cycle.centres(placed.scale, placed.shift)
        if start:  # prefer a linkage whose joints stay near where the user drew them
            score *= 1 + np.abs(centres - start.centres).mean()
        optimum = LocalOptimum(linkage, start, score, centres)
        if all(score < other.score for other in self.optima if optimum.is_like(other)):
            others = [other for other in self.optima if not optimum.is_like(other)]
            self.optima = sorted([optimum, *others], key=lambda each: each.score)[:_MOST_KEPT]
            self._elite[:] = [each.linkage for each in self.optima]
