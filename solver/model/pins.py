"""Holding a framework against rigid motions, and putting it back on its pins afterwards."""

import numpy as np

from ..arrays import Floats, Mask, transposed
from ..framework.framework import Framework, triangles
from ..isometry import best_fit, rigid_velocities, rotation
from ..linalg.solve import damped_solve

_APART = 0.1  # mean bars; fixed pivots this far apart place a planar pose by themselves


def anchor_joints(framework: Framework, among: Mask, prefer: Mask | None = None) -> list[int]:
    """Choose joints to hold against rigid motions: a bar's ends, or in space a triangle's corners.

    They never coincide or line up in any pose, as joints picked at random may.
    """
    bars, lengths = framework.bars, framework.lengths
    bonus = np.zeros(len(bars)) if prefer is None else prefer[bars].sum(axis=1) * lengths.max()
    chosen = [int(np.where(among, lengths + bonus, -1).argmax())]
    found = list(triangles(framework, among)) if framework.dimension == 3 else []
    if found:
        sides = lengths[np.array(found)]
        half = sides.sum(axis=1, keepdims=True) / 2
        areas = np.sqrt(np.maximum(half[:, 0] * (half - sides).prod(axis=1), 0))
        heights = np.where(areas > 1e-3 * half[:, 0] ** 2, areas / half[:, 0], -np.inf)
        scores = heights + bonus[np.array(found)].sum(axis=1)
        if np.isfinite(scores.max()):
            chosen = list(found[int(np.argmax(scores))])
    return list(dict.fromkeys(bars[chosen].ravel().tolist()))


def place(
    configurations: Floats, drawing: Floats, pins: Mask, handedness: Floats | float = 1.0
) -> Floats:
    """Move each configuration rigidly onto the pins, or as near as it goes, and near the drawing.

    `handedness` is -1 for those to be mirrored and 1 for the others. Takes normalized joints.
    """
    pinned, dimension = pins.any(axis=1), drawing.shape[1]
    held = pins[pinned]
    only_pivots = dimension == 2 and 0 < np.count_nonzero(held) == held.size
    if only_pivots and np.ptp(drawing[pinned], axis=0).max() > _APART:
        matrix, shift = best_fit(configurations, drawing, pinned * 1.0, handedness)
        return configurations @ matrix + shift
    matrix, shift = best_fit(configurations, drawing, np.where(pinned, 1e4, 1.0), handedness)
    placed = configurations @ matrix + shift
    if dimension == 2 and sorted(held.sum(axis=1).tolist()) == [1, 2]:
        placed = _on_pivot_and_roller(placed, drawing, pins)
    centre, floor = drawing[pins.sum(axis=1).argmax()], 4e-16 * np.abs(drawing).max()
    for _ in range(30):  # damped Gauss-Newton
        error: Floats = (drawing - placed)[:, pins]
        size = np.abs(error).max(axis=1, initial=0.0)
        if not np.count_nonzero(size > floor):
            break
        arms = placed - centre
        step = damped_solve(transposed(rigid_velocities(arms[:, pinned])[:, :, held]), error, size)
        turned = arms @ rotation(step[:, dimension:], dimension)
        placed = turned + centre + step[:, None, :dimension]
    return placed


def _on_pivot_and_roller(placed: Floats, drawing: Floats, pins: Mask) -> Floats:
    """Shift and turn planar configurations onto their pins the shortest way, where those reach."""
    pivot, roller = np.argsort(-pins.sum(axis=1), kind="stable")[:2]
    points, drawn = placed @ [1, 1j], drawing @ [1, 1j]
    rail, arms = 1j if pins[roller, 0] else 1, points - points[:, [pivot]]
    arm, offset = arms[:, roller] / rail, ((drawn[roller] - drawn[pivot]) / rail).imag
    room = np.abs(arm) ** 2 - offset**2
    if room.min() <= _APART**2:
        return placed
    turn = (np.copysign(np.sqrt(room), arm.real) + 1j * offset) / arm
    return (drawn[pivot] + arms * turn[:, None])[..., None].view(float)
