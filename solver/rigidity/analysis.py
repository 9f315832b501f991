"""Counting flexes and stresses, and the verdict that follows from them."""

from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

import numpy as np

from ..arrays import NEGLIGIBLE, TIE_DECIMALS, Floats, Mask, row_space, unit
from ..errors import InputError
from ..framework.framework import Framework, check_framework, spans_of
from ..limits import MOST_FLEXES
from ..linalg.matrices import Matrix, assemble
from ..model.closing import closed_drawing
from ..model.model import Model
from ..structure.levers import find_levers
from ..wording import listing
from .neighbourhood import Neighbourhood

# The rank is trusted only if the singular values kept are this many times those dropped. With a
# narrower gap, a slightly different tolerance would give other counts.
_CLEAR_RANK_GAP = 30
# A singular value within this factor of the tolerance earns a warning: the drawing may have been
# meant to be singular.
_NEARLY_SINGULAR = 100
# A rigid motion that moves the pins this little, relative to the others, is not held by them.
# Fitting it would only magnify rounding.
_UNSEEN_BY_PINS = 1e-6
# A pinned coordinate of a unit flex that is this small is rounding, and is reported as zero.
_AT_REST = 1e-12


class Verdict(StrEnum):
    """A verdict says what a framework does with all its bars locked. More may be added."""

    FIRST_ORDER_RIGID = "first-order-rigid"
    PRESTRESS_STABLE = "prestress-stable"
    MECHANISM = "mechanism"
    BRANCH_POINT = "branch-point"
    UNDECIDED = "undecided"


@dataclass(frozen=True, eq=False)
class Analysis:
    """An analysis holds the first- and second-order facts of one configuration.

    Attributes:
        flexes: The number of independent first-order flexes, not counting rigid motions.
        stresses: The number of independent self-stresses.
        verdict: Whether the framework is rigid, moves or branches here.
        maxwell: Maxwell's count of freedoms less constraints, which equals `flexes - stresses`.
        tolerance: Singular values up to this size counted as zero, in a rigidity matrix whose
            rows are unit directions.
        note: A warning, or the reason why the verdict is undecided. It may be empty.
        joints: The configuration that was judged: the drawing, closed to its given lengths.
        lattice: The lattice vectors in that configuration, or None if it is not periodic.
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
        """These non-trivial flexes span all that the pins allow: (flexes, joints, dimension)."""
        return self._on_pins(self._local.flexes)

    @cached_property
    def realizable_flexes(self) -> Floats:
        """These flexes start a motion. There is one for each branch, or a sample of a cone."""
        return self._on_pins(self._local.directions @ self._local.flexes)

    @cached_property
    def stress_basis(self) -> Floats:
        """These self-stresses, as force over length, are orthonormal: (stresses, bars).

        Stresses that load no bar, only other constraints, are left out.
        """
        return row_space(self._local.model.stress(self._local.inverse.left_null()), NEGLIGIBLE)

    @cached_property
    def rigidity_matrix(self) -> Matrix:
        """In this scipy sparse array, the row of bar p-q has p - q under p and q - p under q."""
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
            amounts = np.linalg.lstsq(motions[:, pins].T, flexes[:, pins].T, rcond=_UNSEEN_BY_PINS)[
                0
            ]
            flexes = flexes - amounts.T @ motions
            flexes = unit(flexes)
            flexes[:, pins & (np.abs(flexes) < _AT_REST).all(axis=0)] = 0
        return model.velocities(flexes)


def analyze(framework: Framework, tolerance: float | None = None) -> Analysis:
    """Count the flexes and stresses with all bars locked, and judge whether the framework moves.

    Args:
        framework: The framework to judge. Its free bars count as locked.
        tolerance: Singular values of the rigidity matrix up to this size count as zero. By
            default it follows the framework's precision and size.

    Returns:
        The counts, the verdict, and bases of the flexes and the stresses.

    Example:
        >>> import saddleflex
        >>> bars = [(0, 1), (1, 2), (2, 3), (3, 0)]
        >>> square = saddleflex.Framework([(0, 0), (1, 0), (1, 1), (0, 1)], bars)
        >>> analysis = saddleflex.analyze(square)
        >>> print(analysis.verdict, analysis.flexes, analysis.stresses)
        mechanism 1 0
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
    """Return the stress nearest to tension in a free bar, or else in the most loaded bar."""
    basis = analysis.stress_basis
    shares = (basis**2).sum(axis=0).round(TIE_DECIMALS)
    return basis[:, np.argmax(shares + (free & (shares > 0)))] @ basis


def _judge(local: Neighbourhood) -> tuple[Verdict, str]:
    dropped, kept = local.inverse.largest_dropped, local.inverse.smallest_kept
    if local.stress_count and kept < _CLEAR_RANK_GAP * dropped:
        return Verdict.UNDECIDED, (
            f"It is singular to working precision: singular values of {dropped:.1e} and "
            f"{kept:.1e} lie on either side of the tolerance, so the counts are uncertain."
        )
    close_call = kept < _NEARLY_SINGULAR * local.tolerance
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
