"""Follow a curve until a goal is reached, such as being once round."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..arrays import Floats, norms
from ..steps import Progress, Steps
from .departures import Departure
from .motion import End
from .pieces import Piece, PiecewiseCurve

Goal = Callable[[Piece], tuple[float, End] | None]
# A curve heads the way it left if it is within this share of the angle to the next branch.
SAME_HEADING = 0.3
# After a near miss the gap grows by this factor, so that the miss lies well inside it.
_GAP_GROWTH = 8
# A curve has left home after this many times the distance that still counts as being there.
_LEFT_HOME = 3
# A piece cannot reach a start that is further away than its length. The rest is a margin.
_WITHIN_REACH = 1.5
# A piece is searched a little past its end, so that a return between two pieces is not lost.
_OVERSHOOT = 1.01


def follow(departure: Departure, goal: Goal) -> Steps[tuple[PiecewiseCurve, End]]:
    """Follow the curve until `goal` says how far into a piece to stop, or until it ends."""
    curve = departure.curve
    source = curve.pieces(departure.tangent, departure.clearance)
    pieces: list[Piece] = []
    while True:
        try:
            piece = next(source)
        except StopIteration as stop:
            return PiecewiseCurve(pieces or [Piece(curve.start[None], 0.0)]), stop.value
        if (reached := goal(piece)) is not None:
            return PiecewiseCurve([*pieces, piece.cut(reached[0])]), reached[1]
        pieces.append(piece)
        if curve.equations.sparse or len(pieces) % 64 == 0:
            yield Progress(1 - 100 / (100 + len(pieces)), f"Tracing: {len(pieces)} steps")


def go_round(departure: Departure) -> Steps[tuple[PiecewiseCurve, End]]:
    """Follow the curve until it is back at the start and heading the same way, or ends."""
    for _ in range(3):
        circling = _Circling(departure)
        chain, end = yield from follow(departure, circling)
        if not circling.caught:
            break
        # A near miss of just the gap's size was crossed from one side and not from another.
        departure.curve.gap *= _GAP_GROWTH
    return chain, end


class _Circling:
    """This goal is met back at the start, or else on a loop that will never lead there."""

    def __init__(self, departure: Departure) -> None:
        self._departure, self._home, self._count = departure, Return(departure), 0
        self._checkpoint: Return | None = None
        self.caught = False

    def __call__(self, piece: Piece) -> tuple[float, End] | None:
        if reached := self._home(piece):
            return reached
        self._count += 1
        if self._count >= 64 and self._count.bit_count() == 1:  # Brent's search for a cycle
            here = replace(self._departure, tangent=piece.tangent(0.0), clearance=None)
            self._checkpoint = Return(here, start=piece.at(0.0))
        if self._checkpoint and (reached := self._checkpoint(piece)):
            self.caught = True
            return reached[0], End.TOO_LONG
        return None


class Return:
    """This goal is met back at the start, or at its image with the signs `flip`.

    If `start` is given, it takes the place of the curve's own start.
    """

    def __init__(
        self, departure: Departure, flip: Floats | float = 1.0, start: Floats | None = None
    ) -> None:
        self._start = (departure.curve.start if start is None else start) * flip
        self._departure, self._flip, self._travelled = departure, flip, 0.0

    def __call__(self, piece: Piece) -> tuple[float, End] | None:
        departure = self._departure
        start, near = self._start, departure.sameness
        left_home = self._travelled > _LEFT_HOME * near
        self._travelled += piece.length
        if not left_home or norms(piece.coefficients[0] - start) > _WITHIN_REACH * piece.length:
            return None
        arcs = np.linspace(0, piece.length, 9)
        s = float(arcs[np.argmin(norms(piece.at(arcs) - start))])
        for _ in range(6):
            s = min(
                max(s - float((piece.at(s) - start) @ piece.tangent(s)), 0),
                _OVERSHOOT * piece.length,
            )
        turn = norms(piece.tangent(s) - departure.tangent * self._flip)
        same_way = turn < SAME_HEADING * min(departure.clearance or 1.0, 1.0)
        return (s, End.CLOSED) if same_way and norms(piece.at(s) - start) < near else None
