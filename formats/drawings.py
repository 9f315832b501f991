"""From the bare points and lines of a drawing to a framework."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..solver.arrays import Floats, Ints, components
from ..solver.errors import InputError, within
from ..solver.framework import Framework
from ..solver.geometry import plane_of


class Reading(NamedTuple):
    """`notes` say what of the file was passed over."""

    framework: Framework
    notes: list[str]


def drawn_framework(points: ArrayLike, lines: ArrayLike, name: str, **options: Any) -> Reading:
    """Repeated and dot-like lines and unused points are left out. A flat drawing is planar."""
    ends = np.reshape(lines, (-1, 2))
    bars = ends[ends[:, 0] != ends[:, 1]]
    notes = [f"{name}: passed over {len(ends) - len(bars)} lines of no length."] * (
        len(bars) < len(ends)
    )
    if not len(bars):
        raise InputError(f"{name} has no lines.", "Draw each bar as a straight line.")
    bars = bars[np.sort(np.unique(np.sort(bars, axis=1), axis=0, return_index=True)[1])]
    used, numbers = np.unique(bars, return_inverse=True)
    joints = flattened(np.asarray(points, dtype=float)[used], options.get("precision") or 0.0)
    try:
        return Reading(Framework(joints, numbers.reshape(-1, 2), **options), notes)
    except InputError as error:
        raise within(name, error) from None


def flattened(points: Floats, rounding: float = 0.0) -> Floats:
    """Points in space, in the coordinates of their plane if they have one."""
    plane = plane_of(points, rounding) if points.shape[1] == 3 else None
    return points if plane is None else points @ plane[0].T


def merged(points: Floats, tolerance: float) -> Ints:
    """For each point, the first of those that lie within the tolerance of it, or in a chain so."""
    from scipy.spatial import KDTree

    distinct, which = np.unique(points, axis=0, return_inverse=True)
    # A few neighbours each join a cluster just as well, and a crowd then costs no more.
    neighbours = KDTree(distinct).query(distinct, k=9, distance_upper_bound=tolerance)[1]
    rows, columns = np.nonzero(neighbours < len(distinct))
    links = np.column_stack([rows, neighbours[rows, columns]])
    clusters = components(len(distinct), links)[which.ravel()]
    return np.unique(clusters, return_index=True)[1][clusters]
