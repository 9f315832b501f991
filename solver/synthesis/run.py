"""Run a whole fit: hunt for linkages, verify the best few, and rank them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from numbers import Integral
from time import perf_counter
from typing import TypeVar

import numpy as np

from ..errors import InputError
from ..framework.framework import BarKey, Framework, JointKey, check_framework
from ..search.results import Stopped
from ..search.run import DEFAULT_SECONDS, check_options
from ..steps import Progress, Steps
from ..units import METRES_PER_UNIT
from ..wording import counted, sentences
from .breeding import Litter, litters_from, new_litters
from .hunt import Hunt
from .matching import Goal
from .refining import Judge
from .schemes import FOUR_BAR_JOINTS, MOST_JOINTS, six_bars
from .soundness import Bounds
from .start import Start, starts_of
from .verifying import Fit, verifying_steps
from .wanted import Wanted, distances

DEFAULT_JOINTS = 8
_MOST_FITS = 5
# Others are listed only if their score is within this factor of the best, and this error more.
_RIVAL_FACTOR, _RIVAL_ERROR = 2.0, 0.01
_HUNTING, _POLISHING = 0.8, 0.87  # the shares of the time by which these must end
# Tries without a gain after which a hunt gives up: this many, and more for each scheme.
_PATIENCE, _PATIENCE_PER_SCHEME = 25, 5
# A linkage whose kit is clear goes before those whose score is better by less than this factor, and
# before all of them if its score is below this.
_FOR_A_CLEAR_KIT, _GOOD_ENOUGH = 1.3, 3e-3
_MEET = 0.005  # paths that come within this many widths meet, as well as a hand can draw them
_POOR = 0.05  # a larger error is plain to see

T = TypeVar("T")
KitCheck = Callable[[Fit], Steps[bool]]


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
    paths, units = _in_one_unit(paths)
    starts = [] if start is None or joint is None else starts_of(start, joint, drive)
    hunt, litters = _set_up(Goal(paths), Bounds(leg=leg), joints or DEFAULT_JOINTS, starts, seed)

    def spent() -> float:
        return (perf_counter() - began) / seconds

    stopped = yield from _hunting_steps(hunt, litters, spent)
    fits, in_time = yield from _ranking_steps(hunt, units, is_clear, spent)
    if not fits:
        raise InputError(
            "No linkage was found whose crank turns fully and whose joint draws that.",
            "Give it more seconds, or another seed." if start is None else "Try another start.",
        )
    stopped = stopped if in_time else Stopped.TIME
    best, *others = (
        replace(fit, stopped=stopped, note=sentences(*_remarks(hunt.judge, fit))) for fit in fits
    )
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


def _in_one_unit(paths: Sequence[Wanted]) -> tuple[list[Wanted], str | None]:
    units = next(filter(None, (path.units for path in paths)), None)
    converted = []
    for path in paths:
        if units and path.units not in (None, units):
            corners = path.corners * METRES_PER_UNIT[str(path.units)] / METRES_PER_UNIT[units]
            path = Wanted(corners.view(float).reshape(-1, 2), path.closed, path.name, units)  # noqa: PLW2901
        converted.append(path)
    return converted, units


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
    for work, limit in (tries(), _HUNTING), (hunt.polish(_MOST_FITS), _POLISHING):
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


def _ranking_steps(
    hunt: Hunt, units: str | None, is_clear: KitCheck, spent: Callable[[], float]
) -> Steps[tuple[list[Fit], bool]]:
    """Return the best few that pass verifying, and whether the time sufficed for that."""
    scored: list[tuple[float, Fit]] = []
    in_time = True
    for entry in hunt.entries:
        if scored:
            best = scored[0][0]
            worst = best if len(scored) >= _MOST_FITS else _RIVAL_FACTOR * best + _RIVAL_ERROR
            if entry.score >= worst or not (in_time := spent() < 1):
                break
        progress = Progress(max(_POLISHING, min(spent(), 1)), "Checking the best linkages")
        fit = yield from _shown(verifying_steps(hunt.judge, entry, units), progress, lambda: False)
        if fit is not None:
            clear = yield from _shown(is_clear(fit), progress, lambda: spent() > 1)
            in_time = clear is not None
            score = entry.score if clear else max(entry.score * _FOR_A_CLEAR_KIT, _GOOD_ENOUGH)
            scored = sorted([*scored, (score, replace(fit, clear=clear))], key=lambda p: p[0])
    return [fit for _, fit in scored[:_MOST_FITS]], in_time


def _shown(steps: Steps[T], progress: Progress, is_late: Callable[[], bool]) -> Steps[T | None]:
    """Run the steps under another progress. Return their result, or None if it gets late."""
    try:
        while not is_late():
            yield progress
            next(steps)
    except StopIteration as stop:
        return stop.value
    return None


def _remarks(judge: Judge, fit: Fit) -> Iterator[str]:
    goal = judge.goal
    first, last = goal.paths[0], goal.paths[-1]
    gap = float(distances(first.samples, last.samples).min())
    if not goal.open.any() and gap > _MEET * goal.width:
        yield (
            f"The paths do not meet: they pass {gap:.3g} apart. The two branches share a pose, so "
            "their loops must meet, and these are the nearest that were found."
        )
    for path in goal.paths:
        if path.overlaps:
            yield f"{path.name} goes round more than once, so only its first lap is fitted."
        if not path.closed:
            yield f"{path.name} is open, so it is fitted as a stretch of the drawn loop."
    if max(fit.errors) > _POOR:
        yield "The fit is poor. A larger linkage, more time or a simpler path may help."
    if fit.clear is False:
        yield "Its kit is not clear over the whole motion, at the usual sizes."
