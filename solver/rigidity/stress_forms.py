"""Systems of quadratic forms, in the shape (forms, f, f): their zeros and definite mixtures."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Floats, norms, unit
from ..linalg.solve import damped_solve_tall

_SAME_LINE = 1e-5  # 1 - cos of a quarter degree; a double zero is found only to √noise
_SETTLED = 1e-14  # a unit vector that a step moves by less has arrived, but for rounding
_MOST_LINES = 32  # a sample of a cone


def has_definite_mixture(forms: Floats, noise: float) -> bool:
    """Return whether some unit mixture of the forms has all its eigenvalues above `noise`."""
    if len(forms) == 1:
        values = np.linalg.eigvalsh(forms[0])
        return bool(values[0] > noise or values[-1] < -noise)
    from scipy.optimize import minimize

    def shortfall(mixture: Floats) -> tuple[float, Floats]:
        # Convex and smooth, and zero exactly where the least eigenvalue reaches 1.
        values, vectors = np.linalg.eigh(np.tensordot(mixture, forms, 1))
        lack = np.maximum(1 - values, 0)
        return float(lack @ lack), -2 * np.tensordot(forms, (vectors * lack) @ vectors.T, 2)

    options = {"ftol": 0, "gtol": 1e-12, "maxiter": 2000}
    best = minimize(shortfall, np.zeros(len(forms)), jac=True, method="L-BFGS-B", options=options).x
    return bool(np.linalg.eigvalsh(np.tensordot(best, forms, 1))[0] > noise * norms(best))


def nearest_zeros(forms: Floats, starts: Floats, noise: float) -> Floats:
    """Return the common unit zeros that damped Gauss-Newton reaches from `starts`."""
    vectors, moving = unit(starts), np.arange(len(starts))
    for _ in range(60):
        now = vectors[moving]
        slopes, values = _slopes_and_values(forms, now)
        along_sphere = 2 * (slopes - values[..., None] * now[:, None, :])
        steps = damped_solve_tall(along_sphere, values, norms(values))
        vectors[moving] = unit(now - steps)
        moving = moving[norms(steps) > _SETTLED]
        if not len(moving):
            break
    return vectors[norms(_slopes_and_values(forms, vectors)[1]) <= noise]


def _slopes_and_values(forms: Floats, vectors: Floats) -> tuple[Floats, Floats]:
    """Return half the gradient of each form at each vector, and its value there."""
    slopes = (vectors @ forms.reshape(-1, forms.shape[2]).T).reshape(len(vectors), *forms.shape[:2])
    return slopes, (slopes @ vectors[..., None])[..., 0]


def zero_directions(forms: Floats, noise: float) -> Floats:
    """Return the lines on which every form vanishes, or a sample if they form a cone.

    For one indefinite form they come in pairs, each in the plane of a positive and a negative
    eigenvector.
    """
    size = forms.shape[1]
    if len(forms) == 1:
        values, vectors = np.linalg.eigh(forms[0])
        below, above = np.flatnonzero(values < -noise), np.flatnonzero(values > noise)[::-1]
        lines = [
            np.sqrt(values[up]) * vectors[:, down] + sign * np.sqrt(-values[down]) * vectors[:, up]
            for down in below[:4]
            for up in above[:4]
            for sign in (1, -1)
        ]
        return unit(np.array(lines)) if lines else vectors.T[np.abs(values) <= noise]
    distinct: list[Floats] = []
    for zero in _sampled_zeros(forms, noise):
        if all(abs(zero @ other) < 1 - _SAME_LINE for other in distinct):
            distinct.append(zero)
            if len(distinct) == _MOST_LINES:
                break
    return np.reshape(distinct, (-1, size))


def _sampled_zeros(forms: Floats, noise: float) -> Iterator[Floats]:
    """Yield zeros from random starts, in growing batches, since a cone needs only the first."""
    size = forms.shape[1]
    starts = np.random.default_rng(0).standard_normal((min(2 ** (size + 4), 512), size))
    for batch in np.split(starts, [_MOST_LINES + 8, 4 * _MOST_LINES]):
        yield from nearest_zeros(forms, batch, noise)
