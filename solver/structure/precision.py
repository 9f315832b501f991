"""How far rounding may have moved a drawing's coordinates, as stated or as their digits suggest."""

import numpy as np

from ..arrays import Floats
from ..framework.framework import Framework
from .structure import Structure
from .thin_links import find_thin_links

FLOAT32_ROUNDING = 2.0**-24
MOST_COORDINATES = 900  # whose rounding is undone, since fitting is dense in them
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
    digits = digit_precision(framework.joints, framework.lengths)
    return framework._rounding + (digits or precision_shown_by_links(framework))


def precision_shown_by_links(framework: Framework) -> float:
    """Return half the last of one or two decimals, if a link is straight or flat only within that.

    So few decimals are usually meant. But nobody means a lever to be bent by its last digit.
    """
    drawn = np.isnan(framework.given_lengths)
    if np.count_nonzero(drawn) < 3 or framework.joints.size > MOST_COORDINATES:
        return 0.0
    if framework.faces or framework.lattice is not None:
        return 0.0
    half = digit_precision(framework.joints, framework.lengths, fewest_decimals=1)
    if not half:
        return 0.0

    def exact_links(precision: float) -> set[frozenset[int]]:
        links = find_thin_links(Structure(framework).graph, framework._rounding + precision)
        return {frozenset(link.joints) for link in links if link.exact and drawn[link.bars].all()}

    within_digits = exact_links(half)
    return half if within_digits and within_digits - exact_links(0.0) else 0.0


def digit_precision(
    numbers: Floats, lengths: Floats | float, fewest_decimals: int = _FEWEST_DECIMALS
) -> float:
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
    long = decimals >= fewest_decimals
    if len(np.unique(sizes[long])) < 2:  # one odd number among round ones was typed on purpose
        return 0.0
    last = int(decimals.max())
    significant = decimals[long] + np.floor(np.log10(sizes[long])) + 1
    if not single and last >= _FEWEST_DECIMALS and significant.max() >= _FEWEST_SIGNIFICANT:
        last = int(decimals[long][significant == significant.max()].min())
    half = 0.5 * 10.0**-last
    return half if slop.max() < half <= _COARSEST * np.median(lengths) else 0.0
