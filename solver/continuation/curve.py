"""The asymptotic numerical method: following a curve by its Taylor series in arc length.

The equations are quadratic, so one factorization gives every coefficient. A series belongs to one
analytic curve: it runs straight through a crossing and round a dead point, and it cannot jump to
another branch. Near a close pass it converges over a shorter way, so the steps shrink unaided.
"""

from collections.abc import Generator

import numpy as np

from ..arrays import TINY, Floats, norms, unit
from ..linalg.inverse import Inverse
from ..linalg.solve import invert, spectrum
from ..model.closing import close, nudge, rounding_floor
from ..model.equations import Equations
from ..model.model import Model
from ..rigidity.neighbourhood import Neighbourhood
from .motion import End
from .pieces import Piece
from .series import taylor_series

_MOST_PIECES = 20_000
_MOST_COEFFICIENTS = 250_000_000  # 2 GB
# Two branches are taken to cross if this error in the lengths would join them. It lies well above
# the error of a series, so that tracing itself cannot open a gap.
LEAST_GAP = 3e-9
# The gap is at least this many times the drawing's own error, which adds up over several bars.
GAP_MARGIN = 8
# A series may stretch the shortest bar by this share, well inside the 1e-9 that traces promise.
_SERIES_ERROR = 5e-11
# A piece that turns the bars by fewer radians than this has stalled.
_STALLED = 1e-9
_PREDICTOR_TURNS = (0.01, 0.03, 0.08)  # in radians
# The stress form is singular at a cusp, so its eigenvalues must be at least this unequal.
_CUSP_FLATNESS = 0.05
# After a correction with this mean square, the error that remains is below rounding.
_LAST_STEP_SQUARED = 1e-19


class Curve:
    """The solutions near `x` of equations that leave one degree of freedom."""

    def __init__(self, model: Model, equations: Equations, x: Floats) -> None:
        self.equations, self.start, self._model = equations, x, model
        # Longer series save steps; in a large framework they would make each one feel slow.
        self._order = 16 if equations.sparse else 26
        self._accuracy = max(_SERIES_ERROR * float(model.lengths.min()), 20 * rounding_floor(x))
        # Only a part that is joined to nothing, or one on a slider, gets this far away.
        self._horizon = 3 * float(np.abs(model.drawing).max() + model.lengths.sum())
        self.misfit = float(equations.misfit(x))
        # Two branches that this much error in the lengths would join are taken to cross.
        self.gap = max(LEAST_GAP, GAP_MARGIN * model.precision, GAP_MARGIN * self.misfit)

    def pieces(self, tangent: Floats, clearance: float | None) -> Generator[Piece, None, End]:
        """Yield the curve from the start, for as long as the caller asks or until it ends.

        From a singular start, `clearance` is the least angle between `tangent` and another branch.
        """
        x, stride = self.start, self.equations.stride(tangent)
        if clearance is not None:
            first = self._first_piece(tangent, stride * min(0.02, 0.05 * clearance))
            if first is None:
                return End.JAMMED
            yield first
            x, tangent = first.at(first.length), first.tangent(first.length)
        # A step over a near miss must start well outside its width, about the root of the gap.
        before_bend, short = tangent, float(np.clip(12 * np.sqrt(self.gap), 0.01, 0.15))
        for _ in range(min(_MOST_PIECES, _MOST_COEFFICIENTS // (self._order * len(x)))):
            x, inverse = self._corrected(x, tangent)
            piece = self.series(x, inverse, inverse.null[0] * np.sign(inverse.null[0] @ tangent))
            if piece.length < short * stride:
                stride = self.equations.stride(piece.coefficients[1])
                piece = self._step_over(piece) or piece
                turned_back = bool(tangent @ before_bend < 0)
                if not piece.length > _STALLED * stride or (turned_back and self._is_cusp(x)):
                    if (beyond := self._step_past(x, before_bend)) is None:
                        # Redundant bars that disagree stall a series too.
                        holds = self.equations.misfit(x) < self.gap / 4
                        return End.CUSP if holds and self._loses_one_rank(x) else End.JAMMED
                    piece, turned_back = beyond, False
                before_bend = tangent if turned_back else before_bend
            else:
                before_bend = tangent
            yield piece
            x, tangent = piece.at(piece.length), piece.tangent(piece.length)
            if np.abs(x).max() > self._horizon:
                break
        return End.TOO_LONG

    def _step_past(self, x: Floats, heading: Floats) -> Piece | None:
        """Take a predictor-corrector step where a series has failed, if the motion goes on.

        Where many branches cross, even slight rounding tangles them. Beyond a cusp lies nothing.
        """
        for turn in _PREDICTOR_TURNS:
            length = turn * self.equations.stride(heading)
            guess = close(self.equations, x + length * heading, 20, least_damping=np.sqrt(self.gap))
            if (guess - x) @ heading > 0.7 * length and self.equations.misfit(guess) <= self.gap:
                chord = unit(guess - x)
                if piece := self._cubic(x, chord, guess, turn**2 / 10):
                    return piece
        return None

    def _loses_one_rank(self, x: Floats) -> bool:
        """Return whether `x` has the two flexes of a cusp, and not the many of a tangle."""
        return spectrum(self.equations.jacobian(x), np.sqrt(self.gap)).rank == len(x) - 2

    def _is_cusp(self, x: Floats) -> bool:
        """Return whether a hairpin bend at `x` is all that rounding has left of a cusp."""
        jacobian = self.equations.jacobian(x)
        softest = spectrum(jacobian, 1e-13 + 4 * self.misfit).smallest_kept
        local = Neighbourhood(self._model, self.equations, x, 1.5 * softest)
        if local.forms.shape != (1, 2, 2):
            return softest < self.gap ** (2 / 3)
        values, axes = np.linalg.eigh(local.forms[0])
        slopes = axes.T @ (local.flexes @ (local.active_stresses[0] @ jacobian))
        error = abs(slopes @ (slopes / values)) / (2 * norms(local.active_stresses[0]))
        flat = np.abs(values).min() < _CUSP_FLATNESS * np.abs(values).max()
        return bool(error < self.gap and flat)

    def _corrected(self, x: Floats, tangent: Floats) -> tuple[Floats, Inverse]:
        for _ in range(8):
            inverse = invert(self.equations.jacobian(x), tangent[None])
            step = inverse.solve(self.equations.values(x))
            x = x - step
            if step @ step < _LAST_STEP_SQUARED * len(x):
                break
        return x, inverse

    def series(self, x: Floats, inverse: Inverse, tangent: Floats) -> Piece:
        """Return the piece that leaves `x` along a unit flex."""
        equations, order = self.equations, self._order
        coefficients, stretches = self._taylor(x, inverse, tangent)
        length = min(2 * equations.stride(tangent), self._horizon / 4 / np.abs(tangent).max())
        # Two orders, since a symmetric curve has only odd or even ones.
        for k, error in enumerate(np.abs(stretches).max(axis=1).tolist(), start=order):
            length = min(length, (self._accuracy / (error + TINY)) ** (1 / k))
        piece = Piece(coefficients, length)
        for _ in range(60):
            if equations.misfit(piece.at(piece.length)) <= self.gap:
                break
            piece = piece.cut(piece.length / 2)
        return piece

    def _taylor(self, x: Floats, inverse: Inverse, tangent: Floats) -> tuple[Floats, Floats]:
        return taylor_series(self.equations, inverse, x, tangent, self._order)

    def _first_piece(self, tangent: Floats, length: float) -> Piece | None:
        """Return the first piece from a singular start, where there is no series to be had."""
        shortest = min(length, 10 * np.sqrt(self.misfit + 1e-15))
        while length >= shortest:
            guess = self.start + length * tangent
            piece = self._cubic(self.start, tangent, guess)
            if piece is None:  # a cusp, or branches that touch
                guess = close(self.equations, guess + length * nudge(len(guess)))
                piece = self._cubic(self.start, tangent, guess)
            if piece is not None:
                return piece
            length /= 2
        return None

    def _step_over(self, piece: Piece) -> Piece | None:
        """Return a piece across the obstacle that shortened a series, if that is only rounding."""
        x, tangent, bend = piece.coefficients[:3]
        sizes = norms(piece.coefficients[-3:])
        reach = 2.2 * np.sqrt(sizes[0] / sizes[2]) if sizes[2] > 0 else np.inf
        if not piece.length < reach < 20 * piece.length:
            return None
        return self._cubic(x, tangent, x + reach * tangent + reach**2 * bend)

    def _cubic(self, x: Floats, tangent: Floats, guess: Floats, slack: float = 0.0) -> Piece | None:
        """Return a Hermite cubic from `x` to the corrected point, if the bars hold along it."""
        corrected, inverse = self._corrected(guess, tangent)
        length = float(norms(corrected - x))
        onward = inverse.null[0] * np.sign(inverse.null[0] @ tangent)
        if not (norms(corrected - guess) < 0.2 * length and onward @ tangent > 0.9):
            return None
        chord = (corrected - x) / length
        square = (3 * chord - 2 * tangent - onward) / length
        cube = (tangent + onward - 2 * chord) / length**2
        piece = Piece(np.array([x, tangent, square, cube]), length)
        misfits = self.equations.misfit(piece.at(length * np.linspace(0.2, 1, 5)))
        return piece if misfits.max() <= self.gap + slack else None
