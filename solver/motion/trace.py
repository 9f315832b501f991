"""Tracing the branches through a configuration."""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..framework import Framework
from ..neighbourhood import Neighbourhood
from ..steps import Progress, Steps, finish
from .departures import choices, departure, has_choice, steady_neighbourhood
from .loop import go_round
from .path import End, Path

DEFAULT_FRAMES = 120


@dataclass(frozen=True, eq=False)
class Branch:
    """One motion: `frames` has the shape (frames, joints, dimension).

    length: arc length over all coordinates.
    error: the largest error of any bar in any frame, relative to its length.
    """

    end: End
    frames: Floats = field(repr=False)
    length: float
    error: float


@dataclass(frozen=True, eq=False)
class Trace:
    branches: tuple[Branch, ...]
    note: str


def trace(
    framework: Framework, frames: int = DEFAULT_FRAMES, *, direction: int | None = None
) -> Trace:
    """The motions through the framework's configuration, with all bars locked.

    There is one branch for each direction, and each goes once round. Where the motions fill more
    than curves, `direction` chooses among them by number.
    """
    return finish(trace_steps(framework, frames, direction=direction))


def trace_steps(framework: Framework, frames: int, *, direction: int | None) -> Steps[Trace]:
    if not isinstance(frames, int | np.integer) or frames < 2:
        raise InputError(f"A motion cannot have {frames} frames.", "Ask for two or more.")
    branches = []
    for path in (yield from path_steps(framework, direction=direction)):
        poses = path.frames(frames)
        error = np.abs(framework.measure(poses) / framework.lengths - 1).max()
        branches.append(Branch(path.end, poses, path.length, float(error)))
    note = "" if branches else "No motion leaves this configuration. Remove a bar or a pin."
    return Trace(tuple(branches), note)


def path_steps(
    framework: Framework, *, drive: None = None, direction: int | None = None
) -> Steps[list[Path]]:
    """One path for each direction through the configuration; none if it is rigid."""
    local = steady_neighbourhood(framework)
    mixtures, paths = _chosen(local, direction), []
    for number, mixture in enumerate(mixtures):
        yield Progress(number / len(mixtures), f"Tracing branch {number + 1} of {len(mixtures)}")
        paths.append((yield from go_round(local.model, departure(local, mixture))))
    return paths


def _chosen(local: Neighbourhood, direction: int | None) -> Floats:
    groups = choices(local)
    if not has_choice(local):
        return groups[0]
    if direction is None or not 0 <= direction < len(groups):
        raise InputError(
            f"The framework has {local.flex_count} flexes here, and its motions fill more "
            "than a few curves.",
            f"Choose a direction from 0 to {len(groups) - 1}, or add a bar or a pin.",
        )
    return groups[direction]
