"""The search problem: the free bars' energy on the configurations that the other bars allow."""

from functools import cached_property

import numpy as np

from ..arrays import Floats, Mask, norms, row_space, unit
from ..closing import close, closed_drawing
from ..constraints import find_levers
from ..errors import InputError, listing
from ..framework import Framework
from ..linalg import MOST_DENSE_UNKNOWNS, spectrum
from ..model import Model
from ..rigid_parts import Parts, find_parts

# Below this many mean bar lengths a free bar has no length, and the result is no framework.
_SHORTEST_FREE_BAR = 1e-5


class Problem:
    """The equations split into free bars and constraints, at a regular pose near the drawing.

    `freedom` is the number of degrees of freedom with the free bars taken out. `loads` are the
    multipliers of the free rows that make up the energy.
    """

    def __init__(self, framework: Framework) -> None:
        if not framework.free.any():
            raise InputError("No bar is free.", "Free the bar whose length the search may change.")
        if framework.free.all() and not framework.pins.any():
            raise InputError("Every bar is free.", "Lock all but one or two of them.")
        self.framework, locked = framework, ~framework.free
        small = framework.joints.size <= MOST_DENSE_UNKNOWNS and locked.any()
        levers = find_levers(framework, locked)
        model = self.model = Model(framework, levers=levers, anchor=locked if small else None)
        self.free_rows = model.rows_of(framework.free)
        self.constraints = model.equations.subset(~self.free_rows)
        self.start = closed_drawing(model, self.constraints)
        weights = framework.weights[framework.free]
        self.stress_unit = float(weights.max())
        self.loads = np.zeros(model.equations.count)
        self.loads[self.free_rows] = weights / self.stress_unit * model.lengths[framework.free]

        self.regular, self.null, self.rank = self._regular_pose()
        self.flexes = model.without_trivial(self.null, self.regular)
        self.freedom = len(self.flexes)
        self._check_free_bars()
        # With the free bars locked again, a result has this many flexes.
        self.greatest_index = self.freedom - int(np.count_nonzero(framework.free)) + 1

    def _regular_pose(self) -> tuple[Floats, Floats, int]:
        """Step aside from the drawing, which may be flat or at a dead point, to read the rank."""
        constraints, tolerance, x = self.constraints, self.model.tolerance, self.start
        found = spectrum(constraints.jacobian(x), tolerance)
        if len(found.null):
            flex = unit(np.cos(2.4 * np.arange(len(found.null)) + 0.7)) @ found.null
            aside = close(constraints, x + 0.05 * constraints.stride(flex) * flex, 12)
            if constraints.misfit(aside) <= self.model.slack:
                there = spectrum(constraints.jacobian(aside), tolerance)
                if there.rank >= found.rank:
                    x, found = aside, there
        return x, found.null, found.rank

    def _check_free_bars(self) -> None:
        framework = self.framework
        rates = self.model.equations.jacobian(self.regular) @ self.flexes.T
        stuck = norms(rates[self.free_rows]) < self.model.tolerance / 100
        if stuck.any():
            bars = np.flatnonzero(framework.free)[stuck]
            labels = listing(framework.bar_label(bar) for bar in bars)
            if not self.freedom:
                cause = f"The framework is rigid even with bar {labels} free."
            else:
                cause = f"Free bar {labels} spans a rigid part, so its length cannot change."
            raise InputError(cause, "Remove a bar or a pin, or free another bar.", bars=bars)
        if len(stuck) > 1 and len(row_space(rates[self.free_rows], 1e-8)) < len(stuck):
            bars = np.flatnonzero(framework.free)
            labels = listing(framework.bar_label(bar) for bar in bars)
            raise InputError(
                f"Free bars {labels} cannot change their lengths independently.",
                "Lock one of them, or remove a bar.",
                bars=bars,
            )

    @cached_property
    def independent_rows(self) -> Mask:
        """Constraints that are independent, and imply the others near the drawing. Dense only."""
        chosen = ~self.free_rows
        if self.rank < self.constraints.count:
            rows = self.constraints.jacobian(self.regular)
            kept = np.zeros(len(rows), dtype=bool)
            for _ in range(self.rank):
                pivot = int(np.argmax(norms(rows).round(9)))
                kept[pivot], direction = True, unit(rows[pivot])
                rows = rows - np.outer(rows @ direction, direction)
            chosen[chosen] = kept
        return chosen

    @cached_property
    def parts(self) -> Parts:
        """The rigid parts of three or more joints, as they were drawn."""
        model = self.model
        pose, flexes = model.points(self.regular), model.velocities(self.flexes)
        groups = find_parts(self.framework, ~self.framework.free, pose, flexes)
        return Parts(groups, model.points(self.start))

    def free_lengths(self, x: Floats) -> Floats:
        ends = self.model.points(x)[..., self.framework.bars[self.framework.free], :]
        return norms(ends[..., 0, :] - ends[..., 1, :])

    def is_framework(self, x: Floats) -> Mask:
        """Whether all bars hold, redundant ones too, and no free bar has shrunk to nothing."""
        closed = self.constraints.misfit(x) <= max(1e-10, self.least_misfit)
        return closed & self.has_free_lengths(x)

    def has_free_lengths(self, x: Floats) -> Mask:
        return self.free_lengths(x).min(axis=-1) > _SHORTEST_FREE_BAR

    @cached_property
    def least_misfit(self) -> float:
        """Redundant bars may disagree by rounding, and then nothing closes exactly."""
        return self.model.slack if self.rank < self.constraints.count else 0.0
