"""The search problem: the free bars' energy on the configurations that the other bars allow."""

from functools import cached_property

import numpy as np

from ..arrays import Floats, Mask, norms, pivot_rows, row_space, unit
from ..errors import InputError
from ..framework.framework import Framework
from ..limits import check_flexes
from ..linalg.matrices import MOST_DENSE_UNKNOWNS
from ..linalg.solve import spectrum
from ..model.closing import close, closed_drawing
from ..model.model import Model
from ..rounding.exact import exact
from ..structure.structure import Structure
from ..wording import listing
from .links import DrawnLinks, links_from_flexes

SHORTEST_FREE_BAR = 1e-5  # in mean bars; with a shorter one, the result is no framework
_STUCK_MARGIN = 100  # below the rank tolerance, so that a slow free bar is not refused
_DEPENDENT_RATES = 1e-8  # the free bars' rates are about 1, so this is half of the digits
_BARS_HOLD = 1e-10  # in mean bars; converged points do far better, and broken redundant bars worse
_BARS_HOLD_REBUILT = 1e-8  # rebuilding the auxiliary unknowns from the joints loses digits


class Problem:
    """The model's equations, split into `free_rows` and `constraints`.

    start, regular: The closed drawing, and a regular pose near it, with its `flexes` and `links`.
    freedom: The degrees of freedom with the free bars taken out.
    loads: The multipliers of the free rows that make up the energy.
    """

    def __init__(self, framework: Framework) -> None:
        if not framework.free.any():
            raise InputError("No bar is free.", "Free the bar whose length the search may change.")
        if framework.free.all() and not (framework.pins.any() or framework.constraints):
            raise InputError("Every bar is free.", "Lock all but one or two of them.")
        self.rounded = exact(framework, free_bars_out=True)
        framework = self.framework = self.rounded.framework
        self.structure = Structure(framework, free_bars_out=True)
        locked, links = self.structure.locked, self.structure.thin_links
        small = framework.joints.size <= MOST_DENSE_UNKNOWNS and locked.any()
        model = self.model = Model(framework, links=links, anchor=locked if small else None)
        self.free_rows = model.rows_of(framework.free)
        self.constraints = model.equations.subset(~self.free_rows)
        self.start = closed_drawing(model, self.constraints)
        weights = framework.weights[framework.free]
        self.stress_unit = float(weights.max())
        self.loads = np.zeros(model.equations.count)
        self.loads[self.free_rows] = weights / self.stress_unit * model.lengths[framework.free]

        self._read_pose(self.start)
        if not self._is_plainly_regular():
            self._step_aside()
            self._check_free_bars()
        # With the free bars locked again, a result has this many flexes.
        self.greatest_index = self.freedom - int(np.count_nonzero(framework.free)) + 1

    def _read_pose(self, x: Floats, least_rank: int = 0) -> None:
        model, jacobian = self.model, self.model.equations.jacobian(x)
        found = spectrum(jacobian[~self.free_rows], model.tolerance)
        if found.rank < least_rank:
            return
        check_flexes(len(x) - found.rank)
        self.regular, self.null, self.rank = x, found.null, found.rank
        self.flexes = model.without_trivial(self.null, x)
        self.freedom = len(self.flexes)
        self._free_rates = (jacobian @ self.flexes.T)[self.free_rows]
        locked, velocities = ~self.framework.free, model.velocities(self.flexes)
        pose = model.points(x)
        groups = links_from_flexes(velocities, self.framework, locked, pose, model.precision)
        self.links = DrawnLinks(groups, pose if x is self.start else model.points(self.start))

    def _is_plainly_regular(self) -> bool:
        """Return whether the bars are independent, one free bar varies, and each link is braced."""
        if self.rank < self.constraints.count or len(self._free_rates) > 1:
            return False
        bars, dimension = self.framework.bars[~self.framework.free], self.framework.dimension
        for group in self.links.groups:
            inside = np.zeros(len(self.framework.joints), dtype=bool)
            inside[group] = True
            if inside[bars].all(axis=1).sum() < dimension * len(group) - 3 * (dimension - 1):
                return False
        return bool(norms(self._free_rates[0]) > self.model.tolerance)

    def _step_aside(self) -> None:
        """Read the rank and links away from the drawing, which may be flat or at a dead point."""
        if len(self.null):
            constraints = self.constraints
            flex = unit(np.cos(2.4 * np.arange(len(self.null)) + 0.7)) @ self.null
            aside = close(constraints, self.start + 0.05 * constraints.stride(flex) * flex, 12)
            if constraints.misfit(aside) <= self.model.slack:
                self._read_pose(aside, self.rank)

    def _check_free_bars(self) -> None:
        framework, free = self.framework, np.flatnonzero(self.framework.free)
        stuck = norms(self._free_rates) < self.model.tolerance / _STUCK_MARGIN
        if stuck.any():
            bars = free[stuck]
            labels = listing(framework.bar_label(bar) for bar in bars)
            if not self.freedom:
                cause = f"The framework is rigid even with bar {labels} free."
            else:
                cause = f"Free bar {labels} spans a rigid part, so its length cannot change."
            raise InputError(cause, "Remove a bar or a pin, or free another bar.", bars=bars)
        if len(stuck) > 1 and len(row_space(self._free_rates, _DEPENDENT_RATES)) < len(stuck):
            labels = listing(map(framework.bar_label, free))
            cause = f"Free bars {labels} cannot change their lengths independently."
            raise InputError(cause, "Lock one of them, or remove a bar.", bars=free)

    @cached_property
    def independent_rows(self) -> Mask:
        """Return independent constraints that imply the rest near the drawing. It is dense only."""
        return self.rows_independent_at(self.regular)

    def rows_independent_at(self, x: Floats) -> Mask:
        chosen = ~self.free_rows
        if self.rank < self.constraints.count:
            chosen[chosen] = pivot_rows(self.constraints.jacobian(x), self.rank)
        return chosen

    def free_lengths(self, x: Floats) -> Floats:
        return self.model.measure(x).compress(self.framework.free, -1)

    def is_framework(self, x: Floats) -> Mask:
        """Return whether all bars hold, redundant ones too, and every free bar has a length."""
        model, allowed = self.model, max(_BARS_HOLD, self.least_misfit)
        valid = (self.constraints.misfit(x) <= allowed) & self.has_free_lengths(x)
        if not model.joints_only:  # an auxiliary length can turn negative, and a lattice collapse
            shape = model.shape(x)
            rebuilt = self.constraints.misfit(model.configuration(shape))
            valid &= rebuilt <= max(_BARS_HOLD_REBUILT, allowed)
            if (lattice := model.lattice_in_units(shape)) is not None:
                thickness = np.linalg.svd(lattice, compute_uv=False)[..., -1]
                valid &= thickness > SHORTEST_FREE_BAR * model.scale
        return valid

    def has_free_lengths(self, x: Floats) -> Mask:
        return self.free_lengths(x).min(axis=-1) > SHORTEST_FREE_BAR

    @cached_property
    def least_misfit(self) -> float:
        """Return the misfit that must be allowed because redundant bars disagree by rounding."""
        return self.model.slack if self.rank < self.constraints.count else 0.0
