"""Following a curve until a condition is met, such as being back at the start."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..arrays import Floats, norms
from ..steps import Progress, Steps
from .departures import Departure
from .motion import End
from .pieces import Piece, PiecewiseCurve

StopCondition = Callable[[Piece], tuple[float, End] | None]
# A curve heads the way it left if it is within this share of the angle to the next branch.
SAME_HEADING = 0.3
# After a near miss the gap grows by this factor, so that the miss lies well inside it.
_GAP_GROWTH = 8
# A curve has left its start after this many times the distance that still counts as being there.
_HAS_LEFT = 3
# A piece cannot reach a start that is further away than its length. The rest is a margin.
_WITHIN_REACH = 1.5
# A piece is searched a little past its end, so that a return between two pieces is not lost.
_OVERSHOOT = 1.01


def follow(departure: Departure, stop_at: StopCondition) -> Steps[tuple[PiecewiseCurve, End]]:
    """Follow the curve until `stop_at` says how far into a piece to stop, or until it ends."""
    curve = departure.curve
    source = curve.pieces(departure.tangent, departure.clearance)
    pieces: list[Piece] = []
    while True:
        try:
            piece = next(source)
        except StopIteration as stop:
            return PiecewiseCurve(pieces or [Piece(curve.start[None], 0.0)]), stop.value
        if (reached := stop_at(piece)) is not None:
            return PiecewiseCurve([*pieces, piece.cut(reached[0])]), reached[1]
        pieces.append(piece)
        if curve.equations.sparse or len(pieces) % 64 == 0:
            yield Progress(1 - 100 / (100 + len(pieces)), f"Tracing: {len(pieces)} steps")


def go_round(departure: Departure) -> Steps[tuple[PiecewiseCurve, End]]:
    """Follow the curve until it is back at the start and heading the same way, or ends."""
    for _ in range(3):
        detection = _CycleDetection(departure)
        curve, end = yield from follow(departure, detection)
        if not detection.in_cycle:
            break
        # A near miss of just the gap's size was crossed from one side and not from another.
        departure.curve.gap *= _GAP_GROWTH
    return curve, end


class _CycleDetection:
    """Stops back at the start, or by Brent's cycle detection on a loop that never leads there."""

    def __init__(self, departure: Departure) -> None:
        self._departure, self._at_start, self._count = departure, BackAtStart(departure), 0
        self._checkpoint: BackAtStart | None = None
        self.in_cycle = False

    def __call__(self, piece: Piece) -> tuple[float, End] | None:
        if reached := self._at_start(piece):
            return reached
        self._count += 1
        if self._count >= 64 and self._count.bit_count() == 1:  # at each power of two
            here = replace(self._departure, tangent=piece.tangent(0.0), clearance=None)
            self._checkpoint = BackAtStart(here, start=piece.at(0.0))
        if self._checkpoint and (reached := self._checkpoint(piece)):
            self.in_cycle = True
            return reached[0], End.TOO_LONG
        return None


class BackAtStart:
    """Stops at the curve's start or a given `start`, or at its image with the signs `flip`."""

    def __init__(
        self, departure: Departure, flip: Floats | float = 1.0, start: Floats | None = None
    ) -> None:
        self._start = (departure.curve.start if start is None else start) * flip
        self._departure, self._flip, self._travelled = departure, flip, 0.0

    def __call__(self, piece: Piece) -> tuple[float, End] | None:
        departure = self._departure
        start, near = self._start, departure.closing_gap
        has_left = self._travelled > _HAS_LEFT * near
        self._travelled += piece.length
        if not has_left or norms(piece.coefficients[0] - start) > _WITHIN_REACH * piece.length:
            return None
        arcs = np.linspace(0, piece.length, 9)
        s = float(arcs[np.argmin(norms(piece.at(arcs) - start))])
        for _ in range(6):
            s -= float((piece.at(s) - start) @ piece.tangent(s))
            s = min(max(s, 0), _OVERSHOOT * piece.length)
        turn = norms(piece.tangent(s) - departure.tangent * self._flip)
        same_way = turn < SAME_HEADING * min(departure.clearance or 1.0, 1.0)
        return (s, End.CLOSED) if same_way and norms(piece.at(s) - start) < near else None
