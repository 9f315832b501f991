"""What the dense and the sparse solvers both provide."""

from abc import ABC, abstractmethod

from ..arrays import Floats


class Inverse(ABC):
    """The pseudo-inverse of a Jacobian J, with orthonormal rows `null` that J sends to zero."""

    null: Floats

    @abstractmethod
    def solve(self, b: Floats) -> Floats:
        """The shortest x that brings J x nearest to b."""

    @abstractmethod
    def solve_transposed(self, g: Floats) -> Floats:
        """The shortest y that brings Jᵀ y nearest to g."""


class Spectrum(Inverse):
    """An inverse that found the rank of J for itself, and the singular values on either side."""

    rank: int
    largest_dropped: float
    smallest_kept: float

    @abstractmethod
    def left_null(self) -> Floats:
        """Orthonormal rows y with Jᵀ y = 0."""
