"""The recurrence of the asymptotic numerical method: a Taylor series from one inverse."""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats
from ..linalg.inverse import Inverse
from ..model.equations import Equations

# Up to this many terms a call into numpy costs more than its arithmetic.
_MOST_TERMS_COMPOSED = 64


def taylor_series(
    equations: Equations, inverse: Inverse, x: Floats, tangent: Floats, order: int
) -> tuple[Floats, Floats]:
    """Return the coefficients, and the equations' stretch at the last order and at the next."""
    terms = len(equations.terms.rows)
    table = np.empty((order + 1, 2 * terms + len(x)))
    left, right, coefficients = table[:, :terms], table[:, terms : 2 * terms], table[:, 2 * terms :]
    table[1], coefficients[0] = np.concatenate([*equations.rates(tangent), tangent]), x
    slopes, source, last = np.empty((order + 1, len(x))), np.empty(terms + 1), []
    products, write_row = source[:-1], _recurrence(equations, inverse, tangent)
    for k in range(2, order + 2):
        np.einsum("it,it->t", left[1:k], right[k - 1 : 0 : -1], out=products)
        if k >= order:
            last.append(equations.summed(products))
        if k <= order:
            # The part along the tangent is what keeps the speed at 1.
            source[-1] = np.vdot(slopes[2:k], slopes[k - 1 : 1 : -1]) / (-2 * k)
            write_row(source, table[k])
            np.multiply(coefficients[k], k, slopes[k])
    return coefficients.copy(), np.array(last)


def _recurrence(
    equations: Equations, inverse: Inverse, tangent: Floats
) -> Callable[[Floats, Floats], object]:
    """Return a function that writes a row of the table.

    It takes the terms' products, followed by the part along the tangent.
    """
    terms = len(equations.terms.rows)

    def write_row(source: Floats, row: Floats) -> None:
        coefficient = source[..., -1:] * tangent - inverse.solve(equations.summed(source[..., :-1]))
        np.concatenate([*equations.rates(coefficient), coefficient], axis=-1, out=row)

    if terms > _MOST_TERMS_COMPOSED or equations.sparse:
        return write_row
    matrix = np.empty((terms + 1, 2 * terms + len(tangent)))
    write_row(np.eye(terms + 1), matrix)
    return matrix.T.dot
