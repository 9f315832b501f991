"""Find the joint angle that best tells two branches apart, when the crank turns alike on both."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ..arrays import Floats, in_space, norms, unit
from ..errors import InputError
from ..framework.framework import BarKey
from ..mechanism.cranks import Crank, crank_of
from ..rigidity.neighbourhood import Neighbourhood
from .reactions import ReleasedEquations

# A bar that turns this much more slowly than the fastest is standing still.
_STILL = 1e-3
# Rates are compared to this many decimals, so that a drawing's rounding does not break ties.
_RATE_DECIMALS = 5


@dataclass(frozen=True)
class Steering:
    """The angle at `joint` between two bars, where a second motor or a spring goes.

    drive: the crank's pivot and tip.
    bars: the two bars; the first is None where the angle is measured from the base.
    rates: how fast the angle grows on each branch, in radians for each radian of the crank.
    """

    drive: tuple[int, int]
    joint: int
    bars: tuple[int | None, int]
    rates: tuple[float, float]


def best_steering(local: Neighbourhood, drive: BarKey | None) -> Steering | None:
    """Return the best steering, or None unless just two branches cross and a bar turns on both."""
    model, pose = local.model, ReleasedEquations(local.model, local.x)
    cranks = [crank_of(model.framework, drive)] if drive is not None else _cranks(local)
    if local.flex_count != 2 or len(local.directions) != 2:
        return None
    velocities = model.velocities(local.directions @ local.flexes)
    along = in_space(pose.bar_directions())
    spins = np.cross(along, in_space(np.array([pose.bar_directions(v) for v in velocities])))
    for _, pivot, tip in cranks:
        arm = in_space(pose.points[tip] - pose.points[pivot])
        turns = np.cross(arm, in_space(velocities[:, tip] - velocities[:, pivot])) / (arm @ arm)
        if (norms(turns) > _STILL * norms(spins).max(axis=1)).all():
            signs = np.array([1, np.copysign(1, turns[0] @ turns[1])]) * np.copysign(1, turns[0, 2])
            spins *= (signs / norms(turns))[:, None, None]
            return _best(local, along, spins, (pivot, tip))
    if drive is None:
        return None
    raise InputError(
        f"Bar {model.framework.bar_label(cranks[0][0])} stands still on one of the branches.",
        "Drive a bar that turns on both, or leave the choice open.",
        bars=[cranks[0][0]],
    )


def _cranks(local: Neighbourhood) -> list[Crank]:
    """Return every bar as a crank: first those with one fixed end, then those with any pin."""
    framework = local.model.framework
    fixed_ends = framework.pins.all(axis=1)[framework.bars].sum(axis=1)
    pinned = framework.pins.any(axis=1)[framework.bars].any(axis=1)
    return [crank_of(framework, bar) for bar in np.lexsort((~pinned, fixed_ends != 1))]


def _corners(local: Neighbourhood) -> Iterator[tuple[int, int | None, int]]:
    """Yield each joint with the rows of two bars that meet there. None stands for the base."""
    model = local.model
    fixed = model.framework.pins.all(axis=1) & model.supported
    meeting: list[list[int]] = [[] for _ in fixed]
    for row, ends in enumerate(model.framework.bars[model.bar_of_row].tolist()):
        for joint in ends:
            meeting[joint].append(row)
    # On a tie the base wins, since a motor is easiest to mount there.
    for joint in np.flatnonzero(fixed).tolist():
        yield from ((joint, None, row) for row in meeting[joint])
    for joint, rows in enumerate(meeting):
        yield from ((joint, *pair) for pair in combinations(rows, 2))


def _best(local: Neighbourhood, along: Floats, spins: Floats, drive: tuple[int, int]) -> Steering:
    framework, bar_of_row = local.model.framework, local.model.bar_of_row.tolist()

    def rates(joint: int, first: int | None, second: int) -> Floats:
        relative = spins[:, second] - (0 if first is None else spins[:, first])
        if framework.dimension == 2:
            return relative[:, 2]
        axis = np.zeros(3)
        if first is not None:
            starts = framework.bars[[bar_of_row[first], bar_of_row[second]], 0] == joint
            axis = np.cross(along[first], along[second]) * (1 if starts[0] == starts[1] else -1)
        if norms(axis) < _STILL:  # no plane of its own: take the one in which the branches part
            axis = relative[0] - relative[1]
        return relative @ unit(axis) if axis.any() else np.zeros(2)

    joint, first, second = max(
        _corners(local), key=lambda at: round(np.ptp(rates(*at)), _RATE_DECIMALS)
    )
    bars = (None if first is None else bar_of_row[first], bar_of_row[second])
    one, other = rates(joint, first, second).tolist()
    return Steering(drive, joint, bars, (one, other))
