"""Pulling a joint towards a pointer, with rigid bars and no jump."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, norms, unit
from ..closing import close
from ..errors import InputError
from ..framework import Framework, JointKey
from ..linalg.solve import invert
from ..model import Model
from ..neighbourhood import Neighbourhood
from .curve import Curve
from .departures import Departure, departure, has_choice, nearest_direction, steady_neighbourhood
from .junctions import Junction, junctions_on
from .path import Piece

_TRIALS = np.linspace(0, 1, 17)
_ZONE = 0.1  # within this many radians of a branch point, the pointer may choose again


class Drag:
    """The state of one drag. All bars are locked, the free ones too."""

    def __init__(self, framework: Framework, joint: JointKey) -> None:
        self._joint = framework.joint_index(joint)
        away = ~(framework.bars == self._joint).any(axis=1)
        local = steady_neighbourhood(framework, away if away.any() else None)
        self._local, self._model, self._x = local, local.model, local.x
        self._track: _Track | None = None
        self._null = local.flexes
        self._on_surface = has_choice(local)
        self.settled = True
        moves = self._model.velocities(local.flexes)[:, self._joint]
        if not len(local.directions) or (framework.pins[self._joint].all() and not moves.any()):
            raise InputError(
                f"Joint {framework.names[self._joint]} cannot move with its bars rigid.",
                "Drag another joint, or remove a bar or a pin.",
                joints=[self._joint],
            )

    def toward(self, point: ArrayLike, most_steps: int = 1000) -> Floats:
        """The joints once the dragged one is as near `point` as it gets by moving ever nearer.

        Each step costs about one factorization. If `most_steps` were too few, `settled` is False.
        """
        model = self._model
        target = (np.asarray(point, dtype=float) - model.origin) / model.scale
        self.settled = True
        if self._on_surface:
            self._slide(target, most_steps)
        else:
            self._ride(target, most_steps)
        return model.in_units(model.points(self._x))

    def _ride(self, target: Floats, most_steps: int) -> None:
        """One degree of freedom: the drag is a position on a traced curve."""
        track, choice = self._track, self._local if self._track is None else None
        if track is not None:
            choice = track.junction_near()
            track.descend(target, most_steps)
        if choice is not None:
            tracks = [
                _Track(self._model, departure(choice, m), self._joint) for m in choice.directions
            ]
            for other in tracks:
                other.junctions.append((0.0, choice))
                other.descend(target, most_steps)
            best = min(tracks, key=lambda other: other.miss)
            # Staying on the branch is the default: another must be clearly what the pointer means.
            if track is None or best.miss < 0.7 * track.miss - 1e-4:
                track = best
        if track is not None:
            self._track, self._x, self.settled = track, track.x, track.settled

    def _slide(self, target: Floats, most_steps: int) -> None:
        """More freedom: the least motion that brings the joint nearer, a series at a time."""
        model, equations = self._model, self._local.equations
        if len(self._local.forms) and self._x is self._local.x and not self._leave(target):
            return
        curve = Curve(model, equations, self._x)
        for _ in range(most_steps):
            inverse = invert(equations.jacobian(self._x), self._null)
            self._null, pull = inverse.null, target - model.points(self._x)[self._joint]
            moves = model.velocities(self._null)[:, self._joint]
            stiffness = 0.1 * norms(pull) * np.square(moves).sum() / len(self._null) + 1e-12
            wish = moves @ np.linalg.solve(moves.T @ moves + stiffness * np.eye(len(pull)), pull)
            if norms(wish) < 1e-9:
                return
            piece = curve.series(self._x, inverse, unit(wish) @ self._null)
            s = _nearest(model, piece, self._joint, target, 0.0, piece.length)
            self._x = piece.at(s)
            self._x = self._x - inverse.solve(equations.values(self._x))
            if norms(model.points(self._x)[self._joint] - target) > norms(pull) * (1 - 1e-5) - 1e-9:
                return
        self.settled = False

    def _leave(self, target: Floats) -> bool:
        """Step off a singular start, onto the part of the cone that the pointer asks for."""
        local, model = self._local, self._model
        wish = np.zeros_like(model.drawing)
        wish[self._joint] = target - model.points(local.x)[self._joint]
        if norms(local.flexes @ model.unknowns(wish)) < 1e-3:
            return False
        mixture = nearest_direction(local, wish)
        flex = mixture @ local.flexes
        self._x = close(local.equations, local.x + 0.01 * local.equations.stride(flex) * flex)
        self._null = Neighbourhood(model, local.equations, self._x, 1e-9).flexes
        return True


class _Track:
    """A curve, traced both ways from its start as far as the drag has needed."""

    def __init__(self, model: Model, leaving: Departure, joint: int) -> None:
        self._model, self._joint, self._curve = model, joint, leaving.curve
        self._zone = _ZONE * leaving.curve.equations.stride(leaving.tangent)
        ways = {1: leaving, -1: replace(leaving, tangent=-leaving.tangent)}
        self._sources: dict[int, Iterator[Piece]] = {
            side: way.curve.pieces(way.tangent, way.clearance) for side, way in ways.items()
        }
        self._pieces: dict[int, list[tuple[float, Piece]]] = {1: [], -1: []}
        self._side, self._number, self._s = 1, 0, 0.0
        self.junctions: list[tuple[float, Neighbourhood]] = []
        self.x, self.miss, self.settled = leaving.curve.start, np.inf, True

    def _piece(self, side: int, number: int) -> Piece | None:
        known = self._pieces[side]
        if number == len(known) and (piece := next(self._sources[side], None)) is not None:
            begins = known[-1][0] + known[-1][1].length if known else 0.0
            known.append((begins, piece))
            met: list[Junction] = []
            if not self._curve.equations.sparse:
                met = junctions_on(self._model, self._curve, piece)
            self.junctions += [(side * (begins + junction.arc), junction.local) for junction in met]
        return known[number][1] if number < len(known) else None

    def junction_near(self) -> Neighbourhood | None:
        known = self._pieces[self._side]
        arc = self._side * (known[self._number][0] + self._s) if known else 0.0
        near = (local for at, local in self.junctions if abs(at - arc) < self._zone)
        return next((local for local in near if local.branches and not has_choice(local)), None)

    def descend(self, target: Floats, most_steps: int) -> None:
        """Move to the first place at which the joint is locally nearest to the target."""
        model, visited = self._model, set()
        budget = most_steps + len(self._pieces[1]) + len(self._pieces[-1])
        place, self.settled = (self._side, self._number, self._s), True
        while place[:2] not in visited and (piece := self._piece(*place[:2])) is not None:
            side, number, s = place
            visited.add((side, number))
            s = _nearest(model, piece, self._joint, target, s, piece.length)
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
        self.miss = float(norms(model.points(self.x)[self._joint] - target))


def _nearest(model: Model, piece: Piece, joint: int, target: Floats, s: float, end: float) -> float:
    """From `s`, go downhill in the joint's distance to the target, within 0 and `end`."""
    path = Piece(model.joint_polynomial(piece.coefficients, joint), end)

    def slope(arcs: Floats) -> Floats:
        return ((path.at(arcs) - target) * path.tangent(arcs)).sum(axis=-1)

    # Looking a little way off tells a standstill at a maximum from one at a minimum.
    behind, ahead = slope(s + np.array([-1e-6, 1e-6]) * end)
    if behind <= 1e-14 and ahead >= -1e-14:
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
