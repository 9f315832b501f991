"""The dense and the sparse solvers both provide these interfaces."""

from abc import ABC, abstractmethod

from ..arrays import Floats


class Inverse(ABC):
    """An inverse applies the pseudo-inverse of a Jacobian J.

    The orthonormal rows of `null` span the null space of J.
    """

    null: Floats

    @abstractmethod
    def solve(self, b: Floats) -> Floats:
        """Return the shortest x that brings J x nearest to b."""

    @abstractmethod
    def solve_transposed(self, g: Floats) -> Floats:
        """Return the shortest y that brings Jᵀ y nearest to g."""


class Spectrum(Inverse):
    """A spectrum is an inverse that also knows the rank, and the singular values on either side."""

    rank: int
    largest_dropped: float
    smallest_kept: float

    @abstractmethod
    def left_null(self) -> Floats:
        """Return orthonormal rows y with Jᵀ y = 0."""
