"""Pins either place a framework or support it. This module tells which, and does the placing."""

import numpy as np

from ..arrays import Floats, Mask, complement, norms, row_space, transposed
from ..framework.framework import Framework, can_turn, triangles
from ..isometry import best_fit, rigid_velocities, rotation
from ..linalg.solve import damped_solve

_INDEPENDENT = 1e-7  # pins whose rows have a smaller singular value stop the same rigid motion
_SCATTER = np.random.default_rng(0).standard_normal((2, 61, 3))


def _stopped_motions(joints: Floats, held: Mask, attempt: int) -> Floats:
    """Return the rigid motions' velocities at the held coordinates, the others being generic."""
    pinned = held.any(axis=1)
    points, fixed = joints[pinned], held[pinned]
    points = np.where(fixed, points, points + np.resize(_SCATTER[attempt], points.shape))
    return rigid_velocities(points)[:, fixed].T


def normalized(framework: Framework) -> tuple[float, Floats, Floats]:
    """Return the mean bar length, the centre, and the joints in terms of these."""
    scale = float(framework.lengths.sum()) / len(framework.lengths)
    origin = framework.joints.sum(axis=0) / len(framework.joints)
    return scale, origin, (framework.joints - origin) / scale


def has_supports(framework: Framework) -> bool:
    """Return whether the pins do more than stop rigid motions."""
    pins = framework.pins
    if not can_turn(framework):
        return bool(pins.sum(axis=0).max() > 1)
    count = np.count_nonzero(pins)
    if count <= 2:
        return False
    return len(row_space(_stopped_motions(normalized(framework)[2], pins, 0), _INDEPENDENT)) < count


def remaining_motions(joints: Floats, held: Mask) -> Floats:
    """Return the mixtures of `rigid_velocities` that the held coordinates allow in every pose."""
    return complement(
        np.concatenate([_stopped_motions(joints, held, k) for k in (0, 1)]), _INDEPENDENT
    )


def anchor_joints(framework: Framework, among: Mask, prefer: Mask | None = None) -> list[int]:
    """Choose joints to hold against rigid motions: a bar's ends, or in space a triangle's corners.

    They never coincide or line up in any pose, as joints picked at random may.
    """
    bars, lengths = framework.bars, framework.lengths
    bonus = np.zeros(len(bars)) if prefer is None else prefer[bars].sum(axis=1) * lengths.max()
    chosen = [int(np.argmax(np.where(among, lengths + bonus, -1)))]
    if framework.dimension == 3 and (found := list(triangles(framework, among))):
        sides = lengths[np.array(found)]
        half = sides.sum(axis=1, keepdims=True) / 2
        areas = np.sqrt(np.maximum(half[:, 0] * (half - sides).prod(axis=1), 0))
        heights = np.where(areas > 1e-3 * half[:, 0] ** 2, areas / half[:, 0], -np.inf)
        scores = heights + bonus[np.array(found)].sum(axis=1)
        if np.isfinite(scores.max()):
            chosen = list(found[int(np.argmax(scores))])
    return list(dict.fromkeys(bars[chosen].ravel().tolist()))


def usable_pins(framework: Framework) -> Mask:
    """All supports, or those placing pins that each stop a further rigid motion in this pose."""
    joints, pins = normalized(framework)[2], framework.pins
    pinned = joints[pins.any(axis=1)]
    if not len(pinned) or not can_turn(framework) or has_supports(framework):
        return pins
    spread = max(float(norms(pinned - pinned[0]).max()), 1e-2)
    rows = rigid_velocities((joints - pinned[0]) / spread)[:, pins].T
    places = np.argwhere(pins)
    usable, kept = np.zeros_like(pins), rows[:0]
    for pin in np.argsort(-pins.sum(axis=1)[places[:, 0]], kind="stable"):
        trial = np.concatenate([kept, rows[pin : pin + 1]])
        if len(row_space(trial, 1e-3)) == len(trial):
            usable[tuple(places[pin])], kept = True, trial
    return usable


def place(
    configurations: Floats, drawing: Floats, pins: Mask, handedness: Floats | float = 1.0
) -> Floats:
    """Move each configuration rigidly onto the pins, or as near as it goes, and near the drawing.

    `handedness` is -1 for those to be mirrored and 1 for the others. Takes normalized joints.
    """
    pinned = pins.any(axis=1)
    matrix, shift = best_fit(configurations, drawing, np.where(pinned, 1e4, 1.0), handedness)
    placed = configurations @ matrix + shift
    dimension = drawing.shape[1]
    centre = drawing[np.argmax(pins.sum(axis=1))]
    for _ in range(30):
        error: Floats = (drawing - placed)[:, pins]
        size = np.abs(error).max(axis=1, initial=0.0)
        if size.max(initial=0.0) <= 4e-16 * np.abs(drawing).max():
            break
        slopes = rigid_velocities(placed[:, pinned] - centre)[:, :, pins[pinned]]
        step = damped_solve(transposed(slopes), error, size)
        turned = (placed - centre) @ rotation(step[:, dimension:], dimension)
        placed = turned + centre + step[:, None, :dimension]
    return placed
