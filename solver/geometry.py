"""Flatness, distances and crossings of joints and bars."""

import numpy as np

from .arrays import TINY, Floats, Ints, norms, unit

_MOST_PAIRED_DIRECTLY = 200
_FLATNESS = 3e-4  # of a bar; dropping this much depth changes it by no more than float32 rounds it
_ROUNDING_MARGIN = 8  # roundings; more than three coordinates add to a plane's two sides
_AXIS_BIAS = 1e-4  # above a normal's rounding, so that a tie at 45 degrees always falls alike
_PARALLEL = 1e-12  # a squared sine, of which rounding leaves only four digits
_TOUCHING = 1e-7  # of a bar, which is about as finely as float32 places a point


def usual_length(spans: Floats) -> float:
    return float(np.median(norms(spans)))


def plane_of(points: Floats, bar: float, rounding: float) -> tuple[Floats, int] | None:
    """Return orthonormal rows that span the points' plane, and the axis nearest to its normal.

    The result is None if the points are not flat. `bar` is a usual length, and `rounding` is how
    far a coordinate may be off.
    """
    spans, depth = np.ptp(points, axis=0), _FLATNESS * bar + _ROUNDING_MARGIN * rounding
    for axis in (2, 1, 0):
        if spans[axis] <= depth:
            return np.delete(np.eye(3), axis, axis=0), axis
    normal = _thinnest(points)
    if np.ptp(points @ normal) > depth:
        return None
    axis = int(np.argmax(np.abs(normal) + _AXIS_BIAS * np.arange(3)))
    first, second = np.delete(np.eye(3) - np.outer(normal, normal), axis, axis=0)
    first = unit(first)
    return np.array([first, unit(second - (second @ first) * first)]), axis


def near_pairs(points: Floats, reach: float) -> Ints:
    """Return the pairs of points that lie within `reach` of each other."""
    if len(points) > _MOST_PAIRED_DIRECTLY:
        from scipy.spatial import KDTree

        return KDTree(points).query_pairs(reach, output_type="ndarray")
    return np.argwhere(np.triu(norms(points[:, None] - points) <= reach, 1))


def least_joint_distance(joints: Floats) -> float:
    if len(joints) > _MOST_PAIRED_DIRECTLY:
        from scipy.spatial import KDTree

        return float(KDTree(joints).query(joints, 2)[0][:, 1].min())
    return float(norms(joints[:, None] - joints)[np.triu_indices(len(joints), 1)].min())


def closest_approach(first: Floats, second: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the distance of segments shaped (..., 2, d), and how far along each it is reached."""
    u, v = first[..., 1, :] - first[..., 0, :], second[..., 1, :] - second[..., 0, :]
    w = first[..., 0, :] - second[..., 0, :]
    uu, uv, vv, uw, vw = ((a * b).sum(-1) for a, b in ((u, u), (u, v), (v, v), (u, w), (v, w)))
    uu, vv = np.maximum(uu, TINY), np.maximum(vv, TINY)
    skew = 1 - (uv / uu) * (uv / vv)
    s = np.where(skew > _PARALLEL, (uv / vv * vw - uw) / uu / np.maximum(skew, _PARALLEL), 0)
    s = s.clip(0, 1)
    t = ((uv * s + vw) / vv).clip(0, 1)
    s = ((uv * t - uw) / uu).clip(0, 1)
    return norms(w + s[..., None] * u - t[..., None] * v), s, t


def count_crossings(joints: Floats, bars: Ints) -> int:
    """Count the pairs of bars that cross, without those that only touch at an end or overlap."""
    segments = joints[bars]
    lengths = norms(segments[:, 1] - segments[:, 0])
    centres, usual = segments.mean(axis=1), 3 * float(np.median(lengths))
    # A few long bars must not widen the search for all the short ones.
    short, long = np.flatnonzero(lengths <= usual), np.flatnonzero(lengths > usual)
    groups = [short[near_pairs(centres[short], usual)]]
    for bar in long:
        others = np.flatnonzero((lengths <= usual) | (np.arange(len(bars)) > bar))
        others = others[
            norms(centres[others] - centres[bar]) <= (lengths[others] + lengths[bar]) / 2
        ]
        groups.append(np.column_stack([others, np.full(len(others), bar)]))
    pairs = np.concatenate(groups)
    distance, s, t = closest_approach(segments[pairs[:, 0]], segments[pairs[:, 1]])
    inside = np.maximum(np.abs(s - 0.5), np.abs(t - 0.5)) < 0.5 - _TOUCHING
    return int(np.count_nonzero(inside & (distance < _TOUCHING * lengths[pairs].min(axis=1))))


def heights_off_plane(points: Floats) -> Floats:
    """Return the offset of each point from the plane that most of the points lie in."""
    whole = _thinnest(points)
    order = np.argsort(np.abs((points - points.mean(axis=0)) @ whole))
    normals = [np.eye(3)[np.abs(whole).argmax()], whole]
    # One outlier tilts the plane towards itself, so each of the furthest is left out in turn.
    normals += [_thinnest(np.delete(points, outlier, axis=0)) for outlier in order[-8:]]
    heights = points @ np.transpose(normals)
    heights -= np.median(heights, axis=0)
    best = int(np.abs(heights).sum(axis=0).argmin())
    return np.outer(heights[:, best], normals[best])


def _thinnest(points: Floats) -> Floats:
    centred = points - points.mean(axis=0)
    return np.linalg.eigh(centred.T @ centred)[1][:, 0]
