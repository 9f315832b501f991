"""Counting flexes and stresses, and the verdict that follows from them."""

from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

import numpy as np

from ..arrays import NEGLIGIBLE, TIE_DECIMALS, Floats, Mask, complement, row_space, unit
from ..errors import InputError
from ..framework.framework import Framework, check_framework, spans_of
from ..limits import MOST_FLEXES
from ..linalg.matrices import Matrix, assemble
from ..model.closing import closed_drawing
from ..model.forces import bar_stress, repeated_stresses
from ..model.model import Model
from ..rounding.exact import ExactFramework, exact
from ..structure.structure import Structure
from ..structure.thin_links import links_in_words
from ..wording import sentences
from .neighbourhood import Neighbourhood

_CLEAR_RANK_GAP = 30  # kept over dropped singular values; with less, the rank is unsure
_NEARLY_SINGULAR = 100  # tolerances; a drawing this near may have been meant to be singular
_FAR_FROM_SINGULAR = 3000  # leaves room for thin links, whose equations may be worse conditioned
_UNSEEN_BY_PINS = 1e-6  # fitting a rigid motion that moves the pins less would magnify rounding
_AT_REST = 1e-12  # a smaller pinned coordinate of a unit flex is rounding, and is reported as 0
_FORM_PER_ROUNDING = 10  # times the precision: the error of the stress form's eigenvalues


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

    Attributes:
        flexes: The number of independent first-order flexes, not counting rigid motions.
        stresses: The number of independent self-stresses.
        verdict: Whether the framework is rigid, moves or branches here.
        freedom: How many degrees of freedom the machine has: those of its widest motion from here,
            with any turning about a lone pivot. It is None if the verdict is undecided.
        maxwell: Maxwell's count of freedoms less constraints, which equals `flexes - stresses`.
        tolerance: Singular values up to this size counted as zero, in a rigidity matrix whose
            rows are unit directions.
        note: How the drawing was read, a warning, or why the verdict is undecided. It may be empty.
        joints: The configuration that was judged: the drawing, closed to its given lengths and
            with its rounding undone.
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
    _stiff: Neighbourhood | None = field(repr=False)  # the same with thin links stiff, if judged
    _swing: int = field(repr=False)  # how many rigid motions the pins leave

    @cached_property
    def freedom(self) -> int | None:
        machine = self._stiff or self._local
        if self.verdict is Verdict.UNDECIDED:
            return None
        if self.verdict is Verdict.BRANCH_POINT:
            return self._swing + machine.greatest_freedom
        return self._swing + machine.flex_count * (self.verdict is Verdict.MECHANISM)

    @cached_property
    def flex_basis(self) -> Floats:
        """The non-trivial flexes that span all that the pins allow: (flexes, joints, dimension)."""
        return _on_pins(self._local, self._local.flexes)

    @cached_property
    def realizable_flexes(self) -> Floats:
        """The flexes that start a motion: one for each branch, or a sample of a cone."""
        local = self._local
        machine = self._stiff or _with_stiff_links(local, Structure(local.model.framework))
        return _on_pins(machine, machine.directions @ machine.flexes)

    @cached_property
    def stress_basis(self) -> Floats:
        """Orthonormal self-stresses, as force over length: (stresses, bars).

        Stresses that load no bar, only other constraints, are left out.
        """
        model, stresses = self._local.model, self._local.inverse.left_null()
        if repeats := repeated_stresses(model, self._local.x):
            overlaps = np.array([stresses[:, rows] @ repeat for rows, repeat in repeats])
            stresses = complement(overlaps) @ stresses
        return row_space(bar_stress(model, stresses), NEGLIGIBLE)

    @cached_property
    def rigidity_matrix(self) -> Matrix:
        """A scipy sparse array, in which the row of bar p-q has p - q under p and q - p under q."""
        framework = self._local.model.framework
        bars, dimension = framework.bars, framework.dimension
        spans = spans_of(framework, self.joints, self.lattice)
        values = np.stack([-spans, spans], axis=1)
        columns = bars[..., None] * dimension + np.arange(dimension)
        rows = np.arange(len(bars)).repeat(2 * dimension)
        shape = (len(bars), self.joints.size)
        return assemble(shape, rows, columns.ravel(), values.ravel(), sparse=True)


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
    rounded = exact(framework) if tolerance is None else ExactFramework(framework)
    framework, structure = rounded.framework, Structure(rounded.framework)
    local = _neighbourhood(Model(framework), tolerance)
    # Finding the thin links takes long, and they matter only near a singularity.
    least = _FAR_FROM_SINGULAR * max(local.tolerance, local.model.angular_precision)
    regular = not local.stress_count and local.inverse.smallest_kept > least
    machine = local if regular else _with_stiff_links(local, structure)
    if rounded.moved and (len(machine.forms) == 1 or machine.prestress_stable):
        # The drawing is now exactly singular, but its stress form is only as good as its digits.
        machine = Neighbourhood(machine.model, machine.equations, machine.x, machine.tolerance)
        machine.noise = _FORM_PER_ROUNDING * rounded.precision / machine.model.scale
        local = machine if not structure.thin_links else local
    verdict, note = _verdict(machine)
    if machine is not local:
        if verdict is Verdict.UNDECIDED and _verdict(local)[0] is not verdict:
            machine, (verdict, note) = local, _verdict(local)
        elif verdict is Verdict.FIRST_ORDER_RIGID and local.flex_count:
            verdict = Verdict.PRESTRESS_STABLE  # each link's own stress holds its own flex
        if machine.flex_count < local.flex_count:
            note = (
                f"{note} The verdict takes {links_in_words(structure.thin_links, framework)}. The "
                "counts are those of plain bars, where such a link adds a flex and a stress."
            )
    if rounded.untried and (local.stress_count or note):
        note += (
            " The coordinates look rounded, but rounding is not undone in a framework that is "
            "periodic or this large, so exact coordinates may give other counts."
        )
    model, x, ground = local.model, local.x, structure.ground
    stresses = max(local.stress_count - len(repeated_stresses(model, x)), 0)
    return Analysis(
        flexes=local.flex_count,
        stresses=stresses,
        verdict=verdict,
        maxwell=local.flex_count - stresses,
        tolerance=local.tolerance,
        note=sentences(note, ground.note, rounded.note),
        joints=framework.joints if x is model.start else model.in_units(model.points(x)),
        lattice=model.lattice_in_units(model.shape(x)),
        _local=local,
        _stiff=None if regular else machine,
        _swing=ground.swing,
    )


def _neighbourhood(model: Model, tolerance: float | None) -> Neighbourhood:
    x = closed_drawing(model, model.equations)
    return Neighbourhood(model, model.equations, x, tolerance or model.tolerance)


def _with_stiff_links(local: Neighbourhood, structure: Structure) -> Neighbourhood:
    if not structure.thin_links:
        return local
    return _neighbourhood(Model(structure.framework, links=structure.thin_links), local.tolerance)


def _on_pins(local: Neighbourhood, flexes: Floats) -> Floats:
    """Add to each flex the rigid motion that brings it to rest at the placing pins."""
    model = local.model
    pins = model.unknowns(model.framework.pins)
    if pins.any() and len(flexes):
        motions = model.motions(local.x)
        amounts, *_ = np.linalg.lstsq(motions[:, pins].T, flexes[:, pins].T, rcond=_UNSEEN_BY_PINS)
        flexes = unit(flexes - amounts.T @ motions)
        flexes[:, pins & (np.abs(flexes) < _AT_REST).all(axis=0)] = 0
    return model.velocities(flexes)


def representative_stress(analysis: Analysis, free: Mask) -> Floats:
    """Return the stress nearest to tension in a free bar, or else in the most loaded bar."""
    basis = analysis.stress_basis
    shares = (basis**2).sum(axis=0).round(TIE_DECIMALS)
    return basis[:, np.argmax(shares + (free & (shares > 0)))] @ basis


def _verdict(local: Neighbourhood) -> tuple[Verdict, str]:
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
    return Verdict.UNDECIDED, "The second-order stress test does not settle this configuration."
