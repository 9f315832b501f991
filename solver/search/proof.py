"""Krawczyk's test: a proof, with rounding bounded, that an exact critical point lies nearby.

For any matrix R and any box of radii r about z, let C bound |I - R K| over the box, where K is the
Jacobian of the residual F. If |R| |F(z)| + C r < r, the box holds exactly one zero of F and every
K in it is nonsingular. So LICQ holds at that zero, it is not degenerate, and its K has the inertia
of K(z), which gives the index. docs/mathematics.md has the argument in full.
"""

import numpy as np

from ..arrays import TINY, UNIT_ROUNDING, Floats, Ints, norms, transposed
from .kkt import KktSystem

_GAUGE_MARGIN = 100  # box radii; a longer rigid motion cannot turn to a right angle with the gauge
_MOTION_ROUNDING = 1e-15  # of the rigid motions, relative to the coordinates
_REAL_MOTION_MARGIN = 100  # times that; a shorter motion is a straight framework's spin
_CERTAIN_INERTIA = 0.9  # an off-diagonal norm below 1 is certain; the margin is for its rounding


def prove(kkt: KktSystem, z: Floats) -> tuple[Floats, Ints]:
    """Return for each z a bound on its distance from an exact critical point, and the index.

    Where there is no proof, the bound is infinite.
    """
    n, size = kkt.split, kkt.size
    # No sum here has more than `size` terms; the rest covers products and the input's scaling.
    rounding = (2 * size + 64) * UNIT_ROUNDING
    residual, matrix = kkt.linearize(z)
    residual_sizes, matrix_sizes = kkt.magnitudes(z)
    gauged = kkt.problem.model.can_move_rigidly
    if gauged:
        motions, lengths = _gauge_motions(kkt, z[:, :n])
        matrix[:, :n, :n] += transposed(motions) @ motions
        matrix_sizes[:, :n, :n] += transposed(np.abs(motions)) @ np.abs(motions)
    matrix_error = rounding * matrix_sizes

    negatives, inverse = _inertia(matrix, matrix_error, rounding)
    inverse_sizes = np.abs(inverse)
    drift = _times(inverse_sizes, np.abs(residual) + rounding * residual_sizes) + TINY
    defect = np.abs(np.eye(size) - inverse @ matrix) + inverse_sizes @ (2 * matrix_error)
    radii = 2 * drift + 1e-3 * drift.max(axis=1, keepdims=True)
    change = kkt.greatest_change(radii)
    image = drift + _times(defect, radii) + _times(inverse_sizes, _times(change, radii))
    proved = (image * (1 + 8 * rounding) < radii).all(axis=1) & (negatives >= 0)

    radius = norms(radii[:, :n])
    if gauged:
        # The gauge moves no zero if no rigid motion in the box is at right angles to it.
        proved &= (lengths > _GAUGE_MARGIN * radius[:, None]).all(axis=1)
    index = negatives - kkt.constraints.count
    if np.count_nonzero(kkt.problem.free_rows) > 1:
        index = _locked_index(kkt, z, matrix, matrix_error + change, radii, rounding)
    return np.where(proved & (index >= 0), radius, np.inf), index


def _times(matrices: Floats, vectors: Floats) -> Floats:
    return (matrices @ vectors[..., None])[..., 0]


def _gauge_motions(kkt: KktSystem, x: Floats) -> tuple[Floats, Floats]:
    """Return the rigid motions that the anchors leave, and their singular values.

    The spin of a straight framework about itself is no motion: it gets no stiffness, and the
    zero that is proved unique must then be straight too.
    """
    _, lengths, directions = np.linalg.svd(kkt.problem.model.motions(x), full_matrices=False)
    size = np.maximum(1, np.abs(x).max(axis=1, keepdims=True))
    real = lengths > _MOTION_ROUNDING * size * _REAL_MOTION_MARGIN
    return directions * real[..., None], np.where(real, lengths, np.inf)


def _inertia(matrix: Floats, error: Floats, rounding: float) -> tuple[Ints, Floats]:
    """Count the negative eigenvalues of all symmetric matrices within `error`, and invert one.

    The count is -1 where it is not certain. By Sylvester's law Qᵀ K Q has the inertia of K, and
    it has that of its own diagonal when, scaled to a unit diagonal, the rest has a norm below 1.
    """
    values, vectors = np.linalg.eigh(matrix)
    values = np.where(values == 0, 1e-100, values)
    scaled = vectors / np.sqrt(np.abs(values))[:, None, :]
    signs, sizes = np.sign(values), np.abs(scaled)
    rest = np.abs(transposed(scaled) @ matrix @ scaled - signs[:, None, :] * np.eye(len(signs.T)))
    rest += transposed(sizes) @ (error + rounding * np.abs(matrix)) @ sizes
    certain = np.maximum(rest.sum(axis=1), rest.sum(axis=2)).max(axis=1) < _CERTAIN_INERTIA
    inverse = (scaled * signs[:, None, :]) @ transposed(scaled)
    return np.where(certain, (values < 0).sum(axis=1), -1), inverse


def _locked_index(
    kkt: KktSystem, z: Floats, matrix: Floats, error: Floats, radii: Floats, rounding: float
) -> Ints:
    """Return the index with the free bars locked again, by bordering K with all but one."""
    n, equations = kkt.split, kkt.problem.model.equations
    rows = np.flatnonzero(kkt.problem.free_rows)[1:]
    border = equations.jacobian(z[:, :n])[:, rows]
    spread = equations.jacobian_spread(radii[:, :n] + rounding * np.abs(z[:, :n]), rounding)

    def bordered(block: Floats, edge: Floats) -> Floats:
        whole = np.pad(block, ((0, 0), (0, len(rows)), (0, len(rows))))
        whole[:, kkt.size :, :n], whole[:, :n, kkt.size :] = edge, transposed(edge)
        return whole

    negatives, _ = _inertia(bordered(matrix, border), bordered(error, spread[:, rows]), rounding)
    return np.where(negatives >= 0, negatives - kkt.constraints.count - len(rows), -1)
