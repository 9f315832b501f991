"""Follow a sheet from flat until it is folded, keeping each crease in the sense that it starts in.

A sheet may have many degrees of freedom, so a rule must pick the way. The tangents of the half fold
angles all grow at the same relative rate, as nearly as the faces allow. That is the exact motion of
a flat-foldable mesh of quadrilaterals, and in other sheets it keeps a crease from flipping over.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ..arrays import Floats, Mask, norms, unit
from ..continuation.motion import End
from ..continuation.pieces import Piece, PiecewiseCurve
from ..linalg.least_squares import find_root
from ..linalg.matrices import Matrix, assemble
from ..linalg.solve import damped_solve
from ..rigidity.neighbourhood import Neighbourhood
from ..steps import Progress, Steps
from .sheet import Hinges

_STEP = 0.06  # the most that a crease turns in one piece, in radians
_COASTING_BELOW = 1e-3  # radians; here the rule has stalled, and the motion goes straight on
_STALLED = 1e-4  # a step that has been halved to this many radians will not succeed
_MOST_STEPS = 2000
_SHUT = 2e-3  # the motion stops this many radians before two faces meet, where it would branch
_REOPENED = 0.02  # it also stops where a crease is back at this share of its largest angle
_APPROACH = 0.7  # a step goes at most this share of the way to a shut or a flat crease
_BETWEEN_KNOTS = 1e-6  # the misfit of a piece's middle, in mean bars; frames are closed afterwards
KNOT_MISFIT = 1e-10  # the misfit at a piece's end, where the drawing is exact
_ROUNDINGS_ALLOWED = 8  # a rounded drawing's error adds up over several faces
_CONVERGED = 1e-13
_RULE_WEIGHT = 1e-7  # beside the bars, so that it only chooses among the motions they allow
_RULE_PER_MISFIT = 30  # it must outweigh rounding's resistance, which is a few times the misfit
_IDLE_WEIGHT = 1e-3  # beside the rule: whatever folds no crease stays still
_UNMARKED_WEIGHT = 0.1  # beside a marked crease


@dataclass(frozen=True, eq=False)
class Fold:
    """A traced motion of a sheet.

    peaks: The angle of each hinge when it is furthest from flat.
    misfit: The largest error of an equation at the end of a piece.
    """

    curve: PiecewiseCurve
    end: End
    peaks: Floats
    misfit: float


class Creases:
    """The fold angles of a sheet's hinges, as functions of the unknowns of its model."""

    def __init__(self, local: Neighbourhood, hinges: Hinges) -> None:
        self.local, self._hinges = local, hinges
        numbered = local.model.velocities(np.arange(1.0, len(local.x) + 1))
        self._columns = numbered[hinges.joints].astype(np.intp) - 1  # negative where held

    def angles(self, x: Floats) -> Floats:
        return self._hinges.angles(self.local.model.points(x))

    def jacobian(self, x: Floats) -> Matrix:
        gradients, moves = self._hinges.gradients(self.local.model.points(x)), self._columns >= 0
        shape, rows = (len(gradients), len(x)), np.nonzero(moves)[0]
        return assemble(shape, rows, self._columns[moves], gradients[moves], sparse=True).tocsr()


class FoldTracer:
    """One attempt to fold: `senses` are kept where they are not 0, and `held` hinges stay flat.

    rounding: How far the drawing's coordinates may be off, in mean bars.
    """

    def __init__(self, creases: Creases, senses: Floats, held: Mask, rounding: float) -> None:
        self._creases, self._senses, self._held = creases, senses, np.flatnonzero(held)
        self._local, self._marked = creases.local, senses != 0
        self._equations = self._local.equations
        self._coasting = False
        self._allowed = KNOT_MISFIT + _ROUNDINGS_ALLOWED * (rounding + self._misfit(self._local.x))

    def steps(self, flex: Floats) -> Steps[Fold | None]:
        """Fold from the start along this flex. Return None if no motion leaves that way."""
        x, tangent, pieces = self._local.x, unit(flex), list[Piece]()
        bend = -self._local.inverse.solve(self._equations.curvature(tangent))
        angles = peaks = np.zeros(len(self._senses))
        end, turn, misfit = End.TOO_LONG, _STEP / 2, 0.0
        for _ in range(_MOST_STEPS):
            length = self._reach(x, tangent, angles, turn)
            piece = self._piece(x, tangent, x + length * tangent + length**2 / 2 * bend)
            if piece is None:
                turn /= 2
                if turn < _COASTING_BELOW and not self._coasting and pieces:
                    self._coasting, turn, bend = True, _STEP, np.zeros_like(bend)
                if turn < _STALLED:
                    # Rounding blurs the branch point at which faces meet by about its root.
                    shut = np.abs(angles).max() > np.pi - _SHUT - np.sqrt(self._allowed)
                    end = End.FOLDED if shut else End.JAMMED
                    break
                continue
            pieces.append(piece)
            x, onward = piece.at(piece.length), unit(piece.tangent(piece.length))
            tangent, bend = onward, (onward - tangent) / piece.length
            angles, turn = self._creases.angles(x), min(1.5 * turn, _STEP)
            peaks = np.where(np.abs(angles) > np.abs(peaks), angles, peaks)
            misfit = max(misfit, self._misfit(x))
            reopened = self._marked & (np.abs(angles) < _REOPENED * np.abs(peaks))
            if np.abs(angles).max() > np.pi - _SHUT or reopened.any():
                end = End.FOLDED
                break
            yield Progress(float(np.abs(peaks).max() / np.pi), "Folding")
        return Fold(PiecewiseCurve(pieces), end, peaks, misfit) if pieces else None

    def _reach(self, x: Floats, tangent: Floats, angles: Floats, turn: float) -> float:
        """Return how far to go, so that no crease turns by more than `turn` or runs out of room."""
        rates = self._creases.jacobian(x) @ tangent
        room = np.where(self._marked & (angles * rates < 0), np.abs(angles), np.pi)
        room = np.where(angles * rates > 0, np.pi - np.abs(angles), room)
        pace = np.abs(rates) / np.minimum(turn, _APPROACH * room)
        return 1 / max(float(pace.max()), 1 / (2 * turn * self._equations.stride(tangent)))

    def _piece(self, x: Floats, tangent: Floats, aim: Floats) -> Piece | None:
        """Return a Hermite cubic from `x` to a pose near `aim`, if it keeps the faces rigid."""
        landing = self._closed(aim, int(np.argmax(np.abs(tangent))))
        length, angles = float(norms(landing - x)), self._creases.angles(landing)
        near = norms(landing - aim) < 0.2 * length and self._misfit(landing) <= self._allowed
        if not near or (self._senses * angles <= 0)[self._marked].any():
            return None
        onward, chord = self._heading(landing, angles, tangent), (landing - x) / length
        # With one degree of freedom the motion goes on, even where the rule would turn back.
        onward *= np.sign(onward @ tangent)
        square = (3 * chord - 2 * tangent - onward) / length
        cube = (tangent + onward - 2 * chord) / length**2
        piece = Piece(np.array([x, tangent, square, cube]), length)
        within = self._equations.misfit(piece.at(length * np.array([0.25, 0.5, 0.75]))).max()
        return piece if onward @ tangent > 0.9 and within < _BETWEEN_KNOTS + self._allowed else None

    def _values(self, x: Floats) -> Floats:
        held = self._creases.angles(x)[self._held] if len(self._held) else ()
        return np.concatenate([self._equations.values(x), held])

    def _misfit(self, x: Floats) -> float:
        return float(np.abs(self._values(x)).max(initial=0.0))

    def _jacobian(self, x: Floats, more: Matrix) -> Matrix:
        """Return the Jacobian with more rows. Only the sparse solver can bear tiny weights."""
        from scipy.sparse import csr_array, vstack

        held = [self._creases.jacobian(x)[self._held]] if len(self._held) else []
        return vstack([csr_array(self._equations.jacobian(x)), *held, more])

    def _closed(self, x: Floats, steady: int) -> Floats:
        """Return the nearest true pose. One unknown is held, or a rounded sheet would unfold."""
        hold = assemble((1, len(x)), np.array([0]), np.array([steady]), np.ones(1), sparse=True)

        def values(x: Floats) -> Floats:
            return np.append(self._values(x), 0.0)

        jacobian = partial(self._jacobian, more=hold)
        return find_root(values, jacobian, x, 12, _CONVERGED, factor=1.0, adapt=False, stalled=0.9)

    def _heading(self, x: Floats, angles: Floats, before: Floats) -> Floats:
        """Return the unit flex that follows the rule best, or in coasting is most like `before`."""
        sines, slopes = np.sin(angles), self._creases.jacobian(x)
        sizes = np.where(self._marked, np.abs(sines), np.abs(sines).max() / _UNMARKED_WEIGHT)
        weight = max(_RULE_WEIGHT, _RULE_PER_MISFIT * self._misfit(x))
        weights = weight * np.median(sizes[self._marked]) / sizes
        rows = self._jacobian(x, slopes.multiply(weights[:, None]))
        rates = slopes @ before if self._coasting else sines
        aims = np.pad(weights * rates, (rows.shape[0] - len(sines), 0))
        return unit(damped_solve(rows, aims, _IDLE_WEIGHT * weight))
