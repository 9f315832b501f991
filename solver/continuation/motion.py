"""A motion as a chain of polynomial pieces."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, norms
from ..model.closing import close
from ..model.equations import Equations
from ..model.model import Model

# A frame with a larger relative error is closed again, to keep the 1e-9 that traces promise.
_TRUE_BARS = 3e-10
_BATCH = 100_000  # frames times bars that are checked at once, so that they stay in the cache


class End(StrEnum):
    """How a branch ends. More ends may be added."""

    CLOSED = "closed"
    DEAD_POINT = "dead-point"
    FULL_TURN = "full-turn"
    BRANCH_POINT = "branch-point"
    CUSP = "cusp"
    TOO_LONG = "too-long"
    JAMMED = "jammed"
    TURNED = "turned"
    FOLDED = "folded"


@dataclass(frozen=True)
class Piece:
    """A piece gives the unknowns as a polynomial in arc length, with a row for each power."""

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
    """A chain lays pieces end to end, and evaluates them at many arc lengths at once."""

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


@dataclass(frozen=True, eq=False)
class Motion:
    """One motion. `unknowns` maps fractions of it, from 0 to 1, smoothly to the model's unknowns.

    arc: its arc length in the model's unknowns.
    turns: how often it goes round one and the same loop, if that is more than once.
    """

    model: Model
    equations: Equations
    unknowns: Callable[[Floats], Floats]
    arc: float
    end: End
    turns: float = 1.0
    warning: str = field(default="", kw_only=True)  # how it differs from what was asked for

    @classmethod
    def along(cls, model: Model, equations: Equations, chain: PiecewiseCurve, end: End) -> "Motion":
        """Return the path along the whole chain, on which the joints keep an even speed."""
        if model.joints_only or not chain.length:
            return cls(
                model, equations, lambda part: chain.at(part * chain.length), chain.length, end
            )
        from scipy.interpolate import PchipInterpolator

        # The chain's own arc length also counts the lattice and the auxiliary unknowns. A little
        # of it is kept, for where only they move.
        arcs = np.interp(
            np.arange(32 * len(chain.pieces) + 1) / 32, np.arange(len(chain.knots)), chain.knots
        )
        arcs = np.unique(arcs)
        moves = np.diff(model.points(chain.at(arcs)), axis=0).reshape(len(arcs) - 1, -1)
        travelled = np.cumsum([0.0, *np.hypot(norms(moves), 1e-3 * np.diff(arcs))])
        timing = PchipInterpolator(travelled / travelled[-1], arcs)
        return cls(model, equations, lambda part: chain.at(timing(part)), float(travelled[-1]), end)

    @property
    def length(self) -> float:
        """The arc length over all coordinates, in the framework's units."""
        return self.arc * self.model.scale

    def sample(self, fractions: ArrayLike) -> Floats:
        """Return the joints at these fractions of the way. They are smooth in the fraction."""
        x = self.unknowns(np.asarray(fractions, dtype=float))
        return self.model.in_units(self.model.points(x))

    def lattices(self, fractions: ArrayLike) -> Floats | None:
        """Return the lattice at these fractions, if the framework is periodic."""
        x = self.unknowns(np.asarray(fractions, dtype=float))
        return self.model.lattice_in_units(self.model.shape(x))

    def frames(self, count: int) -> Floats:
        """Return the joints of evenly spaced configurations from start to end."""
        return self.model.in_units(self.shapes(count))

    def shapes(self, count: int) -> Floats:
        """Return evenly spaced configurations as the model's shapes, with their bars checked."""
        x = self.unknowns(np.linspace(0, 1, count))
        misfits = [self.equations.misfit(x[part]) for part in batches(count, self.equations.count)]
        for frame in np.flatnonzero(
            np.concatenate(misfits) > _TRUE_BARS * self.model.lengths.min()
        ):
            # The damping keeps a frame from sliding along a flex that rounding has nearly freed.
            x[frame] = close(self.equations, x[frame], 8, least_damping=1e-3)
        if self.end is End.CLOSED:
            x[-1] = x[0]
        return self.model.shape(x)


def batches(frames: int, bars: int) -> list[slice]:
    """Split the frames, so that checking their bars takes little memory."""
    size = 1 + _BATCH // max(bars, 1)
    return [slice(first, first + size) for first in range(0, frames, size)]
