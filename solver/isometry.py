"""Rigid motions and mirrors of configurations, and the best fit of one to another."""

import numpy as np

from .arrays import Floats, transposed

# Row vectors times these give the velocities of the unit rotations.
SPINS = {
    2: np.array([[[0.0, 1.0], [-1.0, 0.0]]]),
    3: np.array([np.cross(axis, np.eye(3)) for axis in np.eye(3)]),
}
_AXES = {2: np.eye(2), 3: np.eye(3)}
_FEWEST_IN_CLOSED_FORM = 12  # planar fits; LAPACK is quicker for fewer


def rigid_velocities(joints: Floats) -> Floats:
    """Return the unit translations, then rotations about the origin, as (..., motions, n, d)."""
    dimension = joints.shape[-1]
    velocities = np.empty((*joints.shape[:-2], 3 * dimension - 3, *joints.shape[-2:]))
    velocities[..., :dimension, :, :] = _AXES[dimension][:, None, :]
    velocities[..., dimension:, :, :] = joints[..., None, :, :] @ SPINS[dimension]
    return velocities


def rotation(angles: Floats, dimension: int) -> Floats:
    """Return a matrix that turns row vectors by about these angles, in space by Cayley's map."""
    if dimension == 2:
        return _turn(angles[..., 0])
    half = np.einsum("...k,kij->...ij", angles / 2, SPINS[dimension])
    return np.linalg.solve(_AXES[dimension] - half, _AXES[dimension] + half)


def axes_along(directions: Floats) -> Floats:
    """Return right-handed axes as columns. The leading axes span the leading `directions`."""
    if directions.shape[-1] == 2:
        return _turn(np.arctan2(-directions[..., 0, 1], directions[..., 0, 0]))
    axes = np.linalg.qr(transposed(directions), mode="complete")[0]
    axes[..., -1] *= np.linalg.det(axes).round()[..., None]
    return axes


def _turn(angles: Floats) -> Floats:
    angles = angles[..., None, None]
    return np.cos(angles) * _AXES[2] + np.sin(angles) * SPINS[2][0]


def best_fit(
    source: Floats,
    target: Floats,
    weights: Floats | None = None,
    handedness: Floats | float | None = None,
) -> tuple[Floats, Floats]:
    """Return the matrix and shift that best fit `source @ matrix + shift` to `target`, by Kabsch.

    `handedness` is 1 to allow only rotations and -1 only mirrors; by default either will do.
    """
    count = source.shape[-2]
    share = np.full((1, count), 1 / count) if weights is None else weights[None] / weights.sum()
    source_centre, target_centre = share @ source, share @ target
    moments = (transposed(source - source_centre) * share) @ (target - target_centre)
    if moments.shape[-1] == 2 and moments.size >= 4 * _FEWEST_IN_CLOSED_FORM:
        matrix = _best_planar_matrix(moments, handedness)
    else:
        left, _, right = np.linalg.svd(moments)
        if handedness is not None:
            left[..., -1] *= (handedness * np.sign(np.linalg.det(left @ right)))[..., None]
        matrix = left @ right
    return matrix, target_centre - source_centre @ matrix


def _best_planar_matrix(moments: Floats, handedness: Floats | float | None) -> Floats:
    rows = moments[..., 0] + 1j * moments[..., 1]
    if handedness is None:
        handedness = np.where((rows[..., 0].conj() * rows[..., 1]).imag < 0, -1.0, 1.0)
    first = np.exp(1j * np.angle(rows[..., 0] - 1j * handedness * rows[..., 1]))
    rows = np.stack([first, 1j * handedness * first], axis=-1)
    return np.stack([rows.real, rows.imag], axis=-1)


def rms(offsets: Floats) -> Floats:
    """Return the root mean square length of the joints' offsets."""
    return np.sqrt(np.einsum("...ij,...ij->...", offsets, offsets) / offsets.shape[-2])


def shape_distance(source: Floats, target: Floats, handedness: Floats | None = None) -> Floats:
    """Return the root mean square distance between joints after the best rigid motion or mirror."""
    matrix, shift = best_fit(source, target, handedness=handedness)
    return rms(source @ matrix + shift - target)
