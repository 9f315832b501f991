"""Keep a drawing's precision through reading and writing, which may change its digits."""

from math import isclose

import numpy as np

from ..solver.arrays import Floats
from ..solver.framework.arguments import rounding_of
from ..solver.framework.framework import Framework
from ..solver.structure.precision import default_precision, digit_precision, precision_of

_ARITHMETIC = 1e-13  # of the largest coordinate: what a few steps in float64 may cost


def written_precision(points: Floats, usual_length: float) -> float:
    """Return how far rounding may have moved these points, which must be as the file has them."""
    varying = points[:, np.ptp(points, axis=0) > 0]  # the height of a level drawing tells nothing
    return rounding_of(varying) + digit_precision(varying, usual_length) if varying.size else 0.0


def precision_to_write(framework: Framework) -> float | None:
    """Return the framework's precision, or None if a reader would find it from the coordinates."""
    precision = precision_of(framework)
    return None if _is_default(framework, precision) else precision


def with_precision(framework: Framework, precision: float) -> Framework:
    """Return the framework with this precision, which is stated only if the digits hide it."""
    # Readers see only the digits, and not the straight links that show few digits to be rounded.
    digits = framework._rounding + digit_precision(framework.joints, framework.lengths)
    if isclose(precision, digits, abs_tol=_noise(framework)) or _is_default(framework, precision):
        return framework
    return framework.replace(precision=precision if precision > _noise(framework) else 0.0)


def keeping_precision(design: Framework, drawing: Framework) -> Framework:
    """Return a design that was made from the drawing, with the precision that the drawing needs."""
    stated = precision_to_write(drawing)
    return design if stated is None else design.replace(precision=stated)


def _is_default(framework: Framework, precision: float) -> bool:
    return isclose(precision, default_precision(framework), abs_tol=_noise(framework))


def _noise(framework: Framework) -> float:
    return _ARITHMETIC * float(np.abs(framework.joints).max())
