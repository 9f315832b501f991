"""How a bar's given length follows edits and the object's scale."""

import numpy as np

from ...solver.arrays import Floats, norms
from .placement import is_uniform

_FEWEST_SCALED = 3


def carried(spans: Floats, recorded: Floats, noise: float) -> Floats:
    """The factor on each given length. It is NaN once the user has stretched that edge, since what
    is seen then wins; but scaling the whole drawing, as Apply Scale does, scales them all."""
    now, then = norms(spans), norms(recorded)
    same, known = np.abs(now - then) <= noise, (then > 0) & np.isfinite(now)
    factors = np.where(same, 1.0, np.nan)
    changed = known & ~same
    if np.count_nonzero(changed) < _FEWEST_SCALED:
        return factors
    ratios = now[changed] / then[changed]
    alike = np.log(ratios + 1e-300).round(3)
    _, which, counts = np.unique(alike, return_inverse=True, return_counts=True)
    usual = float(np.median(ratios[which == counts.argmax()]))
    scaled = changed & (np.abs(now - usual * then) <= noise)
    if np.count_nonzero(scaled) >= max(_FEWEST_SCALED, np.count_nonzero(same) + 1):
        return np.where(scaled, usual, factors)
    # With few bars, an ordinary edit looks like an uneven scale.
    matrix, _, rank, _ = np.linalg.lstsq(recorded[known], spans[known], rcond=1e-6)
    fits = np.abs(recorded[known] @ matrix - spans[known]).max() <= noise
    if fits and np.count_nonzero(known) >= 3 * max(rank, 2):
        return np.where(known, now / np.where(known, then, 1), np.nan)
    return factors


def stretching(stretch: Floats, spans: Floats) -> Floats:
    """The factor by which the object's scale lengthens each bar."""
    if is_uniform(stretch):
        return np.full(len(spans), stretch[0, 0])
    with np.errstate(invalid="ignore"):  # the framework refuses a bar of zero length by name
        return norms(spans @ stretch.T) / norms(spans)
