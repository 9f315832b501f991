"""Paths that a known linkage draws, by the intersection of circles. Points are complex."""

import numpy as np

ANGLES = np.linspace(0, 2 * np.pi, 2001)


def elbow(first, second, near, far, side):
    apart = np.abs(second - first)
    cosine = np.clip((near**2 + apart**2 - far**2) / (2 * near * apart), -1, 1)
    return first + near * (second - first) / apart * np.exp(1j * side * np.arccos(cosine))


def least_angle(first, second, near, far):
    cosines = (near**2 + far**2 - np.abs(second - first) ** 2) / (2 * near * far)
    return np.degrees(np.arccos(min(np.abs(cosines).max(), 1)))


def resampled(line, count, closed=True):
    arcs = np.append(0, np.abs(np.diff(line)).cumsum())
    return np.interp(np.linspace(0, arcs[-1], count, endpoint=not closed), arcs, line)


def as_table(points):
    return np.column_stack([points.real, points.imag])


def loops(seed, joints=5, branching=True):
    """The loops of a four-bar with a coupler point, or with 8 joints Stephenson's six-bar on it."""
    random = np.random.default_rng(seed)
    while (drawn := _attempt(random, joints, branching)) is None:
        pass
    return drawn * 40 * np.exp(7j * random.random()) + random.normal(0, 50, 2) @ [1, 1j]


def planted(seed, joints=5, branching=True, count=120):
    """Those loops as a user gives them: in few digits, from anywhere and in either direction."""
    random = np.random.default_rng(seed)
    paths = [resampled(loop, count) for loop in loops(seed, joints, branching)]
    paths = [np.roll(path, random.integers(count))[:: random.choice([1, -1])] for path in paths]
    return [as_table(path).round(3) for path in paths]


def _attempt(random, joints, branching):
    ground, near = random.uniform(1.6, 4), random.uniform(1.3, 4)
    folds = random.random() < 0.5
    if branching:  # Grashof's equality
        far = near + random.choice([1, -1]) * (ground - 1) if folds else ground + 1 - near
    else:
        far = random.uniform(1.3, 4)
    tip = np.exp(1j * (ANGLES + np.pi * (not folds)))
    away = tip[len(tip) // 6 : -len(tip) // 6] if branching else tip
    if far < 1.2 or least_angle(away, ground, near, far) < 22:
        return None
    sides = np.array([[1], [-1]] if branching else [[1]])
    point = tip + (elbow(tip, ground, near, far, sides) - tip) * _place(random)
    if joints == 5:
        return point
    pivot = point.mean() + random.uniform(2, 5) * np.exp(7j * random.random())
    near, far = random.uniform(1.5, 4.5, 2)
    if least_angle(point, pivot, near, far) < 22:
        return None
    return point + (elbow(point, pivot, near, far, random.choice([1, -1])) - point) * _place(random)


def _place(random):
    return random.uniform(0.5, 1.5) * np.exp(1j * random.choice([1, -1]) * random.uniform(0.4, 2.8))


def error(path, drawn, closed=True, count=1500):
    """The error that `fit` reports, between dense samples. `drawn` is a complex polyline."""
    corners = path @ [1, 1j]
    wanted = resampled(np.append(corners, corners[0]) if closed else corners, count, closed)
    dense = resampled(np.append(corners, corners[0]) if closed else corners, 8 * count, closed)
    there = _nearest(wanted, resampled(drawn, 8 * count, closed=False))
    back = _nearest(resampled(drawn, count, closed=False), dense)
    return (there + back) / 2 / np.sqrt(np.mean(np.abs(wanted - wanted.mean()) ** 2))


def _nearest(points, others):
    from scipy.spatial import KDTree

    return KDTree(as_table(others)).query(as_table(points))[0].mean()
