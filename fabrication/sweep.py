"""Find how near segments come during a motion, without missing a contact between samples."""

from dataclasses import dataclass, replace

import numpy as np

from ..solver.arrays import Floats, Ints, norms
from ..solver.continuation.motion import End, TracedMotion
from ..solver.geometry import closest_approach
from ..solver.steps import Progress, Steps

_FINEST_STEP = 0.1  # mm of arc length
_MOST_SAMPLES = 20_000
_STRIDE = 32
_MOST_POSITIONS = 2e6  # joints times samples, which bounds the memory of a way


@dataclass(frozen=True, eq=False)
class Way:
    """A way is one direction along a branch, sampled from the start at even steps.

    `sense` is 1 forwards along the motion and -1 backwards. A rigid framework has no motion.
    """

    motion: TracedMotion | None
    sense: int
    poses: Floats
    step: float

    @property
    def length(self) -> float:
        return self.step * (len(self.poses) - 1)

    def as_far_as(self, reach: float) -> "Way":
        count = min(max(reach, 0.0) / (self.step or 1.0), len(self.poses))
        return replace(self, poses=self.poses[: round(count) + 1])

    def stretch(self, length: float) -> TracedMotion:
        """Return the first `length` millimetres of this way as a motion."""
        assert self.motion is not None
        motion, share = self.motion, length / self.motion.length

        def unknowns(fractions: Floats) -> Floats:
            return motion.unknowns(share * fractions if self.sense > 0 else 1 - share * fractions)

        return replace(motion, unknowns=unknowns, arc=motion.arc * share, end=End.DEAD_POINT)


def ways_of(motions: list[TracedMotion], start: Floats) -> list[Way]:
    """Return the ways that cover all the motions.

    A closed branch gets two, which each go halfway round. A rigid framework gets one that is still.
    """
    ways = []
    for motion in motions:
        half = motion.end is End.CLOSED
        length = motion.length / (2 if half else 1)
        count = int(
            np.clip(length / _FINEST_STEP, 2, min(_MOST_SAMPLES, _MOST_POSITIONS / len(start)))
        )
        fractions = np.linspace(0, 0.5 if half else 1, count + 1)
        ways.append(Way(motion, 1, motion.sample(fractions), length / count))
        if half:
            ways.append(Way(motion, -1, motion.sample(1 - fractions), length / count))
    return ways or [Way(None, 1, start[None], 0.0)]


def distances(poses: Floats, first: Ints, second: Ints) -> Floats:
    """Return the distance between each segment of `first` and its partner, in each pose."""
    return closest_approach(poses[:, first], poses[:, second])[0]


def first_contacts(
    way: Way, first: Ints, second: Ints, reach: Floats, progress: Progress
) -> Steps[Floats]:
    """Return how far along the way each pair of segments surely stays more than `reach` apart.

    The answer is infinite for a pair that never comes that near, and negative for one that starts
    so.
    """
    contacts = np.where(distances(way.poses[:1], first, second)[0] < reach, -1.0, np.inf)
    # Two segments close by at most two joints' moves in a step, so most pairs need few samples.
    for begin in range(0, len(way.poses), _STRIDE):
        poses, open_pairs = way.poses[begin : begin + _STRIDE], np.flatnonzero(contacts == np.inf)
        yield progress
        around = way.poses[max(begin - 1, 0) : begin + _STRIDE + 1]
        moves = norms(np.diff(around, axis=0)).max(initial=0.0)
        middle = distances(poses[len(poses) // 2][None], first[open_pairs], second[open_pairs])[0]
        near = open_pairs[middle < reach[open_pairs] + (_STRIDE + 1) * moves]
        if len(near):
            touching = distances(poses, first[near], second[near]) < reach[near] + moves
            hit = touching.any(axis=0)
            contacts[near[hit]] = way.step * np.maximum(begin + touching.argmax(axis=0)[hit] - 1, 0)
    return contacts
