"""Enumerate the designs of a linkage of dyads, by solving each subframework under stress."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ...arrays import Floats, Ints
from ...geometry import count_crossings, least_joint_distance
from ...linalg.solve import spectrum
from ..catalogue import Catalogue
from ..designs import MOST_ASSEMBLIES, design_numbers, same_design
from ..filters import Filter
from ..hit_counts import chao
from ..problem import SHORTEST_FREE_BAR
from ..reduced_energy import ReducedEnergy, newton_finish
from .assembling import assemblies
from .linkage import DyadLinkage
from .roots import Roots
from .subframework import StressedSubframework, stressed_subframeworks

_LEAST_ROUNDS = 48  # over all subframeworks, so that a small linkage is searched more closely
_SAME_POSE = 1e-6  # between fingerprints; poses in closed form agree far better
_NEARER = 1e-9  # mean bars; assemblies that differ by less are equally near, by symmetry
_MOST_MEMBERS = 256  # states of one design that are assembled; only a family has more
_ASSEMBLED_AT_ONCE = 8000  # states times joints, which bounds the memory


@dataclass
class _Design:
    """The nearest assemblies found so far, nearest first."""

    poses: Floats
    distances: Floats


class Enumeration:
    """Enters each design in the catalogue, and again whenever it finds a nearer assembly.

    gave_up: Whether it met poses that crank angles do not fix. The general search lists those.
    """

    def __init__(
        self,
        linkage: DyadLinkage,
        catalogue: Catalogue,
        wanted: Filter,
        random: np.random.Generator,
    ) -> None:
        self._linkage, self._catalogue = linkage, catalogue
        self._wanted, self._random = wanted, random
        self._subframeworks = list(stressed_subframeworks(linkage, wanted.unfolded))
        self._done, self._unseen = 0, 0.0
        self.starts, self.gave_up, self.finished = 0, False, False
        self._designs: list[_Design] = []
        self._measures = np.zeros((0, 4))
        self._entries: dict[int, _Design] = {}

    def other_assemblies(self, entry: int) -> Floats:
        """Return the poses that follow the nearest one, for this entry of the catalogue."""
        return self._entries[entry].poses[1:] if entry in self._entries else np.zeros(0)

    def missing_designs(self) -> float | None:
        """Estimate how many designs were not found."""
        found = self._found()
        if not found:
            return None
        return self._unseen + found * (len(self._subframeworks) / max(self._done, 1) - 1)

    def _found(self) -> int:
        return sum(len(design.poses) > 0 for design in self._designs)

    def run(self, *, hurried: bool) -> Iterator[None]:
        least_rounds = 0 if hurried else _LEAST_ROUNDS // len(self._subframeworks)
        plain, *others = (Roots(subframework, self._random) for subframework in self._subframeworks)
        if any(roots.can_spin() for roots in others):
            self.gave_up = True
            return
        # Roots close to a dead curve have tiny basins, but lie beside the extremes along it.
        edges = [
            roots for roots in others if roots.subframework.joints == plain.subframework.joints
        ]
        never_dead: set[int] = set()
        for roots in [*edges, plain, *(roots for roots in others if roots not in edges)]:
            subframework = roots.subframework
            if never_dead.isdisjoint(subframework.dead):
                seeds = [
                    subframework.adopted(e.subframework, e.states) for e in edges if roots is plain
                ]
                yield from roots.find(least_rounds, seeds)
                self.starts += roots.starts
                if roots.countless:
                    self.gave_up = True
                    return
                if len(subframework.dead) == 1 and not roots.near_dead:
                    never_dead.update(subframework.dead)
                before = self._found()
                yield from self._enter(subframework, roots.states, isolated=True)
                designs_per_root = (self._found() - before) / max(len(roots.hits), 1)
                self._unseen += chao(roots.hits) * designs_per_root
                yield from self._enter(subframework, roots.families, isolated=False)
            self._done += 1
        self.finished = True

    def _enter(
        self, subframework: StressedSubframework, states: Floats, *, isolated: bool
    ) -> Iterator[None]:
        """Enter each design of these states in its nearest assembly, if it has any."""
        if not states.size:
            return
        with np.errstate(all="ignore"):
            lengths, sums = subframework.measures(states)
        rows = np.flatnonzero(np.isfinite(sums[:, 0]) & (lengths > SHORTEST_FREE_BAR))
        if not len(rows):
            return
        sums = np.where(isolated, sums, 0.0)  # along a family only the length stays the same
        numbers = design_numbers(lengths[rows, None], sums[rows])
        members = [rows[numbers == n][:_MOST_MEMBERS] for n in range(1, numbers.max() + 1)]
        share = max(_ASSEMBLED_AT_ONCE // len(self._linkage.drawing), 1)
        while members:
            count = max(int(np.searchsorted(np.cumsum([len(own) for own in members]), share)), 1)
            batch, members = members[:count], members[count:]
            chosen = states[:, np.hstack(batch)]
            poses, distances = yield from assemblies(subframework, chosen, MOST_ASSEMBLIES)
            owners = np.repeat(np.arange(count), [len(own) for own in batch])
            for number, (first, *_) in enumerate(batch):
                yield
                if (own := (owners == number)[:, None] & np.isfinite(distances)).any():
                    design = self._design(lengths[first], sums[first])
                    self._improve(design, poses[own], distances[own])
        yield

    def _design(self, length: float, sums: Floats) -> _Design:
        """Return the design with these measures. Another subframework may have found it."""
        same = same_design(np.array([length]), sums, self._measures[:, :1], self._measures[:, 1:])
        if not len(same):
            self._measures = np.vstack([self._measures, [length, *sums]])
            self._designs.append(_Design(np.zeros((0, len(self._linkage.drawing), 2)), np.zeros(0)))
        return self._designs[same[0] if len(same) else -1]

    def _improve(self, design: _Design, poses: Floats, distances: Floats) -> None:
        poses = np.concatenate([design.poses, poses])
        distances = np.append(design.distances, distances)
        order = np.argsort(distances, kind="stable")
        kept = order[self._passing(poses[order])]
        if len(kept) and distances[kept[0]] < design.distances.min(initial=np.inf) - _NEARER:
            if (entry := self._verified(poses[kept[0]])) is None:
                return
            self._entries[entry] = design
        design.poses, design.distances = poses[kept], distances[kept]

    def _passing(self, poses: Floats) -> Ints:
        """Return the first different poses that pass the filters on where the joints are."""
        problem, wanted = self._catalogue.problem, self._wanted
        # A mirror image is as far from the drawing as the pose itself, so it comes next to it.
        changes = np.abs(np.diff(self._catalogue.fingerprints_of(poses), axis=0, prepend=np.inf))
        rows: Iterable[int] = np.flatnonzero(changes.max(axis=1) > _SAME_POSE)
        if gap := (wanted.min_distance or 0.0) / problem.model.scale:
            rows = (row for row in rows if least_joint_distance(poses[row]) >= gap)
        if wanted.no_crossings:
            rows = (row for row in rows if not count_crossings(poses[row], problem.framework.bars))
        return np.fromiter(islice(rows, MOST_ASSEMBLIES), dtype=int)

    def _verified(self, pose: Floats) -> int | None:
        """Enter the pose in the catalogue, if it is a critical point of the whole framework."""
        problem = self._catalogue.problem
        x = problem.model.configuration(pose)
        inverse = spectrum(problem.constraints.jacobian(x), problem.model.tolerance)
        end = newton_finish(ReducedEnergy(problem, x, inverse))
        if end is None or not problem.is_framework(end.x):
            return None
        return int(self._catalogue.add(end.x[None])[0])
