"""Tracing the branches through a configuration."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ..arrays import Floats
from ..continuation.motion import End, Motion, batches
from ..framework.framework import Framework, check_framework
from ..framework.periodic import principal_strains
from ..limits import check_frames
from ..mechanism.mechanism import Mechanism, mechanism_of
from ..steps import Steps, finish
from ..wording import sentences
from .choice import motion_steps, warnings_of, why_it_ends
from .closed_form import ClosedFormMotion
from .spec import Drives, MotionSpec, Move, Slides, Turns

DEFAULT_FRAMES = 120


class _Deferred:
    """A field of a dataclass that may be given as a function, which is called when first read."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __set__(self, instance: object, value: float | Callable[[], float]) -> None:
        vars(instance)[self._name] = value

    def __get__(self, instance: object, owner: type) -> float:
        if instance is None:  # `dataclass` asks for the default
            return 0.0
        if callable(value := vars(instance)[self._name]):
            value = vars(instance)[self._name] = value()
        return value


@dataclass(frozen=True, eq=False)
class Branch:
    """One motion, sampled in frames.

    Attributes:
        end: How the motion ends.
        frames: The joint positions, in the shape (frames, joints, dimension).
        length: The arc length over all coordinates.
        error: The largest error of any bar in any frame, relative to its length in the drawing.
        lattices: The lattice vectors in each frame, or None if the framework is not periodic.
    """

    end: End
    frames: Floats = field(repr=False)
    length: float
    error: _Deferred = _Deferred()
    lattices: Floats | None = field(default=None, repr=False)

    @property
    def strains(self) -> Floats | None:
        """The cell's principal strains in each frame, least first: its stretches since the first
        frame, less 1."""
        return None if self.lattices is None else principal_strains(self.lattices)


@dataclass(frozen=True, eq=False)
class Trace:
    """The motions through one configuration.

    Attributes:
        branches: One branch for each direction of motion, or for each segment of a route.
        note: Why a motion stopped early or there is none, and how the drawing was read.
    """

    branches: tuple[Branch, ...]
    note: str


def trace(
    framework: Framework,
    frames: int = DEFAULT_FRAMES,
    *,
    drive: Drives | None = None,
    direction: int | None = None,
    move: Move | None = None,
    switch: Sequence[int] | None = None,
    turn: Turns | None = None,
    slide: Slides | None = None,
) -> Trace:
    """Trace the motions through the framework's configuration, with all bars locked.

    Args:
        framework: The framework, in the configuration to start from.
        frames: The number of frames in each branch.
        drive: A bar to turn about its first joint, evenly. Give a list for several motors.
        direction: The number, from 0, of the motion to trace where there is more than one degree
            of freedom. With `switch`, it is the branch on which the route starts.
        move: A joint and a vector, as ("C", (0, 1)). The motion most like it is traced.
        switch: The points of `motion_map` at which a route changes branch.
        turn: The degrees by which the crank turns, negative for clockwise, or a list with one
            number for each crank. By default a crank turns once, counterclockwise.
        slide: A slider and how far it is to move, as ("B", -2), or a list of such motors. It moves
            from its line's first joint towards the second, or along its free axis.

    Returns:
        One branch for each direction of motion, going once round, or for each segment of a route.
        For an unfolded sheet, the first branch folds it as its creases are marked.

    Example:
        >>> import saddleflex
        >>> bars = [(0, 1), (1, 2), (2, 3), (3, 0)]
        >>> joints = [(0, 0), (2, 0), (2, 1), (0, 1)]
        >>> four_bar = saddleflex.Framework(joints, bars)
        >>> saddleflex.trace(four_bar, frames=10).branches[0].frames.shape
        (10, 4, 2)
    """
    check_framework(framework)
    spec = MotionSpec.parse(
        framework,
        drive=drive,
        turn=turn,
        slide=slide,
        direction=direction,
        move=move,
        switch=switch,
    )
    return finish(trace_steps(mechanism_of(framework), spec, frames))


def trace_steps(mechanism: Mechanism, spec: MotionSpec, frames: int) -> Steps[Trace]:
    """Do the work of `trace` a step at a time."""
    framework = mechanism.drawing
    check_frames(frames, len(framework.joints))
    motions = yield from motion_steps(mechanism, spec)
    warnings = warnings_of(framework, motions)
    if not motions:
        stuck = "No motion leaves this configuration. Remove a bar or a pin."
        return Trace((), sentences(stuck, *warnings))
    branches = tuple([_branch(framework, motion, frames) for motion in motions])
    return Trace(branches, sentences(*map(why_it_ends, motions), *warnings, motions[0].note))


def _branch(framework: Framework, motion: Motion, frames: int) -> Branch:
    poses, lattices = motion.frames_and_lattices(frames)
    if isinstance(motion, ClosedFormMotion):  # measuring would take half as long again
        error = partial(_closed_form_error, framework, motion, frames)
        return Branch(motion.end, poses, motion.length, error)
    return Branch(
        motion.end, poses, motion.length, _bar_error(framework, poses, lattices), lattices
    )


def _closed_form_error(framework: Framework, motion: Motion, frames: int) -> float:
    """Work the frames out again, since the caller may have changed those that it was given."""
    return _bar_error(framework, motion.frames(frames), None)


def _bar_error(framework: Framework, poses: Floats, lattices: Floats | None) -> float:
    error = 0.0
    for batch in batches(len(poses), len(framework.bars)):
        lengths = framework.measure(poses[batch], None if lattices is None else lattices[batch])
        error = np.maximum(error, np.abs(lengths / framework.lengths - 1).max())
    return float(error)
