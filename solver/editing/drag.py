"""Inverse kinematics by continuation: pulling a joint towards a pointer, with no jump."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import NEGLIGIBLE, Floats, norms, unit
from ..continuation.curve import Curve
from ..continuation.departures import departure, has_choice, nearest_direction
from ..errors import InputError
from ..framework.framework import Framework, JointKey
from ..linalg.inverse import Inverse
from ..linalg.solve import invert
from ..mechanism.mechanism import mechanism_of
from ..model.closing import close
from ..rigidity.neighbourhood import Neighbourhood
from .drag_curve import DragCurve, nearest_arc

_NO_GAIN = 1e-7  # a step that shortens the pull by a smaller share has arrived
# In mean bars, and both less than a pixel: a pull that picks a branch, and a gain that changes it.
_LEAST_PULL, _SAME_DISTANCE = 1e-3, 1e-4


class Drag:
    """The state of one drag. All bars are locked, the free ones too."""

    def __init__(self, framework: Framework, joint: JointKey) -> None:
        self._joint = framework.joint_index(joint)
        # With no pins some link must be held, and it had better not be the dragged joint's own.
        mechanism = mechanism_of(framework)
        links = [] if framework.pins.any() else mechanism.clusters
        own = [link for link in links if self._joint in link]
        away = ~np.any([np.isin(framework.bars, list(link)).all(axis=1) for link in own], axis=0)
        if not own or not away.any():
            away = ~(framework.bars == self._joint).any(axis=1)
        local = mechanism.swinging(away if away.any() else None).start
        self._local, self._model, self._x = local, local.model, local.x
        self._curve: DragCurve | None = None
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

    @property
    def lattice(self) -> Floats | None:
        """The lattice of a periodic framework, where the drag has taken it."""
        return self._model.lattice_in_units(self._model.shape(self._x))

    def toward(self, point: ArrayLike, most_steps: int = 1000) -> Floats:
        """Pull the joint for as long as it comes nearer to `point`, and return all the joints.

        Each step costs about one factorization. If `most_steps` were too few, `settled` is False.
        """
        model = self._model
        target = (np.asarray(point, dtype=float) - model.origin) / model.scale
        self.settled = True
        if self._on_surface:
            self._over_surface(target, most_steps)
        else:
            self._along_curve(target, most_steps)
        return model.in_units(model.points(self._x))

    def _along_curve(self, target: Floats, most_steps: int) -> None:
        """Drag with one degree of freedom, by moving along a traced curve."""
        curve, branch_point = self._curve, self._local if self._curve is None else None
        if curve is not None:
            branch_point = curve.branch_point_near()
            curve.descend(target, most_steps)
        if branch_point is not None:
            departures = (departure(branch_point, mixture) for mixture in branch_point.directions)
            branches = [DragCurve(self._model, leaving, self._joint) for leaving in departures]
            for other in branches:
                other.branch_points.append((0.0, branch_point))
                other.descend(target, most_steps)
            best = min(branches, key=lambda other: other.distance)
            # Staying on the branch is the default: another must be clearly what the pointer means.
            if curve is None or best.distance < 0.7 * curve.distance - _SAME_DISTANCE:
                curve = best
        if curve is not None:
            self._curve, self._x, self.settled = curve, curve.x, curve.settled

    def _over_surface(self, target: Floats, most_steps: int) -> None:
        """Drag with more freedom, by the least motion that brings the joint nearer."""
        model, equations = self._model, self._local.equations
        if len(self._local.forms) and self._x is self._local.x and not self._step_off(target):
            return
        curve = Curve(model, equations, self._x)
        for _ in range(most_steps):
            inverse = invert(equations.jacobian(self._x), self._null)
            self._null, pull = inverse.null, target - model.points(self._x)[self._joint]
            desired = self._newton_step(inverse, pull)
            if norms(desired) < NEGLIGIBLE:
                return
            piece = curve.series(self._x, inverse, unit(desired) @ self._null)
            s = nearest_arc(model, piece, self._joint, target, 0.0, piece.length)
            self._x = piece.at(s)
            self._x = self._x - inverse.solve(equations.values(self._x))
            distance = norms(model.points(self._x)[self._joint] - target)
            if distance > norms(pull) * (1 - _NO_GAIN) - NEGLIGIBLE:
                return
        self.settled = False

    def _newton_step(self, inverse: Inverse, pull: Floats) -> Floats:
        """Return a step in the flexes. Without the geometric stiffness, a taut chain zigzags."""
        model, force = self._model, np.zeros_like(self._model.drawing)
        force[self._joint] = pull
        moves = model.velocities(inverse.null)[:, self._joint]
        tensions = inverse.solve_transposed(model.unknowns(force))
        values, axes = np.linalg.eigh(self._local.equations.hessian_between(tensions, inverse.null))
        stiffness = np.maximum(values, 0) + 1e-3 * np.abs(values).max() + 1e-12
        return np.linalg.solve(moves @ moves.T + (axes * stiffness) @ axes.T, moves @ pull)

    def _step_off(self, target: Floats) -> bool:
        """Step off a singular start, onto the part of the cone that the pointer asks for."""
        local, model = self._local, self._model
        desired = np.zeros_like(model.drawing)
        desired[self._joint] = target - model.points(local.x)[self._joint]
        if norms(local.flexes @ model.unknowns(desired)) < _LEAST_PULL:
            return False
        if (mixture := nearest_direction(local, desired)) is None:
            return False
        flex = mixture @ local.flexes
        self._x = close(local.equations, local.x + 0.01 * local.equations.stride(flex) * flex)
        self._null = Neighbourhood(model, local.equations, self._x, NEGLIGIBLE).flexes
        return True
