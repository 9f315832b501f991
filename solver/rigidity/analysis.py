"""Counting flexes and stresses, and the verdict that follows from them."""

from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

import numpy as np

from ..arrays import Floats, Mask, row_space, unit
from ..errors import InputError
from ..framework.framework import Framework, check_framework, spans_of
from ..limits import MOST_FLEXES
from ..linalg.matrices import Matrix, assemble
from ..model.closing import closed_drawing
from ..model.model import Model
from ..structure.levers import find_levers
from ..wording import listing
from .neighbourhood import Neighbourhood


class Verdict(StrEnum):
    """What a framework does with all its bars locked. More verdicts may be added."""

    FIRST_ORDER_RIGID = "first-order-rigid"
    PRESTRESS_STABLE = "prestress-stable"
    MECHANISM = "mechanism"
    BRANCH_POINT = "branch-point"
    UNDECIDED = "undecided"


@dataclass(frozen=True, eq=False)
class Analysis:
    """The first- and second-order facts of one configuration.

    maxwell: the freedoms less the bars, which equals `flexes - stresses`.
    joints: the configuration judged: the drawing, closed to the given lengths.
    tolerance: singular values up to this counted as zero; the matrix had rows of unit directions.
    """

    flexes: int
    stresses: int
    verdict: Verdict
    maxwell: int
    tolerance: float
    note: str
    joints: Floats = field(repr=False)
    lattice: Floats | None = field(repr=False)
    _local: Neighbourhood = field(repr=False)

    @cached_property
    def flex_basis(self) -> Floats:
        """The non-trivial flexes that the pins allow, in the shape (flexes, joints, dimension)."""
        return self._on_pins(self._local.flexes)

    @cached_property
    def realizable_flexes(self) -> Floats:
        """Flexes that start a motion: one for each branch, or a sample where they form a cone."""
        return self._on_pins(self._local.directions @ self._local.flexes)

    @cached_property
    def stress_basis(self) -> Floats:
        """Orthonormal self-stresses, as force over length, in the shape (stresses, bars).

        Stresses that load no bar, only other constraints, are left out.
        """
        return row_space(self._local.model.stress(self._local.inverse.left_null()), 1e-9)

    @cached_property
    def rigidity_matrix(self) -> Matrix:
        """A scipy sparse array: bar p-q has p - q under p's coordinates and q - p under q's."""
        framework = self._local.model.framework
        bars, dimension = framework.bars, framework.dimension
        spans = spans_of(framework, self.joints, self.lattice)
        values = np.stack([-spans, spans], axis=1)
        columns = bars[..., None] * dimension + np.arange(dimension)
        rows = np.arange(len(bars)).repeat(2 * dimension)
        shape = (len(bars), self.joints.size)
        return assemble(shape, rows, columns.ravel(), values.ravel(), sparse=True)

    def _on_pins(self, flexes: Floats) -> Floats:
        """Add to each flex the rigid motion that brings it to rest at the placing pins."""
        model = self._local.model
        pins = model.unknowns(model.framework.pins)
        if pins.any() and len(flexes):
            motions = model.motions(self._local.x)
            amounts = np.linalg.lstsq(motions[:, pins].T, flexes[:, pins].T, rcond=1e-6)[0]
            flexes = flexes - amounts.T @ motions
            flexes = unit(flexes)
            flexes[:, pins & (np.abs(flexes) < 1e-12).all(axis=0)] = 0
        return model.velocities(flexes)


def analyze(framework: Framework, tolerance: float | None = None) -> Analysis:
    """Count the flexes and stresses with all bars locked, and judge whether it moves.

    `tolerance` decides the rank; by default it follows the framework's precision and size.
    """
    check_framework(framework)
    if tolerance is not None and not 0 < tolerance < 1:
        raise InputError(
            f"The tolerance is {tolerance}.", "Give a small positive number, such as 1e-6."
        )
    model = Model(framework)
    x = closed_drawing(model, model.equations)
    local = Neighbourhood(model, model.equations, x, tolerance or model.tolerance)
    verdict, note = _judge(local)
    return Analysis(
        flexes=local.flex_count,
        stresses=local.stress_count,
        verdict=verdict,
        maxwell=local.flex_count - local.stress_count,
        tolerance=local.tolerance,
        note=note,
        joints=framework.joints if x is model.start else model.in_units(model.points(x)),
        lattice=model.lattice_in_units(model.shape(x)),
        _local=local,
    )


def telling_stress(analysis: Analysis, free: Mask) -> Floats:
    """The stress nearest to tension in a free bar, or else in the bar that can take the most."""
    basis = analysis.stress_basis
    shares = (basis**2).sum(axis=0).round(9)
    return basis[:, np.argmax(shares + (free & (shares > 0)))] @ basis


def _judge(local: Neighbourhood) -> tuple[Verdict, str]:
    dropped, kept = local.inverse.largest_dropped, local.inverse.smallest_kept
    if local.stress_count and kept < 30 * dropped:
        return Verdict.UNDECIDED, (
            f"It is singular to working precision: singular values of {dropped:.1e} and "
            f"{kept:.1e} lie on either side of the tolerance, so the counts are uncertain."
        )
    close_call = kept < 100 * local.tolerance
    note = f"It is nearly singular: one singular value is {kept:.1e}." if close_call else ""
    if not local.flex_count:
        return Verdict.FIRST_ORDER_RIGID, note
    if local.stress_count and local.flex_count > MOST_FLEXES:
        return Verdict.UNDECIDED, f"The stress test takes at most {MOST_FLEXES} flexes."
    if local.regular:
        return Verdict.MECHANISM, note
    if local.prestress_stable:
        return Verdict.PRESTRESS_STABLE, note
    if local.branches:
        return Verdict.BRANCH_POINT, note
    framework = local.model.framework
    if levers := find_levers(framework, np.ones(len(framework.bars), dtype=bool)):
        middles = listing(framework.names[lever.middle] for lever in levers)
        return Verdict.UNDECIDED, (
            f"Joint {middles} lies in line with a bar, which adds a flex and a stress in every "
            "pose. Tracing treats the three joints as one stiff lever."
        )
    return Verdict.UNDECIDED, "The second-order stress test does not settle this configuration."
