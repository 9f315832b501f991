"""Choosing the search's method by the framework's size and structure."""

from collections.abc import Iterator
from itertools import zip_longest

import numpy as np

from ..arrays import Random
from ..isometry import shape_distance
from .catalogue import Catalogue
from .dyads.enumeration import Enumeration
from .dyads.linkage import DyadLinkage
from .eigenvector_following import eigenvector_following
from .equivalent_linkage import EquivalentLinkage
from .filters import Filter
from .hit_counts import HitCounts
from .kkt import KktSystem
from .multistart import multistart, small_batches
from .problem import Problem

_MOST_FOR_NEWTON_ALONE = 36  # unknowns; with more, few starts converge with no link folded
# With fewer joints the general search is as quick as that of dyads. With more, listing every
# design takes too long when only one is wanted.
_FEWEST_FOR_DYADS, _MOST_FOR_FIRST_DYADS = 8, 60


class SearchStrategy:
    """Each step of `run` adds to `catalogue`, until new starts find nothing new.

    With `first`, one result that passes `wanted` is enough, and nearby ones are tried first.
    With `distinct`, one assembly of each design is enough.
    """

    def __init__(
        self, problem: Problem, wanted: Filter, first: bool, seed: int, distinct: bool = False
    ) -> None:
        self.problem, self.catalogue = problem, Catalogue(problem)
        self.hits = HitCounts(self.catalogue)
        self.kkt = None if problem.model.equations.sparse else KktSystem(problem)
        self.random = np.random.default_rng(seed)
        self.keeps_links_unfolded = self.kkt is None
        self._wanted, self._first, self._seed = wanted, first, seed
        self.enumeration: Enumeration | None = None
        count = len(problem.framework.joints)
        near_one = first and count <= _MOST_FOR_FIRST_DYADS
        quick = (distinct or near_one) and count >= _FEWEST_FOR_DYADS
        linkage = DyadLinkage.of(problem) if quick else None
        if linkage:
            random = np.random.default_rng(seed)
            self.enumeration = Enumeration(linkage, self.catalogue, wanted, random)
            self.keeps_links_unfolded = False

    @property
    def starts(self) -> int:
        return self.hits.starts + (self.enumeration.starts if self.enumeration else 0)

    @property
    def counting(self) -> bool:
        """Whether the enumeration is under way, so that nearer results may yet be found."""
        return bool(self.enumeration and not self.enumeration.finished)

    def run(self) -> Iterator[None]:
        if self.enumeration:
            yield from self.enumeration.run(hurried=self._first)
            yield
            if not self.enumeration.gave_up:
                return
            self.hits.record(self.enumeration.starts)
            self.enumeration, self.keeps_links_unfolded = None, self.kkt is None
        yield from self._without_dyads()

    def _without_dyads(self) -> Iterator[None]:
        large = len(self.problem.start) > _MOST_FOR_NEWTON_ALONE
        shortcut = large and (self.kkt is None or self._wanted.unfolded)
        linkage = EquivalentLinkage.of(self.problem) if shortcut else None
        return self._directly() if linkage is None else self._through(linkage)

    def _directly(self) -> Iterator[None]:
        kkt, hits, random = self.kkt, self.hits, self.random
        indices = self._wanted.indices(self.problem.freedom)
        if kkt is None:
            yield from eigenvector_following(hits, indices, random)
            return
        if self._first:
            yield from small_batches(kkt, hits, indices, random)
            hits.record(0)
        if kkt.split <= _MOST_FOR_NEWTON_ALONE:
            yield from multistart(kkt, hits, random)
        else:
            for _ in zip_longest(multistart(kkt, hits, random), _batched(hits, indices, random)):
                yield

    def _through(self, linkage: EquivalentLinkage) -> Iterator[None]:
        inner = SearchStrategy(linkage.problem, self._wanted, self._first, self._seed)
        self.hits, model, seen = inner.hits, linkage.problem.model, 0
        for _ in inner._directly():
            fresh, seen = inner.catalogue.points[seen:], len(inner.catalogue.points)
            fresh = [point for point in fresh if self._wanted.allows(point.kind, point.index)]
            fresh.sort(key=lambda point: shape_distance(model.points(point.x), model.drawing))
            for point in fresh:
                if (x := linkage.lift(point.x)) is not None:
                    self.catalogue.add(x[None])
                yield
            yield


def _batched(hits: HitCounts, indices: list[int], random: Random) -> Iterator[None]:
    """Run walks in batches that take about as long as a round of Newton starts."""
    for step, _ in enumerate(eigenvector_following(hits, indices, random)):
        if step % 32 == 31:
            yield
