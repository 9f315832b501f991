"""Sliders: a joint stays on the line through two others, or on the plane through three."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import ClassVar

import numpy as np

from ..arrays import Floats, norms, transposed, unit
from .kind import Constraint, ConstraintKind, EquationWriter, Exactly, JointCount, OneJoint, Product

_LEAST_THICKNESS = 1e-5  # of its size; a thinner guide has no direction that can be trusted
_LEAST_SIZE = 1e-3  # in mean bars; a shorter guide is judged as if it were this long


class _Guide(ConstraintKind):
    slides = True
    legend = "guide"

    def write_equations(self, constraint: Constraint, writer: EquationWriter) -> None:
        """State that slider = origin + Σ tₖ (endₖ - origin). In the plane no tₖ is needed."""
        slider, origin, *ends = constraint.joints
        spans = writer.points[ends] - writer.points[origin]
        sizes, dimension = norms(spans), spans.shape[1]
        thickness = np.linalg.svd(spans, compute_uv=False)[-1]
        if thickness <= _LEAST_THICKNESS * max(sizes.max(), _LEAST_SIZE):
            raise writer.refusal("the guide's joints coincide or line up", "Move them apart.")
        if dimension == 2:
            arm, line = (partial(writer.span, origin, head) for head in (slider, ends[0]))
            writer.equate([(1 / sizes[0], arm(0), line(1)), (-1 / sizes[0], arm(1), line(0))])
            return

        def travel(number: int, points: Floats) -> Floats:
            rows = (points[..., ends, :] - points[..., [origin], :]) / sizes[:, None]
            arm = points[..., slider, :] - points[..., origin, :]
            gram = rows @ transposed(rows) + 1e-15 * np.eye(len(ends))
            return np.linalg.solve(gram, rows @ arm[..., None])[..., number, 0]

        travels = [writer.auxiliary(partial(travel, number)) for number in range(len(ends))]
        for axis in range(dimension):
            products: list[Product] = [(1.0, writer.span(origin, slider, axis), writer.constant())]
            for end, size, along in zip(ends, sizes, travels, strict=True):
                products.append((-1 / size, along, writer.span(origin, end, axis)))
            writer.equate(products)

    def outline(self, points: Floats) -> list[Floats]:
        """Return the guide, and a line from it to the slider wherever that has gone."""
        slider, guide = points[0], points[1:]
        rim = guide if len(guide) == 2 else guide[[0, 1, 2, 0]]
        return [rim, np.array([guide.mean(axis=0), slider])]

    def label(self, constraint: Constraint, names: Sequence[str]) -> str:
        return f"{names[0]} {self.name.replace('-', ' ')} {'-'.join(names[1:])}"

    def rails(self, points: Floats, place: int) -> Floats | None:
        origin, *ends = np.delete(points, place, axis=0)
        spans = np.array(ends) - origin
        thickness = np.linalg.svd(spans, compute_uv=False)[-1]
        return spans if thickness > _LEAST_THICKNESS * np.ptp(points, axis=0).max() else None

    def first_joint_placed(self, points: Floats) -> Floats:
        spans = points[2:] - points[1]
        return points[1] + (points[0] - points[1]) @ np.linalg.pinv(spans) @ spans


class OnLine(_Guide):
    name = "on-line"
    keys: ClassVar[Mapping[str, JointCount]] = {"joint": OneJoint(), "line": Exactly(2)}

    def figure_lines(self, points: Floats, reach: float) -> list[Floats]:
        return [points[0] + np.outer([-reach, reach], unit(points[2] - points[1]))]


class OnPlane(_Guide):
    name = "on-plane"
    keys: ClassVar[Mapping[str, JointCount]] = {"joint": OneJoint(), "plane": Exactly(3)}
    planar_remedy = "Use on-line in the plane."

    def figure_lines(self, points: Floats, reach: float) -> list[Floats]:
        return self.outline(points)[:1]
