"""Fixed angles: two arms keep the angle at which they meet."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from ..arrays import Floats, norms, unit
from .kind import Constraint, ConstraintKind, EquationWriter, Exactly, JointCount

_SHORTEST_ARM = 1e-9  # in mean bars; a shorter one has no direction
_LEAST_SINE = 1e-5  # the cosine is stationary at a straight angle, so it holds nothing there


class Angle(ConstraintKind):
    name = "angle"
    keys: ClassVar[Mapping[str, JointCount]] = {"joints": Exactly(3)}
    has_degrees = True
    role = 1
    legend = "fixed angle"

    def write_equations(self, constraint: Constraint, writer: EquationWriter) -> None:
        """State that a·b = |a||b| cos θ for the arms a and b."""
        first, apex, second = constraint.joints
        arms = writer.points[[first, second]] - writer.points[apex]
        if norms(arms).min() < _SHORTEST_ARM:
            raise writer.refusal("an arm has no length", "Move its joints apart.")
        if constraint.degrees is None:
            cosine = float(arms[0] @ arms[1] / norms(arms).prod())
        else:
            cosine = float(np.cos(np.radians(constraint.degrees)))
        if 1 - cosine**2 < _LEAST_SINE**2:
            raise writer.refusal("the joints are in line", "Use an on-line constraint.")
        scale = 1 / float(np.sqrt(norms(arms).prod() * (1 - cosine**2)))
        lengths = [writer.distance(apex, end) for end in (first, second)]
        products = writer.dot(scale, (apex, first), (apex, second))
        writer.equate([*products, (-scale * cosine, lengths[0], lengths[1])])

    def outline(self, points: Floats) -> list[Floats]:
        arms = points[[0, 2]] - points[1]
        with np.errstate(invalid="ignore"):  # a straight angle has no arc, and gives NaN
            rays = unit(np.linspace(unit(arms[0]), unit(arms[1]), 17))
        return [points[1] + 0.3 * norms(arms).min() * rays]

    def rails(self, points: Floats, place: int) -> Floats | None:
        """In the plane, an arm with no bar is a rail. In space it could go round a cone."""
        return points[[place]] - points[1] if points.shape[1] == 2 and place != 1 else None

    def holds_as_drawn(self, constraint: Constraint) -> bool:
        return constraint.degrees is None
