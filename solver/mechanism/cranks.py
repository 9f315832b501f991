"""Cranks: the bars that a motor can turn, and which of them go round."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Mask, in_space, norms, unit
from ..errors import InputError
from ..framework.framework import NAME_OR_NUMBER, BarKey, Framework
from ..wording import listing

# An axis points up. These weights break the tie for a level one: towards +y, or else +x.
UPWARDS = np.array([1e-6, 1e-3, 1])
# A crank that rests can seem to turn back by rounding, so only more radians than this count.
TURNS_BACK = 1e-9
# The tip runs on a circle if its path is this thin beside its width, which allows for rounding.
_FLAT_PATH = 1e-3
# A move of the tip below this share of its largest is too near to rounding to give a direction.
_FIRST_MOVE = 1e-2


class Crank(NamedTuple):
    """A bar, the joint about which it turns, and its other end."""

    bar: int
    pivot: int
    tip: int

    def axis(self, poses: Floats) -> Floats:
        """Return its axis, pointing upwards.

        If the tip runs on a circle, this is the circle's axis. Otherwise it is square to the crank
        and to the tip's first move.
        """
        if poses.shape[-1] == 2:
            return np.array([0.0, 0.0, 1.0])
        arms = poses[:, self.tip] - poses[:, self.pivot]
        moves = arms - arms[0]
        _, spreads, (*_, axis) = np.linalg.svd(moves, full_matrices=False)
        if not (len(spreads) == 3 and spreads[2] < _FLAT_PATH * spreads[1]):
            first = moves[np.argmax(norms(moves) > _FIRST_MOVE * norms(moves).max())]
            normal = np.cross(arms[0], first)
            axis = unit(normal) if normal.any() else axis
        return axis * (np.sign(axis @ UPWARDS) or 1.0)

    def steps(self, frames: Floats, axis: Floats) -> Floats:
        """Return the angle by which it turns about the axis from each frame to the next."""
        arms = in_space(frames[:, self.tip] - frames[:, self.pivot])
        arms -= np.outer(arms @ axis, axis)
        before, after = arms[:-1], arms[1:]
        return np.arctan2(np.cross(before, after) @ axis, (before * after).sum(axis=1))

    def goes_round(self, frames: Floats) -> bool:
        """Return whether it makes a whole turn, and never turns back at a dead point."""
        steps = self.steps(frames, self.axis(frames))
        steps *= np.sign(steps.sum())
        return bool(steps.sum() > 0.99 * 2 * np.pi and steps.min() > -TURNS_BACK)


def crank_of(framework: Framework, drive: BarKey) -> Crank:
    """Return a bar as a crank. Given by name or number, it turns about its more firmly held end."""
    bar = framework.bar_index(drive)
    if isinstance(drive, NAME_OR_NUMBER):
        pivot, tip = sorted(framework.bars[bar], key=lambda joint: -framework.pins[joint].sum())
        return Crank(bar, int(pivot), int(tip))
    return Crank(bar, framework.joint_index(drive[0]), framework.joint_index(drive[1]))


def crank_named(framework: Framework, text: str) -> BarKey:
    """Return the bar that `text` gives by name, or as "A-B" or "A B" with the pivot first."""
    text = text.strip()
    if text in framework.bar_names:
        return text
    for bar in framework.bars.tolist():
        for pivot, tip in (bar, bar[::-1]):
            if any(text == framework.names[pivot] + gap + framework.names[tip] for gap in "- "):
                return pivot, tip
    raise InputError(
        f"There is no bar {text!r} to drive.",
        f"Use one of {listing(map(framework.bar_label, range(len(framework.bars))), 12)}.",
    )


def cranks_on(framework: Framework, ground: Mask) -> list[Crank]:
    """Return the bars that have one end on this ground."""
    turning = (ground[framework.bars].sum(axis=1) == 1) & ~framework.cells.any(axis=1)
    return [
        Crank(bar, *sorted(framework.bars[bar].tolist(), key=lambda joint: not ground[joint]))
        for bar in np.flatnonzero(turning).tolist()
    ]
