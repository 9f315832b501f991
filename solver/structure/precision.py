"""How far rounding may have moved a drawing's coordinates, as stated or as their digits suggest."""

import numpy as np

from ..arrays import Floats
from ..framework.framework import Framework

FLOAT32_ROUNDING = 2.0**-24
_FEWEST_DECIMALS, _MOST_DECIMALS = 3, 9  # fewer are usually a choice, and more lose nothing
_POWERS = 10.0 ** np.arange(_MOST_DECIMALS + 1)[:, None]
_COARSEST = 5e-3  # of a usual bar; coarser digits are a choice too, like whole mm in metres
_FEWEST_SIGNIFICANT = 6  # programs that write significant digits write at least this many


def precision_of(framework: Framework) -> float:
    """Return the precision that the framework states, or else that which its digits suggest."""
    if framework._given_precision is not None:
        return framework.precision
    return default_precision(framework)


def default_precision(framework: Framework) -> float:
    """Return the precision that a reader would assume from the coordinates alone."""
    return framework._rounding + digit_precision(framework.joints, framework.lengths)


def digit_precision(numbers: Floats, lengths: Floats | float) -> float:
    """Return half the last digit if the numbers look rounded to it, and 0 if they look exact.

    They may have been through float32 since. `lengths` are those of the bars, or a usual one.
    """
    sizes = np.abs(numbers).ravel()
    single = not (np.frexp(sizes)[0] / FLOAT32_ROUNDING % 1).any()
    slop = sizes * (FLOAT32_ROUNDING if single else 2.0**-50)
    # Any number fits digits that are hardly coarser than its own spacing.
    fits = (np.abs(np.rint(sizes * _POWERS) / _POWERS - sizes) <= slop) | (sizes < 1e-12)
    if not fits.any(axis=0).all():
        return 0.0
    decimals = fits.argmax(axis=0)
    long = decimals >= _FEWEST_DECIMALS
    if len(np.unique(sizes[long])) < 2:  # one odd number among round ones was typed on purpose
        return 0.0
    last = int(decimals.max())
    significant = decimals[long] + np.floor(np.log10(sizes[long])) + 1
    if not single and significant.max() >= _FEWEST_SIGNIFICANT:
        last = int(decimals[long][significant == significant.max()].min())
    half = 0.5 * 10.0**-last
    return half if slop.max() < half <= _COARSEST * np.median(lengths) else 0.0
