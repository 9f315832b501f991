"""A framework as equations in unknowns that have no units."""

from collections.abc import Sequence
from copy import copy
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Floats, Mask, deflated, row_space
from ..framework.framework import Framework, can_turn
from ..isometry import SPINS, axes_along, rigid_velocities
from ..structure.ground import has_supports, normalized, remaining_motions
from ..structure.thin_links import ThinLink
from .constraint_terms import ConstraintTerms, bar_terms
from .equations import Equations, join
from .pins import anchor_joints, place

TYPED_PRECISION = 1e-6  # in mean bars; lengths that people type are seldom better
ON_PIN = 1e-12  # in mean bars; placing a configuration leaves no more than this
_LEAST_SPIN = 1e-6  # a rotation that moves the joints less is about a straight framework's own axis
_LOOSEST_RANK = 1e-3  # ordinary linkages have singular values not far above this


class Model:
    """The framework, centred and measured in mean bar lengths.

    Its coordinates are a table of the joints and then any lattice vectors, followed by any
    auxiliary unknowns. A *shape* is that table with the lattice vectors drawn from the first joint,
    so that all its rows are points, and rigid motions treat them alike.

    Supports are held. Pins that only place the framework are not, unless listed in `held`; with
    `anchor`, bars among those given are held against rigid motions in their stead. The first
    equations are those of the bars in `bar_of_row`: all that no panel or thin link stands in for.
    With `swinging`, the rigid motions that the pins allow count as motions of the machine.

    scale, origin: The mean bar length and the centre, in the framework's units.
    drawing, lengths, precision: The framework's own, normalized. `start` is the drawing's unknowns.
    slack: The misfit that rounding can explain.
    extra_terms: The equations of constraints and thin links, if there are any.
    note: What was assumed in reading the drawing, for results to pass on.
    """

    def __init__(
        self,
        framework: Framework,
        *,
        links: Sequence[ThinLink] = (),
        held: Mask | None = None,
        anchor: Mask | None = None,
        swinging: bool = False,
    ) -> None:
        self.framework, self.links, self._swinging = framework, links, swinging
        self.note = ""
        self.scale, self.origin, self.drawing = normalized(framework)
        self.lengths = framework.lengths / self.scale
        self.precision = framework.precision / self.scale
        self.slack = max(TYPED_PRECISION, 4 * self.precision)
        self.supported = has_supports(framework)
        self.held = np.zeros(self.drawing.shape, dtype=bool) if held is None else held
        self._anchors: list[int] = []
        if self.supported:
            self.held = framework.pins
        elif anchor is not None and framework.lattice is None:
            self._anchors = anchor_joints(framework, anchor)
            for order, joint in enumerate(self._anchors):
                self.held[joint, order:] = True

        self._count, dimension = self.drawing.shape
        lattice = self.drawing[:0] if framework.lattice is None else framework.lattice / self.scale
        self._table_shape = (self._count + len(lattice), dimension)
        self._table_size = self._table_shape[0] * dimension
        self.drawn_shape = np.concatenate([self.drawing, self.drawing[0] + lattice])
        self.pins = np.concatenate([framework.pins, np.zeros(lattice.shape, dtype=bool)])
        extra = None
        if framework.constraints or links:
            extra = ConstraintTerms(framework, links, self.drawing, self.scale, self._table_size)
        self.extra_terms = extra
        self._auxiliaries = extra.auxiliaries if extra else []
        self._coordinates = self._coordinates_of(self._anchored(self.drawing), lattice)
        self._movable = np.ones(len(self._coordinates), dtype=bool)
        self._movable[: self.held.size] = ~self.held.ravel()
        self._movable[self.held.size : self._table_size] = framework.free_lattice
        self.start = self._coordinates[self._movable]
        self.joints_only = not (self._auxiliaries or framework.free_lattice)

        kept = np.ones(len(self.lengths), dtype=bool)
        kept[extra.implied_bars if extra else []] = False
        self.bar_of_row = np.flatnonzero(kept)
        parts = [bar_terms(framework, self.lengths, kept), *(extra.terms() if extra else [])]
        self.equations = Equations(join(parts), self._coordinates, self._movable)

    def scaled(self, framework: Framework, factor: float) -> "Model":
        """Return the same model for its framework at another size."""
        other = copy(self)
        other.framework, other.scale, other.origin = (
            framework,
            factor * self.scale,
            factor * self.origin,
        )
        return other

    def _anchored(self, points: Floats) -> Floats:
        """Turn the joints so the anchors lie at the origin, on the x axis and in the xy plane."""
        if not self._anchors:
            return points
        offsets = points - points[..., self._anchors[:1], :]
        return np.where(self.held, 0.0, offsets @ axes_along(offsets[..., self._anchors[1:], :]))

    def _coordinates_of(self, points: Floats, lattice: Floats) -> Floats:
        stack = points.shape[:-2]
        size = self.drawing.size
        parts = [points.reshape(*stack, size), lattice.reshape(*stack, self._table_size - size)]
        return np.concatenate(parts + [value(points)[..., None] for value in self._auxiliaries], -1)

    def configuration(self, shape: Floats) -> Floats:
        """Return the unknowns at a normalized shape."""
        points = self._anchored(shape[..., : self._count, :])
        lattice = shape[..., self._count :, :] - shape[..., :1, :]
        return self._coordinates_of(points, lattice)[..., self._movable]

    def shape_of(self, joints: Floats, lattice: Floats | None = None) -> Floats:
        """Normalize joints that are in the framework's units, by default with its own lattice."""
        points = (joints - self.origin) / self.scale
        own = self.drawn_shape[self._count :] - self.drawing[0]
        vectors = own if lattice is None else lattice / self.scale
        return np.concatenate([points, points[..., :1, :] + vectors], axis=-2)

    def rows_of(self, bars: Mask) -> Mask:
        """Return which equations belong to these bars."""
        rows = np.zeros(self.equations.count, dtype=bool)
        rows[: len(self.bar_of_row)] = bars[self.bar_of_row]
        return rows

    def _table(self, x: Floats, rest: Floats | float) -> Floats:
        coordinates = np.empty(x.shape[:-1] + self._movable.shape)
        coordinates[...] = rest
        coordinates.T[self._movable] = x.T
        return coordinates[..., : self._table_size].reshape(x.shape[:-1] + self._table_shape)

    def points(self, x: Floats) -> Floats:
        """Return the normalized joints at the unknowns `x`."""
        return self._table(x, self._coordinates)[..., : self._count, :]

    def shape(self, x: Floats) -> Floats:
        table = self._table(x, self._coordinates)
        if self.framework.lattice is not None:
            table[..., self._count :, :] += table[..., :1, :]
        return table

    def measure(self, x: Floats) -> Floats:
        """Return the normalized length of each bar."""
        table = self._table(x, self._coordinates)
        return self.framework.measure(table, table[..., self._count :, :])

    def velocities(self, flexes: Floats, with_lattice: bool = False) -> Floats:
        """Turn changes of the unknowns into one vector for each joint."""
        return self._table(flexes, 0.0)[..., : None if with_lattice else self._count, :]

    def unknowns(self, vectors: Floats) -> Floats:
        """Turn velocities or forces of the table's first rows into a vector in the unknowns."""
        size = vectors.shape[-2] * vectors.shape[-1]
        coordinates = np.zeros((*vectors.shape[:-2], len(self._movable)), dtype=vectors.dtype)
        coordinates[..., :size] = vectors.reshape(*vectors.shape[:-2], size)
        return coordinates[..., self._movable]

    def joint_polynomial(self, coefficients: Floats, joint: int) -> Floats:
        """Pick one joint out of a polynomial in the unknowns, which has one row for each power."""
        movable, first = ~self.held[joint], int(np.count_nonzero(~self.held[:joint]))
        polynomial = np.zeros((len(coefficients), len(movable)))
        polynomial[0] = self._coordinates[joint * len(movable) :][: len(movable)]
        polynomial[:, movable] = coefficients[:, first : first + movable.sum()]
        return polynomial

    def in_units(self, shape: Floats) -> Floats:
        """Return normalized joints in the framework's units, exactly on the pins that they meet."""
        points = shape[..., : self._count, :]
        on_pin = self.framework.pins & (np.abs(points - self.drawing) < ON_PIN)
        return np.where(on_pin, self.framework.joints, points * self.scale + self.origin)

    def lattice_in_units(self, shape: Floats) -> Floats | None:
        lattice = self.framework.lattice
        if lattice is None:
            return None
        vectors = (shape[..., self._count :, :] - shape[..., :1, :]) * self.scale
        return vectors if self.framework.free_lattice else np.broadcast_to(lattice, vectors.shape)

    def pose(self, shape: Floats, *, on_pins: bool = False) -> dict[str, Any]:
        """Return a shape as a framework's `joints` and `lattice`. `on_pins` places it first."""
        shape = self.placed(shape[None])[0] if on_pins and not self.supported else shape
        return {"joints": self.in_units(shape), "lattice": self.lattice_in_units(shape)}

    def placed(self, shapes: Floats, handedness: Floats | float = 1.0) -> Floats:
        """Move shapes rigidly onto the pins, or as near as they go, and near the drawing."""
        if not can_turn(self.framework):
            weights = np.where(self.pins.any(axis=0), self.pins, 1.0)
            shift = ((self.drawn_shape - shapes) * weights).sum(axis=1) / weights.sum(axis=0)
            return shapes + shift[:, None]
        return place(shapes, self.drawn_shape, self.pins, handedness)

    @cached_property
    def _free_motions(self) -> Floats:
        dimension = self.framework.dimension
        if self._swinging or len(self._anchors) == dimension:
            return np.zeros((0, 3 * dimension - 3))
        if not can_turn(self.framework):
            return np.eye(dimension, 3 * dimension - 3)[~self.held.any(axis=0)]
        return remaining_motions(self.points(self.start), self.held)

    @property
    def can_move_rigidly(self) -> bool:
        return len(self._free_motions) > 0

    def motions(self, x: Floats) -> Floats:
        """Return the rigid motions that the held coordinates allow at `x`, as rows."""
        velocities = rigid_velocities(self.shape(x))
        velocities[..., self._count :, :] -= velocities[..., :1, :]
        rates = self.unknowns(velocities)
        if self.extra_terms and self.extra_terms.normals:
            # Auxiliary unknowns come last, so counting from the end finds them in `x`.
            slots = np.array(self.extra_terms.normals) - len(self._movable)
            spins = SPINS[len(self.origin)]
            rates[..., -len(spins) :, slots] = x[..., None, slots] @ spins
        return self._free_motions @ rates

    def trivial_flexes(self, x: Floats) -> Floats:
        """Return `motions` made orthonormal. A straight framework in space has one fewer."""
        return row_space(self.motions(x), _LEAST_SPIN) if self.can_move_rigidly else x[None][:0]

    def without_trivial(self, flexes: Floats, x: Floats) -> Floats:
        """Return an orthonormal basis of `flexes` that is at right angles to the rigid motions."""
        return deflated(flexes, self.trivial_flexes(x))

    @property
    def angular_precision(self) -> float:
        """How far rounding may have turned a bar, in radians."""
        return max(TYPED_PRECISION, 4 * self.precision / self.lengths.min())

    @cached_property
    def tolerance(self) -> float:
        """Singular values of the rigidity matrix up to this are rounding, and count as zero.

        It falls with size, since both the soft bending of long trusses and the effect of
        rounding on it do.
        """
        return min(self.angular_precision, _LOOSEST_RANK) * min(1.0, 100 / len(self.drawing))
