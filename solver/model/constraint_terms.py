"""The writer that turns each constraint's own statement of its equations into `Terms`."""

from collections import Counter
from collections.abc import Callable
from itertools import combinations

import numpy as np

from ..arrays import Floats, norms
from ..constraints.kind import Form, Product
from ..constraints.table import kind_of, mention_of
from ..errors import InputError
from ..framework.framework import Framework
from .equations import ONE, Terms

_FLAT = 1e-5  # of a panel's size


class ConstraintTerms:
    """The equations of the framework's constraints. It is the kinds' `EquationWriter`.

    auxiliaries: For each further unknown, its value as a function of the normalized joints.
    implied_bars: The bars that a panel already holds, which need no equation.
    """

    def __init__(
        self, framework: Framework, points: Floats, lengths: Floats, first_slot: int
    ) -> None:
        self._framework, self.points, self._lengths = framework, points, lengths
        self._first_slot, self._axes = first_slot, range(framework.dimension)
        self._equations: list[tuple[list[Product], float]] = []
        self.auxiliaries: list[Callable[[Floats], Floats]] = []
        in_cell = np.flatnonzero(~framework.cells.any(axis=1)).tolist()
        self._bar_between = {frozenset(framework.bars[bar].tolist()): bar for bar in in_cell}
        self._braced: set[frozenset[int]] = set()
        panels = [c.joints for c in framework.constraints if kind_of(c).rigid]
        self._panels_at = Counter(joint for joints in panels for joint in joints)
        for constraint in framework.constraints:
            self._constraint = constraint
            kind_of(constraint).write_equations(constraint, self)
        inside = {frozenset(pair) for joints in panels for pair in combinations(joints, 2)}
        self.implied_bars = [
            self._bar_between[p] for p in (inside - self._braced) & self._bar_between.keys()
        ]

    def terms(self) -> list[Terms]:
        rows = [
            (row, *product) for row, (sums, _) in enumerate(self._equations) for product in sums
        ]
        if not rows:
            return []
        shape = (2, len(rows), max(len(form) for row in rows for form in row[2:]))
        slots, factors = np.full(shape, ONE), np.zeros(shape)
        for term, (_, _, *forms) in enumerate(rows):
            for side, form in enumerate(forms):
                slots[side, term, : len(form)], factors[side, term, : len(form)] = zip(
                    *form, strict=True
                )
        numbers, scales = (np.array([row[k] for row in rows]) for k in (0, 1))
        return [Terms(numbers, scales, slots, factors, np.array([t for _, t in self._equations]))]

    def span(self, tail: int, head: int, axis: int) -> Form:
        dimension = len(self._axes)
        return [(head * dimension + axis, 1.0), (tail * dimension + axis, -1.0)]

    def dot(self, scale: float, first: tuple[int, int], second: tuple[int, int]) -> list[Product]:
        return [(scale, self.span(*first, axis), self.span(*second, axis)) for axis in self._axes]

    def auxiliary(self, value: Callable[[Floats], Floats]) -> Form:
        self.auxiliaries.append(value)
        return [(self._first_slot + len(self.auxiliaries) - 1, 1.0)]

    def constant(self, value: float = 1.0) -> Form:
        return [(ONE, value)]

    def equate(self, products: list[Product], target: float = 0.0) -> None:
        self._equations.append((products, target))

    def refusal(self, fault: str, remedy: str) -> InputError:
        mention = mention_of(self._constraint, self._framework.names)
        return InputError(f"In {mention}, {fault}.", remedy, self._constraint.joints)

    def distance(self, first: int, second: int) -> Form:
        bar = self._bar_between.get(frozenset((first, second)))
        if bar is not None and not self._framework.free[bar]:
            return [(ONE, float(self._lengths[bar]))]
        length = self.auxiliary(
            lambda points: norms(points[..., second, :] - points[..., first, :])
        )
        scale = 0.5 / float(norms(self.points[second] - self.points[first]))
        self._equations.append(
            ([*self.dot(scale, (first, second), (first, second)), (-scale, length, length)], 0.0)
        )
        return length

    def keep_shape(self, joints: tuple[int, ...]) -> None:
        """A braced base of two to four joints; the others keep their barycentric places on it."""
        self._check_panel(joints)
        points, base = self.points, self._base(joints)
        for pair in map(frozenset, combinations(base, 2)):
            if pair not in self._braced and pair not in self._bar_between:
                ends = (min(pair), max(pair))
                length = float(norms(points[ends[0]] - points[ends[1]]))
                self._equations.append((self.dot(0.5 / length, ends, ends), length / 2))
            self._braced.add(pair)
        spans = (points[base[1:]] - points[base[0]]).T
        for joint in (joint for joint in joints if joint not in base):
            shares = np.linalg.lstsq(spans, points[joint] - points[base[0]], rcond=None)[0]
            for axis in self._axes:
                products: list[Product] = [(1.0, self.span(base[0], joint, axis), self.constant())]
                for corner, share in zip(base[1:], shares.tolist(), strict=True):
                    products.append((-share, self.span(base[0], corner, axis), self.constant()))
                self._equations.append((products, 0.0))

    def _check_panel(self, joints: tuple[int, ...]) -> None:
        framework = self._framework
        for pair in combinations(joints, 2):
            drawn = float(norms(np.subtract(*self.points[list(pair)])))
            if drawn < 1e-9:
                raise self.refusal("two joints coincide", "Merge them.")
            if (bar := self._bar_between.get(frozenset(pair))) is None:
                continue
            if framework.free[bar] or abs(self._lengths[bar] / drawn - 1) > 1e-6:
                fault = f"bar {framework.bar_label(bar)} is free, or has another length than drawn"
                raise self.refusal(fault, "A panel keeps the shape it is drawn with.")

    def _base(self, joints: tuple[int, ...]) -> list[int]:
        """Joints far apart, favouring those on creases, so that neighbours share braces."""
        shared = np.array([self._panels_at[joint] for joint in joints])
        base = [joints[int(np.argmax(shared))]]
        offsets = self.points[list(joints)] - self.points[base[0]]
        size = norms(offsets).max()
        while len(base) <= len(self._axes) and (heights := norms(offsets)).max() > _FLAT * size:
            pick = int(np.argmax(heights / size + shared * (heights > 0.2 * heights.max())))
            base.append(joints[pick])
            offsets = (
                offsets - np.outer(offsets @ offsets[pick], offsets[pick]) / heights[pick] ** 2
            )
        return base
