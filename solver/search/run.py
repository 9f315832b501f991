"""The search, from the arguments to the list of results."""

from dataclasses import replace
from numbers import Real
from time import perf_counter
from typing import Any

import numpy as np

from ..arrays import TIE_DECIMALS
from ..errors import InputError
from ..framework.framework import Framework, bar_keys, check_framework
from ..steps import Progress, Steps, finish
from ..wording import listing, sentences
from .designs import numbered
from .filters import Filter
from .idle_parts import IdleParts
from .paper import algorithm_1
from .problem import Problem
from .report import describe, joints_of
from .results import Kind, Search, SingularConfiguration, Stopped
from .strategy import SearchStrategy

METHODS = ("newton", "paper")
DEFAULT_SECONDS = 20.0


def search(
    framework: Framework,
    *,
    free: Any = None,
    index: int | None = None,
    first: bool = False,
    method: str = "newton",
    seed: int = 0,
    seconds: float = DEFAULT_SECONDS,
    kind: str | None = None,
    min_length: float | None = None,
    max_length: float | None = None,
    min_distance: float | None = None,
    no_crossings: bool = False,
    unfolded: bool = False,
    distinct: bool = False,
) -> Search:
    """Find the lengths of the free bars at which the framework is singular.

    Args:
        framework: The framework to search. Its locked bars keep their lengths.
        free: The bars to free in place of the framework's own. Give one bar, as ("B", "F") or by
            name or number, or a list of bars, or one boolean for each bar.
        index: Keep only results whose stress form has this many negative eigenvalues.
        first: Stop at the first verified result whose links are as drawn. It is a saddle
            unless `kind` or `index` asks for something else.
        method: Either "newton", or "paper" for Algorithm 1, which stops at its first result.
        seed: The seed of the random starts. One seed gives one list, unless the time runs out.
        seconds: The time after which the search returns what it has found.
        kind: Keep only results of this kind: "saddle", "minimum", "maximum" or "degenerate".
        min_length: Keep only results in which every free bar is at least this long.
        max_length: Keep only results in which every free bar is at most this long.
        min_distance: Keep only results in which all joints are at least this far apart.
        no_crossings: Keep only results in which no bars pass through each other.
        unfolded: Keep only results whose links have the shape and handedness drawn.
        distinct: List each design once, in the assembly nearest to the drawing, and not in every
            assembly. For a planar linkage of dyads this is also much quicker.

    Returns:
        The singular configurations, the nearest to the drawing first, and why the search ended.

    Example:
        >>> import saddleflex
        >>> bars = [(0, 1), (1, 2), (2, 3), (3, 0)]
        >>> four_bar = saddleflex.Framework([(0, 0), (4, 0), (4, 2), (0, 1)], bars)
        >>> found = saddleflex.search(four_bar, free=(2, 3), kind="saddle")
        >>> sorted(round(float(result.free_lengths[0]), 6) for result in found.results)
        [3.0, 5.0]
    """
    check_framework(framework)
    wanted = Filter(kind, index, min_length, max_length, min_distance, no_crossings, unfolded)
    options: dict[str, Any] = {"first": first, "method": method, "seed": seed, "seconds": seconds}
    return finish(search_steps(framework, free=free, distinct=distinct, **options, **vars(wanted)))


def search_steps(
    framework: Framework,
    *,
    free: Any = None,
    first: bool = False,
    method: str = "newton",
    seed: int = 0,
    seconds: float = DEFAULT_SECONDS,
    distinct: bool = False,
    assemblies: bool = False,
    **filters: Any,
) -> Steps[Search]:
    """Run `search` a step at a time. With `assemblies`, each design keeps its other assemblies."""
    check_options(method, seed, seconds)
    began = perf_counter()
    if free is not None:
        bars = [framework.bar_index(bar) for bar in bar_keys(framework, free)]
        framework = framework.replace(free=bars)
    whole = Problem(framework)
    idle = IdleParts.of(whole)
    problem = idle.problem if idle else whole
    wanted = _wanted(problem, Filter(**filters), first, method)
    newton = method == "newton"
    strategy = SearchStrategy(problem, wanted, first and newton, seed, distinct and newton)
    points, single = strategy.catalogue.points, first or not newton
    hits, random = strategy.hits, strategy.random
    work = strategy.run() if newton else algorithm_1(hits, wanted.index or 0, random)
    found: dict[int, SingularConfiguration] = {}
    stopped, seen, spent = Stopped.SATURATED, 0, 0.0
    for _ in work:
        found |= _described(strategy, range(seen, len(points)), wanted, idle)
        seen, spent = len(points), (perf_counter() - began) / seconds
        if (single and found and not strategy.counting) or spent >= 1:
            stopped = Stopped.FIRST if single and found else Stopped.TIME
            break
        yield Progress(spent, f"{len(found)} found in {strategy.starts} starts")
    if strategy.enumeration and assemblies:
        for entry, result in found.items():
            others = joints_of(problem, strategy.enumeration.other_assemblies(entry))
            if idle:
                others = tuple(each for each in map(idle.all_joints, others) if each is not None)
            found[entry] = replace(result, _assemblies=others)
            yield Progress(min(spent, 1.0), "Placing the assemblies")
    results, size = list(found.values()), problem.model.scale
    results.sort(key=lambda each: (round(each.distance / size, TIE_DECIMALS), *each.free_lengths))
    results = numbered(whole.framework, results[:1] if single else results, distinct=distinct)
    missing = None if single else _missing(strategy, stopped, distinct)
    advice = _note(strategy, stopped, bool(results))
    note = sentences(advice, whole.rounded.note, idle.note if idle else "")
    return Search(tuple(results), stopped, strategy.starts, missing, note)


def _described(
    strategy: SearchStrategy, entries: range, wanted: Filter, idle: IdleParts | None
) -> dict[int, SingularConfiguration]:
    """Return those of these entries of the catalogue that are wanted, as results."""
    problem, points = strategy.problem, strategy.catalogue.points
    # A proof can still overturn a doubt about degeneracy, so those are not filtered yet.
    fresh = {}
    for entry in entries:
        point = points[entry]
        if (point.degeneracy and point.provable) or wanted.allows(point.kind, point.index):
            fresh[entry] = point
    results = describe(problem, strategy.kkt, list(fresh.values())) if fresh else []
    pairs = zip(fresh, map(idle.put_back, results) if idle else results, strict=True)
    return {entry: result for entry, result in pairs if result and wanted.accepts(result)}


def _missing(strategy: SearchStrategy, stopped: Stopped, distinct: bool) -> float | None:
    if strategy.enumeration:
        return strategy.enumeration.missing_designs()
    hits = strategy.hits
    return hits.missing_designs() if distinct else hits.missing(stopped is Stopped.TIME)


def check_options(method: str, seed: int, seconds: float) -> None:
    if method not in METHODS:
        raise InputError(f"There is no method {method!r}.", f"Use {' or '.join(METHODS)}.")
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"The seed is {seed!r}.", "Give a whole number, 0 or more.")
    if not (isinstance(seconds, Real) and float(seconds) > 0):
        raise InputError(f"The search has {seconds} seconds.", "Give it a positive time.")


def _wanted(problem: Problem, wanted: Filter, first: bool, method: str) -> Filter:
    """Add to the filter what `first` and `method` imply, and refuse it if nothing can pass."""
    top = problem.greatest_index
    if wanted.index is not None and not 0 <= wanted.index <= top:
        raise InputError(
            f"No result of this framework can have index {wanted.index}.",
            f"Ask for an index from 0 (a minimum) to {top} (a maximum).",
        )
    kind, paper = wanted.kind, method == "paper"
    if (first or paper) and kind is None and wanted.index not in (0, top):
        if top < 2:
            raise InputError(
                "With all its bars locked the framework is rigid, so it has no saddle.",
                "Remove a bar or a pin, or search for its minima and maxima.",
            )
        kind = Kind.SADDLE
    wanted = replace(wanted, kind=kind, unfolded=wanted.unfolded or first)
    return replace(wanted, index=wanted.indices(top)[0]) if paper else wanted


def _note(strategy: SearchStrategy, stopped: Stopped, any_found: bool) -> str:
    notes, points = [], strategy.catalogue.points
    if stopped is Stopped.TIME:
        notes.append("The time ran out; allow more seconds for a fuller list.")
    if strategy.problem.greatest_index < 2:
        notes.append("The framework is rigid, so no result can move; remove a bar to get saddles.")
    if stopped is not Stopped.FIRST and strategy.keeps_links_unfolded:
        notes.append("At this size only results with rigid parts as drawn are sought.")
    if not points:
        notes.append(_why_none(strategy.problem, stopped))
    elif not any_found:
        notes.append(f"None of the {len(points)} critical points found is of the sort asked for.")
        if all(point.degeneracy for point in points):
            notes.append("All are degenerate: list them to see why.")
    return sentences(*notes, strategy.problem.structure.ground.note)


def _why_none(problem: Problem, stopped: Stopped) -> str:
    """Say why the search met no critical point at all."""
    framework = problem.framework
    held = framework.pins.any(axis=1) & problem.model.supported
    held[framework.bars[~framework.free]] = True
    held[[joint for constraint in framework.constraints for joint in constraint.joints]] = True
    if stopped is Stopped.TIME:
        return "No critical point was found in that time."
    if len(dangling := np.setdiff1d(framework.bars[framework.free], np.flatnonzero(held))):
        return (
            f"No critical point was found: joint {listing(framework.names[j] for j in dangling)} "
            "hangs on free bars alone, so they can take any length. Free another bar, or add one."
        )
    return (
        "No critical point was found at which the free bar has a length: wherever the search "
        "looked, it could still grow and shrink. Free another bar, or add one."
    )
