"""Choose the view of a spatial framework, and keep bars and names from hiding each other."""

import numpy as np

from ...solver.arrays import Floats, Ints, norms

# Beyond this many joints, comparing every joint with every bar is slow and helps no reader.
MOST_NAMED_JOINTS = 60
# Two bars this near would overlap at the width that they are drawn with.
_HIDDEN = 2e-3  # of the drawing's size


def best_view(joints: Floats, bars: Ints) -> Floats:
    """Return a view as a matrix whose columns point right, up and towards the eye.

    In space, z is up, and the view is the one in which the joints keep clearest of the bars.
    """
    if joints.shape[1] == 2:
        return np.eye(2, 3)
    views = [_view(turn, tilt) for tilt in (20, 35, 50) for turn in range(25, 385, 15)]

    def clearness(view: Floats) -> float:
        points = joints @ view[:, :2]
        if len(joints) > MOST_NAMED_JOINTS:
            return float(np.linalg.det(np.cov(points.T)))
        gaps = _gaps(points, bars)
        return -float((1 / (gaps + 1e-3 * np.ptp(joints, axis=0).max())).sum())

    return max(views, key=clearness)


def _view(turn: float, tilt: float) -> Floats:
    turn, tilt = np.radians([turn, tilt])
    right = np.array([-np.sin(turn), np.cos(turn), 0])
    eye = np.array([np.cos(turn) * np.cos(tilt), np.sin(turn) * np.cos(tilt), np.sin(tilt)])
    return np.column_stack([right, np.cross(eye, right), eye])


def _gaps(points: Floats, bars: Ints) -> Floats:
    """Return the distance from each bar (row) to each joint (column), infinite for its own."""
    gaps = _distances(points, points[bars])
    gaps[np.arange(len(bars))[:, None], bars] = np.inf
    return gaps


def _distances(points: Floats, segments: Floats) -> Floats:
    offsets, along = points - segments[:, :1], segments[:, 1:] - segments[:, :1]
    squares = np.maximum((along**2).sum(axis=-1), np.finfo(float).tiny)
    part = ((offsets * along).sum(axis=-1) / squares).clip(0, 1)
    return norms(offsets - part[..., None] * along)


def bar_lines(points: Floats, bars: Ints) -> list[Floats]:
    """Return a polyline for each bar. A bar that would lie on top of another is bowed aside."""
    ends = points[bars]
    lines = list(ends)
    if len(points) > MOST_NAMED_JOINTS:
        return lines
    near = _HIDDEN * np.ptp(points, axis=0).max()
    chords = ends[:, 1] - ends[:, 0]
    straight: list[int] = []
    bowed = 0
    for bar in np.argsort(norms(chords), kind="stable"):
        length = norms(chords[bar])
        if length < near:
            continue
        along = chords[bar] / length * (1 if tuple(chords[bar]) > (0, 0) else -1)
        across = np.array([-along[1], along[0]])
        others = ends[straight] - ends[bar].mean(axis=0)
        shared = np.ptp((others @ along).clip(-length / 2, length / 2), axis=1)
        if not ((np.abs(others @ across).max(axis=1) < near) & (shared > near)).any():
            straight.append(int(bar))
            continue
        part = np.linspace(0, 1, 25)[:, None]
        bow = (-1) ** bowed * (0.2 + 0.1 * (bowed // 2 % 3)) * length * part * (1 - part)
        lines[bar] = ends[bar, 0] + part * chords[bar] + bow * across
        bowed += 1
    return lines


def clear_directions(places: Floats, lines: list[Floats], reach: float) -> Floats:
    """Return for each place the direction in which its label is clearest of lines and labels.

    The label will stand at the distance `reach` from its place.
    """
    angles = np.pi / 2 + np.linspace(0, 2 * np.pi, 16, endpoint=False)
    ways = np.column_stack([np.cos(angles), np.sin(angles)])
    segments = np.concatenate(
        [np.stack([line[:-1], line[1:]], axis=1) for line in lines]
        + [np.stack([places, places], axis=1)]
    )
    chosen = []
    for place in places:
        spots = place + reach * ways
        crowding = ((_distances(spots, segments) / reach + 0.05) ** -4).sum(axis=0)
        best = int(np.argmin(crowding))
        chosen.append(ways[best])
        segments = np.concatenate([segments, spots[None, [best, best]]])
    return np.array(chosen)
