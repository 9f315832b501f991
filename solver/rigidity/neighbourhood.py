"""What the configurations near a given one look like, to first and to second order."""

from functools import cached_property

import numpy as np

from ..arrays import Floats, norms, row_space, unit
from ..limits import check_flexes
from ..linalg.solve import spectrum
from ..model.closing import close, nudge, rounding_floor
from ..model.equations import Equations
from ..model.model import Model
from .stress_forms import has_definite_mixture, zero_directions


class Neighbourhood:
    """The flexes and stresses at `x`, and the second-order stress test on them."""

    def __init__(self, model: Model, equations: Equations, x: Floats, tolerance: float) -> None:
        self.model, self.equations, self.x, self.tolerance = model, equations, x, tolerance
        self._jacobian = equations.jacobian(x)
        self.inverse = spectrum(self._jacobian, tolerance)
        self.stress_count = equations.count - self.inverse.rank
        self._trivial_count = len(model.trivial_flexes(x)) if equations is model.equations else 0
        self.flex_count = max(equations.unknowns - self.inverse.rank - self._trivial_count, 0)
        # Where rounding has left a singular value s, a zero eigenvalue can show as √s.
        self.noise = max(1e-7, 3 * np.sqrt(self.inverse.largest_dropped))

    @cached_property
    def flexes(self) -> Floats:
        check_flexes(self.flex_count)
        null = self.inverse.null
        return self.model.without_trivial(null, self.x) if self._trivial_count else null

    @cached_property
    def acting(self) -> Floats:
        """The stresses whose forms do not vanish, scaled so that those forms are about 1.

        Redundant bars can make thousands of stresses, but only a few act on the flexes. They are
        found as the part of the bars' second-order stretch that no movement can take up.
        """
        size = self.flex_count
        if not self.stress_count or not size:
            return np.zeros((0, self.equations.count))
        count = min(self.stress_count, size * (size + 1) // 2) + 3
        mixtures = unit(np.random.default_rng(0).standard_normal((count, size)))
        stretch = self.equations.curvature(mixtures @ self.flexes)
        scale = max(float(norms(stretch).max()), 1e-300)
        left_over = stretch - (self._jacobian @ self.inverse.solve(stretch).T).T
        return row_space(left_over / scale, self.noise) / scale

    @cached_property
    def forms(self) -> Floats:
        forms = [self.equations.hessian_between(stress, self.flexes) for stress in self.acting]
        return np.reshape(forms, (len(forms), self.flex_count, self.flex_count))

    @property
    def offset(self) -> float:
        """How far away the exact singular point lies, where rounding has left `x` beside it."""
        if not len(self.forms):
            return 0.0
        slopes = self.acting @ self._jacobian @ self.flexes.T
        forms = np.concatenate(self.forms)
        return float(norms(np.linalg.lstsq(forms, slopes.ravel(), rcond=self.noise)[0]))

    def stiffened(self) -> "Neighbourhood":
        """The same, with the flexes that the stresses resist held, if what is left then moves.

        This frees a moving part from a shaky one, whose lost rank would stall the tracing.
        """
        if not len(self.forms) or self.prestress_stable or self.branches:
            return self
        resisted = row_space(np.concatenate(self.forms), self.noise) @ self.flexes
        bends = (self.equations.jacobian(self.x + flex) - self._jacobian for flex in resisted)
        forces = np.concatenate([self.acting @ bend for bend in bends])
        holds = row_space(forces, self.noise * np.abs(forces).max())
        rest = Neighbourhood(
            self.model, self.equations.holding(holds, self.x), self.x, self.tolerance
        )
        return rest if rest.flex_count and rest.regular else self

    @cached_property
    def prestress_stable(self) -> bool:
        return len(self.forms) > 0 and has_definite_mixture(self.forms, self.noise)

    @cached_property
    def directions(self) -> Floats:
        """Mixtures of `flexes` that start a motion: all if they are few, else a sample."""
        if not len(self.forms):
            candidates = np.eye(min(len(self.flexes), 16), self.flex_count)
        elif self.prestress_stable:
            candidates = np.zeros((0, self.flex_count))
        else:
            candidates = zero_directions(self.forms, self.noise)
        found = []
        for mixture in candidates:
            flex = mixture @ self.flexes
            forward = mixture * np.sign(flex[np.argmax(np.abs(flex).round(6))])
            found += [side for side in (forward, -forward) if self.starts_motion(side)][:1]
        return np.reshape(found, (len(found), self.flex_count))

    def turning(self, mixture: Floats) -> Floats:
        """Orthonormal mixtures across which the forms change, at one of their zeros."""
        return row_space(self.forms @ mixture, np.sqrt(self.noise) / 10)

    def starts_motion(self, mixture: Floats) -> bool:
        """Whether a motion leaves along this zero of the forms."""
        if len(self.turning(mixture)) == self.stress_count:
            return True  # by the implicit function theorem
        return any(self._step(mixture, size) is not None for size in (0.1, 0.03, 0.01))

    def _step(self, mixture: Floats, size: float) -> Floats | None:
        """A closed configuration a finite way along a flex, if there is one."""
        equations, flex = self.equations, mixture @ self.flexes
        length = size * equations.stride(flex)
        bend = self.inverse.solve(equations.curvature(flex))
        aim = self.x + length * flex - length**2 / 2 * bend
        reached = close(equations, aim + min(length, 1) * nudge(len(aim)), 30)
        # Bars that are redundant only to rounding stay out by about that rounding.
        allowed = 100 * rounding_floor(aim) + 4 * equations.misfit(self.x)
        allowed += 10 * length * self.inverse.largest_dropped
        near = norms(reached - aim) < 0.2 * length
        return reached if near and equations.misfit(reached) <= allowed else None

    @cached_property
    def regular(self) -> bool:
        """Whether every flex starts a motion, along which the rank stays the same."""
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
        """Whether two motions leave whose sum fails the stress test, as on no smooth surface."""
        crossed = np.einsum("rij,ai,bj->rab", self.forms, self.directions, self.directions)
        return bool(np.abs(crossed).max(initial=0.0) > self.noise)
