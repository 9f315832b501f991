"""Stack the parts so that as much of the motion as possible is clear, in the fewest layers."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from ...solver.arrays import Floats, Ints, Mask
from ...solver.steps import Progress, Steps
from .conflicts import Conflicts

_SECONDS = 10.0  # for each integer program


@dataclass(frozen=True, eq=False)
class Stacking:
    """A stacking gives each body a layer.

    reaches: how far each `Way` is clear. It is infinite for a way that is clear to its end.
    limits: the numbers of the conflicts that stop the other ways.
    proved: whether every integer program was solved before its time ran out.
    """

    layers: Ints
    reaches: Floats
    limits: list[int]
    proved: bool


def stacking_steps(conflicts: Conflicts) -> Steps[Stacking | None]:
    """Find the best stacking, or None if the parts collide even in the starting pose.

    The way that is stopped soonest is made as long as it can be, then the next, and so on.
    """
    program, onsets = _Program(conflicts), conflicts.onsets
    respected = (onsets < 0).any(axis=1)
    if program.solve(respected) is None:
        return None
    growing = list(range(onsets.shape[1]))
    while (
        growing and program.solve(respected | np.isfinite(onsets[:, growing]).any(axis=1)) is None
    ):
        yield Progress(1 - len(growing) / onsets.shape[1], "Looking for the widest clear range")
        # Take the conflicts in the order in which they are met, as far as a stacking exists.
        numbers, ways = np.nonzero(np.isfinite(onsets[:, growing]) & ~respected[:, None])
        order = np.argsort(onsets[:, growing][numbers, ways], kind="stable")
        good, bad = 0, len(order)
        while bad - good > 1:
            middle, trial = (good + bad) // 2, respected.copy()
            trial[numbers[order[:middle]]] = True
            good, bad = (good, middle) if program.solve(trial) is None else (middle, bad)
        respected[numbers[order[:good]]] = True
        growing.pop(ways[order[good]])
    respected |= np.isfinite(onsets[:, growing]).any(axis=1)
    yield Progress(1.0, "Assigning layers")
    layers = program.fewest_layers(respected)
    if layers is None:
        return None
    unmet = np.where(_broken(conflicts, layers)[:, None], onsets, np.inf)
    reaches = unmet.min(axis=0, initial=np.inf)
    limits = [int(np.argmin(unmet[:, way])) for way in np.flatnonzero(np.isfinite(reaches))]
    return Stacking(layers, reaches, list(dict.fromkeys(limits)), program.proved)


def blockers(conflicts: Conflicts) -> list[int]:
    """Return a minimal set of conflicts in the starting pose that no stacking can resolve."""
    program, chosen = _Program(conflicts), (conflicts.onsets < 0).any(axis=1)
    for conflict in np.flatnonzero(chosen):
        chosen[conflict] = False
        chosen[conflict] = program.solve(chosen) is not None
    return np.flatnonzero(chosen).tolist()


def _broken(conflicts: Conflicts, layers: Ints) -> Mask:
    """Return which conflicts these layers leave unresolved.

    This checks the layers afresh, so that the report does not rest on the integer solver.
    """
    lows = np.array([*layers, *(layers[held].min() for _, held in conflicts.pins)])
    highs = np.array([*layers, *(layers[held].max() for _, held in conflicts.pins)])
    a, b = conflicts.pairs.T
    return np.maximum(lows[a] - highs[b], lows[b] - highs[a]) < conflicts.spacing


class _Program:
    """This integer program assigns layers so that a chosen set of conflicts is resolved.

    Its variables are, in order: each body's layer, each pin's lowest layer, each pin's highest
    layer, the top layer, and for each conflict which of its two things lies above.
    """

    def __init__(self, conflicts: Conflicts) -> None:
        self._conflicts, self.proved = conflicts, True
        bodies, pins = conflicts.body_count, len(conflicts.pins)
        self._lows = np.arange(bodies + pins)
        self._highs = np.concatenate([np.arange(bodies), bodies + pins + np.arange(pins)])
        self._top = bodies + 2 * pins
        # Each row says: the first variable is at least the second.
        self._orders = [(self._top, body) for body in range(bodies)]
        for pin, (_, held) in enumerate(conflicts.pins, start=bodies):
            self._orders += [(self._highs[pin], body) for body in held]
            self._orders += [(body, self._lows[pin]) for body in held]

    def solve(self, respected: Mask, costs: Floats | None = None, top: int = 0) -> Ints | None:
        conflicts, first_side = self._conflicts, self._top + 1
        top = top or 2 * conflicts.body_count
        entries = [[(above, 1), (below, -1)] for above, below in self._orders]
        floors = [0] * len(entries)
        chosen = zip(conflicts.pairs[respected], conflicts.spacing[respected], strict=True)
        for side, ((a, b), spacing) in enumerate(chosen, start=first_side):
            slack = top + spacing
            entries.append([(self._lows[a], 1), (self._highs[b], -1), (side, slack)])
            entries.append([(self._lows[b], 1), (self._highs[a], -1), (side, -slack)])
            floors += [spacing, spacing - slack]
        size = first_side + int(respected.sum())
        rows, columns, values = np.array([(r, *e) for r, row in enumerate(entries) for e in row]).T
        matrix = coo_array(
            (values, (rows.astype(np.int32), columns.astype(np.int32))), (len(floors), size)
        )
        result = milp(
            np.pad(np.zeros(first_side) if costs is None else costs, (0, size - first_side)),
            constraints=LinearConstraint(matrix, floors, np.inf),
            integrality=np.ones(size),
            bounds=Bounds(0, np.where(np.arange(size) < first_side, top, 1)),
            options={"time_limit": _SECONDS},
        )
        self.proved &= result.status in (0, 2)
        return None if result.x is None else np.rint(result.x[: conflicts.body_count]).astype(int)

    def fewest_layers(self, respected: Mask) -> Ints | None:
        """Solve for the fewest layers, then for the lowest base, then for the shortest pins."""
        costs, bodies = np.zeros(self._top + 1), self._conflicts.body_count
        costs[self._top] = 1
        layers = self.solve(respected, costs)
        if layers is None or not layers.max():
            return layers
        costs[self._highs[bodies:]], costs[self._lows[bodies:]], costs[0] = 1, -1, 100
        proved, tidy = self.proved, self.solve(respected, costs, top=int(layers.max()))
        self.proved = proved  # tidiness is no claim
        layers = layers if tidy is None else tidy
        return layers - layers.min()
