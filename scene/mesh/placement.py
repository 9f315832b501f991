"""Relate a mesh's coordinates and lengths to those of its framework.

A framework has the object's origin and axes, but the lengths that are seen in the world. Moving
or turning the object therefore changes nothing.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...solver.arrays import Floats, Mask, norms
from ...solver.errors import InputError
from ...solver.geometry import plane_of
from ...solver.structure.precision import FLOAT32_ROUNDING

# The next two are relative to the largest coordinate.
# The distance between two vertices gathers the rounding of all their coordinates.
DISTANCE_ROUNDING = 4 * FLOAT32_ROUNDING
# A transform, or a sum of shape keys, rounds each coordinate several times over.
EDIT_ROUNDING = 16 * FLOAT32_ROUNDING
# An object's matrix is float32, and a product of several where it has parents.
_MATRIX_ROUNDING = 1e-6
# Moving one joint can stretch two bars alike, so it takes three to suggest that all were scaled.
_FEWEST_SCALED = 3
# Bars whose factors agree to this many digits are grouped, to find the most usual factor.
_SAME_FACTOR_DIGITS = 3
# A drawing this much thinner than it is wide is flat but for float32 rounding.
_FLAT = 1e-6


def stretch_of(name: str, matrix: Floats, bar_ends: Callable[[], Floats]) -> Floats:
    """Return an object's world matrix without its translation, rotation and mirror.

    `bar_ends` returns the positions of the edges' ends. It is called only if a scale is zero.
    """
    matrix = matrix[:3, :3]
    matrix = _unflattened(matrix, bar_ends) if np.isfinite(matrix).all() else np.zeros((3, 3))
    scales = np.linalg.svd(matrix, compute_uv=False)
    if scales[2] <= _MATRIX_ROUNDING * scales[0]:
        raise InputError(
            f"{name} is scaled to nothing along an axis.",
            "Give it a scale that is not zero, or go to a frame where it has one. To keep it "
            "flattened, use Object > Apply > Scale.",
        )
    if scales[0] - scales[2] <= _MATRIX_ROUNDING * scales[0]:
        return np.eye(3) * (1.0 if abs(scales[1] - 1) <= _MATRIX_ROUNDING else scales[1])
    return np.linalg.cholesky(matrix.T @ matrix).T


def _unflattened(matrix: Floats, bar_ends: Callable[[], Floats]) -> Floats:
    """Undo a scale of zero across a flat drawing, since it changes nothing that is seen."""
    images, scales, axes = np.linalg.svd(matrix)
    if scales[2] > _MATRIX_ROUNDING * scales[0]:
        return matrix
    points = bar_ends()
    flat = len(points) > 0 and np.ptp(points @ axes[2]) <= EDIT_ROUNDING * np.abs(points).max()
    return matrix + flat * scales[1] * np.outer(images[:, 2], axes[2])


def is_uniform(stretch: Floats) -> bool:
    return bool((stretch == stretch[0, 0] * np.eye(3)).all())


@dataclass(frozen=True, eq=False)
class Space:
    """The plane, or the whole of 3D space, that a framework moves in.

    axes: its orthonormal axes, as rows.
    normal: the object's axis that is nearest to the plane's normal, or None in 3D.
    """

    axes: Floats
    normal: int | None = None

    def pins(self, held: Mask) -> Mask:
        """Convert pins along the object's axes to pins along this space's axes."""
        if self.normal is None:
            return held
        pins = np.delete(held, self.normal, axis=1)
        if self.normal != 2:
            # In an upright drawing the normal stands in for Z, so that X and Y hold a joint still.
            pins[:, 1] |= held[:, self.normal]
        return pins


def space_of(points: Floats, bar: float, precision: float, *, spatial: bool) -> Space:
    """Return the plane that holds the points, or 3D space if they are not flat or `spatial`."""
    if spatial or not np.isfinite(points).all():
        return Space(np.eye(3))
    plane = plane_of(points, bar, max(precision, FLOAT32_ROUNDING * np.abs(points).max()))
    return Space(np.eye(3)) if plane is None else Space(*plane)


def length_factors(spans: Floats, recorded: Floats, noise: float) -> Floats:
    """Return the factor by which edits have changed each bar's given length.

    It is NaN for an edge that the user has stretched, which then has the length that is seen.
    Scaling the whole drawing, as Apply Scale does, scales all the given lengths instead.
    """
    now, then = norms(spans), norms(recorded)
    same, known = np.abs(now - then) <= noise, (then > 0) & np.isfinite(now)
    factors = np.where(same, 1.0, np.nan)
    changed = known & ~same
    if np.count_nonzero(changed) < _FEWEST_SCALED:
        return factors
    ratios = now[changed] / then[changed]
    alike = np.log(ratios + 1e-300).round(_SAME_FACTOR_DIGITS)
    _, which, counts = np.unique(alike, return_inverse=True, return_counts=True)
    usual = float(np.median(ratios[which == counts.argmax()]))
    scaled = changed & (np.abs(now - usual * then) <= noise)
    if np.count_nonzero(scaled) >= max(_FEWEST_SCALED, np.count_nonzero(same) + 1):
        return np.where(scaled, usual, factors)
    # With few bars, an ordinary edit looks like an uneven scale.
    matrix, _, rank, _ = np.linalg.lstsq(recorded[known], spans[known], rcond=_FLAT)
    fits = np.abs(recorded[known] @ matrix - spans[known]).max() <= noise
    if fits and np.count_nonzero(known) >= 3 * max(rank, 2):
        return np.where(known, now / np.where(known, then, 1), np.nan)
    return factors


def stretching(stretch: Floats, spans: Floats) -> Floats:
    """Return the factor by which the object's scale lengthens each bar."""
    if is_uniform(stretch):
        return np.full(len(spans), stretch[0, 0])
    with np.errstate(invalid="ignore"):  # the framework refuses a bar of zero length by name
        return norms(spans @ stretch.T) / norms(spans)
