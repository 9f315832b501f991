"""Tracing the branches through a configuration."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import InputError
from ..framework.framework import BarKey, Framework, JointKey, check_framework
from ..framework.periodic import principal_strains
from ..limits import check_frames
from ..rigidity.neighbourhood import Neighbourhood
from ..steps import Progress, Steps, finish
from ..wording import sentences
from .condensed import condensed
from .departures import choices, departure, has_choice, nearest_direction
from .drive import drive_steps
from .dyads import turn_of_dyads
from .loop import go_round
from .motion_map import map_steps
from .path import End, Path, batches
from .route import route
from .start import steady_neighbourhood

DEFAULT_FRAMES = 120
Move = tuple[JointKey, ArrayLike]
REASONS = {
    End.DEAD_POINT: "The crank can turn no further: the last frame is its dead point.",
    End.FULL_TURN: "After one turn of the crank the framework is not back where it began.",
    End.CUSP: "The motion stops at a cusp, where the joints come to rest and can only turn back.",
    End.JAMMED: (
        "The motion jams: no way on was found that keeps the bars' lengths. If the coordinates "
        "are rounded, state by how much with --precision (in Blender, Precision)."
    ),
    End.TOO_LONG: "The motion was cut off before it closed.",
}


@dataclass(frozen=True, eq=False)
class Branch:
    """A branch is one motion, sampled in frames.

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
    error: float
    lattices: Floats | None = field(repr=False)

    @property
    def strains(self) -> Floats | None:
        """The cell's principal strains in each frame, least first: its stretches since the first
        frame, less 1."""
        return None if self.lattices is None else principal_strains(self.lattices)


@dataclass(frozen=True, eq=False)
class Trace:
    """A trace holds the motions through one configuration.

    Attributes:
        branches: One branch for each direction of motion, or for each leg of a route.
        note: Why a motion stopped early or there is none, and how the drawing was read.
    """

    branches: tuple[Branch, ...]
    note: str


def trace(
    framework: Framework,
    frames: int = DEFAULT_FRAMES,
    *,
    drive: BarKey | None = None,
    direction: int | None = None,
    move: Move | None = None,
    switch: Sequence[int] | None = None,
) -> Trace:
    """Trace the motions through the framework's configuration, with all bars locked.

    Args:
        framework: The framework, in the configuration to start from.
        frames: The number of frames in each branch.
        drive: A bar to turn about its first joint, counterclockwise and evenly, for one turn.
        direction: The number, from 0, of the motion to trace where there is more than one degree
            of freedom. With `switch`, it is the branch on which the route starts.
        move: A joint and a vector, as ("C", (0, 1)). The motion most like it is traced.
        switch: The points of `motion_map` at which a route changes branch.

    Returns:
        One branch for each direction of motion, going once round, or for each leg of a route.

    Example:
        >>> import saddleflex
        >>> bars = [(0, 1), (1, 2), (2, 3), (3, 0)]
        >>> joints = [(0, 0), (2, 0), (2, 1), (0, 1)]
        >>> four_bar = saddleflex.Framework(joints, bars)
        >>> saddleflex.trace(four_bar, frames=10).branches[0].frames.shape
        (10, 4, 2)
    """
    check_framework(framework)
    steps = trace_steps(
        framework, frames, drive=drive, direction=direction, move=move, switch=switch
    )
    return finish(steps)


def trace_steps(framework: Framework, frames: int, **choice: Any) -> Steps[Trace]:
    """Do the work of `trace` a step at a time."""
    check_frames(frames, len(framework.joints))
    drive, others = choice.get("drive"), choice.get("move") is not None or choice.get("switch")
    if drive is not None and not others and (turn := turn_of_dyads(framework, drive, frames)):
        return Trace((_branch(framework, End.CLOSED, *turn, None),), "")
    paths, branches = (yield from path_steps(framework, **choice)), []
    for path in paths:
        shapes = path.shapes(frames)
        poses, lattices = path.model.in_units(shapes), path.model.lattice_in_units(shapes)
        branches.append(_branch(framework, path.end, poses, path.length, lattices))
    if not paths:
        return Trace((), "No motion leaves this configuration. Remove a bar or a pin.")
    reasons = (REASONS.get(path.end, "") for path in paths)
    return Trace(tuple(branches), sentences(*reasons, paths[0].model.note))


def _branch(
    framework: Framework, end: End, poses: Floats, length: float, lattices: Floats | None
) -> Branch:
    error = 0.0
    for batch in batches(len(poses), len(framework.bars)):
        lengths = framework.measure(poses[batch], None if lattices is None else lattices[batch])
        error = np.maximum(error, np.abs(lengths / framework.lengths - 1).max())
    return Branch(end, poses, length, float(error), lattices)


def path_steps(
    framework: Framework,
    *,
    drive: BarKey | None = None,
    direction: int | None = None,
    move: Move | None = None,
    switch: Sequence[int] | None = None,
) -> Steps[list[Path]]:
    """Return a path for each direction through the configuration, or for each leg of a route."""
    if (drive is not None) + (move is not None) + bool(switch) > 1:
        raise InputError("drive, move and switch each choose the motion.", "Give only one of them.")
    if move is not None and not (isinstance(move, tuple | list) and len(move) == 2):
        raise InputError(f"The move is {move!r}.", 'Give a joint and a vector, as ("C", (0, 1)).')
    if drive is not None:
        return (yield from drive_steps(framework, drive))
    if switch:
        return route((yield from map_steps(framework)), switch, direction or 0)
    local = steady_neighbourhood(framework)
    mixtures = _chosen(local, direction) if move is None else _moved(local, *move)
    paths, small = [], condensed(local)
    for number, mixture in enumerate(mixtures):
        yield Progress(number / len(mixtures), f"Tracing branch {number + 1} of {len(mixtures)}")
        leaving = departure(local, mixture)
        path = (yield from small.round_trip(leaving)) if small else None
        paths.append(
            path
            or Path.along(local.model, leaving.curve.equations, *(yield from go_round(leaving)))
        )
    return paths


def starting_flexes(framework: Framework) -> list[Floats]:
    """Return for each `direction` the joint velocities with which its branches start."""
    local = steady_neighbourhood(framework)
    return [local.model.velocities(group @ local.flexes) for group in choices(local)]


def _chosen(local: Neighbourhood, direction: int | None) -> Floats:
    groups = choices(local)
    if not has_choice(local):
        return groups[0]
    if direction is None or not 0 <= direction < len(groups):
        raise InputError(
            f"The framework has {local.flex_count} flexes and more than one degree of freedom."
            if direction is None
            else f"There is no direction {direction}.",
            f"Choose a direction from 0 to {len(groups) - 1}, or a joint to move, or add a bar.",
        )
    return groups[direction]


def _moved(local: Neighbourhood, joint: JointKey, vector: ArrayLike) -> Floats:
    framework, wish = local.model.framework, np.zeros_like(local.model.drawing)
    if np.shape(vector) != (framework.dimension,) or not np.isfinite(vector).all():
        raise InputError(
            f"The move is {vector!r}.", f"Give a joint and {framework.dimension} finite numbers."
        )
    wish[framework.joint_index(joint)] = vector
    return nearest_direction(local, wish)[None]
