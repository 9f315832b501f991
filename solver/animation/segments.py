"""Arrange motions into segments that follow one another without a jump, and time them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, norms
from ..continuation.motion import Motion
from ..errors import InputError
from .poses import pose_of

# Root mean square travel of the joints in one frame, in mean bars.
_SPEED = 0.05
_FEWEST_FRAMES, _MOST_FRAMES = 48, 480
# The share of its time in which a crank slows to rest at a dead point.
_BRAKING = 0.2
# Segments meet at a branch point only as nearly as float32 lengths allow; relative to the travel.
_SAME_PLACE = 1e-3
# Uneven, so that they cannot all fall on the start of a segment that goes round several times.
_PROBES = np.sqrt(np.linspace(0, 1, 8))
# A smaller share of a segment is left by the range's rounding, and would take up a whole frame.
_SLIVER = 1e-4
# Over this share of a segment's time, only the leading term of its motion matters.
_INSTANT = 1e-5
# In four instants a square root goes twice as far as in one, and a steady motion four times as far.
_ROOT_GROWTH = 3


@dataclass(frozen=True)
class Timing:
    """How a bake is timed.

    frames: its whole length, or 0 for a natural speed.
    part: where it starts and ends, as shares of the whole motion.
    easing: the share by which each segment is slower at its ends.
    loop: whether it must end where it starts.
    """

    frames: int = 0
    part: tuple[float, float] = (0.0, 1.0)
    easing: float = 0.0
    loop: bool = False


class ProgressRange(NamedTuple):
    """The branch that a segment is on, and the progress along it at the segment's two ends."""

    branch: int
    start: float
    end: float


_WAITING = ProgressRange(0, 0.0, 0.0)


@dataclass(frozen=True)
class Segment:
    """A smooth stretch of an animation.

    sample: gives the poses at fractions of its time.
    duration: in frames.
    free_bars_change: whether it leads from or to the drawing, where the free bars differ.
    progress: which part of which branch it plays.
    """

    sample: Callable[[Floats], Floats]
    duration: float
    free_bars_change: bool = False
    progress: ProgressRange = _WAITING

    def part(self, start: float, end: float) -> "Segment":
        branch, first, last = self.progress
        return replace(
            self,
            sample=lambda times: self.sample(start + (end - start) * times),
            duration=abs(end - start) * self.duration,
            progress=ProgressRange(
                branch, first + (last - first) * start, first + (last - first) * end
            ),
        )

    def warped(self, warp: Callable[[Floats], Floats]) -> "Segment":
        return replace(self, sample=lambda times: self.sample(np.clip(warp(times), 0, 1)))


def segment_along(motion: Motion, *, free_bars_change: bool = False) -> Segment:
    framework = motion.framework
    travel = motion.length / np.sqrt(len(framework.joints)) / framework.lengths.mean()
    duration = float(
        np.clip(round(travel / _SPEED), _FEWEST_FRAMES, round(_MOST_FRAMES * motion.turns))
    )

    def poses(times: Floats) -> Floats:
        return pose_of(framework, motion.sample(times), motion.lattices(times))

    segment = Segment(
        poses if framework.free_lattice else motion.sample, duration, free_bars_change
    )
    if _is_dead_point(segment.part(1, 0)):
        segment = segment.warped(lambda times: 1 - _from_rest(1 - times))
    return segment.warped(_from_rest) if _is_dead_point(segment) else segment


def closes(segments: Sequence[Segment]) -> bool:
    """Return whether the segments end where they start."""
    poses = np.concatenate([segment.sample(_PROBES) for segment in segments])
    away = norms(poses - poses[0]).max(axis=1)
    return bool(away[-1] <= _SAME_PLACE * away.max())


def round_trip(segments: Sequence[Segment]) -> list[Segment]:
    """Return the segments, followed by the same way back unless they end where they start."""
    back = [] if closes(segments) else [segment.part(1, 0) for segment in segments[::-1]]
    return [*segments, *back]


def timed(segments: Sequence[Segment], timing: Timing) -> list[Segment]:
    """Return the segments as they are to be played, each lasting a whole number of frames."""
    if not 0 <= timing.part[0] < timing.part[1] <= 1:
        raise InputError("The range holds no motion.", "Set its start below its end.")
    if not segments:
        return []
    kept = _within(segments, *timing.part)
    kept = round_trip(kept) if timing.loop else kept
    durations = _shared_out(np.array([segment.duration for segment in kept]), timing.frames)
    return [
        replace(
            segment.warped(lambda t: t - timing.easing * t * (1 - t) * (1 - 2 * t)), duration=whole
        )
        for segment, whole in zip(kept, durations.tolist(), strict=True)
    ]


def _within(segments: Sequence[Segment], start: float, end: float) -> list[Segment]:
    durations = np.array([segment.duration for segment in segments])
    begins = np.cumsum(durations) - durations
    cuts = np.clip((np.array([[start], [end]]) * durations.sum() - begins) / durations, 0, 1)
    shares = cuts[1] - cuts[0]
    return [segments[n].part(*cuts[:, n]) for n in np.flatnonzero(shares > _SLIVER * shares.max())]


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


def _is_dead_point(segment: Segment) -> bool:
    """Return whether the segment starts as the square root of time, so at an endless speed."""
    start, near, far = segment.sample(np.array([0, _INSTANT, 4 * _INSTANT]))
    return bool(np.abs(far - start).max() < _ROOT_GROWTH * np.abs(near - start).max())


def _from_rest(times: Floats) -> Floats:
    early = times**2 / (2 * _BRAKING)
    return np.where(times < _BRAKING, early, times - _BRAKING / 2) / (1 - _BRAKING / 2)
