"""Integer difference constraints with disjunctions: "this is above that, or else that above this".

A library's solver cannot be interrupted, and Blender must answer to Esc. So this is a backtracking
search in small steps, with restarts. It keeps a difference-bound matrix closed, propagates each
choice that has one rule left, and branches on the choice that has failed most often.
"""

from typing import Any, NamedTuple

import numpy as np

from ...solver.arrays import Ints
from ...solver.steps import Progress, Steps

# The first number is 0, and none is greater than the second.
FLOOR, CEILING = 0, 1
# A rule (i, j, step) says that number j is at least `step` above number i.
Rule = tuple[int, int, int]
_MOST_FAILURES = 2000
_FIRST_RESTART, _RESTART_GROWTH = 30, 1.5


class Order(NamedTuple):
    """`values` is None if none were found. If that is not `proved`, the search gave up."""

    values: Ints | None
    proved: bool = True


def order_steps(
    count: int, highest: int, rules: list[Rule], choices: Ints, progress: Progress
) -> Steps[Order]:
    """Find `count` numbers up to `highest` that obey all rules, and one of each pair of choices."""
    bounds = _DifferenceBounds(count, highest, choices)
    for rule in rules:
        yield progress
        if not bounds.apply(*rule):
            return Order(None)
    bounds.trail.clear()
    tried: list[tuple[int, Rule]] = []
    failures, restart = 0, float(_FIRST_RESTART)
    while failures < _MOST_FAILURES:
        if (yield from bounds.propagation_steps(progress)):
            if (guess := bounds.next_rule()) is None:
                return Order(bounds.least[FLOOR].astype(int))
            tried.append((len(bounds.trail), guess))
            bounds.apply(*guess)
            continue
        if not tried:
            return Order(None)
        failures += 1
        mark, (low, high, step) = tried.pop()
        bounds.undo(mark)
        bounds.apply(high, low, 1 - step)
        if failures > restart and tried:
            bounds.undo(tried[0][0])
            tried, restart = [], restart * _RESTART_GROWTH + _FIRST_RESTART
    return Order(None, proved=False)


class _DifferenceBounds:
    """`least[i, j]` is the least that number j can be above number i."""

    def __init__(self, count: int, highest: int, choices: Ints) -> None:
        self.least = np.full((count, count), -highest, dtype=np.int16)
        self.least[FLOOR] = self.least[:, CEILING] = 0
        np.fill_diagonal(self.least, 0)
        self.trail: list[tuple[Any, Ints]] = []
        self._choices, self._weights = choices, np.ones(len(choices))
        self._lows, self._highs, self._steps = choices.transpose(2, 0, 1)

    def apply(self, low: int, high: int, step: int) -> bool:
        """Add a rule with all that follows from it, or return False if it cannot hold."""
        least = self.least
        if least[high, low] + step > 0:
            return False
        if least[low, high] < step:
            rows = np.flatnonzero(least[:, low] + step > least[:, high])[:, None]
            columns = np.flatnonzero(least[high] + step > least[low])
            self.trail.append(((rows, columns), before := least[rows, columns]))
            through = least[rows, low] + step + least[high, columns]
            least[rows, columns] = np.maximum(before, through)
        return True

    def undo(self, mark: int) -> None:
        while len(self.trail) > mark:
            block, before = self.trail.pop()
            self.least[block] = before

    def propagation_steps(self, progress: Progress) -> Steps[bool]:
        while True:
            yield progress
            possible = self._slack() >= 0
            holds = (self.least[self._lows, self._highs] >= self._steps).any(axis=1)
            forced = np.flatnonzero(~holds & ~possible.all(axis=1))
            if not len(forced):
                return True
            for choice in forced[np.argsort(possible[forced].any(axis=1), kind="stable")]:
                if not self.apply(*self._choices[choice, int(possible[choice, 1])].tolist()):
                    self._weights[choice] += 1
                    return False

    def next_rule(self) -> Rule | None:
        """Return one rule of a choice that the least numbers break, or None if they break none."""
        values, slack = self.least[FLOOR], self._slack()
        broken = (values[self._highs] - values[self._lows] < self._steps).all(axis=1)
        if not broken.any():
            return None
        choice = np.argmax(broken * self._weights / (1 + np.maximum(slack.max(axis=1), 0)))
        low, high, step = self._choices[choice, np.argmax(slack[choice])].tolist()
        return low, high, step

    def _slack(self) -> Ints:
        return -self.least[self._highs, self._lows] - self._steps
