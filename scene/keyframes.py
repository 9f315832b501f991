"""Lay branches out in time, with keyframes close enough that bars hold between them too."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..solver.arrays import Floats
from ..solver.framework import Framework
from ..solver.steps import Progress, Steps

if TYPE_CHECKING:
    from ..solver.motion.path import Path

# Root mean square travel of the joints in one frame, in mean bars.
_SPEED = 0.05
_FEWEST_FRAMES, _MOST_FRAMES = 48, 480
# The relative error in a bar at which an interval is halved. Blender merges keyframes that are
# within 0.01 frames, which limits the halvings.
_STRETCH_TOLERANCE = 1e-5
_MOST_HALVINGS = 6
_PROBES = np.array([0.2, 0.5, 0.8])
_DIFFERENCE_FRAMES = 4e-3


@dataclass(frozen=True, eq=False)
class Keyframes:
    """Configurations in time, to be joined by Hermite cubics.

    frames: counted from 0; every whole frame is there, with fractions where the motion bends.
    arriving, leaving: the joints' travel per frame. They differ where a branch starts or turns.
    stretch: the greatest relative error found in a bar between keyframes.
    """

    frames: Floats
    joints: Floats
    arriving: Floats
    leaving: Floats
    stretch: float

    def control_points(self) -> Floats:
        """The keyframes and their Bézier handles, whose convex hull holds the whole motion."""
        handles = _handles(self.frames, self.joints, self.arriving, self.leaving)
        return np.concatenate([self.joints, *handles])

    def then(self, later: "Keyframes") -> "Keyframes":
        """This motion followed by one that starts where it ends."""
        return Keyframes(
            np.concatenate([self.frames, self.frames[-1] + later.frames[1:]]),
            np.concatenate([self.joints[:-1], later.joints]),
            np.concatenate([self.arriving, later.arriving[1:]]),
            np.concatenate([self.leaving[:-1], later.leaving]),
            max(self.stretch, later.stretch),
        )

    def backwards(self) -> "Keyframes":
        return Keyframes(
            self.frames[-1] - self.frames[::-1],
            self.joints[::-1],
            -self.leaving[::-1],
            -self.arriving[::-1],
            self.stretch,
        )


def keyframe_steps(framework: Framework, paths: Sequence["Path"]) -> Steps[Keyframes]:
    """Each path in turn, from the framework's configuration back to it. No path gives a still."""
    from ..solver.motion.path import End

    still = framework.joints[None]
    motion = Keyframes(np.zeros(1), still, np.zeros_like(still), np.zeros_like(still), 0.0)
    for number, path in enumerate(paths):
        yield Progress(number / len(paths), f"Keyframing branch {number + 1} of {len(paths)}")
        branch = _along(framework, path)
        motion = motion.then(branch if path.end == End.CLOSED else branch.then(branch.backwards()))
    return motion


def _along(framework: Framework, path: "Path") -> Keyframes:
    travel = path.length / np.sqrt(len(framework.joints)) / framework.lengths.mean()
    duration = int(np.clip(round(travel / _SPEED), _FEWEST_FRAMES, _MOST_FRAMES))
    frames: Floats = np.arange(duration + 1.0)
    joints, velocities = _sample(path, frames, duration)
    stretch = _stretch_between(framework, frames, joints, velocities)
    for _ in range(_MOST_HALVINGS):
        loose = np.flatnonzero(stretch > _STRETCH_TOLERANCE)
        if not len(loose):
            break
        middles = (frames[loose] + frames[loose + 1]) / 2
        new_joints, new_velocities = _sample(path, middles, duration)
        frames = np.insert(frames, loose + 1, middles)
        joints = np.insert(joints, loose + 1, new_joints, axis=0)
        velocities = np.insert(velocities, loose + 1, new_velocities, axis=0)
        stretch = _stretch_between(framework, frames, joints, velocities)
    return Keyframes(frames, joints, velocities, velocities, float(stretch.max()))


def _sample(path: "Path", frames: Floats, duration: int) -> tuple[Floats, Floats]:
    """Joints and velocities. The differences look inwards, since a path stops at its ends."""
    steps = np.where(frames < duration / 2, _DIFFERENCE_FRAMES, -_DIFFERENCE_FRAMES)
    here, near, far = (path.sample((frames + count * steps) / duration) for count in range(3))
    return here, (4 * near - 3 * here - far) / (2 * steps[:, None, None])


def _handles(
    frames: Floats, joints: Floats, arriving: Floats, leaving: Floats
) -> tuple[Floats, Floats]:
    """The two inner control points of each interval."""
    thirds = np.diff(frames)[:, None, None] / 3
    return joints[:-1] + thirds * leaving[:-1], joints[1:] - thirds * arriving[1:]


def _stretch_between(
    framework: Framework, frames: Floats, joints: Floats, velocities: Floats
) -> Floats:
    """The worst relative error of a bar within each interval."""
    start, end = joints[:-1], joints[1:]
    handle_out, handle_in = _handles(frames, joints, velocities, velocities)
    errors = []
    for t in _PROBES:
        s = 1 - t
        between = s**3 * start + 3 * s * t * (s * handle_out + t * handle_in) + t**3 * end
        errors.append(np.abs(framework.measure(between) / framework.lengths - 1).max(axis=1))
    return np.max(errors, axis=0)
