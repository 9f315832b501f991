"""What the configurations near a given one look like, to first and to second order."""

from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from ..arrays import TINY, Floats, deflated, norms, row_space, unit
from ..limits import check_flexes
from ..linalg.solve import spectrum
from ..model.closing import close, nudge, rounding_floor
from ..model.equations import Equations
from ..model.model import Model
from .branch_order import branch_order
from .stress_forms import has_definite_mixture, zero_directions

_LEAST_NOISE = 1e-7  # a singular point can be located only to about the root of float64's rounding
_SIGN_DECIMALS = 6  # just above the noise, so that a flex's equal coordinates tie for its sign
# A trial step has closed if its misfit is within the sum of these multiples: of rounding, since
# closing is slow near a singular point; of the misfit at the start, which no step can remove; and
# of the stretch that the dropped singular values cause over the step.
_ROUNDINGS_ALLOWED, _MISFITS_ALLOWED, _DRIFTS_ALLOWED = 100, 4, 10
_FURTHEST_LANDING = 0.2  # of a step; further from its aim it is on another motion, or fell back


class Neighbourhood:
    """The flexes and self-stresses at `x`, and their second-order test.

    A *mixture* is a vector of coefficients of `flexes`, and `forms` are the stresses' quadratic
    forms on those. An eigenvalue of a form up to `noise` counts as zero.
    """

    def __init__(self, model: Model, equations: Equations, x: Floats, tolerance: float) -> None:
        self.model, self.equations, self.x, self.tolerance = model, equations, x, tolerance
        self._jacobian = equations.jacobian(x)
        self.inverse = spectrum(self._jacobian, tolerance)
        self.stress_count = equations.count - self.inverse.rank
        self._trivial = model.trivial_flexes(x) if equations is model.equations else x[:0]
        self.flex_count = max(equations.unknowns - self.inverse.rank - len(self._trivial), 0)
        # Where rounding has left a singular value s, a zero eigenvalue can show as √s.
        self.noise = max(_LEAST_NOISE, 3 * np.sqrt(self.inverse.largest_dropped))
        self._tried: dict[int, Floats | None] = {}

    @cached_property
    def flexes(self) -> Floats:
        check_flexes(self.flex_count)
        return deflated(self.inverse.null, self._trivial)

    @cached_property
    def active_stresses(self) -> Floats:
        """Return the stresses whose forms do not vanish, scaled so that the forms are about 1.

        Redundant bars can make thousands of stresses, but only a few act on the flexes. They are
        found as the part of the bars' second-order stretch that no movement can take up.
        """
        size = self.flex_count
        if not self.stress_count or not size:
            return np.zeros((0, self.equations.count))
        count = min(self.stress_count, size * (size + 1) // 2) + 3
        mixtures = unit(np.random.default_rng(0).standard_normal((count, size)))
        stretch = self.equations.curvature(mixtures @ self.flexes)
        scale = max(float(norms(stretch).max()), TINY)
        left_over = stretch - (self._jacobian @ self.inverse.solve(stretch).T).T
        return row_space(left_over / scale, self.noise) / scale

    @cached_property
    def forms(self) -> Floats:
        forms = [self.equations.hessian_between(each, self.flexes) for each in self.active_stresses]
        return np.reshape(forms, (len(forms), self.flex_count, self.flex_count))

    @property
    def offset(self) -> float:
        """Return the distance to the exact singular point, if rounding has left `x` beside it."""
        if not len(self.forms):
            return 0.0
        slopes = self.active_stresses @ self._jacobian @ self.flexes.T
        forms = np.concatenate(self.forms)
        return float(norms(np.linalg.lstsq(forms, slopes.ravel(), rcond=self.noise)[0]))

    def stiffened(self) -> "Neighbourhood":
        """Hold the flexes that the stresses resist, provided that the rest can then move.

        This frees a moving part from a shaky one, whose lost rank would stall the tracing.
        """
        if not len(self.forms) or self.prestress_stable or self.branches:
            return self
        resisted = row_space(np.concatenate(self.forms), self.noise) @ self.flexes
        bends = (self.equations.jacobian(self.x + flex) - self._jacobian for flex in resisted)
        forces = np.concatenate([self.active_stresses @ bend for bend in bends])
        holds = row_space(forces, self.noise * np.abs(forces).max())
        held = self.equations.holding(holds, self.x)
        rest = Neighbourhood(self.model, held, self.x, self.tolerance)
        return rest if rest.flex_count and rest.regular else self

    @cached_property
    def prestress_stable(self) -> bool:
        return len(self.forms) > 0 and has_definite_mixture(self.forms, self.noise)

    @cached_property
    def _candidates(self) -> Floats:
        """Return the mixtures of `flexes` that pass the stress test, or a sample of them."""
        if not len(self.forms):
            return np.eye(min(len(self.flexes), 16), self.flex_count)
        if self.prestress_stable:
            return np.zeros((0, self.flex_count))
        return zero_directions(self.forms, self.noise)

    def _verified(self, order: Iterable[int]) -> Iterator[Floats]:
        """Yield the candidates that start a motion. A trial is slow, so each is made once."""
        for number in order:
            if number not in self._tried:
                mixture = self._candidates[number]
                flex = mixture @ self.flexes
                forward = mixture * np.sign(flex[np.argmax(np.abs(flex).round(_SIGN_DECIMALS))])
                self._tried[number] = next(filter(self.starts_motion, (forward, -forward)), None)
            if (direction := self._tried[number]) is not None:
                yield direction

    @cached_property
    def directions(self) -> Floats:
        """Return the mixtures of `flexes` that start a motion, or a sample if there are many."""
        found = list(self._verified(range(len(self._candidates))))
        mixtures = np.reshape(found, (len(found), self.flex_count))
        if len(found) > 1 and self.greatest_freedom <= 1:
            return mixtures[branch_order(self.model, self.x, mixtures @ self.flexes)]
        return mixtures

    @cached_property
    def greatest_freedom(self) -> int:
        """Return the most degrees of freedom that a motion along one of `directions` has."""
        ranks = [len(self.form_gradients(mixture)) for mixture in self._candidates]
        mixture = next(self._verified(sorted(range(len(ranks)), key=ranks.__getitem__)), None)
        return 0 if mixture is None else self.flex_count - len(self.form_gradients(mixture))

    def form_gradients(self, mixture: Floats) -> Floats:
        """Return an orthonormal basis of the gradients of the forms at one of their zeros."""
        return row_space(self.forms @ mixture, np.sqrt(self.noise) / 10)

    def starts_motion(self, mixture: Floats) -> bool:
        """Return whether a motion leaves along this zero of the forms."""
        if len(self.form_gradients(mixture)) == self.stress_count:
            return True  # by the implicit function theorem
        return any(self._step(mixture, size) is not None for size in (0.1, 0.03, 0.01))

    def _step(self, mixture: Floats, size: float) -> Floats | None:
        """Return a closed configuration a finite distance along a flex, if there is one."""
        equations, flex = self.equations, mixture @ self.flexes
        length = size * equations.stride(flex)
        bend = self.inverse.solve(equations.curvature(flex))
        aim = self.x + length * flex - length**2 / 2 * bend
        reached = close(equations, aim + min(length, 1) * nudge(len(aim)), 30)
        # Bars that are redundant only to rounding stay out by about that rounding.
        allowed = _ROUNDINGS_ALLOWED * rounding_floor(aim)
        allowed += _MISFITS_ALLOWED * float(equations.misfit(self.x))
        allowed += _DRIFTS_ALLOWED * length * self.inverse.largest_dropped
        near = norms(reached - aim) < _FURTHEST_LANDING * length
        return reached if near and equations.misfit(reached) <= allowed else None

    @cached_property
    def regular(self) -> bool:
        """Return whether every flex starts a motion along which the rank stays the same."""
        if not self.stress_count:
            return True
        if len(self.forms):
            return False
        for mixture in unit(np.random.default_rng(1).standard_normal((2, self.flex_count))):
            steps = (self._step(mixture, size) for size in (0.2, 0.05, 0.02))
            reached = next((x for x in steps if x is not None), None)
            if reached is None:
                return False
            there = spectrum(self.equations.jacobian(reached), self.tolerance)
            if there.rank != self.inverse.rank:
                return False
        return True

    @cached_property
    def branches(self) -> bool:
        """Whether two motions leave here whose sum fails the stress test, as at no smooth point."""
        found = []
        for mixture in self._verified(range(len(self._candidates))):
            found.append(mixture)
            if np.abs(self.forms @ mixture @ np.transpose(found)).max(initial=0.0) > self.noise:
                return True
        return False
