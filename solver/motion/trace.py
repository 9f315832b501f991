"""Tracing the branches through a configuration."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..continuation.departures import choices, departure, has_choice, nearest_direction
from ..continuation.following import go_round
from ..continuation.motion import End, Motion, batches
from ..errors import InputError
from ..framework.framework import Framework, JointKey, bar_keys, check_framework
from ..framework.periodic import principal_strains
from ..limits import check_frames
from ..mechanism.condensed import condensed
from ..mechanism.start import neighbourhood_as_drawn, standings_apart_from, steady_neighbourhood
from ..origami.folding import folding_steps, folds_as_drawn, idle_marks_note, is_crease_pattern
from ..rigidity.neighbourhood import Neighbourhood
from ..steps import Progress, Steps, finish
from ..wording import sentences
from .drive import DrivenMotion, drive_steps
from .dyads import turn_of_dyads
from .motion_map import map_steps
from .motors import CrankMotor, Drives, Slides, Turns
from .route import route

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
        One branch for each direction of motion, going once round, or for each leg of a route.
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
    steps = trace_steps(
        framework,
        frames,
        drive=drive,
        direction=direction,
        move=move,
        switch=switch,
        turn=turn,
        slide=slide,
    )
    return finish(steps)


def trace_steps(framework: Framework, frames: int, **choice: Any) -> Steps[Trace]:
    """Do the work of `trace` a step at a time."""
    check_frames(frames, len(framework.joints))
    if choice.get("drive") is not None and all(
        choice.get(name) is None for name in ("move", "switch", "turn", "slide")
    ):
        crank, *others = bar_keys(framework, choice["drive"]) or [None]
        if crank is not None and not others and (turn := turn_of_dyads(framework, crank, frames)):
            return Trace((_branch(framework, End.CLOSED, *turn, None),), "")
    paths, branches = (yield from path_steps(framework, **choice)), []
    for path in paths:
        shapes = path.shapes(frames)
        poses, lattices = path.model.in_units(shapes), path.model.lattice_in_units(shapes)
        branches.append(_branch(framework, path.end, poses, path.length, lattices))
    if not paths:
        stuck = "No motion leaves this configuration. Remove a bar or a pin."
        return Trace((), sentences(stuck, *warnings_of(framework, paths)))
    notes = [*map(why_it_ends, paths), *warnings_of(framework, paths), paths[0].model.note]
    return Trace(tuple(branches), sentences(*notes))


def why_it_ends(path: Motion, reasons: Mapping[End, str] = REASONS) -> str:
    """Return why a path stops short, and how far its first moving motor got; or else nothing."""
    reason = reasons.get(path.end, "")
    if isinstance(path, DrivenMotion) and path.reached < 1:
        motor = next(motor for motor in path.motors if motor.travel)
        if not isinstance(motor, CrankMotor):
            reason = reason.replace("crank", "slider").replace("can turn", "can go")
        done, asked = motor.amount(path.reached), motor.amount(1)
        return f"{reason} {motor.label} gets through {done} of {asked}."
    return reason


def warnings_of(framework: Framework, paths: Sequence[Motion]) -> list[str]:
    """Return the ways in which these paths do not follow the framework's creases."""
    warnings = [*(path.warning for path in paths), idle_marks_note(framework, moves=bool(paths))]
    return list(filter(None, warnings))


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
    drive: Drives | None = None,
    direction: int | None = None,
    move: Move | None = None,
    switch: Sequence[int] | None = None,
    turn: Turns | None = None,
    slide: Slides | None = None,
) -> Steps[list[Motion]]:
    """Return a path for each direction through the configuration, or for each leg of a route."""
    driven = not (drive is None and turn is None and slide is None)
    if driven + (move is not None) + bool(switch) > 1:
        raise InputError(
            "Motors, move and switch each choose the motion.", "Give only one of them."
        )
    if move is not None and not (isinstance(move, tuple | list) and len(move) == 2):
        raise InputError(f"The move is {move!r}.", 'Give a joint and a vector, as ("C", (0, 1)).')
    if driven:
        return list((yield from drive_steps(framework, drive, turn, slide)))
    if switch:
        return route((yield from map_steps(framework)), switch, direction or 0)
    if move is None and is_crease_pattern(framework):
        return (yield from _crease_pattern_steps(framework, direction))
    if move is None:
        mixtures = _chosen(local := steady_neighbourhood(framework), direction)
    else:
        local, mixtures = _moved(framework, *move)
    return (yield from _round_trips(local, mixtures))


def _crease_pattern_steps(framework: Framework, direction: int | None) -> Steps[list[Motion]]:
    """Return the marked folding, which is direction 0, or the sheet's other motions after it."""
    rough = not direction and folds_as_drawn(framework)
    local = neighbourhood_as_drawn(framework) if rough else steady_neighbourhood(framework)
    if not direction and (folding := (yield from folding_steps(framework, local))):
        alone = direction == 0 or rough or has_choice(local)
        others = [] if alone else (yield from _round_trips(local, folding.others(local.directions)))
        return [folding.motion, *others]
    return (yield from _round_trips(local, _chosen(local, direction, first=int(bool(direction)))))


def _round_trips(local: Neighbourhood, mixtures: Floats) -> Steps[list[Motion]]:
    paths, small = [], condensed(local)
    for number, mixture in enumerate(mixtures):
        yield Progress(number / len(mixtures), f"Tracing branch {number + 1} of {len(mixtures)}")
        leaving = departure(local, mixture)
        path = (yield from small.round_trip(leaving)) if small else None
        paths.append(
            path
            or Motion.along(local.model, leaving.curve.equations, *(yield from go_round(leaving)))
        )
    return paths


def starting_flexes(framework: Framework) -> list[Floats]:
    """Return for each `direction` the joint velocities with which its branches start.

    A crease pattern's marked folding is left out.
    """
    local = steady_neighbourhood(framework)
    return [local.model.velocities(group @ local.flexes) for group in choices(local)]


def _chosen(local: Neighbourhood, direction: int | None, first: int = 0) -> Floats:
    groups = choices(local)
    if not has_choice(local):
        return groups[0]
    if direction is None or not 0 <= direction - first < len(groups):
        raise InputError(
            f"The framework has {local.flex_count} flexes and more than one degree of freedom."
            if direction is None
            else f"There is no direction {direction}.",
            f"Choose a direction from 0 to {first + len(groups) - 1}, or a joint to move, or add a "
            "bar.",
        )
    return groups[direction - first]


def _moved(framework: Framework, key: JointKey, vector: ArrayLike) -> tuple[Neighbourhood, Floats]:
    """Return the framework on a ground that lets the joint move so, and the way to leave."""
    if np.shape(vector) != (framework.dimension,) or not np.isfinite(vector).all():
        raise InputError(
            f"The move is {vector!r}.", f"Give a joint and {framework.dimension} finite numbers."
        )
    joint, wish = framework.joint_index(key), np.zeros(framework.joints.shape)
    wish[joint] = vector
    for local in standings_apart_from(framework, joint):
        if (mixture := nearest_direction(local, wish)) is not None:
            return local, mixture[None]
    raise InputError(
        "No motion leaves in the direction given.", "Choose a joint and a way that it can move."
    )
