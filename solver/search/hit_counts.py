"""How often each result has been found, which steers the starts and stops the search."""

import numpy as np

from ..arrays import Ints, Random
from .catalogue import Catalogue
from .reduced_energy import ReducedEnergy

_ENOUGH_HITS = 6  # a result that is as easy to hit is missed once in e⁶, or 400, searches
_GROUP_DECIMALS = 7  # of the free lengths; a little coarser than a polished result's accuracy
_NONE = np.zeros(0, dtype=int)


class HitCounts:
    """Hits are counted by group: results with equal free lengths are folds of each other."""

    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue = catalogue
        self.starts = 0
        self._starts_at_last_find = 0
        self._group_of_lengths: dict[tuple[float, ...], int] = {}
        self._groups, self._hits, self._result_hits = np.zeros((3, 0), dtype=int)

    def record(self, starts: int, found: Ints = _NONE, parents: Ints | None = None) -> None:
        """Count the results `found`. A start that fell back into its parent's group is no hit."""
        self.starts += starts
        if not self.catalogue.points:
            return
        if fresh := self.catalogue.points[len(self._groups) :]:
            lengths = self.catalogue.problem.free_lengths(np.array([point.x for point in fresh]))
            table = self._group_of_lengths
            keys = map(tuple, lengths.round(_GROUP_DECIMALS).tolist())
            added = [table.setdefault(key, len(table)) for key in keys]
            self._groups = np.append(self._groups, added)
            self._hits = np.append(self._hits, np.zeros(len(table) - len(self._hits), dtype=int))
            self._result_hits = np.append(self._result_hits, np.zeros(len(fresh), dtype=int))
            self._starts_at_last_find = self.starts
        np.add.at(self._result_hits, found, 1)
        groups = self._groups[found]
        if parents is not None:
            groups = groups[(parents < 0) | (self._groups[parents] != groups)]
        self._hits += np.bincount(groups, minlength=len(self._hits))

    def record_one(self, end: ReducedEnergy | None) -> None:
        """Count one start, and enter the critical point at which it ended, if any."""
        reached = end is not None and self.catalogue.problem.is_framework(end.x)
        self.record(1, self.catalogue.add(end.x[None]) if end and reached else _NONE)

    def rare_results(self, count: int, random: Random) -> Ints:
        """Draw results at random, favouring those seldom hit, since unseen ones lie near them."""
        weights = (1 / (np.bincount(self._groups) * np.sqrt(1 + self._hits)))[self._groups]
        return random.choice(len(weights), count, p=weights / weights.sum())

    def saturated(self, least_starts: int) -> bool:
        """Return whether every result has been hit often, and later starts found nothing new."""
        if self.starts < max(least_starts, 2 * self._starts_at_last_find):
            return False
        # One result that hardly any start reaches must not keep the search going for ever.
        patience = 8 * max(least_starts, self._starts_at_last_find)
        return self.starts >= patience or (len(self._hits) > 0 and self._hits.min() >= _ENOUGH_HITS)

    def missing_designs(self) -> float | None:
        """Estimate the designs never hit. A group is one design, or the few of one length."""
        return chao(self._hits) if len(self._hits) else None

    def missing(self, cut_short: bool) -> float | None:
        """Estimate how many results were never hit.

        A finished search has made every fold of what it found, so only whole groups can be absent.
        """
        if not len(self._hits):
            return None
        in_groups = chao(self._hits) * len(self._groups) / len(self._hits)
        return max(in_groups, chao(self._result_hits)) if cut_short else in_groups


def chao(hits: Ints) -> float:
    """Return the Chao1 estimate of the species unseen, from those seen once and twice."""
    return float(np.count_nonzero(hits <= 1) ** 2 / (2 * (np.count_nonzero(hits == 2) + 1)))
