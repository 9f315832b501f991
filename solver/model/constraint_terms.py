"""Sliders, angles and panels as `Terms`.

Where a constraint is not quadratic in the joints alone, an auxiliary unknown makes it so.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from itertools import combinations

import numpy as np

from ..arrays import Floats, norms, transposed
from ..constraints.kind import Constraint
from ..constraints.table import label_of
from ..errors import InputError
from ..framework.framework import Framework
from .equations import ONE, Terms

Form = Sequence[tuple[int, float]]
Product = tuple[float, Form, Form]
_UNIT: Form = [(ONE, 1.0)]
_FLAT = 1e-5  # of a guide's or a panel's size


class ConstraintTerms:
    """The equations of the framework's constraints, on normalized joints.

    auxiliaries: for each further unknown, its value as a function of the joints.
    implied_bars: those that a panel already holds, which need no equation.
    """

    def __init__(
        self, framework: Framework, drawing: Floats, lengths: Floats, first_slot: int
    ) -> None:
        self._framework, self._drawing, self._lengths = framework, drawing, lengths
        self._first_slot, self._axes = first_slot, range(framework.dimension)
        self._equations: list[tuple[list[Product], float]] = []
        self.auxiliaries: list[Callable[[Floats], Floats]] = []
        in_cell = np.flatnonzero(~framework.cells.any(axis=1)).tolist()
        self._bar_between = {frozenset(framework.bars[bar].tolist()): bar for bar in in_cell}
        self._braced: set[frozenset[int]] = set()
        panels = [c.joints for c in framework.constraints if c.type == "panel"]
        self._panels_at = Counter(joint for joints in panels for joint in joints)
        builders = {
            "on-line": self._guide,
            "on-plane": self._guide,
            "angle": self._angle,
            "panel": self._panel,
        }
        for constraint in framework.constraints:
            builders[constraint.type](constraint)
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

    def _span(self, tail: int, head: int, axis: int) -> Form:
        dimension = len(self._axes)
        return [(head * dimension + axis, 1.0), (tail * dimension + axis, -1.0)]

    def _dot(self, scale: float, first: tuple[int, int], second: tuple[int, int]) -> list[Product]:
        return [(scale, self._span(*first, axis), self._span(*second, axis)) for axis in self._axes]

    def _auxiliary(self, value: Callable[[Floats], Floats]) -> Form:
        self.auxiliaries.append(value)
        return [(self._first_slot + len(self.auxiliaries) - 1, 1.0)]

    def _refuse(self, constraint: Constraint, fault: str, remedy: str) -> InputError:
        label = label_of(constraint, self._framework.names)
        return InputError(f"In {label}, {fault}.", remedy, constraint.joints)

    def _guide(self, constraint: Constraint) -> None:
        """slider = origin + Σ tₖ (endₖ - origin), or in the plane just a cross product."""
        slider, origin, *ends = constraint.joints
        spans = self._drawing[ends] - self._drawing[origin]
        sizes = norms(spans)
        if np.linalg.svd(spans, compute_uv=False)[-1] <= _FLAT * max(sizes.max(), 1e-3):
            raise self._refuse(
                constraint, "the guide's joints coincide or line up", "Move them apart."
            )
        if len(self._axes) == 2:
            arm, line = (partial(self._span, origin, head) for head in (slider, ends[0]))
            self._equations.append(
                ([(1 / sizes[0], arm(0), line(1)), (-1 / sizes[0], arm(1), line(0))], 0.0)
            )
            return

        def travel(number: int, points: Floats) -> Floats:
            rows = (points[..., ends, :] - points[..., [origin], :]) / sizes[:, None]
            arm = points[..., slider, :] - points[..., origin, :]
            gram = rows @ transposed(rows) + 1e-15 * np.eye(len(ends))
            return np.linalg.solve(gram, rows @ arm[..., None])[..., number, 0]

        travels = [self._auxiliary(partial(travel, number)) for number in range(len(ends))]
        for axis in self._axes:
            products: list[Product] = [(1.0, self._span(origin, slider, axis), _UNIT)]
            for end, size, along in zip(ends, sizes, travels, strict=True):
                products.append((-1 / size, along, self._span(origin, end, axis)))
            self._equations.append((products, 0.0))

    def _angle(self, constraint: Constraint) -> None:
        """a·b = |a||b| cos θ. An arm that is no locked bar has its length as an unknown."""
        first, apex, second = constraint.joints
        arms = self._drawing[[first, second]] - self._drawing[apex]
        if norms(arms).min() < 1e-9:
            raise self._refuse(constraint, "an arm has no length", "Move its joints apart.")
        cosine = float(arms[0] @ arms[1] / norms(arms).prod())
        cosine = (
            cosine if constraint.degrees is None else float(np.cos(np.radians(constraint.degrees)))
        )
        if 1 - cosine**2 < _FLAT**2:
            raise self._refuse(constraint, "the joints are in line", "Use an on-line constraint.")
        scale = 1 / float(np.sqrt(norms(arms).prod() * (1 - cosine**2)))
        lengths = [self._arm_length(apex, end) for end in (first, second)]
        products = self._dot(scale, (apex, first), (apex, second))
        self._equations.append(([*products, (-scale * cosine, lengths[0], lengths[1])], 0.0))

    def _arm_length(self, apex: int, end: int) -> Form:
        bar = self._bar_between.get(frozenset((apex, end)))
        if bar is not None and not self._framework.free[bar]:
            return [(ONE, float(self._lengths[bar]))]
        length = self._auxiliary(lambda points: norms(points[..., end, :] - points[..., apex, :]))
        scale = 0.5 / float(norms(self._drawing[end] - self._drawing[apex]))
        self._equations.append(
            ([*self._dot(scale, (apex, end), (apex, end)), (-scale, length, length)], 0.0)
        )
        return length

    def _panel(self, constraint: Constraint) -> None:
        """A braced base of two to four joints; the others keep their barycentric places on it."""
        self._check_panel(constraint)
        points, base = self._drawing, self._base(constraint.joints)
        for pair in map(frozenset, combinations(base, 2)):
            if pair not in self._braced and pair not in self._bar_between:
                ends = (min(pair), max(pair))
                length = float(norms(points[ends[0]] - points[ends[1]]))
                self._equations.append((self._dot(0.5 / length, ends, ends), length / 2))
            self._braced.add(pair)
        spans = (points[base[1:]] - points[base[0]]).T
        for joint in (joint for joint in constraint.joints if joint not in base):
            shares = np.linalg.lstsq(spans, points[joint] - points[base[0]], rcond=None)[0]
            for axis in self._axes:
                products: list[Product] = [(1.0, self._span(base[0], joint, axis), _UNIT)]
                for corner, share in zip(base[1:], shares.tolist(), strict=True):
                    products.append((-share, self._span(base[0], corner, axis), _UNIT))
                self._equations.append((products, 0.0))

    def _check_panel(self, constraint: Constraint) -> None:
        framework = self._framework
        for pair in combinations(constraint.joints, 2):
            drawn = float(norms(np.subtract(*self._drawing[list(pair)])))
            if drawn < 1e-9:
                raise self._refuse(constraint, "two joints coincide", "Merge them.")
            if (bar := self._bar_between.get(frozenset(pair))) is None:
                continue
            if framework.free[bar] or abs(self._lengths[bar] / drawn - 1) > 1e-6:
                fault = f"bar {framework.bar_label(bar)} is free, or has another length than drawn"
                raise self._refuse(constraint, fault, "A panel keeps the shape it is drawn with.")

    def _base(self, joints: tuple[int, ...]) -> list[int]:
        """Joints far apart, favouring those on creases, so that neighbours share braces."""
        shared = np.array([self._panels_at[joint] for joint in joints])
        base = [joints[int(np.argmax(shared))]]
        offsets = self._drawing[list(joints)] - self._drawing[base[0]]
        size = norms(offsets).max()
        while len(base) <= len(self._axes) and (heights := norms(offsets)).max() > _FLAT * size:
            pick = int(np.argmax(heights / size + shared * (heights > 0.2 * heights.max())))
            base.append(joints[pick])
            offsets = (
                offsets - np.outer(offsets @ offsets[pick], offsets[pick]) / heights[pick] ** 2
            )
        return base
