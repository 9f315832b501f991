"""Going once round a branch."""

import numpy as np

from ..arrays import norms
from ..model import Model
from ..steps import Progress, Steps
from .departures import Departure
from .path import End, Path, Piece


def go_round(model: Model, departure: Departure) -> Steps[Path]:
    """Follow the curve until it is back at the start and heading the same way, or ends."""
    curve = departure.curve
    source = curve.pieces(departure.tangent, departure.clearance)
    pieces: list[Piece] = []
    while True:
        try:
            piece = next(source)
        except StopIteration as stop:
            pieces = pieces or [Piece(curve.start[None], 0.0)]
            return Path(model, curve.equations, pieces, stop.value)
        arrival = _arrival(piece, departure) if pieces else None
        if arrival is not None:
            return Path(model, curve.equations, [*pieces, piece.cut(arrival)], End.CLOSED)
        pieces.append(piece)
        if curve.equations.sparse or len(pieces) % 32 == 0:
            yield Progress(1 - 100 / (100 + len(pieces)), f"Tracing: {len(pieces)} steps")


def _arrival(piece: Piece, departure: Departure) -> float | None:
    """Where along the piece it passes through the start in the starting direction."""
    start, tangent = departure.curve.start, departure.tangent
    if norms(piece.coefficients[0] - start) > 1.5 * piece.length:
        return None
    arcs = np.linspace(0, piece.length, 9)
    s = float(arcs[np.argmin(norms(piece.at(arcs) - start))])
    for _ in range(6):
        s = float(np.clip(s - (piece.at(s) - start) @ piece.tangent(s), 0, 1.01 * piece.length))
    # Off by ε in its lengths, a singular start lies about √ε from the curves that leave it.
    curve, clearance = departure.curve, departure.clearance
    near = 30 * curve.gap * np.sqrt(len(start))
    if clearance is not None:
        near = max(near, 1e-5, 10 * np.sqrt(curve.misfit))
    same_way = norms(piece.tangent(s) - tangent) < 0.3 * min(clearance or 1.0, 1.0)
    return s if same_way and norms(piece.at(s) - start) < near else None
