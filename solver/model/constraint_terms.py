"""Bars, constraints and thin links as `Terms`."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Mask, norms, transposed
from ..constraints.kind import Form, Product
from ..constraints.table import kind_of, mention_of
from ..errors import InputError
from ..framework.framework import Framework
from ..structure.thin_links import THIN, Placement, ThinLink, panel_base, placements_on
from .equations import ONE, Terms

_FLAT = 1e-5  # a panel that is thinner than this share of its size is taken to be flat
_SAME_JOINT = 1e-9  # in mean bars
_AS_DRAWN = 1e-6  # the relative error up to which a bar in a panel has the length that is drawn


def bar_terms(framework: Framework, lengths: Floats, among: Mask) -> Terms:
    """Write (|q + cell·lattice - p|² - l²) / 2l for each bar, which is about its length's error."""
    count, dimension = framework.joints.shape
    vectors, lengths = framework.bars[among], lengths[among]
    amounts = np.empty(vectors.shape)
    amounts[:] = (-1.0, 1.0)
    if framework.lattice is not None:  # its vectors follow the joints in the coordinates
        vectors = np.hstack([vectors, np.tile(count + np.arange(dimension), (len(vectors), 1))])
        amounts = np.hstack([amounts, framework.cells[among]])
    slots = vectors[:, None] * dimension + np.arange(dimension)[:, None]
    slots = np.array([slots.reshape(-1, vectors.shape[1])] * 2)
    factors, rows = amounts.repeat(dimension, axis=0), np.arange(len(lengths)).repeat(dimension)
    return Terms(rows, 0.5 / lengths[rows], slots, np.array([factors] * 2), lengths / 2)


class PanelRows(NamedTuple):
    """A panel's joints, those that form its braced base, and the equations that place the rest."""

    joints: set[int]
    base: list[int]
    rows: range


class ConstraintTerms:
    """The equations of the constraints and then of the thin links. It is an `EquationWriter`.

    auxiliaries: For each further unknown, its value as a function of the normalized joints.
    normals: The slots of each auxiliary vector, which turns as the framework does.
    implied_bars: The bars that a panel or a thin link holds, which need no equation.
    last_rows: The last equation of each constraint.
    brace_rows: The equation for each pair of joints in a panel's base that no bar joins.
    placed: Each thin link's placements, with the first of their equations and their scale.
    """

    def __init__(
        self,
        framework: Framework,
        links: Sequence[ThinLink],
        points: Floats,
        scale: float,
        first_slot: int,
    ) -> None:
        self._framework, self.points, self._lengths = framework, points, framework.lengths / scale
        self._first_slot, self._axes = first_slot, range(framework.dimension)
        self._equations: list[tuple[list[Product], float]] = []
        self.auxiliaries: list[Callable[[Floats], Floats]] = []
        self.normals: list[list[int]] = []
        self.panels: list[PanelRows] = []
        self.last_rows: list[int] = []
        self.brace_rows: dict[frozenset[int], int] = {}
        self.placed: list[tuple[Placement, int, float]] = []
        in_cell = np.flatnonzero(~framework.cells.any(axis=1)).tolist()
        self.bar_between = {frozenset(framework.bars[bar].tolist()): bar for bar in in_cell}
        self._braced: set[frozenset[int]] = set()
        panels = [c.joints for c in framework.constraints if kind_of(c).rigid]
        self._panels_at = Counter(joint for joints in panels for joint in joints)
        for constraint in framework.constraints:
            self._constraint = constraint
            kind_of(constraint).write_equations(constraint, self)
            self.last_rows.append(len(self._equations) - 1)
        self.constraint_count = len(self._equations)
        for placement in (each for link in links for each in link.placements):
            self.placed.append((placement, *self._place([placement], 1 / scale)))
        inside = {frozenset(pair) for joints in panels for pair in combinations(joints, 2)}
        self.implied_bars = [
            *(self.bar_between[p] for p in (inside - self._braced) & self.bar_between.keys()),
            *(bar for link in links for bar in link.bars),
        ]

    def terms(self) -> list[Terms]:
        rows = [(row, *term) for row, (terms, _) in enumerate(self._equations) for term in terms]
        if not rows:
            return []
        shape = (2, len(rows), max(len(form) for row in rows for form in row[2:]))
        slots, factors = np.full(shape, ONE), np.zeros(shape)
        for term, (_, _, *forms) in enumerate(rows):
            for side, form in enumerate(forms):
                place = np.s_[side, term, : len(form)]
                slots[place], factors[place] = zip(*form, strict=True)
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
        bar = self.bar_between.get(frozenset((first, second)))
        if bar is not None and not self._framework.free[bar]:
            return [(ONE, float(self._lengths[bar]))]
        length = self.auxiliary(lambda at: norms(at[..., second, :] - at[..., first, :]))
        scale = 0.5 / self._drawn(first, second)
        self.equate([*self.dot(scale, (first, second), (first, second)), (-scale, length, length)])
        return length

    def keep_shape(self, joints: tuple[int, ...]) -> None:
        """Brace a base of two to four of the joints, and place the others on it."""
        self._check_panel(joints)
        shared = np.array([self._panels_at[joint] for joint in joints])
        base = panel_base(self.points, joints, shared, _FLAT)
        thin = len(panel_base(self.points, joints, shared, THIN)) == len(self._axes) < len(base)
        base = base[: len(base) - thin]
        for pair in map(frozenset, combinations(base, 2)):
            if pair not in self._braced and pair not in self.bar_between:
                ends = (min(pair), max(pair))
                length = self._drawn(*ends)
                self.brace_rows[pair] = len(self._equations)
                self.equate(self.dot(0.5 / length, ends, ends), length / 2)
            self._braced.add(pair)
        first = len(self._equations)
        if others := [joint for joint in joints if joint not in base]:
            self._place(placements_on(self.points, base, others, raised=thin), 1.0)
        self.panels.append(PanelRows(set(joints), base, range(first, len(self._equations))))

    def _place(self, placements: list[Placement], unit: float) -> tuple[int, float]:
        """Place joints on one base. Return the last joint's first equation, and its scale.

        Heights count along a unit normal that is an unknown. Its two senses are the link and its
        mirror image, and it keeps the equations well conditioned however small the heights are.
        """
        origin, *corners = placements[0].base
        normal = self._normal(placements) if any(each.height for each in placements) else []
        for placement in placements:
            first, scale = len(self._equations), 1 / max(1.0, np.abs(placement.shares).max())
            for axis in self._axes:
                forms = [(1.0, self.span(origin, placement.joint, axis))]
                for corner, share in zip(corners, placement.shares[1:].tolist(), strict=True):
                    forms.append((-share, self.span(origin, corner, axis)))
                if normal:
                    forms.append((-placement.height * unit, normal[axis]))
                self.equate([(scale * factor, form, self.constant()) for factor, form in forms])
        return first, scale

    def _normal(self, placements: list[Placement]) -> list[Form]:
        highest = max(placements, key=lambda placement: abs(placement.height))
        origin, *corners = highest.base
        normal = [self.auxiliary(partial(_normal_towards, highest, axis)) for axis in self._axes]
        self.normals.append([form[0][0] for form in normal])
        self.equate([(0.5, form, form) for form in normal], 0.5)
        for corner in corners:
            bar = self.bar_between.get(frozenset((origin, corner)))
            scale = 1 / float(self._drawn(origin, corner) if bar is None else self._lengths[bar])
            self.equate([(scale, normal[n], self.span(origin, corner, n)) for n in self._axes])
        return normal

    def _drawn(self, first: int, second: int) -> float:
        return float(norms(self.points[first] - self.points[second]))

    def _check_panel(self, joints: tuple[int, ...]) -> None:
        framework = self._framework
        for pair in combinations(joints, 2):
            drawn = self._drawn(*pair)
            if drawn < _SAME_JOINT:
                raise self.refusal("two joints coincide", "Merge them.")
            if (bar := self.bar_between.get(frozenset(pair))) is None:
                continue
            if framework.free[bar] or abs(self._lengths[bar] / drawn - 1) > _AS_DRAWN:
                fault = f"bar {framework.bar_label(bar)} is free, or has another length than drawn"
                raise self.refusal(fault, "A panel keeps the shape it is drawn with.")


def _normal_towards(placement: Placement, axis: int, points: Floats) -> Floats:
    """Return one coordinate of the base's unit normal on the side where the joint lies."""
    origin = points[..., placement.base[:1], :]
    spans = points[..., placement.base[1:], :] - origin
    # The slight lean picks a side for a joint that is drawn exactly on its base.
    lean = 1e-13 * np.array([0.6, 0.8, 0.3])[: origin.shape[-1]]
    offset = points[..., [placement.joint], :] - origin + lean
    inverse = np.linalg.inv(spans @ transposed(spans) + 1e-15 * np.eye(spans.shape[-2]))
    for _ in range(2):  # once leaves rounding that is large beside a tiny height
        offset = offset - offset @ transposed(spans) @ inverse @ spans
    size = np.maximum(norms(offset[..., 0, :]), np.finfo(float).tiny)
    return np.sign(placement.height) * offset[..., 0, axis] / size
