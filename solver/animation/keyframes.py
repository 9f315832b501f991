"""Keyframe segments adaptively, until bars hold between the keys too, and find their modes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Mask, norms
from ..framework.framework import Framework
from ..steps import Progress, Steps
from .poses import own_pose, split_pose
from .segments import Segment

# Between frames a bar stretches by at most this share, which is too little to see.
PROMISED_STRETCH = 1e-4
# An interval is halved at a tenth of that, since only a few places in it are probed.
_STRETCH_TOLERANCE = 1e-5
# A rig's links are fitted to its joints, and a long link magnifies the error of its bars.
_RIG_STRETCH = 2e-6
# How far a rig's joint may be behind or ahead on its path, in mean bars: a tenth of the promise.
_RIG_LAG = 1e-5
# Blender merges keyframes that are within 0.01 frames, which limits the halvings.
_MOST_HALVINGS = 6
_PROBES = np.array([0.2, 0.5, 0.8])
_DIFFERENCE_FRAMES = 4e-3


@dataclass(frozen=True, eq=False)
class Keyframes:
    """Poses in time, joined by cubic Hermite interpolation.

    frames: every whole frame from 0, with fractions where the motion bends.
    joints: the poses, which end with the vectors of a free lattice.
    arriving, leaving: the joints' travel per frame. They differ where a branch starts or turns.
    stretch: the greatest relative error found in a bar between keyframes.
    """

    frames: Floats
    joints: Floats
    arriving: Floats
    leaving: Floats
    stretch: float

    @classmethod
    def still(cls, pose: Floats, count: int = 1) -> "Keyframes":
        """Return `count` keyframes, a frame apart, that hold this pose."""
        poses = np.array([pose] * count)
        return cls(np.arange(float(count)), poses, np.zeros_like(poses), np.zeros_like(poses), 0.0)

    def control_points(self) -> Floats:
        """Return the keyframes and their Bézier handles, whose convex hull holds the motion."""
        return np.concatenate([self.joints, *self._handles()])

    def _handles(self) -> tuple[Floats, Floats]:
        """Return the two inner control points of each interval."""
        joints, thirds = self.joints, np.diff(self.frames)[:, None, None] / 3
        return joints[:-1] + thirds * self.leaving[:-1], joints[1:] - thirds * self.arriving[1:]

    def between(self, t: float) -> Floats:
        """Return the joints at the fraction t of each interval."""
        (handle_out, handle_in), joints, s = self._handles(), self.joints, 1 - t
        return s**3 * joints[:-1] + 3 * s * t * (s * handle_out + t * handle_in) + t**3 * joints[1:]

    def sampled(self, parts: int) -> Floats:
        """Return the joints at the keyframes and between them, with each interval in `parts`."""
        within = np.stack([self.between(part / parts) for part in range(parts)], axis=1)
        return np.concatenate([*within, self.joints[-1:]])

    def halved(self, intervals: Mask) -> "Keyframes":
        """Return the same motion with a keyframe added in the middle of these intervals."""
        before = np.flatnonzero(intervals)
        after, widths = before + 1, np.diff(self.frames)[before]
        chords = (self.joints[after] - self.joints[before]) / widths[:, None, None]
        slopes = 1.5 * chords - (self.leaving[before] + self.arriving[after]) / 4
        return self.inserted(self.frames[before] + widths / 2, self.between(0.5)[before], slopes)

    def inserted(self, frames: Floats, joints: Floats, slopes: Floats) -> "Keyframes":
        """Return the motion with smooth keyframes added at these frames."""
        after = np.searchsorted(self.frames, frames)
        return Keyframes(
            np.insert(self.frames, after, frames),
            np.insert(self.joints, after, joints, axis=0),
            np.insert(self.arriving, after, slopes, axis=0),
            np.insert(self.leaving, after, slopes, axis=0),
            self.stretch,
        )

    def retimed(self, factor: float, delay: float = 0.0) -> "Keyframes":
        """Return the motion lasting `factor` times as long, and starting `delay` later."""
        slopes = self.arriving / factor, self.leaving / factor
        return Keyframes(delay + factor * self.frames, self.joints, *slopes, self.stretch)

    def mapped(
        self, linear: Callable[[Floats], Floats], shift: Floats | float = 0.0
    ) -> "Keyframes":
        """Return the motion after a linear map, which takes stacks of poses, and then a shift."""
        joints, arriving, leaving = map(linear, (self.joints, self.arriving, self.leaving))
        return replace(self, joints=joints + shift, arriving=arriving, leaving=leaving)

    def then(self, later: "Keyframes") -> "Keyframes":
        """Return this motion followed by one that starts where it ends."""
        return Keyframes(
            np.concatenate([self.frames, self.frames[-1] + later.frames[1:]]),
            np.concatenate([self.joints[:-1], later.joints]),
            np.concatenate([self.arriving, later.arriving[1:]]),
            np.concatenate([self.leaving[:-1], later.leaving]),
            max(self.stretch, later.stretch),
        )


def keyframe_steps(
    framework: Framework, segments: Sequence[Segment], *, keep_pace: bool = False
) -> Steps[Keyframes]:
    """Keyframe the segments, which must last whole numbers of frames. None give a still.

    A rig may stop anywhere, so with `keep_pace` the joints are also on time between keyframes.
    """
    keyframes = Keyframes.still(own_pose(framework))
    for number, segment in enumerate(segments):
        yield Progress(
            number / len(segments), f"Keyframing segment {number + 1} of {len(segments)}"
        )
        keyframes = keyframes.then(_along(framework, segment, keep_pace))
    return keyframes


def _along(framework: Framework, segment: Segment, keep_pace: bool) -> Keyframes:
    locked = ~(framework.free & segment.free_bars_change)
    frames: Floats = np.arange(segment.duration + 1.0)
    joints, velocities = _sample(segment, frames)
    keyframes = Keyframes(frames, joints, velocities, velocities, 0.0)
    stretch = _stretch_between(framework, locked, keyframes)
    for _ in range(_MOST_HALVINGS):
        middles = (keyframes.frames[:-1] + keyframes.frames[1:]) / 2
        loose = stretch > (_RIG_STRETCH if keep_pace else _STRETCH_TOLERANCE)
        if keep_pace:
            lag = norms(segment.sample(middles / segment.duration) - keyframes.between(0.5))
            loose |= lag.max(axis=1) > _RIG_LAG * framework.lengths.mean()
        if not loose.any():
            break
        keyframes = keyframes.inserted(middles[loose], *_sample(segment, middles[loose]))
        stretch = _stretch_between(framework, locked, keyframes)
    return replace(keyframes, stretch=float(stretch.max()))


def _sample(segment: Segment, frames: Floats) -> tuple[Floats, Floats]:
    """Return joints and velocities, by one-sided differences that stay inside the segment."""
    step = _DIFFERENCE_FRAMES * min(segment.duration / 48, 1)
    steps = np.where(frames < segment.duration / 2, step, -step)
    here, near, far = (
        segment.sample((frames + count * steps) / segment.duration) for count in range(3)
    )
    return here, (4 * near - 3 * here - far) / (2 * steps[:, None, None])


def _stretch_between(framework: Framework, locked: Mask, keyframes: Keyframes) -> Floats:
    """Return the worst relative error of a locked bar within each interval."""
    errors = []
    for between in map(keyframes.between, _PROBES):
        stretch = np.abs(framework.measure(*split_pose(framework, between)) / framework.lengths - 1)
        errors.append(stretch[:, locked].max(axis=1, initial=0.0))
    return np.max(errors, axis=0)


@dataclass(frozen=True, eq=False)
class Modes:
    """Orthogonal displacements of the joints (principal components), for weights in -1..1."""

    shapes: Floats

    def weights(self, displacements: Floats) -> Floats:
        """Return the weight of each mode in each of a stack of displacements."""
        squares = np.einsum("mjd,mjd->m", self.shapes, self.shapes)
        return np.tensordot(self.shapes, displacements, axes=([1, 2], [1, 2])) / squares[:, None]


def modes_of(displacements: Floats, tolerance: float) -> Modes:
    """Return enough leading singular vectors to give every coordinate to within the tolerance."""
    rows = displacements.reshape(len(displacements), -1)
    # The triangular factor has the same right singular vectors, and spares finding the left ones.
    directions = np.linalg.svd(np.linalg.qr(rows, mode="r"), full_matrices=False)[2]
    shapes = directions * np.abs(rows @ directions.T).max(axis=0)[:, None]
    loss_without = np.cumsum(np.abs(shapes[::-1]), axis=0)[::-1].max(axis=1)
    return Modes(shapes[loss_without > tolerance].reshape(-1, *displacements.shape[1:]))
