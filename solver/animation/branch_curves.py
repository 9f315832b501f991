"""Each branch of a motion as an animation curve over progress, which is what a rig plays."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..continuation.motion import Motion
from ..framework.framework import Framework
from ..steps import Steps
from .keyframes import Keyframes, keyframe_steps
from .segments import ProgressRange, Segment, closes, round_trip, segment_along

# Blender merges keyframes that are within 0.01 frames, so a jump takes twice that.
_JUMP_FRAMES = 0.02
# One lap of a crank that goes round several times starts with this many keys.
_TURN_FRAMES = 60
# Ranges that meet differ only by the rounding of their shares.
_SAME_PROGRESS = 1e-6


@dataclass(frozen=True, eq=False)
class BranchCurves:
    """The whole of each branch, and which parts of them a bake plays.

    branches: the keyframes of each, whose `frames` are its progress from 0 to 1.
    closed: whether each ends where it starts.
    ranges, durations: what each segment of the bake plays, and for how many frames.
    easing: the share by which each segment is slower at its ends.
    from_drawing: whether the bake also moves from the drawing, which is on no branch.
    """

    branches: list[Keyframes]
    closed: list[bool]
    ranges: Sequence[ProgressRange] = ()
    durations: Sequence[float] = ()
    easing: float = 0.0
    from_drawing: bool = False

    def played_as(self, segments: Sequence[Segment], easing: float = 0.0) -> "BranchCurves":
        """Return the curves of a bake that consists of these timed segments."""
        return replace(
            self,
            ranges=[segment.progress for segment in segments],
            durations=[segment.duration for segment in segments],
            easing=easing,
            from_drawing=any(segment.free_bars_change for segment in segments),
        )

    def mapped(
        self, linear: Callable[[Floats], Floats], shift: Floats | float = 0.0
    ) -> "BranchCurves":
        return replace(self, branches=[branch.mapped(linear, shift) for branch in self.branches])

    def keys(self) -> Floats:
        """Return a row for each key that plays the bake.

        A row holds the frame, the branch, the progress, its slopes before and after, and 1 if it
        stays as it is until the next key.
        """
        rows = [[0.0, self.ranges[0].branch, self.ranges[0].start, 0, 0, 0]] if self.ranges else []
        for (branch, start, end), duration in zip(self.ranges, self.durations, strict=True):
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


def branch_curve_steps(
    framework: Framework, trips: Sequence[Sequence[Motion]]
) -> Steps[tuple[BranchCurves, list[Segment]]]:
    """Return a curve for each trip, and segments that go round each or there and back.

    A trip is the motions of a route, or else one motion. No trips give a curve that stands still.
    """
    branches, closed, played = [], [], []
    for number, motions in enumerate(trips):
        segments = [segment_along(motion) for motion in motions]
        turns = motions[0].turns if len(motions) == 1 else 1
        once = segments
        if turns != 1:
            once = [replace(segments[0].part(0, 1 / turns), duration=_TURN_FRAMES)]
        keyframes = yield from keyframe_steps(framework, once, keep_pace=True)
        branches.append(keyframes.retimed(1 / keyframes.frames[-1]))
        closed.append(closes(once))
        ends = np.cumsum([0, *(segment.duration for segment in segments)])
        ends = (turns * ends / ends[-1]).tolist()
        played += round_trip(
            [
                replace(segment, progress=ProgressRange(number, *ends[n : n + 2]))
                for n, segment in enumerate(segments)
            ]
        )
    if not trips:
        return still_curves((yield from keyframe_steps(framework, [])).joints[0]), []
    return BranchCurves(branches, closed), played


def still_curves(pose: Floats) -> BranchCurves:
    """Return the curves of something that does not move."""
    return BranchCurves([Keyframes.still(pose, 2)], [True])
