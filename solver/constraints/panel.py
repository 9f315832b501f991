"""Panels: joints that keep the shape in which they are drawn, like the corners of a plate."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from ..arrays import Floats
from .kind import AtLeast, Constraint, ConstraintKind, EquationWriter, JointCount


class Panel(ConstraintKind):
    name = "panel"
    keys: ClassVar[Mapping[str, JointCount]] = {"joints": AtLeast(3)}
    rigid = True
    role = None
    legend = "panel"

    def write_equations(self, constraint: Constraint, writer: EquationWriter) -> None:
        writer.keep_shape(constraint.joints)

    def outline(self, points: Floats) -> list[Floats]:
        """Return the rim, drawn a little inside so that the bars on it do not hide it."""
        inner = 0.8 * points + 0.2 * points.mean(axis=0)
        return [np.concatenate([inner, inner[:1]])]

    def holds_as_drawn(self, constraint: Constraint) -> bool:
        return True
