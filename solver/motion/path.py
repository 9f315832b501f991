"""A motion as a chain of polynomial pieces."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..closing import close
from ..equations import Equations
from ..model import Model


class End(StrEnum):
    """How a branch ends. More ends may be added."""

    CLOSED = "closed"
    DEAD_POINT = "dead-point"
    FULL_TURN = "full-turn"
    CUSP = "cusp"
    TOO_LONG = "too-long"


@dataclass(frozen=True)
class Piece:
    """The unknowns as a polynomial in arc length, from 0 to `length`; one row for each power."""

    coefficients: Floats
    length: float

    def at(self, s: Floats | float) -> Floats:
        return np.power.outer(s, np.arange(len(self.coefficients))) @ self.coefficients

    def tangent(self, s: Floats | float) -> Floats:
        powers = np.arange(1, len(self.coefficients))
        return (powers * np.power.outer(s, powers - 1)) @ self.coefficients[1:]

    def cut(self, length: float) -> "Piece":
        return Piece(self.coefficients, length)


class Chain:
    """Pieces laid end to end, evaluated at many arc lengths at once."""

    def __init__(self, pieces: Sequence[Piece]) -> None:
        self.knots = np.cumsum([0.0] + [piece.length for piece in pieces])
        order = max(len(piece.coefficients) for piece in pieces)
        self._table = np.zeros((order, len(pieces), pieces[0].coefficients.shape[1]))
        for number, piece in enumerate(pieces):
            self._table[: len(piece.coefficients), number] = piece.coefficients

    def at(self, arcs: Floats) -> Floats:
        which = np.searchsorted(self.knots[1:-1], arcs, side="right")
        offsets = (arcs - self.knots[which])[:, None]
        x = self._table[-1].take(which, axis=0)
        for coefficients in self._table[-2::-1]:
            x *= offsets
            x += coefficients.take(which, axis=0)
        return x


class Path:
    """One branch. `timing` maps fractions of it to arc lengths; by default they are even."""

    def __init__(
        self,
        model: Model,
        equations: Equations,
        pieces: Sequence[Piece],
        end: End,
        timing: Callable[[Floats], Floats] | None = None,
    ) -> None:
        self.model, self.equations, self.pieces, self.end = model, equations, pieces, end
        self._chain, self._timing = Chain(pieces), timing
        self.length = float(self._chain.knots[-1]) * model.scale

    def _unknowns(self, fractions: Floats) -> Floats:
        arcs = self._timing(fractions) if self._timing else fractions * self._chain.knots[-1]
        return self._chain.at(arcs)

    def sample(self, fractions: ArrayLike) -> Floats:
        """The joints at fractions of the way from 0 to 1, smooth in the fraction."""
        x = self._unknowns(np.asarray(fractions, dtype=float))
        return self.model.in_units(self.model.points(x))

    def frames(self, count: int) -> Floats:
        """Evenly spaced configurations from start to end, each with its bars checked."""
        x = self._unknowns(np.linspace(0, 1, count))
        for frame in np.flatnonzero(self.equations.misfit(x) > 1e-10 * self.model.lengths.min()):
            # The damping keeps a frame from sliding along a flex that rounding has nearly freed.
            x[frame] = close(self.equations, x[frame], 8, least_damping=1e-3)
        if self.end is End.CLOSED:
            x[-1] = x[0]
        return self.model.in_units(self.model.points(x))
