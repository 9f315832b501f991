"""Multistart Newton for the critical poses of one subframework, until new starts find no more."""

from collections.abc import Iterator

import numpy as np

from ...arrays import Floats
from .subframework import StressedSubframework

_ROUND = 512  # starts
_MOST_PLANNED_ROUNDS = 8
_ENOUGH_HITS = 3
# A dyad whose span is never within this share of its reach from being dead, is never dead.
_NEARLY_DEAD = 0.02
_EQUAL_BARS = 1e-3  # relative; bars more unequal than this fold into a root that Newton resolves
_DESCENTS = 4  # rounds of random steps towards the place where the holders of such a dyad meet
_SAME_STATE = 1e-6  # radians; arrived states agree far better, and different roots far worse
_LENGTH_DECIMALS = 9  # of mean bars, to which the members of a family agree
# A subframework has a few roots for each assembly. With more, every pose of it must be critical.
_MOST_ROOTS_EACH = 64


class Roots:
    """The critical states of a subframework, which `find` collects.

    states, hits: The isolated roots, and how often each was reached.
    families: Some of the roots that can move without changing the free length.
    near_dead: Whether the dyads that are to be dead came near to it at all.
    """

    def __init__(self, subframework: StressedSubframework, random: np.random.Generator) -> None:
        self.subframework, self._random = subframework, random
        self.states = self.families = np.zeros((subframework.cranks + len(subframework.sided), 0))
        self.hits = np.zeros(0, dtype=int)
        self.starts, self.near_dead = 0, False

    @property
    def countless(self) -> bool:
        return len(self.hits) > _MOST_ROOTS_EACH * 2 ** len(self.subframework.sided)

    def can_spin(self) -> bool:
        """Return whether a dyad of equal bars can fold flat, when no angles fix its joint."""
        if len(self.subframework.dead) != 1:
            return False
        near, far = self.subframework.linkage.lengths[self.subframework.dead[0]]
        if abs(near - far) > _EQUAL_BARS * (near + far):
            return False
        states = self._anywhere()
        states[-1] = -1.0
        for _ in range(_DESCENTS):
            with np.errstate(all="ignore"):
                remoteness = np.nan_to_num(self.subframework.remoteness(states)[0], nan=np.inf)
            if remoteness.min() < _NEARLY_DEAD:
                return True
            best = states[:, np.argsort(remoteness)[: _ROUND // 8]]
            states = self._beside(best, np.ones(best.shape[1]), flips=0.0, nearest=_NEARLY_DEAD)
        return False

    def find(self, least_rounds: int, seeds: list[Floats]) -> Iterator[None]:
        """Run rounds, each with some starts close beside the `seeds`."""
        wanted = max(2 ** (len(self.subframework.sided) - 4), least_rounds, 1)
        least, rounds, last_news = min(wanted, _MOST_PLANNED_ROUNDS), 0, 0
        hints = np.hstack([self.states, *seeds])
        while not self.countless and (
            rounds < max(least, 2 * last_news)
            or ((self.hits < _ENOUGH_HITS).any() and rounds < 4 * max(least, last_news))
        ):
            rounds, known = rounds + 1, len(self.hits)
            with np.errstate(all="ignore"):  # NaN stands for a dyad that does not close
                # Roots in other assemblies often lie near the known ones.
                again = self._beside(self.states, 1 / self.hits, flips=1.0, nearest=3e-3)
                hinted = self._beside(hints, np.ones(hints.shape[1]), flips=0.0, nearest=1e-5)
                self._solve(np.hstack([self._fresh(), again, hinted]))
            last_news = rounds if len(self.hits) > known else last_news
            yield

    def _solve(self, starts: Floats) -> None:
        subframework, found = self.subframework, self.subframework.solve(starts)
        self.starts += starts.shape[1]
        self.near_dead |= found.size > 0
        isolated = subframework.isolated(found)
        self.families = np.hstack([self.families, found[:, ~isolated]])[:, -4 * _ROUND :]
        found = found[:, isolated]
        if found.size and self.families.size:  # near a dead dyad, a family's members look isolated
            taken = np.unique(subframework.measures(self.families)[0].round(_LENGTH_DECIMALS))
            apart = np.abs(subframework.measures(found)[0][:, None] - taken).min(axis=1)
            found = found[:, apart > 10.0 ** (1 - _LENGTH_DECIMALS)]
        if found.size:
            self._count(found)

    def _count(self, found: Floats) -> None:
        """Add the states that are new to the known ones, and count the hits of all."""
        states, cranks = np.hstack([self.states, found]), self.subframework.cranks
        hits = np.append(self.hits, np.ones(found.shape[1], dtype=int))
        rows = np.vstack([np.cos(states[:cranks]), np.sin(states[:cranks]), states[cranks:]])
        order = np.argsort(np.sin(np.arange(1.0, len(rows) + 1) ** 2) @ rows)
        changes = np.abs(np.diff(rows[:, order], prepend=np.inf)).max(axis=0)
        firsts = np.flatnonzero(changes > _SAME_STATE)
        self.states, self.hits = states[:, order[firsts]], np.add.reduceat(hits[order], firsts)

    def _anywhere(self) -> Floats:
        subframework = self.subframework
        states = self._random.choice([-1.0, 1.0], (len(self.states), 6 * _ROUND))
        states[: subframework.cranks] = self._random.uniform(
            -np.pi, np.pi, (subframework.cranks, 6 * _ROUND)
        )
        states[:, 0] = np.arange(len(states)) >= subframework.cranks  # the drawing
        return states

    def _fresh(self) -> Floats:
        """Return random states that close, favouring nearly dead dyads, and fast joints."""
        states = self._anywhere()
        remoteness, speed = self.subframework.remoteness(states)
        closes = np.isfinite(remoteness)
        if 0 < closes.sum() < 2 * _ROUND:  # few close, so look further beside those that do
            more = self._beside(states, closes * 1.0, flips=0.5, nearest=3e-3, count=4 * _ROUND)
            states = np.hstack([states, more])
            remoteness, speed = np.hstack([(remoteness, speed), self.subframework.remoteness(more)])
        self.near_dead |= bool((remoteness < _NEARLY_DEAD).any())
        luck = (remoteness + _NEARLY_DEAD) * (self._random.random(len(speed)) / speed) ** 2
        return states[:, np.argsort(luck)[: min(_ROUND, np.isfinite(luck).sum())]]

    def _beside(
        self, states: Floats, weights: Floats, *, flips: float, nearest: float, count: int = _ROUND
    ) -> Floats:
        """Draw from the states, turn their cranks a little, and change about `flips` sides."""
        if not states.size:
            return states
        random, cranks = self._random, self.subframework.cranks
        states = states[:, random.choice(len(weights), count, p=weights / weights.sum())]
        sizes = np.exp(random.uniform(np.log(nearest), np.log(0.5), count))
        states[:cranks] += sizes * random.standard_normal((cranks, count))
        sides = states[cranks:]
        sides[random.random(sides.shape) * (len(sides) + 0.5) < flips] *= -1
        return states
