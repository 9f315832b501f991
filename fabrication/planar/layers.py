"""Stack the plates so that as much of the motion as possible is clear, in the fewest layers."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from ...solver.arrays import Floats, Ints, Mask
from ...solver.steps import Progress, Steps
from .conflicts import Conflicts
from .ordering import CEILING, FLOOR, Rule, order_steps
from .plates import Pin, Role

# A second plate of the base is worth having if it lets the kit move this much further.
_WORTH_A_PLATE = 1.5


@dataclass(frozen=True, eq=False)
class Stacking:
    """The `layers` of the moving plates, from 1. The base is in layer 0.

    above: the joints that are held by a second plate of the base, on top of all the layers.
    handles: the joints whose pins can go up through the top.
    reaches: how far each `Sweep` is clear. It is infinite for one that is clear to its end.
    limits: the numbers of the conflicts that stop the other sweeps.
    proved: whether no search gave up.
    """

    layers: Ints
    above: list[int]
    handles: list[int]
    reaches: Floats
    limits: list[int]
    proved: bool


def stacking_steps(
    conflicts: Conflicts, lengths: Floats, tips: list[list[int]]
) -> Steps[Stacking | None]:
    """Find the best stacking, or None if the parts collide even in the starting pose.

    Motion counts most, then a base in one piece, then a handle at one of each list of `tips`, then
    few layers. `lengths` are those of the sweeps.
    """
    best = yield from _LayerProblem(conflicts, two_plates=False).best_steps(tips)
    if best and not best.limits:
        return best
    other = yield from _LayerProblem(conflicts, two_plates=True).best_steps([])
    if not (best and other):
        return best or other
    less, more = (np.minimum(each.reaches, lengths).sum() for each in (best, other))
    return other if not other.limits or more > _WORTH_A_PLATE * less else best


def blocker_steps(conflicts: Conflicts) -> Steps[list[int]]:
    """Deletion filter: a minimal set of conflicts in the first pose that no stacking resolves."""
    problem, chosen = _LayerProblem(conflicts, two_plates=True), (conflicts.onsets < 0).any(axis=1)
    for conflict in np.flatnonzero(chosen):
        chosen[conflict] = False
        chosen[conflict] = (yield from problem.solve_steps(chosen)) is not None
    return np.flatnonzero(chosen).tolist()


class _LayerProblem:
    """Its variables are the floor, the ceiling, each plate's layer, and both ends of each pin."""

    def __init__(self, conflicts: Conflicts, *, two_plates: bool) -> None:
        self._conflicts, self._proved = conflicts, True
        self._progress = Progress(0.0, "Assigning layers")
        members = conflicts.members
        self._pins = {n: member for n, member in enumerate(members) if isinstance(member, Pin)}
        self._plate_count = plates = len(members) - len(self._pins)
        self._lows = 2 + np.arange(len(members))
        self._highs = np.where(self._lows < 2 + plates, self._lows, self._lows + len(self._pins))
        self._held = {n: [*map(members.index, pin.plates)] for n, pin in self._pins.items()}
        self._rules: list[Rule] = [(FLOOR, CEILING, 1)]
        for plate in self._lows[:plates]:
            self._rules += [(FLOOR, plate, 1), (plate, CEILING, 1)]
        self._either_plate: list[tuple[Rule, Rule]] = []
        for number, pin in self._pins.items():
            low, high = self._lows[number], self._highs[number]
            for plate in self._lows[self._held[number]]:
                self._rules += [(low, plate, 0), (plate, high, 0)]
            if pin.inverted and two_plates:
                self._rules += [(FLOOR, low, 1), (CEILING, high, 0)]
            elif pin.grounded and two_plates and pin.role is Role.PIVOT and pin.plates:
                self._either_plate.append(((low, FLOOR, 0), (CEILING, high, 0)))
            elif pin.grounded:
                self._rules.append((low, FLOOR, 0))

    def solve_steps(self, respected: Mask, highest: int = 0) -> Steps[Ints | None]:
        first, second = self._conflicts.pairs[respected].T
        apart = [
            np.column_stack([self._highs[below], self._lows[above], np.ones_like(below)])
            for below, above in ((first, second), (second, first))
        ]
        grounds = np.array(self._either_plate, dtype=int).reshape(-1, 2, 3)
        choices = np.concatenate([grounds, np.stack(apart, axis=1)])
        count, highest = 2 + len(self._lows) + len(self._pins), highest or self._plate_count + 1
        order = yield from order_steps(count, highest, self._rules, choices, self._progress)
        self._proved &= order.proved
        return order.values

    def best_steps(self, tips: list[list[int]]) -> Steps[Stacking | None]:
        if (widest := (yield from self._widest_steps())) is None:
            return None
        (respected, values), handles = widest, list[int]()
        pins_at = {pin.point: number for number, pin in self._pins.items()}
        for places in tips:
            for number in (pins_at[place] for place in places if place in pins_at):
                self._rules.append((CEILING, self._highs[number], 0))
                if (trial := (yield from self.solve_steps(respected))) is not None:
                    values, handles = trial, [*handles, number]
                    break
                self._rules.pop()
        self._progress = Progress(0.9, "Looking for fewer layers")
        while values[CEILING] > 2:
            if (trial := (yield from self.solve_steps(respected, values[CEILING] - 1))) is None:
                break
            values = trial
        return (yield from self._improving_steps(values, respected, handles))

    def _widest_steps(self) -> Steps[tuple[Mask, Ints] | None]:
        """Leximin by bisection: lengthen the sweep that is stopped soonest, then the next."""
        onsets = self._conflicts.onsets
        respected, growing = (onsets < 0).any(axis=1), list(range(onsets.shape[1]))
        if (values := (yield from self.solve_steps(respected))) is None:
            return None
        while growing:
            share = 0.8 * (1 - len(growing) / onsets.shape[1])
            self._progress = Progress(share, "Looking for the widest clear range")
            # Take the conflicts in the order in which they are met, as far as a stacking exists.
            numbers, sweeps = np.nonzero(np.isfinite(onsets[:, growing]) & ~respected[:, None])
            order = np.argsort(onsets[:, growing][numbers, sweeps], kind="stable")
            good, bad, tried = 0, len(order) + 1, len(order)
            while bad - good > 1:
                trial = respected.copy()
                trial[numbers[order[:tried]]] = True
                if (found := (yield from self.solve_steps(trial))) is None:
                    bad = tried
                else:
                    good, values = tried, found
                tried = (good + bad) // 2
            respected[numbers[order[:good]]] = True
            if good == len(order):
                break
            growing.pop(sweeps[order[good]])
        return respected, values

    def _improving_steps(
        self, values: Ints, respected: Mask, handles: list[int]
    ) -> Steps[Stacking]:
        """Local search: shorten the pins by moving single plates, and find the limits afresh."""
        layers, ceiling = values[2 : 2 + self._plate_count], values[CEILING]
        grounded = [n for n, pin in self._pins.items() if pin.grounded]
        above = [n for n in grounded if values[self._lows[n]] > 0]
        ends = {n: [ceiling if n in above else 0] for n in grounded}
        for number in handles:
            ends[number] = [*ends.get(number, []), ceiling]

        def evaluated(trial: Ints) -> tuple[Mask, int]:
            spans = [[*trial[held], *ends.get(n, ())] for n, held in self._held.items()]
            lows, highs = (np.array([*trial, *map(end, spans)]) for end in (min, max))
            a, b = self._conflicts.pairs.T
            return (lows[a] <= highs[b]) & (lows[b] <= highs[a]), int((highs - lows).sum())

        broken, length = evaluated(layers)
        for _, plate, layer in product(range(2), range(len(layers)), range(1, ceiling)):
            yield self._progress
            trial = np.where(np.arange(len(layers)) == plate, layer, layers)
            breaks, shorter = evaluated(trial)
            if shorter < length and not (breaks & respected).any():
                layers, broken, length = trial, breaks, shorter
        reaches, limits = self._conflicts.stops(broken)
        return Stacking(
            1 + np.unique(layers, return_inverse=True)[1],
            [self._pins[number].point for number in above],
            [self._pins[number].point for number in handles],
            reaches,
            limits,
            self._proved,
        )
