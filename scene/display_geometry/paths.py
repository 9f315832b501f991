"""The paths of chosen joints, and when the motion comes to each point of them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...solver.animation.branch_curves import BranchCurves
from ...solver.arrays import Floats, Ints, arc_lengths, norms
from ...solver.framework.framework import Framework
from .drawn_mechanism import DrawnMechanism

# A path has about this many points to a tube's radius, between these limits.
_DENSITY, _FEWEST, _MOST = 1.5, 2, 2000


class JointPath(NamedTuple):
    """The path of a vertex on one branch: evenly spaced `points`, and the `progress` at each."""

    branch: int
    vertex: int
    points: Floats
    progress: Floats


def path_joints(text: str, framework: Framework) -> tuple[list[int], list[str]]:
    """Return the joints that the text names, and the words in it that name no joint."""
    words: list[str] = []
    for part in map(str.strip, text.split(",")):
        words += [part] if part in framework.names else part.split()
    known = [framework.names.index(word) for word in words if word in framework.names]
    return known, [word for word in words if word not in framework.names]


def default_path_vertices(drawn: DrawnMechanism) -> Ints:
    """Return the vertex that moves most, of those that are the most bars away from a pivot.

    A sheet or a lattice has none, since its shape is what matters.
    """
    drawing = drawn.drawing
    if drawn.panels or drawing.lattice is not None:
        return drawing.vertices[:0]
    travel = norms(np.ptp(drawn.poses, axis=0))
    waiting = np.zeros(len(travel), bool)
    waiting[drawing.vertices] = travel[drawing.vertices] > drawn.radius
    waiting[[rail.slider for rail in drawn.rails]] = False  # whose rail shows its path
    while waiting.any():
        bordering = drawing.ends[waiting[drawing.ends].sum(axis=1) == 1]
        if not len(bordering) or np.isin(np.flatnonzero(waiting), bordering).all():
            return np.array([np.argmax(travel * waiting)])
        waiting[bordering] = False
    return drawing.vertices[:0]


def paths_of(curves: BranchCurves, vertices: Ints, radius: float) -> Iterator[JointPath]:
    """Yield the path on each branch of each of these vertices, unless it stands still there."""
    for number, branch in enumerate(curves.branches):
        poses = branch.mapped(lambda rows: rows[:, vertices]).sampled(4)
        progress = np.interp(
            np.arange(len(poses)) / 4, np.arange(len(branch.frames)), branch.frames
        )
        for vertex, points in zip(vertices.tolist(), poses.swapaxes(0, 1), strict=True):
            arcs = arc_lengths(points)
            if arcs[-1] > radius:
                count = int(np.clip(_DENSITY * arcs[-1] / radius, _FEWEST, _MOST))
                even = np.linspace(0, arcs[-1], count)
                *axes, reached = (np.interp(even, arcs, row) for row in (*points.T, progress))
                yield JointPath(number, vertex, np.column_stack(axes), reached)


def frames_reached(curves: BranchCurves, path: JointPath) -> Floats:
    """Return how many frames into the bake each point is first passed, or infinity for never."""
    first, start = np.full(len(path.progress), np.inf), 0.0
    times = np.linspace(0, 1, 33)
    shares = times + curves.easing * (3 * times**2 - 2 * times**3 - times)
    for played, duration in zip(curves.ranges, curves.durations, strict=True):
        if played.branch == path.branch and played.start != played.end:
            ahead = (path.progress - played.start) * np.sign(played.end - played.start)
            if curves.closed[played.branch]:
                ahead = np.where((ahead < 0) | (ahead > 1), ahead % 1, ahead)
            share = ahead / abs(played.end - played.start)
            frames = start + duration * np.interp(share, shares, times, np.inf, np.inf)
            first = np.minimum(first, frames)
        start += duration
    return first
