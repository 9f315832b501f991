"""Arrange paths into legs that follow one another without a jump, and share out the frames."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..arrays import Floats, norms
from ..errors import InputError
from .poses import pose_of

if TYPE_CHECKING:
    from ..continuation.motion import Motion

# Root mean square travel of the joints in one frame, in mean bars.
_SPEED = 0.05
_FEWEST_FRAMES, _MOST_FRAMES = 48, 480
# The share of its time in which a crank slows to rest at a dead point.
_BRAKING = 0.2
# Legs meet at a branch point only as nearly as float32 lengths let them; relative to the travel.
_SAME_PLACE = 1e-3
# Uneven, so that they cannot all fall on the start of a leg that goes round several times.
_PROBES = np.sqrt(np.linspace(0, 1, 8))
# A smaller share of a leg is left by the range's rounding, and would take up a whole frame.
_SLIVER = 1e-4
# Over this share of a leg's time, only the leading term of its motion matters.
_INSTANT = 1e-5
# In four instants a square root goes twice as far as in one, and a steady motion four times as far.
_ROOT_GROWTH = 3


@dataclass(frozen=True)
class Timing:
    """A timing gives the total `frames` (0 for natural speed) and the `part` played, in 0..1."""

    frames: int = 0
    part: tuple[float, float] = (0.0, 1.0)
    easing: float = 0.0
    loop: bool = False


class Cue(NamedTuple):
    """A cue gives the branch that a leg is on, and the progress along it at the leg's two ends."""

    branch: int
    start: float
    end: float


_WAITING = Cue(0, 0.0, 0.0)


@dataclass(frozen=True)
class Leg:
    """A leg is a smooth stretch of motion. `sample` gives the poses at fractions of its time."""

    sample: Callable[[Floats], Floats]
    duration: float
    free_bars_change: bool = False
    cue: Cue = _WAITING

    def part(self, start: float, end: float) -> "Leg":
        branch, first, last = self.cue
        return replace(
            self,
            sample=lambda times: self.sample(start + (end - start) * times),
            duration=abs(end - start) * self.duration,
            cue=Cue(branch, first + (last - first) * start, first + (last - first) * end),
        )

    def warped(self, warp: Callable[[Floats], Floats]) -> "Leg":
        return replace(self, sample=lambda times: self.sample(np.clip(warp(times), 0, 1)))


def leg_along(path: "Motion", *, free_bars_change: bool = False) -> Leg:
    framework = path.model.framework
    travel = path.length / np.sqrt(len(framework.joints)) / framework.lengths.mean()
    duration = float(
        np.clip(round(travel / _SPEED), _FEWEST_FRAMES, round(_MOST_FRAMES * path.turns))
    )

    def poses(times: Floats) -> Floats:
        return pose_of(framework, path.sample(times), path.lattices(times))

    leg = Leg(poses if framework.free_lattice else path.sample, duration, free_bars_change)
    if _is_dead_point(leg.part(1, 0)):
        leg = leg.warped(lambda times: 1 - _from_rest(1 - times))
    return leg.warped(_from_rest) if _is_dead_point(leg) else leg


def closes(legs: Sequence[Leg]) -> bool:
    """Return whether the legs end where they start."""
    poses = np.concatenate([leg.sample(_PROBES) for leg in legs])
    away = norms(poses - poses[0]).max(axis=1)
    return bool(away[-1] <= _SAME_PLACE * away.max())


def round_trip(legs: Sequence[Leg]) -> list[Leg]:
    """Return the legs, followed by the same way back unless they end where they start."""
    return [*legs, *([] if closes(legs) else [leg.part(1, 0) for leg in legs[::-1]])]


def timed(legs: Sequence[Leg], timing: Timing) -> list[Leg]:
    """Return the legs as they are to be played, each lasting a whole number of frames."""
    if not 0 <= timing.part[0] < timing.part[1] <= 1:
        raise InputError("The range holds no motion.", "Set its start below its end.")
    if not legs:
        return []
    kept = _within(legs, *timing.part)
    kept = round_trip(kept) if timing.loop else kept
    durations = _shared_out(np.array([leg.duration for leg in kept]), timing.frames)
    return [
        replace(leg.warped(lambda t: t - timing.easing * t * (1 - t) * (1 - 2 * t)), duration=whole)
        for leg, whole in zip(kept, durations.tolist(), strict=True)
    ]


def _within(legs: Sequence[Leg], start: float, end: float) -> list[Leg]:
    durations = np.array([leg.duration for leg in legs])
    begins = np.cumsum(durations) - durations
    cuts = np.clip((np.array([[start], [end]]) * durations.sum() - begins) / durations, 0, 1)
    shares = cuts[1] - cuts[0]
    return [legs[n].part(*cuts[:, n]) for n in np.flatnonzero(shares > _SLIVER * shares.max())]


def _shared_out(durations: Floats, frames: int) -> Floats:
    if not frames:
        return np.maximum(durations.round(), 1)
    spare = frames - 1 - len(durations)
    if spare < 0:
        raise InputError(
            f"This motion does not fit in a length of {frames}.",
            f"Give it {len(durations) + 1} frames or more.",
        )
    return 1 + np.diff((np.cumsum(durations) / durations.sum() * spare).round(), prepend=0)


def _is_dead_point(leg: Leg) -> bool:
    """Return whether the leg starts as the square root of time, so at an endless speed."""
    start, near, far = leg.sample(np.array([0, _INSTANT, 4 * _INSTANT]))
    return bool(np.abs(far - start).max() < _ROOT_GROWTH * np.abs(near - start).max())


def _from_rest(times: Floats) -> Floats:
    early = times**2 / (2 * _BRAKING)
    return np.where(times < _BRAKING, early, times - _BRAKING / 2) / (1 - _BRAKING / 2)
