"""The default search of a small framework: rounds of many Newton starts."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Floats, Ints
from .kkt import Kkt
from .newton import converge, polish
from .starts import Starts
from .tally import Tally


def around_drawing(kkt: Kkt, tally: Tally, random: np.random.Generator) -> Iterator[None]:
    """A few small rounds that start close to the drawing, for when one result is enough."""
    starts = Starts(kkt.problem, random)
    for count, reach in ((8, 0.8), (24, 1.5)):
        found, _ = _solve(kkt, tally, starts.near_drawing(count, reach), closing_steps=1, steps=9)
        tally.record(count, found)
        yield


def multistart(kkt: Kkt, tally: Tally, random: np.random.Generator) -> Iterator[None]:
    """Rounds of fresh starts and of changes to known results, until they stop paying."""
    problem, points = kkt.problem, tally.catalogue.points
    starts = Starts(problem, random)
    size = int(np.clip(200_000 // kkt.size**2, 16, 256))  # keeps a round short enough for Esc
    # The ways to assemble a framework about double with each joint.
    least_starts = min(96 * 2 ** max(len(problem.framework.joints) - 4, 1), 20_000)
    folded, waiting = 0, np.zeros((0, kkt.split))
    while len(waiting) or folded < len(points) or not tally.saturated(least_starts):
        if folded < len(points) and len(waiting) < size:
            chosen = points[folded : folded + size // 4]
            folds = starts.folded(np.array([point.x for point in chosen]))
            folded, waiting = folded + len(chosen), np.concatenate([waiting, folds])
            waiting = waiting[tally.catalogue.lookup(waiting, 1e-6) < 0]
        x, parents = _mixture(starts, tally, size, random)
        x, waiting = np.concatenate([x, waiting[:size]]), waiting[size:]
        found, which = _solve(kkt, tally, x, closing_steps=3, steps=12 + kkt.size // 8)
        drawn = which < len(parents)
        tally.record(len(x), found[drawn], parents[which[drawn]])
        yield


def _mixture(
    starts: Starts, tally: Tally, size: int, random: np.random.Generator
) -> tuple[Floats, Ints]:
    """Starts, and the result that each was made from (or -1)."""
    points = tally.catalogue.points
    if not points:
        fresh = [starts.anywhere(size // 4) for _ in range(3)] + [starts.near_drawing(size // 4, 2)]
        return np.concatenate(fresh), np.full(size // 4 * 4, -1)
    share = size // 8
    parents = tally.rare_results(4 * share, random)
    known = np.array([points[parent].x for parent in parents])
    x = [
        starts.along_axes([points[parent] for parent in parents[:share]]),
        starts.shaken(known[share : 2 * share]),
        starts.flipped(known[2 * share :]),
        starts.anywhere(2 * share),
        starts.anywhere(2 * share),
    ]
    return np.concatenate(x), np.concatenate([parents, np.full(4 * share, -1)])


def _solve(kkt: Kkt, tally: Tally, x: Floats, closing_steps: int, steps: int) -> tuple[Ints, Ints]:
    """Enter what the starts converge to. Returns the results' numbers, and their starts'."""
    catalogue, n = tally.catalogue, kkt.split
    z, which = converge(kkt, x, closing_steps, steps)
    numbers = catalogue.lookup(z[:, :n], 1e-6)
    unknown = np.flatnonzero((numbers < 0) & catalogue.problem.has_free_lengths(z[:, :n]))
    if len(unknown):
        polished, exact = polish(kkt, z[unknown])
        exact &= catalogue.problem.is_framework(polished[:, :n])
        numbers[unknown[exact]] = catalogue.add(polished[exact, :n])
    return numbers[numbers >= 0], which[numbers >= 0]
