"""A whole fit: search for linkages, verify the best few, and rank them."""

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
from .design_limits import DesignLimits
from .matching import Target
from .multistart import Multistart
from .objective import Objective, Population
from .ranking import MOST_FITS, KitCheck, ranking_steps
from .sampling import Samples, batches_near, new_batches
from .start import StartLinkage, starts_of
from .target_path import TargetPath
from .topology import DEFAULT_JOINTS, FOUR_BAR_JOINTS, MOST_JOINTS, six_bars
from .verifying import Fit

_SEARCHING, _POLISHING = 0.8, 0.87  # the shares of the time by which these must end
# Tries without a gain after which a search gives up: this many, and more for each topology.
_PATIENCE, _PATIENCE_PER_TOPOLOGY = 25, 5


def synthesis_steps(
    paths: Sequence[TargetPath],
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
    target = Target([path.in_units(units) for path in paths])
    random, branching = np.random.default_rng(seed), len(paths) == 2
    limits = DesignLimits(leg_top=target.top if leg else None)
    elite: list[Population] = []
    if start is None or joint is None:
        topologies = len(six_bars(joints or DEFAULT_JOINTS)) * len(paths)
        batches = new_batches(elite, joints or DEFAULT_JOINTS, branching, random)
    else:
        starts = starts_of(start, joint, drive)
        topologies = _variant_count(starts, branching)
        batches = batches_near(starts, branching, random)
        for each in (each for each in starts if not each.jams):
            limits = limits.allowing(each.metrics)
    patience = _PATIENCE + _PATIENCE_PER_TOPOLOGY * topologies
    search = Multistart(Objective(target, limits), patience, elite)

    def spent() -> float:
        return (perf_counter() - began) / seconds

    stopped = yield from _search_steps(search, batches, spent)
    fits, in_time = yield from ranking_steps(search, is_clear, spent)
    if not fits:
        raise InputError(
            "No linkage was found whose crank turns fully and whose joint draws that.",
            "Give it more seconds, or another seed." if start is None else "Try another start.",
        )
    stopped = stopped if in_time else Stopped.TIME
    best, *others = (replace(fit, stopped=stopped) for fit in fits)
    return replace(best, others=tuple(others))


def _check_request(
    paths: Sequence[TargetPath],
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


def _variant_count(starts: list[StartLinkage], branching: bool) -> int:
    if count := sum(len(start.topology.variants(branching)) for start in starts):
        return count
    tracer = starts[0].order[starts[0].topology.tracer]
    raise InputError(
        f"Joint {starts[0].framework.names[tracer]} hangs on no dyad, so it has one path.",
        "Choose a joint farther from the crank.",
        joints=[tracer],
    )


def _search_steps(
    search: Multistart, batches: Iterator[Samples], spent: Callable[[], float]
) -> Steps[Stopped]:
    fraction = 0.0

    def tries() -> Iterator[None]:
        while search.progress < 1:
            yield
            yield from search.attempt(next(batches))

    stopped = Stopped.SATURATED
    for work, limit in (tries(), _SEARCHING), (search.polish(MOST_FITS), _POLISHING):
        for _ in work:
            if search.optima and spent() > limit:
                stopped = Stopped.TIME
                break
            fraction = max(fraction, min(max(spent(), search.progress**4 * _SEARCHING), _POLISHING))
            yield Progress(fraction, _status(search))
    return stopped


def _status(search: Multistart) -> str:
    if not search.optima:
        return "Trying linkages"
    best = search.optima[0].linkage
    tries, joints = counted(search.tries, "try", "tries"), best.topology.joint_count
    return f"After {tries}, {joints} joints miss by about {best.costs[0]:.1%}"
