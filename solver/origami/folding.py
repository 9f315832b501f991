"""Fold an unfolded sheet as its creases are marked, or say which of them disagree."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Mask, norms
from ..continuation.motion import End, TracedMotion
from ..framework.framework import Framework
from ..model.model import TYPED_PRECISION
from ..rigidity.neighbourhood import Neighbourhood
from ..rounding.parametric import EXACT
from ..steps import Progress, Steps
from ..structure.precision import precision_of
from ..wording import listing, sentences
from .fold_flow import KNOT_MISFIT, Creases, Fold, FoldTracer
from .fold_starts import FoldStart, FoldStarts
from .sheet import FOLD_SIGNS, hinges_of, is_unfolded

_TRIES = 12
_MOST_JOINTS_FITTED = 20  # unrounding 121 takes half a minute, and folding them as drawn a tenth
_MOST_FAILURES = 4  # starts of one kind that may jam before the next kind is tried
_REAL_FOLD = 0.3  # radians; a fold that jams sooner has only used up its bars' slack
_FLAT = 1e-3  # in radians, or as a share of the fastest rate: a crease with less has stayed flat
_TILT_PER_ROUNDING = 30  # how far a rounded drawing's error may bend a crease that stays flat
_MOST_NAMED = 12
_SAME_BRANCH = 1e-4  # 1 less the cosine between two directions, which is within a degree


@dataclass(frozen=True, eq=False)
class Folding:
    """The motion that the marks ask for, with the mixture of the flexes that starts it."""

    motion: TracedMotion
    mixture: Floats

    def others(self, mixtures: Floats) -> Floats:
        """Return those of these unit mixtures that start another branch."""
        return mixtures[np.abs(mixtures @ self.mixture) < (1 - _SAME_BRANCH) * norms(self.mixture)]


def is_crease_pattern(framework: Framework) -> bool:
    """Return whether this is an unfolded sheet with a mountain or a valley between two faces."""
    if FOLD_SIGNS.keys().isdisjoint(framework.creases):
        return False
    hinges = hinges_of(framework)
    marked = any(framework.creases[bar] in FOLD_SIGNS for bar in hinges.bars)
    return marked and is_unfolded(framework, hinges)


def folds_as_drawn(framework: Framework) -> bool:
    """Return whether the sheet is rounded, and so large that undoing that is not worth the wait."""
    rounded = precision_of(framework) > EXACT * framework.lengths.mean()
    return rounded and len(framework.joints) > _MOST_JOINTS_FITTED


def idle_marks_note(framework: Framework, *, moves: bool) -> str:
    """Name the mountains and valleys that are no hinges, or all if the sheet cannot move."""
    marked = [bar for bar, mark in enumerate(framework.creases) if mark in FOLD_SIGNS]
    if not marked:
        return ""
    if not moves and is_crease_pattern(framework):
        creases = _named(framework, marked)
        return f"No rigid folding with these marks was found: {creases} cannot fold."
    if not (loose := np.setdiff1d(marked, hinges_of(framework).bars).tolist()):
        return ""
    return (
        f"The mark on {_named(framework, loose)} is passed over: a crease must lie between two "
        "faces of a sheet that moves in 3D."
    )


def folding_steps(framework: Framework, local: Neighbourhood) -> Steps[Folding | None]:
    """Return the motion of a crease pattern that agrees with most of its marks, if it has any."""
    if not local.flex_count:
        return None
    pattern, failures = _Pattern(framework, local), 0
    imperfect = []
    for start in pattern.searched_starts():
        yield Progress(0.0, "Looking for a folding")
        if pattern.disagreeing(start.senses).any():
            imperfect.append(start)
        elif folding := (yield from pattern.folding(start)):
            return folding
        elif (failures := failures + 1) == _MOST_FAILURES:
            break
    for starts in (iter(imperfect), pattern.known_starts()):
        ranked = sorted(starts, key=lambda start: pattern.disagreeing(start.senses).sum())
        for start in ranked[:_MOST_FAILURES]:
            if folding := (yield from pattern.folding(start)):
                return folding
    return None


class _Pattern:
    def __init__(self, framework: Framework, local: Neighbourhood) -> None:
        self._framework, self._local, hinges = framework, local, hinges_of(framework)
        self._bars, self._creases = hinges.bars, Creases(local, hinges)
        marks = [framework.creases[bar] for bar in hinges.bars]
        self._signs = np.array([FOLD_SIGNS.get(mark, 0) for mark in marks], dtype=float)
        self._flat = np.array([mark == "F" for mark in marks])
        self._rates = self._creases.jacobian(local.x) @ local.flexes.T
        self._rounding = precision_of(framework) / local.model.scale

    def disagreeing(self, senses: Floats) -> Mask:
        return ((self._signs != 0) | self._flat) & (senses != self._signs)

    def searched_starts(self) -> Iterator[FoldStart]:
        search = FoldStarts(self._rates, self._local.forms, self._signs, self._flat, self._rounding)
        return search.starts(_TRIES)

    def known_starts(self) -> Iterator[FoldStart]:
        """Yield the directions that the analysis found, for when all the better starts jam."""
        for mixture in (*self._local.directions, *-self._local.directions):
            rates = self._rates @ mixture
            senses = np.sign(rates) * (np.abs(rates) > _FLAT * np.abs(rates).max())
            if (senses * self._signs > 0).any():
                yield FoldStart(mixture, senses, holds_flat=False)

    def folding(self, start: FoldStart) -> Steps[Folding | None]:
        local, kept = self._local, self._signs * (start.senses == self._signs)
        tracer = FoldTracer(self._creases, kept, self._flat & start.holds_flat, self._rounding)
        fold = yield from tracer.steps(start.mixture @ local.flexes)
        if fold is None or (fold.end is not End.FOLDED and np.abs(fold.peaks).max() < _REAL_FOLD):
            return None
        # Closing the frames of a sheet that folds only to within its rounding would unfold them.
        closed = np.full(local.equations.count, fold.misfit <= KNOT_MISFIT)
        motion = TracedMotion.along(
            local.model, local.equations.subset(closed), fold.curve, fold.end
        )
        return Folding(replace(motion, warning=self._warning(start, fold)), start.mixture)

    def _warning(self, start: FoldStart, fold: Fold) -> str:
        bent = np.abs(fold.peaks) > _FLAT + _TILT_PER_ROUNDING * self._rounding
        # A crease that starts at rest may still fold later on.
        resting = self._flat | (start.senses == 0)
        senses = np.where(resting, np.sign(fold.peaks) * bent, start.senses)
        wrong, faults = self.disagreeing(senses), []
        for among, one, many in (
            (senses * self._signs < 0, "folds the other way", "fold the other way"),
            (senses == 0, "stays flat", "stay flat"),
            (self._flat, "is marked flat but folds", "are marked flat but fold"),
        ):
            if bars := self._bars[wrong & among].tolist():
                faults.append(f"{_named(self._framework, bars)} {many if bars[1:] else one}")
        disagreement = (
            "No rigid folding with these marks was found. The nearest one found is traced, in "
            f"which {'; '.join(faults)}. Change those marks, or add creases. If the coordinates "
            "are rounded, state their precision."
        )
        stretch = (
            "The sheet folds only to within its rounding: lengths change by up to "
            f"{fold.misfit:.0e} of a mean bar."
        )
        # Single precision is no news to a user of Blender.
        return sentences(disagreement * bool(faults), stretch * (fold.misfit > TYPED_PRECISION))


def _named(framework: Framework, bars: list[int]) -> str:
    labels = listing(map(framework.bar_label, bars), _MOST_NAMED)
    return f"{'creases' if len(bars) > 1 else 'crease'} {labels}"
