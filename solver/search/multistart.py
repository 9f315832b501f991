"""The default search of a small framework: multistart Newton on the KKT conditions."""

from collections.abc import Container, Iterator

import numpy as np

from ..arrays import Floats, Ints, Random
from .catalogue import SAME_ROUGH_RESULT, Catalogue
from .hit_counts import HitCounts
from .kkt import KktSystem
from .newton import converge, polish
from .starts import Starts

_PRESTRESS = 100.0  # times the free bar's


def small_batches(
    kkt: KktSystem, hits: HitCounts, indices: Container[int], random: Random
) -> Iterator[None]:
    """Run small rounds when one result is enough, and enter each likely point as it arrives."""
    problem, starts = kkt.problem, Starts(kkt.problem, random)
    several_free = problem.greatest_index < problem.freedom
    for count in (3, 6, 12):
        x = np.concatenate([starts.near_drawing(count, 1.0), starts.anywhere(3 * count)])
        hits.record(len(x))
        for z, _ in converge(kkt, x, closing_steps=2, steps=10):
            for row, index in enumerate(kkt.likely_indices(z)):
                if several_free or index in indices:
                    _enter(kkt, hits.catalogue, z[row : row + 1])
                    yield


def multistart(kkt: KktSystem, hits: HitCounts, random: Random) -> Iterator[None]:
    """Run rounds of fresh starts and of changed results, until they find nothing new."""
    problem, points = kkt.problem, hits.catalogue.points
    starts = Starts(problem, random)
    size = int(np.clip(200_000 // kkt.size**2, 16, 256))  # keeps a round short enough for Esc
    # The ways to assemble a framework about double with each joint.
    least_starts = min(96 * 2 ** max(len(problem.framework.joints) - 4, 1), 20_000)
    folded, waiting = 0, np.zeros((0, kkt.split))
    while len(waiting) or folded < len(points) or not hits.saturated(least_starts):
        if folded < len(points) and len(waiting) < size:
            chosen = points[folded : folded + size // 4]
            folds = starts.folded(np.array([point.x for point in chosen]))
            folded, waiting = folded + len(chosen), np.concatenate([waiting, folds])
            waiting = waiting[hits.catalogue.lookup(waiting, SAME_ROUGH_RESULT) < 0]
        x, parents = _next_starts(starts, hits, size, random)
        x, waiting = np.concatenate([x, waiting[:size]]), waiting[size:]
        # Results with a large stress have small basins; a prestressed start hits them more often.
        row = np.arange(len(x))
        prestress = _PRESTRESS * (row % 2) * (row < len(parents))
        # Folds are left out of the count, since they are no test of rarity.
        found = _solve(kkt, hits.catalogue, x, prestress)[: len(parents)]
        hits.record(len(x), found[found >= 0], parents[found >= 0])
        yield


def _next_starts(starts: Starts, hits: HitCounts, size: int, random: Random) -> tuple[Floats, Ints]:
    """Return starts, and the number of the result that each was made from, or -1."""
    points = hits.catalogue.points
    if not points:
        fresh = [starts.anywhere(size // 4) for _ in range(3)] + [starts.near_drawing(size // 4, 2)]
        return np.concatenate(fresh), np.full(size // 4 * 4, -1)
    share = size // 8
    parents = hits.rare_results(4 * share, random)
    known = np.array([points[parent].x for parent in parents])
    x = [
        starts.along_axes([points[parent] for parent in parents[:share]]),
        starts.perturbed(known[share : 2 * share]),
        starts.flipped(known[2 * share :]),
        starts.anywhere(2 * share),
        starts.anywhere(2 * share),
    ]
    return np.concatenate(x), np.concatenate([parents, np.full(4 * share, -1)])


def _solve(kkt: KktSystem, catalogue: Catalogue, x: Floats, prestress: Floats) -> Ints:
    """Enter what the starts converge to. Returns the result that each hit, or -1."""
    numbers = np.full(len(x), -1)
    arrivals = list(converge(kkt, x, closing_steps=3, steps=9 + kkt.size // 8, prestress=prestress))
    if arrivals:
        z, starts = (np.concatenate(column) for column in zip(*arrivals, strict=True))
        numbers[starts] = _enter(kkt, catalogue, z)
    return numbers


def _enter(kkt: KktSystem, catalogue: Catalogue, z: Floats) -> Ints:
    """Return the number of the result near each z, or -1. New results are polished and entered."""
    n, problem = kkt.split, catalogue.problem
    numbers = catalogue.lookup(z[:, :n], SAME_ROUGH_RESULT)
    unknown = np.flatnonzero((numbers < 0) & problem.has_free_lengths(z[:, :n]))
    if len(unknown):
        polished, exact = polish(kkt, z[unknown])
        exact &= problem.is_framework(polished[:, :n])
        numbers[unknown[exact]] = catalogue.add(polished[exact, :n])
    return numbers
