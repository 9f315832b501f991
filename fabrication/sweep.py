"""Conservative collision detection: how near segments come, also between a motion's samples."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from ..solver.arrays import Floats, Ints, norms
from ..solver.continuation.motion import End, TracedMotion
from ..solver.geometry import closest_approach
from ..solver.steps import Progress, Steps
from .bodies import Body
from .options import Sizes

_FINEST_STEP = 0.1  # mm of arc length
_MOST_SAMPLES = 20_000
_STRIDE = 32  # poses that are checked at once
_MOST_POSITIONS = 2e6  # joints times samples, which bounds the memory of a sweep


@dataclass(frozen=True, eq=False)
class Sweep:
    """The `poses` in one direction along a branch, from the start, a `step` of arc length apart.

    `sense` is 1 forwards along the motion and -1 backwards. A rigid framework has no motion.
    """

    motion: TracedMotion | None
    sense: int
    poses: Floats
    step: float

    @property
    def length(self) -> float:
        return self.step * (len(self.poses) - 1)

    def truncated(self, reach: float) -> "Sweep":
        count = min(max(reach, 0.0) / (self.step or 1.0), len(self.poses))
        return replace(self, poses=self.poses[: round(count) + 1])

    def partial_motion(self, length: float) -> TracedMotion:
        """Return the first `length` millimetres of this sweep as a motion."""
        assert self.motion is not None
        motion, share = self.motion, length / self.motion.length

        def unknowns(fractions: Floats) -> Floats:
            return motion.unknowns(share * fractions if self.sense > 0 else 1 - share * fractions)

        return replace(motion, unknowns=unknowns, arc=motion.arc * share, end=End.DEAD_POINT)


def sweeps_of(motions: list[TracedMotion], start: Floats) -> list[Sweep]:
    """Return the sweeps that cover all the motions.

    A closed branch gets two, which each go halfway round. A rigid framework gets one that is still.
    """
    sweeps, most = [], min(_MOST_SAMPLES, _MOST_POSITIONS / len(start))
    for motion in motions:
        half = motion.end is End.CLOSED
        length = motion.length / (2 if half else 1)
        count = int(np.clip(length / _FINEST_STEP, 2, most))
        fractions = np.linspace(0, 0.5 if half else 1, count + 1)
        sweeps.append(Sweep(motion, 1, motion.sample(fractions), length / count))
        if half:
            sweeps.append(Sweep(motion, -1, motion.sample(1 - fractions), length / count))
    return sweeps or [Sweep(None, 1, start[None], 0.0)]


def _distances(poses: Floats, first: Ints, second: Ints) -> Floats:
    """Return the distance between each segment of `first` and its partner, in each pose."""
    return closest_approach(poses[:, first], poses[:, second])[0]


def first_contacts(
    sweep: Sweep, first: Ints, second: Ints, reach: Floats, progress: Progress
) -> Steps[Floats]:
    """Return how far along the sweep each pair of segments surely stays more than `reach` apart.

    That is infinite for a pair that never comes so near, and negative for one that starts so.
    """
    contacts = np.where(_distances(sweep.poses[:1], first, second)[0] < reach, -1.0, np.inf)
    # Two segments close by at most two joints' moves in a step, so most pairs need few samples.
    for begin in range(0, len(sweep.poses), _STRIDE):
        poses, open_pairs = sweep.poses[begin : begin + _STRIDE], np.flatnonzero(contacts == np.inf)
        yield progress
        around = sweep.poses[max(begin - 1, 0) : begin + _STRIDE + 1]
        moves = norms(np.diff(around, axis=0)).max(initial=0.0)
        middle = _distances(poses[len(poses) // 2][None], first[open_pairs], second[open_pairs])[0]
        near = open_pairs[middle < reach[open_pairs] + (_STRIDE + 1) * moves]
        if len(near):
            touching = _distances(poses, first[near], second[near]) < reach[near] + moves
            hit = touching.any(axis=0)
            last_clear = np.maximum(begin + touching.argmax(axis=0)[hit] - 1, 0)
            contacts[near[hit]] = sweep.step * last_clear
    return contacts


def passing_steps(
    struts: list[Body], sweeps: list[Sweep], sizes: Sizes
) -> Steps[tuple[float | None, list[str]]]:
    """Return the least distance between two struts that share no joint, and those that may hit."""
    pairs = [(a, b) for a, b in combinations(struts, 2) if not set(a.joints) & set(b.joints)]
    if not pairs:
        return None, []
    first, second = np.array([(a.joints, b.joints) for a, b in pairs]).transpose(1, 0, 2)
    nearest = np.full(len(pairs), np.inf)
    for number, sweep in enumerate(sweeps):
        for begin in range(0, len(sweep.poses), _STRIDE):
            yield Progress(number / len(sweeps), "Sweeping the motion for collisions")
            poses = sweep.poses[begin : begin + _STRIDE]
            nearest = np.minimum(nearest, _distances(poses, first, second).min(axis=0))
    # A ball is as wide as a link, so this much room is enough wherever two struts pass.
    touching = [pairs[n] for n in np.argsort(nearest) if nearest[n] < sizes.width + sizes.clearance]
    return float(nearest.min()), [f"strut {a.name} may hit strut {b.name}" for a, b in touching]
