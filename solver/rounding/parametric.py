"""A framework's constraint equations in a pose `x`, with the drawing `p` as their parameter."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from ..arrays import Floats, Mask, complement, norms, row_space, unit
from ..constraints.guide import OnLine, OnPlane
from ..constraints.kind import Constraint
from ..constraints.table import kind_of
from ..framework.framework import Framework
from ..isometry import rigid_velocities
from ..linalg.inverse import Spectrum
from ..linalg.matrices import Matrix
from ..linalg.solve import damped_solve, spectrum
from ..model.model import Model
from ..structure.ground import remaining_motions
from ..structure.structure import Structure
from ..structure.thin_links import panel_base

EXACT = 1e-12  # in mean bars; float64 leaves no larger misfit
_CLEAR_GAP = 5.0  # the least ratio between real singular values and those left by rounding
_SAME_STRESS = 1e-6  # a unit stress that is so nearly in balance in two poses belongs to one link


class ParametricSystem:
    """A pose `x` belongs to the drawing `p` if `residuals(x, p)` is zero.

    Some equations hold as drawn: those of bars with no given length, and of supports. The others
    hold as stated, for the drawing too. Panels and thin links are braced with bars and guides, so
    that their shapes are in `p` and nowhere else.

    drawing: The normalized coordinates, followed by any auxiliary unknowns.
    rounding: The precision, in mean bars.
    tolerance: The largest singular value that rounding may have made of a zero.
    """

    def __init__(
        self, structure: Structure, stated: Mask, supported: bool, *, may_bend: bool = False
    ) -> None:
        """`stated` marks the bars whose given lengths are exact.

        With `may_bend`, links that look straight or flat need not stay so.
        """
        framework = structure.framework
        self.model = model = Model(_braced(structure, stated, may_bend))
        own = sum(not kind_of(each).rigid for each in framework.constraints)
        self._has_thin_links = len(model.framework.constraints) > own
        self.drawing, self.size = model.start, framework.joints.size
        self.rounding = framework.precision / model.scale
        self.tolerance = min(4 * self.rounding / model.lengths.min(), 0.05)
        # Enough that what rounding leaves of a misfit does not slide a pose along its motion.
        self.damping = max(2 * self.tolerance, np.sqrt(self.rounding) / 2)
        self.pins = model.unknowns(framework.pins)
        held = np.zeros(model.drawing.shape, dtype=bool)
        held[: len(framework.pins)] = framework.pins & supported
        self._free_motions = remaining_motions(model.drawing, held)
        holds = np.eye(len(self.drawing))[model.unknowns(held)]
        self.equations = model.equations.holding(holds, self.drawing)
        self.as_drawn = np.arange(self.equations.count) >= model.equations.count
        self.as_drawn[: len(model.lengths)] = np.isnan(model.framework.given_lengths)

    def is_special(self, p: Floats, tolerance: float) -> bool:
        """Return whether the drawing has a straight or flat link, or a self-stress."""
        rank = spectrum(self.equations.jacobian(p), tolerance).rank
        return self._has_thin_links or rank < self.equations.count

    def depends_on_lengths(self, there: Spectrum, p: Floats) -> bool:
        """Return whether a pose has a stress that the drawing lacks, and so binds its lengths.

        The stress of a spare bar in a rigid link is the same in every pose, and binds nothing.
        """
        forces = _joint_forces(there.left_null(), self.equations.jacobian(p))
        return bool(np.abs(forces).max(initial=0.0) > _SAME_STRESS)

    def moves_pins(self, p: Floats) -> bool:
        return bool(np.abs(p - self.drawing)[self.pins].max(initial=0.0) > EXACT)

    def residuals(self, x: Floats, p: Floats) -> Floats:
        return self.equations.values(x) - self.as_drawn * self.equations.values(p)

    def closed(self, x: Floats, p: Floats, steps: int = 10) -> Floats:
        """Return a pose near `x` that comes as close as it can to belonging to `p`."""
        targets, previous = self.as_drawn * self.equations.values(p), np.inf
        for _ in range(steps):
            residuals: Floats = self.equations.values(x) - targets
            if norms(residuals) > 0.8 * previous:
                break
            previous = float(norms(residuals))
            damping = max(self.damping, 0.3 * float(np.abs(residuals).max()))
            x = x - damped_solve(self.equations.jacobian(x), residuals, damping)
        return x

    def flexes(self, x: Floats, inverse: Spectrum) -> Floats:
        """Return the flexes that are not rigid motions."""
        motions = self._free_motions @ self.model.unknowns(rigid_velocities(self.model.points(x)))
        trivial = row_space(motions, 1e-6)
        return row_space(inverse.null - inverse.null @ trivial.T @ trivial, 0.5)

    def singularity(self, x: Floats, inverse: Spectrum) -> tuple[Floats, Floats]:
        """Return the work of each stress on each flex, and the gradients of those by `x`.

        All of them are zero where the stresses and the flexes are exact.
        """
        stresses, jacobian = inverse.left_null(), self.equations.jacobian(x)
        flexes, forces = self.flexes(x, inverse), _joint_forces(stresses, jacobian)
        # The Jacobian is affine in x, so a difference is its exact derivative.
        moved = (self.equations.jacobian(x + flex) for flex in flexes)
        slopes = [_joint_forces(stresses, each) - forces for each in moved]
        return (flexes @ forces.T).ravel(), np.reshape(slopes, (-1, len(x)))


def gap_in(inverse: Spectrum) -> float | None:
    """Return a tolerance well inside the gap in the singular values, or None if there is none."""
    clear = inverse.smallest_kept > _CLEAR_GAP * inverse.largest_dropped
    return inverse.smallest_kept / np.sqrt(_CLEAR_GAP) if clear else None


def _joint_forces(stresses: Floats, jacobian: Matrix) -> Floats:
    return (jacobian.T @ stresses.T).T


def _braced(structure: Structure, stated: Mask, may_bend: bool) -> Framework:
    """Return the locked bars and the constraints, with no panel, no thin link and no pin."""
    framework, points = structure.framework, structure.framework.joints
    bars = dict(structure.graph.bars)
    constraints = [each for each in framework.constraints if not kind_of(each).rigid]
    placed: list[tuple[int, tuple[int, ...]]] = []
    braces: list[frozenset[int]] = []
    for link in (link for link in structure.thin_links if link.exact):
        placed += [(each.joint, each.base) for each in link.placements]
        for bar in link.bars:
            del bars[frozenset(framework.bars[bar].tolist())]
    for joints in (each.joints for each in framework.constraints if kind_of(each).rigid):
        flat = 6 * framework.precision / np.ptp(points[list(joints)], axis=0).max()
        base = panel_base(points, joints, np.zeros(len(joints)), flat)
        placed += [(joint, tuple(base)) for joint in joints if joint not in base]
        for pair in map(frozenset, combinations(joints, 2)):
            bars.pop(pair, None)
        braces += map(frozenset, combinations(base, 2))
    for joint, holders in placed:
        corners = holders
        if may_bend and len(corners) == framework.dimension:
            # A further joint well off the base braces the link whatever its thickness.
            spans = points[list(corners[1:])] - points[corners[0]]
            apex = points[joint] + complement(spans, 0.0)[0] * norms(spans).mean()
            braces += (frozenset((corner, len(points))) for corner in corners)
            points, corners = np.vstack([points, apex]), (*corners, len(points))
        braces += _best_braces(points, joint, corners)
        if len(corners) <= framework.dimension:
            kind = OnLine.name if len(corners) == 2 else OnPlane.name
            constraints.append(Constraint(kind, (joint, *corners)))
    pairs = list(dict.fromkeys([*bars, *braces]))
    numbers = np.array([structure.graph.bars.get(pair, -1) for pair in pairs])
    lengths = np.where(stated[numbers] & (numbers >= 0), framework.lengths[numbers], np.nan)
    return Framework(points, list(map(sorted, pairs)), lengths=lengths, constraints=constraints)


def _best_braces(points: Floats, joint: int, base: tuple[int, ...]) -> Iterator[frozenset[int]]:
    """Yield the bars to all but one joint of the base that hold the joint most firmly."""

    def firmness(corners: tuple[int, ...]) -> tuple[float, float]:
        arms = points[list(corners)] - points[joint]
        return round(float(np.linalg.det(unit(arms) @ unit(arms).T)), 6), norms(arms).min()

    apart = [corner for corner in base if (points[corner] != points[joint]).any()]
    for corner in max(combinations(apart, len(base) - 1), key=firmness):
        yield frozenset((joint, corner))
