"""Fit a linkage to paths. This lies above the solver because it prefers one whose kit is clear."""

from collections.abc import Sequence
from os import PathLike
from typing import Any
from warnings import warn

from numpy.typing import ArrayLike

from ..formats.files import FileWarning
from ..formats.paths import read_paths
from ..formats.reading import path_from
from ..solver.errors import InputError
from ..solver.framework.framework import BarKey, Framework, JointKey
from ..solver.mechanism.mechanism import mechanism_of
from ..solver.motion.spec import MotionSpec
from ..solver.search.run import DEFAULT_SECONDS
from ..solver.steps import Steps, finish
from ..solver.synthesis.run import synthesis_steps
from ..solver.synthesis.target_path import TargetPath
from ..solver.synthesis.verifying import Fit
from .kit.design import kit_steps
from .options import KitOptions, Sizes

GivenPath = str | PathLike[str] | ArrayLike


def fit(
    path: GivenPath,
    other: GivenPath | None = None,
    *,
    joints: int | None = None,
    start: Framework | None = None,
    joint: JointKey | None = None,
    drive: BarKey | None = None,
    closed: bool | None = None,
    leg: bool = False,
    seconds: float = DEFAULT_SECONDS,
    seed: int = 0,
) -> Fit:
    """Find a planar linkage whose crank turns fully, and whose joint draws a path or either of two.

    Args:
        path: A CSV, DXF or SVG file, or points in order with a row of x and y for each.
        other: A second path. The linkage is then at a branch point, with one branch for each.
        joints: The most joints that it may have, fixed pivots included. By default that is 8, and 5
            is a four-bar with a coupler point.
        start: A linkage to keep, changing only its dimensions.
        joint: The joint of `start` that is to draw.
        drive: The crank of `start`. By default it is any bar that can be one.
        closed: Whether the paths are loops. By default the gap between a path's ends decides.
        leg: Whether it is to stand on the paths, with all its other joints above them.
        seconds: The time after which the best so far is returned.
        seed: Chooses the random tries. The same seed gives the same fit, unless the time runs out.

    Returns:
        The best fit, with a few `others`.

    Example:
        >>> import saddleflex
        >>> step = [(0, 0), (30, 0), (60, 0), (90, 0), (80, 15), (50, 25), (15, 17)]
        >>> found = saddleflex.fit(step, joints=5)
        >>> len(found.framework.joints), found.errors[0] < 0.03
        (5, True)
    """
    paths = target_paths([path] if other is None else [path, other], closed)
    own = {"start": start, "joint": joint, "drive": drive}
    return finish(fit_steps(paths, joints=joints, leg=leg, seconds=seconds, seed=seed, **own))


def target_paths(given: Sequence[GivenPath], closed: bool | None) -> list[TargetPath]:
    """Read files and check points. A warning tells of anything in a file that was not used."""
    paths: list[TargetPath] = []
    for each, name in zip(given, ["The path", *["The other path"] * len(given)], strict=False):
        if isinstance(each, str | PathLike):
            curves, notes = read_paths(path_from(each), closed)
            paths += curves
            for note in notes:
                warn(note, FileWarning, stacklevel=3)
        else:
            paths.append(TargetPath(each, closed, name))
    return paths


def fit_steps(paths: Sequence[TargetPath], **choices: Any) -> Steps[Fit]:
    """Do the work of `fit` a step at a time."""
    return synthesis_steps(paths, _clear_steps, **choices)


def _clear_steps(fit: Fit) -> Steps[bool]:
    try:
        kit = yield from kit_steps(mechanism_of(fit.framework), MotionSpec(), Sizes(), KitOptions())
    except InputError:
        return False
    return kit.clear
