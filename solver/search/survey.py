"""Which bar to free: each is tried as the only free bar, and they are ranked."""

from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any

from ..errors import InputError
from ..framework.framework import Framework, check_framework
from ..steps import Progress, Steps, finish
from ..structure.structure import Structure
from .problem import Problem
from .results import Kind, Search, Stopped
from .run import DEFAULT_SECONDS, check_options, search_steps

_RANKING_DIGITS = 6  # so that rounding does not order bars that have the same saddle


@dataclass(frozen=True)
class Candidate:
    """What freeing one bar gives. Only saddles with their links as drawn count.

    The best saddle is the certified one nearest to the drawing, or else simply the nearest.

    Attributes:
        bar: The number of the bar, from 0.
        label: The bar's name, or the names of its joints.
        length: The bar's present length.
        saddles: The number of saddles found, counting each assembly. With `distinct`, at most 64
            are counted for a design.
        certified: Whether the best saddle is proved.
        free_length: The bar's length at the best saddle.
        distance: The distance of the best saddle from the drawing.
        stopped: Why the search ended, or None if the bar cannot be freed.
        reason: Why there is no saddle.
        designs: The number of designs among the saddles. It is None without `distinct`.
    """

    bar: int
    label: str
    length: float
    saddles: int = 0
    certified: bool = False
    free_length: float | None = None
    distance: float | None = None
    stopped: Stopped | None = None
    reason: str = ""
    designs: int | None = None


@dataclass(frozen=True)
class Survey:
    """Every bar as a candidate in `bars`, with the best one to free first."""

    bars: tuple[Candidate, ...]


def survey(
    framework: Framework, *, seed: int = 0, seconds: float = DEFAULT_SECONDS, distinct: bool = False
) -> Survey:
    """Try every bar as the only free bar, and rank the bars.

    Args:
        framework: The framework to survey. It does not matter which of its bars are free.
        seed: The seed of the random starts of each search.
        seconds: The time allowed for each bar.
        distinct: Search for designs and count them. For a planar linkage of dyads this is much
            quicker.

    Returns:
        A candidate for each bar. Bars with a certified saddle come first, by how near it is to
        the drawing. Then come those with an uncertified saddle, those with none, and those that
        cannot be freed.

    Example:
        >>> import saddleflex
        >>> bars = [(0, 1), (1, 2), (2, 3), (3, 0)]
        >>> four_bar = saddleflex.Framework([(0, 0), (4, 0), (4, 2), (0, 1)], bars)
        >>> ranking = saddleflex.survey(four_bar).bars
        >>> len(ranking), ranking[0].certified
        (4, True)
    """
    check_framework(framework)
    return finish(survey_steps(framework, seed=seed, seconds=seconds, distinct=distinct))


def survey_steps(
    framework: Framework, *, seed: int = 0, seconds: float = DEFAULT_SECONDS, distinct: bool = False
) -> Steps[Survey]:
    """Run `survey` a step at a time."""
    check_budget(seed, seconds)
    candidates = []
    for bar in range(len(framework.bars)):
        candidates.append((yield from candidate_steps(framework, bar, seed, seconds, distinct)))
    return Survey(ranked(candidates))


def check_budget(seed: int, seconds: float) -> None:
    """Call this first, or a bad option would pass for a reason against every bar."""
    check_options("newton", seed, seconds)


def candidate_steps(
    framework: Framework, bar: int, seed: int, seconds: float, distinct: bool
) -> Steps[Candidate]:
    """Try one bar. The progress is that of a survey of the whole framework."""
    count = len(framework.bars)
    length = float(framework.lengths[bar])
    blank = Candidate(bar, framework.bar_label(bar), length, designs=0 if distinct else None)
    message = f"Trying bar {blank.label}, {bar + 1} of {count}"
    yield Progress(bar / count, message)
    freed = framework.replace(free=[bar])
    try:
        if Problem(freed).greatest_index < 2:
            raise InputError(
                "With this bar locked again the framework is rigid, so it has no saddle.",
                "Remove a bar or a pin.",
            )
        wanted: dict[str, Any] = {"kind": Kind.SADDLE, "unfolded": True, "assemblies": distinct}
        steps = search_steps(freed, seed=seed, seconds=seconds, distinct=distinct, **wanted)
        with closing(steps):
            while True:
                yield Progress((bar + next(steps).fraction) / count, message)
    except InputError as error:
        return replace(blank, reason=str(error))
    except StopIteration as stop:
        return _candidate_from(blank, stop.value, Structure(freed, free_bars_out=True).ground.note)


def ranked(candidates: Iterable[Candidate]) -> tuple[Candidate, ...]:
    return tuple(sorted(candidates, key=_rank))


def _candidate_from(blank: Candidate, found: Search, reading: str) -> Candidate:
    if not found.results:
        late = found.stopped is Stopped.TIME
        remedy = "Allow more time." if late else "Free it and search to see its other results."
        reason = f"No saddle with rigid parts as drawn was found. {remedy} {reading}".strip()
        return replace(blank, stopped=found.stopped, reason=reason)
    best = next((result for result in found.results if result.certified), found.results[0])
    return replace(
        blank,
        saddles=sum(len(result._assemblies) or 1 for result in found.results),
        designs=None if blank.designs is None else len(found.results),
        certified=best.certified,
        free_length=float(best.free_lengths[0]),
        distance=best.distance,
        stopped=found.stopped,
    )


def _rank(candidate: Candidate) -> tuple[float, ...]:
    if candidate.distance is None or candidate.free_length is None:
        return (3 if candidate.stopped is None else 2, candidate.bar)
    distance = float(f"{candidate.distance:.{_RANKING_DIGITS}g}")
    change = round(abs(candidate.free_length / candidate.length - 1), _RANKING_DIGITS)
    return (not candidate.certified, distance, change, candidate.bar)
