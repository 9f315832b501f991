"""Verify the search's best linkages, put those with a clear kit first, and remark on each."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ..steps import Progress, Steps
from ..wording import listing, sentences
from .multistart import Multistart
from .objective import Objective
from .target_path import distances
from .verifying import Fit, verifying_steps

MOST_FITS = 5
# Others are listed only if their score is within this factor of the best, and this error more.
_RIVAL_FACTOR, _RIVAL_ERROR = 2.0, 0.01
# A linkage whose kit is clear goes before those whose score is better by less than this factor, and
# before all of them if its score is below this.
_FOR_A_CLEAR_KIT, _GOOD_ENOUGH = 1.3, 3e-3
# Paths meet if they come within this many widths, as well as a hand can draw them. Their points may
# also cut the corner at which they meet, by half a step, up to this many widths.
_MEET, _CUT_CORNER = 0.005, 0.015
_NEARLY_DONE = 0.95
_POOR = 0.05  # a larger error is plain to see

T = TypeVar("T")
KitCheck = Callable[[Fit], Steps[bool]]


def ranking_steps(
    search: Multistart, is_clear: KitCheck, spent: Callable[[], float]
) -> Steps[tuple[list[Fit], bool]]:
    """Return the best few that pass verifying, and whether the time sufficed for that."""
    scored: list[tuple[float, Fit]] = []
    in_time = True
    for optimum in search.optima:
        if scored:
            best = scored[0][0]
            worst = best if len(scored) >= MOST_FITS else _RIVAL_FACTOR * best + _RIVAL_ERROR
            if optimum.score >= worst or not (in_time := spent() < 1):
                break
        progress = Progress(_NEARLY_DONE, "Checking the best linkages")
        fit = yield from _shown(verifying_steps(search.objective, optimum), progress, lambda: False)
        if fit is not None:
            clear = yield from _shown(is_clear(fit), progress, lambda: spent() > 1)
            in_time = clear is not None
            score = optimum.score if clear else max(optimum.score * _FOR_A_CLEAR_KIT, _GOOD_ENOUGH)
            scored = sorted([*scored, (score, replace(fit, clear=clear))], key=lambda p: p[0])
    fits = [fit for _, fit in scored[:MOST_FITS]]
    fits.sort(key=lambda fit: bool(_dipping_joints(search.objective, fit)))
    return [replace(fit, note=sentences(*_remarks(search.objective, fit))) for fit in fits], in_time


def _dipping_joints(objective: Objective, fit: Fit) -> dict[str, float]:
    """Return the least height of each joint of a leg, but its foot, that is not above the paths."""
    if objective.limits.leg_top is None:
        return {}
    top = objective.target.centre.imag + objective.limits.leg_top * objective.target.width
    heights = zip(fit.framework.names, fit._lowest.tolist(), strict=True)
    return {name: height for name, height in heights if height < top and name != fit.joint}


def _shown(steps: Steps[T], progress: Progress, is_late: Callable[[], bool]) -> Steps[T | None]:
    """Run the steps under another progress. Return their result, or None if it gets late."""
    try:
        while not is_late():
            yield progress
            next(steps)
    except StopIteration as stop:
        return stop.value
    return None


def _remarks(objective: Objective, fit: Fit) -> Iterator[str]:
    target = objective.target
    first, last = target.paths[0], target.paths[-1]
    gap = float(distances(first.samples, last.samples).min())
    steps = np.array([np.median(np.abs(np.diff(path.corners))) for path in target.paths])
    allowed = _MEET + np.minimum(steps / target.width / 2, _CUT_CORNER).sum()
    if not target.open.any() and gap > allowed * target.width:
        apart = f"{gap:.3g} {first.units or ''}".strip()
        yield (
            f"The paths do not meet: they pass {apart} apart, which is {gap / target.width:.0%} of "
            "their width. Two branches share a pose, so their loops must meet. These are the "
            "nearest that were found."
        )
    for path in target.paths:
        if path.overlaps:
            yield f"{path.name} goes round more than once, so only its first lap is fitted."
        if not path.closed:
            yield f"{path.name} is open, so it is fitted as a stretch of the drawn loop."
    if dipping := _dipping_joints(objective, fit):
        yield (
            f"It cannot keep {listing(dipping)} above the path: the lowest comes down to "
            f"y = {min(dipping.values()):.4g}. More joints, more time or a flatter path may help."
        )
    if max(fit.errors) > _POOR:
        yield "The fit is poor. A larger linkage, more time or a simpler path may help."
    if fit.clear is False:
        yield "Its kit is not clear over the whole motion, at the usual sizes."
