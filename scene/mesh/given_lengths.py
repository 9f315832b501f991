"""How a bar's given length follows edits and the object's scale."""

import numpy as np

from ...solver.arrays import Floats, norms
from .placement import is_uniform


def carried(spans: Floats, recorded: Floats, noise: float) -> Floats:
    """The factor on each given length. It is NaN once the user has stretched that edge, since what
    is seen then wins; but scaling the whole drawing, as Apply Scale does, scales them all."""
    now, then = norms(spans), norms(recorded)
    same, known = np.abs(now - then) <= noise, (then > 0) & np.isfinite(now)
    factors = np.where(same, 1.0, np.nan)
    if np.count_nonzero(same) >= np.count_nonzero(known) - 1:
        return factors
    usual = float(np.median(now[known] / then[known]))
    scaled = ~same & (np.abs(now - usual * then) <= noise)
    if 2 * np.count_nonzero(scaled) > np.count_nonzero(known):
        return np.where(scaled, usual, factors)
    # An uneven scale shows only where there are more bars than any such map would fit.
    matrix, _, rank, _ = np.linalg.lstsq(recorded[known], spans[known], rcond=1e-6)
    fits = np.abs(recorded[known] @ matrix - spans[known]).max() <= noise
    if fits and np.count_nonzero(known) > rank * (rank + 1) // 2:
        return np.where(known, now / np.where(known, then, 1), np.nan)
    return factors


def stretching(stretch: Floats, spans: Floats) -> Floats:
    """The factor by which the object's scale lengthens each bar."""
    if is_uniform(stretch):
        return np.full(len(spans), stretch[0, 0])
    with np.errstate(invalid="ignore"):  # the framework refuses a bar of zero length by name
        return norms(spans @ stretch.T) / norms(spans)
