"""Choose the bar that the motor turns, and find its axis and its range."""

from dataclasses import dataclass

import numpy as np

from ...solver.arrays import Floats, in_space, norms, unit
from ...solver.errors import InputError
from ...solver.framework.framework import BarKey, Framework
from ...solver.motion.crank import crank_ends
from ...solver.motion.path import End, Path
from ...solver.wording import listing
from ..mechanism import Mechanism

UP = np.array([0.0, 0.0, 1.0])
# At a dead point the other parts would move infinitely fast, so the crank stops this short of it.
_SHORT_OF_DEAD_POINT = 0.01  # radians
# The tip runs on a circle if its path is this flat, which allows for a rounded drawing.
_FLAT_PATH = 1e-3  # its thickness over its width
# A smaller move of the tip is too near to rounding to give a direction.
_FIRST_MOVE = 1e-2  # of its largest move
# An axis points up. These weights break the tie for a level one: towards +y, or else +x.
_UPWARDS = np.array([1e-6, 1e-3, 1])
# A crank that rests can seem to turn back by rounding, so only more than this is a dead point.
_TURNS_BACK = 1e-9  # radians


@dataclass(frozen=True, eq=False)
class Crank:
    """The motor turns the joint `tip` about `axis`, which passes through the joint `pivot`.

    `stops` are the least and greatest angle from the starting pose, or None if it needs no stops.
    """

    pivot: int
    tip: int
    axis: Floats
    stops: tuple[float, float] | None


def crank_of(mechanism: Mechanism, drive: BarKey | None) -> Crank | None:
    """Return the crank that `drive` names, or by default the first bar with one fixed end.

    Return None if there is no such bar.
    """
    framework, fixed = mechanism.framework, mechanism.fixed
    possible = np.flatnonzero(fixed[framework.bars].sum(axis=1) == 1)
    if drive is None and not len(possible):
        return None
    bar, pivot, tip = crank_ends(framework, int(possible[0]) if drive is None else drive)
    if (drive is None or np.isscalar(drive)) and not fixed[pivot]:
        pivot, tip = tip, pivot
    if fixed[tip] or not fixed[pivot]:
        ends = [sorted(framework.bars[n], key=lambda joint: not fixed[joint]) for n in possible]
        choices = listing(" ".join(framework.names[joint] for joint in pair) for pair in ends)
        raise InputError(
            f"No motor can turn bar {framework.bar_label(bar)} about {framework.names[pivot]}: "
            + ("the bar cannot move." if fixed[[pivot, tip]].all() else "that joint moves."),
            f"Give a fixed joint and then a moving one: the choices are {choices}."
            if choices
            else "Remove a bar or a pin, or ask for no drive.",
            bars=[bar],
        )
    arms = mechanism.poses[:, tip] - mechanism.poses[:, pivot]
    axis = UP if framework.dimension == 2 else _axis(arms)
    return Crank(pivot, tip, axis, _stops(mechanism.paths, pivot, tip, axis))


def grounded_beside(framework: Framework, drive: BarKey) -> Framework | None:
    """Return the framework with the longest other bar at the crank's pivot pinned as ground.

    `trace` makes the same choice. Return None if anything is pinned, or if the pivot
    has no other bar.
    """
    bars = framework.bars
    if framework.pins.any():
        return None
    crank, pivot, _ = crank_ends(framework, drive)
    beside = (bars == pivot).any(axis=1) & (np.arange(len(bars)) != crank)
    if not beside.any():
        return None
    pins = np.zeros_like(framework.pins)
    pins[bars[np.argmax(framework.lengths * beside)]] = True
    return framework.replace(pins=pins)


def _axis(arms: Floats) -> Floats:
    """Return the axis of a crank in space, pointing upwards.

    If the tip runs on a circle, this is the circle's axis. Otherwise it is square to the crank and
    to the tip's first move.
    """
    moves = arms - arms[0]
    _, spreads, axes = np.linalg.svd(moves, full_matrices=False)
    if len(spreads) == 3 and spreads[2] < _FLAT_PATH * spreads[1]:
        axis = axes[2]
    else:
        axis = unit(
            np.cross(arms[0], moves[np.argmax(norms(moves) > _FIRST_MOVE * norms(moves).max())])
        )
    return axis * (np.sign(axis @ _UPWARDS) or 1.0)


def _stops(paths: list[Path], pivot: int, tip: int, axis: Floats) -> tuple[float, float] | None:
    """Return the angles just short of the first dead point each way, or None for no stops.

    Where the branches differ, the one that goes furthest decides.
    """
    reaches = [0.0]
    for path in paths:
        frames = path.frames(720)
        arms = in_space(frames[:, tip] - frames[:, pivot])
        arms -= np.outer(arms @ axis, axis)
        before, after = arms[:-1], arms[1:]
        turns = np.arctan2(np.cross(before, after) @ axis, (before * after).sum(axis=1))
        for way in (turns, -turns[::-1]):
            turned_back = way * np.sign(way[0]) < -_TURNS_BACK
            if path.end is not End.CLOSED or (not turned_back.any() and abs(way.sum()) > np.pi):
                return None
            reaches.append(float(way[: np.argmax(turned_back)].sum()))
    low, high = min(reaches), max(reaches)
    if high - low < 4 * _SHORT_OF_DEAD_POINT:
        return None
    return min(low + _SHORT_OF_DEAD_POINT, 0.0), max(high - _SHORT_OF_DEAD_POINT, 0.0)
