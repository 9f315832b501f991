"""Run a whole fit: hunt for linkages, verify the best few, and rank them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from numbers import Integral
from time import perf_counter

import numpy as np

from ..errors import InputError
from ..framework.framework import BarKey, Framework, JointKey, check_framework
from ..search.results import Stopped
from ..search.run import DEFAULT_SECONDS, check_options
from ..steps import Progress, Steps
from ..wording import counted
from .breeding import Litter, litters_from, new_litters
from .hunt import Hunt
from .matching import Goal
from .ranking import MOST_FITS, KitCheck, ranking_steps
from .refining import Judge
from .schemes import DEFAULT_JOINTS, FOUR_BAR_JOINTS, MOST_JOINTS, six_bars
from .soundness import Bounds
from .start import Start, starts_of
from .verifying import Fit
from .wanted import Wanted

_HUNTING, _POLISHING = 0.8, 0.87  # the shares of the time by which these must end
# Tries without a gain after which a hunt gives up: this many, and more for each scheme.
_PATIENCE, _PATIENCE_PER_SCHEME = 25, 5


def synthesis_steps(
    paths: Sequence[Wanted],
    is_clear: KitCheck,
    *,
    joints: int | None = None,
    start: Framework | None = None,
    joint: JointKey | None = None,
    drive: BarKey | None = None,
    leg: bool = False,
    seconds: float = DEFAULT_SECONDS,
    seed: int = 0,
) -> Steps[Fit]:
    """Do the work of `fit` a step at a time. `is_clear` judges a fit's kit."""
    began = perf_counter()
    check_options("newton", seed, seconds)
    _check_request(paths, joints, start, joint, drive)
    units = next(filter(None, (path.units for path in paths)), None)
    goal = Goal([path.in_units(units) for path in paths])
    starts = [] if start is None or joint is None else starts_of(start, joint, drive)
    hunt, litters = _set_up(goal, Bounds(leg=leg), joints or DEFAULT_JOINTS, starts, seed)

    def spent() -> float:
        return (perf_counter() - began) / seconds

    stopped = yield from _hunting_steps(hunt, litters, spent)
    fits, in_time = yield from ranking_steps(hunt, is_clear, spent)
    if not fits:
        raise InputError(
            "No linkage was found whose crank turns fully and whose joint draws that.",
            "Give it more seconds, or another seed." if start is None else "Try another start.",
        )
    stopped = stopped if in_time else Stopped.TIME
    best, *others = (replace(fit, stopped=stopped) for fit in fits)
    return replace(best, others=tuple(others))


def _check_request(
    paths: Sequence[Wanted],
    joints: int | None,
    start: Framework | None,
    joint: JointKey | None,
    drive: BarKey | None,
) -> None:
    if len(paths) not in (1, 2):
        raise InputError(
            f"There are {len(paths)} paths.", "Give one, or one for each of two branches."
        )
    if joints is not None and not (
        isinstance(joints, Integral) and FOUR_BAR_JOINTS <= joints <= MOST_JOINTS
    ):
        raise InputError(
            f"A fit cannot have {joints} joints.",
            f"Allow from {FOUR_BAR_JOINTS}, a four-bar with a coupler point, to {MOST_JOINTS}.",
        )
    if start is None:
        if joint is not None or drive is not None:
            raise InputError("A joint or a crank is named, but no start.", "Give the start too.")
        return
    check_framework(start)
    if joint is None:
        raise InputError("No joint of the start is named to draw.", "Give that joint too.")
    if joints is not None and joints < len(start.joints):
        raise InputError(
            f"The start has {len(start.joints)} joints, and only {joints} are allowed.",
            "A start keeps its joints, so leave the limit out.",
        )


def _set_up(
    goal: Goal, bounds: Bounds, joints: int, starts: list[Start], seed: int
) -> tuple[Hunt, Iterator[Litter]]:
    random, branching = np.random.default_rng(seed), len(goal.paths) == 2
    if not starts:
        schemes = len(six_bars(joints)) * (1 + branching)
        hunt = Hunt(Judge(goal, bounds), _PATIENCE + _PATIENCE_PER_SCHEME * schemes)
        return hunt, new_litters(hunt.linkages, joints, branching, random)
    if branching and not any(start.scheme.with_branch_points() for start in starts):
        tracer = starts[0].order[starts[0].scheme.tracer]
        raise InputError(
            f"Joint {starts[0].framework.names[tracer]} hangs on no dyad, so it has one path.",
            "Choose a joint farther from the crank.",
            joints=[tracer],
        )
    for start in (start for start in starts if not start.jams):
        bounds = bounds.allowing(start.figures)
    schemes = sum(len(start.scheme.with_branch_points()) if branching else 1 for start in starts)
    hunt = Hunt(Judge(goal, bounds), _PATIENCE + _PATIENCE_PER_SCHEME * schemes)
    return hunt, litters_from(starts, branching, random)


def _hunting_steps(
    hunt: Hunt, litters: Iterator[Litter], spent: Callable[[], float]
) -> Steps[Stopped]:
    fraction = 0.0

    def tries() -> Iterator[None]:
        while hunt.progress < 1:
            yield
            yield from hunt.attempt(next(litters))

    stopped = Stopped.SATURATED
    for work, limit in (tries(), _HUNTING), (hunt.polish(MOST_FITS), _POLISHING):
        for _ in work:
            if hunt.entries and spent() > limit:
                stopped = Stopped.TIME
                break
            fraction = max(fraction, min(max(spent(), hunt.progress**4 * _HUNTING), _POLISHING))
            yield Progress(fraction, _status(hunt))
    return stopped


def _status(hunt: Hunt) -> str:
    if not hunt.entries:
        return "Trying linkages"
    best = hunt.entries[0].linkage
    return (
        f"After {counted(hunt.tries, 'try', 'tries')}, {best.scheme.count} joints miss by about "
        f"{best.costs[0]:.1%}"
    )
