"""A course is each branch of a motion as a function of progress, which is what a rig plays."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Floats
from ..framework.framework import Framework
from ..steps import Steps
from .keyframes import Keyframes, keyframe_steps
from .legs import Cue, Leg, closes, leg_along, round_trip

if TYPE_CHECKING:
    from ..continuation.motion import Motion

# Blender merges keyframes that are within 0.01 frames, so a jump takes twice that.
_JUMP_FRAMES = 0.02
# One lap of a crank that goes round several times starts with this many keys.
_TURN_FRAMES = 60
# Cues that meet differ only by the rounding of their shares.
_SAME_PROGRESS = 1e-6


@dataclass(frozen=True, eq=False)
class Course:
    """A course holds the whole of each branch, and says which parts of them a bake plays.

    branches: the keyframes of each, whose `frames` are its progress from 0 to 1.
    closed: whether each ends where it starts.
    cues, durations: what each leg of the bake plays, and for how many frames.
    easing: the share by which each leg is slower at its ends.
    opens: whether the bake also moves from the drawing, which is on no branch.
    """

    branches: list[Keyframes]
    closed: list[bool]
    cues: Sequence[Cue] = ()
    durations: Sequence[float] = ()
    easing: float = 0.0
    opens: bool = False

    def played_as(self, legs: Sequence[Leg], easing: float = 0.0) -> "Course":
        """Return the course of a bake that consists of these timed legs."""
        return replace(
            self,
            cues=[leg.cue for leg in legs],
            durations=[leg.duration for leg in legs],
            easing=easing,
            opens=any(leg.free_bars_change for leg in legs),
        )

    def mapped(self, linear: Callable[[Floats], Floats], shift: Floats | float = 0.0) -> "Course":
        return replace(self, branches=[branch.mapped(linear, shift) for branch in self.branches])

    def keys(self) -> Floats:
        """Return a row for each key that plays the bake.

        A row holds the frame, the branch, the progress, its slopes before and after, and 1 if it
        stays as it is until the next key.
        """
        rows = [[0.0, self.cues[0].branch, self.cues[0].start, 0, 0, 0]] if self.cues else []
        for (branch, start, end), duration in zip(self.cues, self.durations, strict=True):
            frame, _, reached, arriving, _, _ = rows[-1]
            # A closed branch counts on from where the last one ended, and so needs no jump.
            laps = round(reached - start) if self.closed[branch] else 0
            if abs(start + laps - reached) > _SAME_PROGRESS:
                rows[-1][0], rows[-1][5] = frame - _JUMP_FRAMES, 1
                rows[-1][2] -= _JUMP_FRAMES * arriving
            else:
                rows.pop()
            slope = (1 - self.easing) * (end - start) / duration
            rows.append([frame, branch, start + laps, arriving, slope, 0])
            rows.append([frame + duration, branch, end + laps, slope, slope, 0])
        return np.array(rows).reshape(-1, 6)


def course_steps(
    framework: Framework, trips: Sequence[Sequence["Motion"]]
) -> Steps[tuple[Course, list[Leg]]]:
    """Return a course with a branch for each trip, and legs that go round each or there and back.

    A trip is the paths of a route, or else one path. No trips give a branch that stands still.
    """
    branches, closed, played = [], [], []
    for number, paths in enumerate(trips):
        legs = [leg_along(path) for path in paths]
        turns = paths[0].turns if len(paths) == 1 else 1
        once = legs if turns == 1 else [replace(legs[0].part(0, 1 / turns), duration=_TURN_FRAMES)]
        motion = yield from keyframe_steps(framework, once, timeless=True)
        branches.append(motion.retimed(1 / motion.frames[-1]))
        closed.append(closes(once))
        ends = np.cumsum([0, *(leg.duration for leg in legs)])
        ends = (turns * ends / ends[-1]).tolist()
        played += round_trip(
            [replace(leg, cue=Cue(number, *ends[n : n + 2])) for n, leg in enumerate(legs)]
        )
    if not trips:
        return standing((yield from keyframe_steps(framework, [])).joints[0]), []
    return Course(branches, closed), played


def standing(pose: Floats) -> Course:
    """Return the course of something that does not move."""
    poses = np.array([pose, pose])
    return Course([Keyframes(np.arange(2.0), poses, 0 * poses, 0 * poses, 0.0)], [True])
