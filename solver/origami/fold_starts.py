"""Find the flexes of an unfolded sheet that pass the stress test and fold its creases as marked.

The marks are inequalities on the creases' rates, and the stress test is a set of quadratic forms.
Both scale with the flex, so "in the right sense" can be asked as "at a rate of at least 1".
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ..arrays import NEGLIGIBLE, Floats, Mask, norms, row_space
from ..linalg.least_squares import Iterate, levenberg_marquardt
from ..linalg.solve import damped_solve_tall
from ..model.closing import nudge

Stages = Sequence[tuple[float, float]]
# In each stage the stress test weighs more, and the aim of even rates less.
_EVEN_STAGES = ((0.3, 1.0), (3.0, 0.3), (30.0, 0.03), (1e3, 1e-5))
# Some marks can be met only at very uneven rates, so later tries soon drop that aim.
_UNEVEN_STAGES = ((1.0, 0.3), (0.03, 1e-5), (1.0, 1e-5), (30.0, 1e-5), (1e3, 1e-5))
_RETRY_SCALE = 30  # enlarges a near miss, so that a rate of 1 asks less of the slow creases
_RETRY_STAGES = ((1e-3, 1e-3), (0.03, 1e-5), (1.0, 1e-5), (1e3, 1e-5))
_ERROR_MARGIN = 30  # a form within this many roundings of a mixture of the others is that mixture
_MOST_WEIGHTED_ERROR = 1e-2  # the stress test's weight times its error; more shrinks the flex away
_FOLDS = 0.5  # a rate that is asked to be 1 ends near that, or else near 0 or below
_AT_REST = 1e-2  # on the same scale, a crease with a smaller rate stays flat
_UNMARKED_WEIGHT = 0.1  # an unmarked crease should rather stay flat, but gives way to the marks
_DROPPED_SINGLY = 4  # marks, since one often frees the others; then all that fail go at once
_MOST_ITERATIONS = 80
_FIRST_DAMPING = 1e-3  # the damping at first, and at least after a step that failed
_STALLED = 0.999  # an iteration that keeps this share of the residual is the last


@dataclass(frozen=True, eq=False)
class FoldStart:
    """A mixture of the flexes, and what it does to each hinge.

    senses: 1 where it makes a valley, -1 a mountain, and 0 where the hinge stays flat.
    holds_flat: Whether the hinges that are marked flat are to be held so.
    """

    mixture: Floats
    senses: Floats
    holds_flat: bool


class FoldStarts:
    """A penalty method for starts. `rates` has a row for each hinge, and a column for each flex.

    signs: The sense that each hinge should fold in, or 0.
    flat: The hinges that should stay flat.
    error: How far rounding may have changed the forms.
    """

    def __init__(
        self, rates: Floats, forms: Floats, signs: Floats, flat: Mask, error: float
    ) -> None:
        # In this basis a flex is as long as its rates, so all vertices weigh about the same.
        _, sizes, axes = np.linalg.svd(rates, full_matrices=len(rates) < rates.shape[1])
        sizes = np.pad(sizes, (0, len(axes) - len(sizes)))
        self._basis = axes / np.where(sizes > NEGLIGIBLE**0.5, sizes, 1.0)[:, None]
        self._rates, size = rates @ self._basis.T, len(axes)
        forms = (self._basis @ forms @ self._basis.T).reshape(len(forms), size * size)
        noise = min(_ERROR_MARGIN * error, _MOST_WEIGHTED_ERROR) * norms(forms).max(initial=0.0)
        self._forms = row_space(forms, noise).reshape(-1, size, size)
        self._signs, self._flat = signs, flat
        self._heaviest = _MOST_WEIGHTED_ERROR / max(error, NEGLIGIBLE)

    def starts(self, tries: int) -> Iterator[FoldStart]:
        """Yield the outcome of each try. The first aims to fold all creases equally fast."""
        random = np.random.default_rng(0)
        for attempt in range(tries):
            spread = np.exp(np.abs(random.standard_normal(len(self._signs))) * (attempt > 0))
            targets = self._signs * spread
            if attempt:  # an unmarked crease may have to fold either way
                targets += (self._signs == 0) * ~self._flat * random.standard_normal(len(targets))
            stages = _UNEVEN_STAGES if attempt else _EVEN_STAGES
            for holds_flat in (True, False)[: 1 + bool(self._flat.any())]:
                if start := self._start(targets, holds_flat, stages):
                    yield start

    def _start(self, targets: Floats, holds_flat: bool, stages: Stages) -> FoldStart | None:
        signs = self._signs.copy()
        for dropped in range(len(signs) + 1):
            if not signs.any():
                break
            aims = np.where(signs == self._signs, targets, 0.0)
            flex = aims @ self._rates + nudge(len(self._basis))
            flex = self._staged(flex, signs, aims, holds_flat, stages)
            margins = self._margins(flex, signs)
            if margins.min() > _FOLDS:
                if 0 < dropped <= _DROPPED_SINGLY:
                    flex = self._retried(flex, holds_flat)
                rates = self._rates @ flex
                senses = np.sign(rates) * (np.abs(rates) > _AT_REST)
                return FoldStart(flex @ self._basis, senses, holds_flat)
            signs[np.argmin(margins)] = 0
            if dropped >= _DROPPED_SINGLY:
                signs[margins < _AT_REST] = 0
        return None

    def _retried(self, flex: Floats, holds_flat: bool) -> Floats:
        """Return a flex near this one that meets all the marks after all, or else this one."""
        larger = _RETRY_SCALE * flex
        trial = self._staged(larger, self._signs, self._rates @ larger, holds_flat, _RETRY_STAGES)
        return trial if self._margins(trial, self._signs).min() > _FOLDS else flex

    def _margins(self, flex: Floats, signs: Floats) -> Floats:
        return np.where(signs != 0, signs * (self._rates @ flex), np.inf)

    def _staged(
        self, flex: Floats, signs: Floats, aims: Floats, holds_flat: bool, stages: Stages
    ) -> Floats:
        for strictness, evenness in stages:
            weight = min(strictness, self._heaviest)
            weights = evenness * np.where((signs != 0) | self._flat, 1.0, _UNMARKED_WEIGHT)
            weights[self._flat & holds_flat] = weight
            flex = self._fitted(flex, signs, aims, weights, weight)
        return flex

    def _fitted(
        self, flex: Floats, signs: Floats, aims: Floats, weights: Floats, strictness: float
    ) -> Floats:
        """Minimize the forms, the marked rates' lack of 1, and the rates' distance from `aims`."""

        def evaluate(flex: Floats) -> tuple[Floats, tuple[Floats, Floats]]:
            slopes, rates = strictness * (self._forms @ flex), self._rates @ flex
            lacking = signs * (signs * rates < 1)
            parts = [slopes @ flex, lacking * (rates - signs), weights * (rates - aims)]
            rows = [2 * slopes, lacking[:, None] * self._rates, weights[:, None] * self._rates]
            values = np.concatenate(parts)
            return norms(values), (np.concatenate(rows), values)

        states = levenberg_marquardt(evaluate, _next_trial, flex, _FIRST_DAMPING, _next_damping)
        for state in islice(states, _MOST_ITERATIONS + 1):
            flex = state.x
        return flex


def _next_trial(state: Iterate) -> Floats | None:
    if state.accepted and state.cost > _STALLED * state.previous_cost and state.damping < 1:
        return None
    rows, values = state.model
    step = damped_solve_tall(rows, values, state.damping)
    return None if norms(step) < NEGLIGIBLE * norms(state.x) else state.x - step


def _next_damping(damping: float, accepted: bool) -> float:
    return damping / 3 if accepted else max(8 * damping, _FIRST_DAMPING)
