"""A curve as polynomial pieces in arc length."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats


@dataclass(frozen=True)
class Piece:
    """The unknowns as a polynomial in arc length, with a row for each power."""

    coefficients: Floats
    length: float

    def at(self, s: Floats | float) -> Floats:
        return np.power.outer(s, np.arange(len(self.coefficients))) @ self.coefficients

    def tangent(self, s: Floats | float) -> Floats:
        powers = np.arange(1, len(self.coefficients))
        return (powers * np.power.outer(s, powers - 1)) @ self.coefficients[1:]

    def cut(self, length: float) -> "Piece":
        return Piece(self.coefficients, length)


class PiecewiseCurve:
    """Pieces laid end to end. `knots` are the arc lengths at which they meet."""

    def __init__(self, pieces: Sequence[Piece]) -> None:
        self.pieces = pieces
        self.knots = np.cumsum([0.0] + [piece.length for piece in pieces])
        self.length = float(self.knots[-1])
        self._order = max(len(piece.coefficients) for piece in pieces)

    def at(self, arcs: Floats) -> Floats:
        order = np.argsort(arcs, kind="stable")
        rising = arcs[order]
        ends = [*np.searchsorted(rising, self.knots[1:-1]).tolist(), len(arcs)]
        offsets = rising - self.knots[:-1].repeat(np.diff(ends, prepend=0))
        powers = np.vander(offsets, self._order, increasing=True)
        x = np.empty((len(arcs), self.pieces[0].coefficients.shape[1]))
        for piece, first, end in zip(self.pieces, [0, *ends], ends, strict=False):
            if first < end:
                coefficients = piece.coefficients
                x[order[first:end]] = powers[first:end, : len(coefficients)] @ coefficients
        return x
