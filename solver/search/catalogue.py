"""The distinct critical points found so far."""

from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints
from ..isometry import shape_distance
from .critical_point import CriticalPoint, inspect
from .problem import Problem

_FINGERPRINT_SIZE = 6
_SAME_RESULT = 1e-8  # between polished points' fingerprints; just above polishing's last step
SAME_ROUGH_RESULT = 1e-6  # the accuracy of an unpolished point, the square of its last step
_SAME_FAMILY_LENGTH = 1e-7  # the relative change of the free lengths along a degenerate family
_SAME_FAMILY_CORE = 1e-3  # in mean bars; degenerate points are found only to a root of rounding


class Catalogue:
    """Each critical point once, up to isometry. A family of degenerate points counts as one."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.points: list[CriticalPoint] = []
        self._known = np.zeros((0, _FINGERPRINT_SIZE))
        self._families: list[tuple[int, Floats]] = []

    @cached_property
    def _probes(self) -> Floats:
        count = len(self.problem.model.drawn_shape)
        probes = np.sin(np.outer(np.arange(1, _FINGERPRINT_SIZE + 1), np.arange(count) + 1.0) ** 2)
        probes -= probes.mean(axis=1, keepdims=True)
        return probes / max(1.0, np.abs(probes @ self.problem.model.drawn_shape).max())

    def fingerprints_of(self, shapes: Floats) -> Floats:
        """Return the squared lengths of a few mixtures of the joints, which no isometry changes."""
        return np.square(self._probes @ shapes).sum(axis=-1)

    def _fingerprint(self, x: Floats) -> Floats:
        return self.fingerprints_of(self.problem.model.shape(x))

    def lookup(self, x: Floats, tolerance: float = _SAME_RESULT) -> Ints:
        """Return the number of each x in the catalogue, or -1 if it is not there."""
        numbers = np.full(len(x), -1)
        if self.points and len(x):
            # The fingerprints are made this late, since one result is often enough.
            if fresh := [point.x for point in self.points[len(self._known) :]]:
                self._known = np.vstack([self._known, self._fingerprint(np.array(fresh))])
            prints, known = self._fingerprint(x), self._known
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
        changes = np.abs(lengths[:, None] - family_lengths).max(axis=2)
        alike = changes < _SAME_FAMILY_LENGTH * lengths.max()
        for family in np.flatnonzero(alike[numbers < 0].any(axis=0)):
            number = families[family][0]
            point, rows = self.points[number], np.flatnonzero(alike[:, family] & (numbers < 0))
            apart = self._apart(x[rows], point)
            numbers[rows[apart < _SAME_FAMILY_CORE]] = number

    def _apart(self, x: Floats, point: CriticalPoint) -> Floats:
        """Return how far each x is from the point, measured at the joints that identify it."""
        model = self.problem.model
        if point.core is None or (point.degeneracy and model.framework.free_lattice):
            return np.zeros(len(x))  # the whole cell may be loose, so the lengths must decide
        core = np.full(len(model.drawn_shape), point.core[0])
        core[: len(point.core)] = point.core
        return shape_distance(model.shape(x)[:, core], model.shape(point.x)[core])

    def add(self, x: Floats) -> Ints:
        """Enter those of these critical points that are new. Returns the number of each."""
        numbers = self.lookup(x)
        prints = self._fingerprint(x) if len(x) > 1 else None
        for row in range(len(x)):
            if numbers[row] >= 0:
                continue
            numbers[row] = number = len(self.points)
            point = inspect(self.problem, x[row])
            self.points.append(point)
            if prints is not None:
                same = np.abs(prints - prints[row]).max(axis=1) < _SAME_RESULT
                numbers[same & (numbers < 0)] = number
            if point.core is not None:
                self._families.append((number, self.problem.free_lengths(point.x)))
                self._lookup_families(x, numbers, self._families[-1:])
        return numbers
