"""Try litter after litter, and keep the best linkages that differ from each other."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .breeding import Litter
from .refining import FINE, MIDDLING, ROUGH, Brood, Grain, Judge
from .schemes import FOUR_BAR_JOINTS
from .start import Start

# A try keeps this many of its best, and gives them at most this many steps. It goes on only if that
# share of the cost would be worth keeping, since the later stages seldom gain more.
_STAGES = ((48, ROUGH, 6, 0.0), (16, ROUGH, 10, 0.25), (6, MIDDLING, 15, 0.5), (2, FINE, 25, 0.8))
_POLISHING_STEPS = 120
# Refining stops when this many steps together have gained less than this share.
_STALLED_STEPS, _STALLED = 6, 2e-3
_MOST_KEPT = 24
_WORTH_KEEPING = 1.6  # times the best score; and any linkage is, until there are a few
_FEW = 4
# Each joint beyond a four-bar's has to pay for itself: by this share of the error, and this error.
_JOINT_SHARE, _JOINT_ERROR = 0.025, 2e-4
_STRAYING_SHARE = 1.0  # likewise for each width by which the joints stray from a start's places
_ALIKE = 0.35  # two linkages are alike if no joint is this many widths from one of the other's
_GAIN = 0.02  # a try pays if it betters the best score by this share
_EXACT = 1e-3  # an error that no eye can see, and no print can keep


@dataclass(frozen=True, eq=False)
class Entry:
    """An entry is one linkage, with a score of which less is better.

    centres: The mean place of each joint over its motion.
    """

    linkage: Brood
    start: Start | None
    score: float
    centres: Floats

    def is_like(self, other: "Entry") -> bool:
        apart = np.abs(self.centres[:, None] - other.centres)
        farthest = max(apart.min(axis=0).max(), apart.min(axis=1).max())
        return len(self.centres) == len(other.centres) and bool(farthest < _ALIKE)


class Hunt:
    """entries: The best so far, in order. linkages: The same, for breeding from."""

    def __init__(self, judge: Judge, patience: int) -> None:
        self.judge, self._patience = judge, patience
        self.entries: list[Entry] = []
        self.linkages: list[Brood] = []
        self.tries = 0
        self._last_gain, self._record = 0, np.inf

    @property
    def progress(self) -> float:
        """How near it is to giving up: at 1, more tries have stopped paying."""
        exact = self.entries and self.entries[0].linkage.costs[0] < _EXACT
        patience = 2 * _FEW if exact else max(self._patience, self._last_gain)
        return (self.tries - self._last_gain) / patience

    def attempt(self, litter: Litter) -> Iterator[None]:
        """Refine the best of a litter, pausing after each step."""
        brood = self.judge.brood(litter.scheme, litter.dimensions, litter.sides)
        self.tries += 1
        for count, grain, steps, hope in _STAGES:
            brood = brood.best(count)
            if not self._is_worth_keeping(hope * self._score(brood, litter.start)):
                return
            brood = yield from self._refined(brood, grain, steps)
        for row in range(len(brood)):
            self._offer(brood.rows([row]), litter.start)
        if self.entries and self.entries[0].score < (1 - _GAIN) * self._record:
            self._last_gain, self._record = self.tries, self.entries[0].score

    def polish(self, count: int) -> Iterator[None]:
        """Refine the best few until they stall."""
        for entry in self.entries[:count]:
            polished = yield from self._refined(entry.linkage, FINE, _POLISHING_STEPS)
            self._offer(polished, entry.start)

    def _refined(self, brood: Brood, grain: Grain, steps: int) -> Generator[None, None, Brood]:
        history = []
        for step, refined in enumerate(self.judge.refine(brood, grain)):
            history.append(refined.costs)
            earlier = history[step - _STALLED_STEPS] if step >= _STALLED_STEPS else np.inf
            if step == steps or (refined.costs >= (1 - _STALLED) * earlier).all():
                break
            yield
        return refined

    def _score(self, brood: Brood, start: Start | None) -> float:
        extra = 0 if start else brood.scheme.count - FOUR_BAR_JOINTS
        return float(brood.costs[0]) * (1 + _JOINT_SHARE * extra) + _JOINT_ERROR * extra

    def _is_worth_keeping(self, score: float) -> bool:
        if len(self.entries) < _FEW:
            return bool(np.isfinite(score))
        return score < max(_WORTH_KEEPING * self.entries[0].score, self.entries[_FEW - 1].score)

    def _offer(self, linkage: Brood, start: Start | None) -> None:
        if not self._is_worth_keeping(score := self._score(linkage, start)):
            return
        laid = self.judge.lay(linkage, MIDDLING)
        centres = laid.turn.centres(laid.scale, laid.shift)
        if start:
            score *= 1 + _STRAYING_SHARE * np.abs(centres - start.centres).mean()
        entry = Entry(linkage, start, score, centres)
        if all(score < other.score for other in self.entries if entry.is_like(other)):
            others = [other for other in self.entries if not entry.is_like(other)]
            self.entries = sorted([entry, *others], key=lambda each: each.score)[:_MOST_KEPT]
            self.linkages[:] = [each.linkage for each in self.entries]
