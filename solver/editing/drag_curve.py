"""Dragging with one degree of freedom: descent of the pointer's distance along a traced curve."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..arrays import Floats, norms
from ..continuation.branch_points import branch_points_on
from ..continuation.departures import Departure, has_choice
from ..continuation.pieces import Piece
from ..model.model import Model
from ..rigidity.neighbourhood import Neighbourhood

_TRIALS = np.linspace(0, 1, 17)
_ZONE = 0.1  # within this many radians of a branch point, the pointer may choose again
# The slopes this share of a piece away tell a maximum from a minimum, and still exceed rounding.
_PROBE = 1e-6
# A slope this small is about a hundred roundings, so it counts as level.
_LEVEL = 1e-14


class DragCurve:
    """A curve that is traced both ways from its start, as far as the drag has needed."""

    def __init__(self, model: Model, leaving: Departure, joint: int) -> None:
        self._model, self._joint, self._curve = model, joint, leaving.curve
        self._zone = _ZONE * leaving.curve.equations.stride(leaving.tangent)
        ways = {1: leaving, -1: replace(leaving, tangent=-leaving.tangent)}
        self._sources: dict[int, Iterator[Piece]] = {
            side: way.curve.pieces(way.tangent, way.clearance) for side, way in ways.items()
        }
        self._pieces: dict[int, list[tuple[float, Piece]]] = {1: [], -1: []}
        self._side, self._number, self._s = 1, 0, 0.0
        self.branch_points: list[tuple[float, Neighbourhood]] = []
        self.x, self.distance, self.settled = leaving.curve.start, np.inf, True

    def _piece(self, side: int, number: int) -> Piece | None:
        known = self._pieces[side]
        if number == len(known) and (piece := next(self._sources[side], None)) is not None:
            begins = known[-1][0] + known[-1][1].length if known else 0.0
            known.append((begins, piece))
            if not self._curve.equations.sparse:
                for point in branch_points_on(self._model, self._curve, piece):
                    self.branch_points.append((side * (begins + point.arc), point.local))
        return known[number][1] if number < len(known) else None

    def branch_point_near(self) -> Neighbourhood | None:
        known = self._pieces[self._side]
        arc = self._side * (known[self._number][0] + self._s) if known else 0.0
        near = (local for at, local in self.branch_points if abs(at - arc) < self._zone)
        return next((local for local in near if local.branches and not has_choice(local)), None)

    def descend(self, target: Floats, most_steps: int) -> None:
        """Move to the first place at which the joint is locally nearest to the target."""
        model, visited = self._model, set()
        budget = most_steps + len(self._pieces[1]) + len(self._pieces[-1])
        place, self.settled = (self._side, self._number, self._s), True
        while place[:2] not in visited and (piece := self._piece(*place[:2])) is not None:
            side, number, s = place
            visited.add((side, number))
            s = nearest_arc(model, piece, self._joint, target, s, piece.length)
            self._side, self._number, self._s, self.x = side, number, s, piece.at(s)
            if s == piece.length:
                place = (side, number + 1, 0.0)
            elif s == 0 and number:
                place = (side, number - 1, self._pieces[side][number - 1][1].length)
            elif s == 0:
                place = (-side, 0, 0.0)
            if len(self._pieces[1]) + len(self._pieces[-1]) >= budget:
                self.settled = place[:2] in visited
                break
        self.distance = float(norms(model.points(self.x)[self._joint] - target))


def nearest_arc(
    model: Model, piece: Piece, joint: int, target: Floats, s: float, end: float
) -> float:
    """From `s`, go downhill in the joint's distance to the target, within 0 and `end`."""
    path = Piece(model.joint_polynomial(piece.coefficients, joint), end)

    def slope(arcs: Floats) -> Floats:
        return ((path.at(arcs) - target) * path.tangent(arcs)).sum(axis=-1)

    behind, ahead = slope(s + np.array([-_PROBE, _PROBE]) * end)
    if behind <= _LEVEL and ahead >= -_LEVEL:
        return s
    sense = 1 if -ahead > behind else -1
    far = end if sense > 0 else 0.0
    for _ in range(7):
        arcs = s + (far - s) * _TRIALS
        rising = sense * slope(arcs[1:]) > 0
        if not rising.any():
            return far
        s, far = arcs[np.argmax(rising) :][:2]
    return float(s)
