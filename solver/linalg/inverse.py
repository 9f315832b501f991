"""The interfaces that the dense and the sparse solvers both provide."""

from abc import ABC, abstractmethod

from ..arrays import Floats


class Inverse(ABC):
    """The pseudo-inverse of a Jacobian J. The orthonormal rows of `null` span its null space."""

    null: Floats

    @abstractmethod
    def solve(self, b: Floats) -> Floats:
        """Return the shortest x that brings J x nearest to b."""

    @abstractmethod
    def solve_transposed(self, g: Floats) -> Floats:
        """Return the shortest y that brings Jᵀ y nearest to g."""


class Spectrum(Inverse):
    """A rank-revealing inverse, with the singular values just below and above its tolerance."""

    rank: int
    largest_dropped: float
    smallest_kept: float

    @abstractmethod
    def left_null(self) -> Floats:
        """Return orthonormal rows y with Jᵀ y = 0."""
