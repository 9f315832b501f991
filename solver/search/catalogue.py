"""The distinct critical points found so far."""

from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints
from ..isometry import shape_distance
from .critical_point import CriticalPoint, inspect
from .problem import Problem

_FINGERPRINT_SIZE = 6


class Catalogue:
    """Two configurations are one when a rigid motion or a mirror maps one onto the other.

    Members of one family of degenerate points count as one too.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.points: list[CriticalPoint] = []
        self._fingerprints = np.zeros((0, _FINGERPRINT_SIZE))
        self._families: list[tuple[int, Floats]] = []

    @cached_property
    def _probes(self) -> Floats:
        count = len(self.problem.model.drawn_shape)
        probes = np.sin(np.outer(np.arange(1, _FINGERPRINT_SIZE + 1), np.arange(count) + 1.0) ** 2)
        probes -= probes.mean(axis=1, keepdims=True)
        return probes / max(1.0, np.abs(probes @ self.problem.model.drawn_shape).max())

    def _fingerprint(self, x: Floats) -> Floats:
        """Squared lengths of a few mixtures of the joints: no isometry changes them."""
        return np.square(self._probes @ self.problem.model.shape(x)).sum(axis=-1)

    def lookup(self, x: Floats, tolerance: float = 1e-8) -> Ints:
        """For each x the number of its entry, or -1."""
        numbers = np.full(len(x), -1)
        if self.points and len(x):
            prints, known = self._fingerprint(x), self._fingerprints
            rows, entries = np.nonzero(np.abs(prints[:, :1] - known[:, 0]) < tolerance)
            same = np.abs(prints[rows] - known[entries]).max(axis=1) < tolerance
            numbers[rows[same]] = entries[same]
        if self._families and (numbers < 0).any():
            self._lookup_families(x, numbers, self._families)
        return numbers

    def _lookup_families(
        self, x: Floats, numbers: Ints, families: list[tuple[int, Floats]]
    ) -> None:
        lengths = self.problem.free_lengths(x)
        family_lengths = np.array([entry[1] for entry in families])
        alike = np.abs(lengths[:, None] - family_lengths).max(axis=2) < 1e-7 * lengths.max()
        for family in np.flatnonzero(alike[numbers < 0].any(axis=0)):
            number = families[family][0]
            point, rows = self.points[number], np.flatnonzero(alike[:, family] & (numbers < 0))
            apart = self._apart(x[rows], point)
            numbers[rows[apart < 1e-3]] = number

    def _apart(self, x: Floats, point: CriticalPoint) -> Floats:
        """How far each x is from the point, in the joints by which the point is known."""
        model = self.problem.model
        if point.core is None or (point.flaw and model.framework.free_lattice):
            return np.zeros(len(x))  # the whole cell may ride along, so the lengths must decide
        core = np.full(len(model.drawn_shape), point.core[0])
        core[: len(point.core)] = point.core
        return shape_distance(model.shape(x)[:, core], model.shape(point.x)[core])

    def add(self, x: Floats) -> Ints:
        """Enter those of these critical points that are new. Returns the number of each."""
        numbers, prints, new = self.lookup(x), self._fingerprint(x), []
        while (waiting := np.flatnonzero(numbers < 0)).size:
            row, number = int(waiting[0]), len(self.points)
            point = inspect(self.problem, x[row])
            self.points.append(point)
            new.append(row)
            numbers[waiting[np.abs(prints[waiting] - prints[row]).max(axis=1) < 1e-8]] = number
            if point.core is not None:
                self._families.append((number, self.problem.free_lengths(point.x)))
                self._lookup_families(x, numbers, self._families[-1:])
        self._fingerprints = np.concatenate([self._fingerprints, prints[new]])
        return numbers
