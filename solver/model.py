"""A framework as equations in unknowns that have no units."""

from functools import cached_property

import numpy as np

from .arrays import Floats, Mask, row_space
from .constraints import Lever, bar_terms, lever_terms
from .equations import Equations, join
from .framework import Framework
from .isometry import axes_along, rigid_velocities
from .pins import anchor_joints, has_supports, remaining_motions

# Lengths that people type are seldom better than this, in mean bar lengths.
TYPED_PRECISION = 1e-6


class Model:
    """The framework, centred and measured in mean bar lengths.

    Supports are held. Pins that only place the framework are not, unless listed in `held`; with
    `anchor`, bars among those given are held against rigid motions in their stead. The first
    equations are those of the bars in `bar_of_row`: all but the short bars of `levers`.
    """

    def __init__(
        self,
        framework: Framework,
        *,
        levers: list[Lever] | None = None,
        held: Mask | None = None,
        anchor: Mask | None = None,
    ) -> None:
        self.framework, self.levers = framework, levers or []
        self.scale, self.origin, self.drawing = normalized(framework)
        self.lengths = framework.lengths / self.scale
        self.precision = framework.precision / self.scale
        self.slack = max(TYPED_PRECISION, 4 * self.precision)
        self.supported = has_supports(self.drawing, framework.pins)
        self.held = np.zeros(self.drawing.shape, dtype=bool) if held is None else held
        self._anchors: list[int] = []
        if self.supported:
            self.held = framework.pins
        elif anchor is not None:
            self._anchors = anchor_joints(framework, anchor)
            for order, joint in enumerate(self._anchors):
                self.held[joint, order:] = True
        self._coordinates, self._movable = self.anchored(self.drawing).ravel(), ~self.held.ravel()
        self.start = self._coordinates[self._movable]

        kept = np.ones(len(self.lengths), dtype=bool)
        kept[[bar for lever in self.levers for bar in lever.short_bars]] = False
        self.bar_of_row = np.flatnonzero(kept)
        parts = [bar_terms(framework.bars[kept], self.lengths[kept], framework.dimension)]
        if self.levers:
            parts.append(lever_terms(self.levers, framework.dimension))
        self.equations = Equations(join(parts), self._coordinates, self._movable)

    def anchored(self, points: Floats) -> Floats:
        """Turn the joints so the anchors lie at the origin, on the x axis and in the xy plane."""
        if not self._anchors:
            return points
        offsets = points - points[..., self._anchors[:1], :]
        return np.where(self.held, 0.0, offsets @ axes_along(offsets[..., self._anchors[1:], :]))

    def rows_of(self, bars: Mask) -> Mask:
        """Which equations belong to these bars."""
        rows = np.zeros(self.equations.count, dtype=bool)
        rows[: len(self.bar_of_row)] = bars[self.bar_of_row]
        return rows

    def stress(self, multipliers: Floats) -> Floats:
        """The multipliers of the equations as force over length in each bar."""
        bars = self.bar_of_row
        stress = np.zeros((*multipliers.shape[:-1], len(self.lengths)))
        stress[..., bars] = multipliers[..., : len(bars)] / self.lengths[bars]
        return stress

    def points(self, x: Floats) -> Floats:
        """The normalized joints at the unknowns `x`."""
        return self._spread(x, self._coordinates)

    def velocities(self, flexes: Floats) -> Floats:
        """Changes of the unknowns as one vector for each joint."""
        return self._spread(flexes, 0.0)

    def joint_polynomial(self, coefficients: Floats, joint: int) -> Floats:
        """One joint's share of a polynomial in the unknowns, given as one row for each power."""
        movable, first = ~self.held[joint], int(np.count_nonzero(~self.held[:joint]))
        polynomial = np.zeros((len(coefficients), len(movable)))
        polynomial[0] = self._coordinates.reshape(self.held.shape)[joint]
        polynomial[:, movable] = coefficients[:, first : first + movable.sum()]
        return polynomial

    def _spread(self, x: Floats, rest: Floats | float) -> Floats:
        coordinates = np.empty((*x.shape[:-1], len(self._coordinates)))
        coordinates[...] = rest
        coordinates[..., self._movable] = x
        return coordinates.reshape(*x.shape[:-1], *self.drawing.shape)

    def unknowns(self, points: Floats) -> Floats:
        """The movable coordinates of normalized joints, or of their velocities."""
        return points[..., ~self.held]

    def in_units(self, points: Floats) -> Floats:
        """Normalized joints in the framework's units, with the pins that they meet made exact."""
        joints = points * self.scale + self.origin
        on_pin = self.framework.pins & (np.abs(points - self.drawing) < 1e-12)
        return np.where(on_pin, self.framework.joints, joints)

    @cached_property
    def _mixtures(self) -> Floats:
        if len(self._anchors) == self.framework.dimension:
            return np.zeros((0, 3 * self.framework.dimension - 3))
        return remaining_motions(self.points(self.start), self.held)

    @property
    def can_move_rigidly(self) -> bool:
        return len(self._mixtures) > 0

    def motions(self, x: Floats) -> Floats:
        """The rigid motions that the held coordinates allow at `x`, as rows."""
        return self._mixtures @ self.unknowns(rigid_velocities(self.points(x)))

    def trivial_flexes(self, x: Floats) -> Floats:
        """`motions`, orthonormal. A straight framework in space has one fewer."""
        return row_space(self.motions(x), 1e-6) if self.can_move_rigidly else np.zeros((0, len(x)))

    def without_trivial(self, flexes: Floats, x: Floats) -> Floats:
        """An orthonormal basis of what `flexes` span, at right angles to the rigid motions."""
        trivial = self.trivial_flexes(x)
        if not len(trivial):
            return flexes
        return row_space(flexes - (flexes @ trivial.T) @ trivial, 0.5)

    @cached_property
    def tolerance(self) -> float:
        """Singular values of the rigidity matrix up to this are rounding, and count as zero.

        It falls with size, since both the soft bending of long trusses and the effect of
        rounding on it do.
        """
        rounding = max(TYPED_PRECISION, 4 * self.precision / self.lengths.min())
        return min(rounding, 1e-3) * min(1.0, 100 / len(self.drawing))


def normalized(framework: Framework) -> tuple[float, Floats, Floats]:
    """The mean bar length, the centre, and the joints in terms of these."""
    scale = float(framework.lengths.sum()) / len(framework.lengths)
    origin = framework.joints.sum(axis=0) / len(framework.joints)
    return scale, origin, (framework.joints - origin) / scale
