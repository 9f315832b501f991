"""With two free bars, the singular designs form curves in the plane of their lengths."""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats
from ..continuation.curve import Curve
from ..continuation.departures import Departure
from ..continuation.following import BackAtStart, follow
from ..continuation.motion import End
from ..continuation.pieces import PiecewiseCurve
from ..errors import InputError
from ..framework.framework import Framework, check_framework, posed
from ..limits import check_frames
from ..linalg.matrices import MOST_DENSE_UNKNOWNS
from ..linalg.solve import spectrum
from ..model.closing import close
from ..rigidity.analysis import Verdict
from ..search.problem import Problem
from ..steps import Steps, finish
from .singular_set import SingularSet

DEFAULT_POINTS = 400
_SINGULAR_MARGIN = 10  # rank tolerances, which allow for a start that is a rounded result
_TANGENT_RANK = 1e-8  # the start is closed to rounding, so half of the digits tell the rank


@dataclass(frozen=True)
class Transition:
    """Where branch points give way to rigid designs: at the fraction `at` of the curve."""

    at: float
    free_lengths: tuple[float, float]


@dataclass(frozen=True, eq=False)
class DesignCurve:
    """A curve of singular designs, sampled evenly from fraction 0, the design given, to 1.

    It has the `free_lengths` and the `verdicts` at the samples, and says why it came to an `end`.
    """

    free_lengths: Floats = field(repr=False)
    verdicts: tuple[Verdict, ...] = field(repr=False)
    transitions: tuple[Transition, ...]
    end: End
    _designs: SingularSet = field(repr=False)
    _chain: PiecewiseCurve = field(repr=False)

    def at(self, fraction: float) -> Framework:
        """Return the singular framework at this fraction of the curve."""
        if not 0 <= fraction <= 1:
            raise InputError(f"The curve has no point at {fraction}.", "Give a number from 0 to 1.")
        model, z = self._designs.model, self._chain.at(np.array([fraction * self._chain.length]))
        shape = model.shape(close(self._designs.equations, z[0], 3)[: self._designs.split])
        return posed(model.framework, **model.pose(shape, on_pins=True))


def design_curve(framework: Framework, points: int = DEFAULT_POINTS) -> DesignCurve:
    """Trace the curve of singular designs through one that has two free bars.

    Args:
        framework: A singular framework with two free bars, such as a result of `search`.
        points: The number of points at which the curve is sampled.

    Returns:
        The free lengths and the verdict at each point. Its method `at` gives any of the designs.

    Example:
        >>> import saddleflex
        >>> bars = [(0, 1), (1, 2), (2, 3), (3, 0)]
        >>> flat = saddleflex.Framework([(0, 0), (4, 0), (6, 0), (1, 0)], bars, free=[1, 2])
        >>> saddleflex.design_curve(flat, points=5).free_lengths.shape
        (5, 2)
    """
    check_framework(framework)
    return finish(design_curve_steps(framework, points))


def check_two_free_bars(framework: Framework) -> None:
    free = np.flatnonzero(framework.free)
    if len(free) != 2 or framework.joints.size > MOST_DENSE_UNKNOWNS:
        raise InputError(
            f"A curve of designs needs two free bars and at most "
            f"{MOST_DENSE_UNKNOWNS // framework.dimension} joints; this framework has "
            f"{len(free)} and {len(framework.joints)}.",
            "Free exactly two bars.",
            bars=free,
        )


def design_curve_steps(framework: Framework, points: int = DEFAULT_POINTS) -> Steps[DesignCurve]:
    check_two_free_bars(framework)
    check_frames(points, len(framework.joints), "points")
    problem = Problem(framework)
    model, locked = problem.model, problem.independent_rows
    designs = SingularSet(model, locked | problem.free_rows, ~problem.free_rows)
    (start,) = designs.starts(problem.start, 1)
    if designs.equations.misfit(start) > _SINGULAR_MARGIN * model.tolerance:
        raise InputError(
            "The framework is not singular here.", "Search, and take one of the results."
        )
    holds = np.pad(model.trivial_flexes(problem.start), ((0, 0), (0, len(start) - designs.split)))
    equations = designs.equations.holding(holds, start)
    start = close(equations, start)
    tangents = spectrum(equations.jacobian(start), _TANGENT_RANK).null
    if len(tangents) != 1:
        raise InputError(
            "The singular designs through this one do not form a single curve.",
            "Start from a result that is not degenerate.",
        )
    tangent = tangents[0] * np.sign(tangents[0][np.argmax(np.abs(tangents[0]))])
    leaving = Departure(Curve(model, equations, start), tangent, None)
    # A stress and its negative are the same design.
    flip = np.where(np.arange(len(start)) < designs.split, 1.0, -1.0)
    back, flipped = BackAtStart(leaving), BackAtStart(leaving, flip)
    chain, end = yield from follow(leaving, lambda piece: back(piece) or flipped(piece))
    return _sampled(problem, designs, chain, end, points)


def _sampled(
    problem: Problem, designs: SingularSet, chain: PiecewiseCurve, end: End, points: int
) -> DesignCurve:
    def lengths(arcs: Floats) -> Floats:
        return problem.free_lengths(chain.at(arcs)[:, : designs.split]) * problem.model.scale

    def branches(arcs: Floats) -> list[bool]:
        return [designs.indefiniteness(z) > 0 for z in chain.at(arcs)]

    # Changes are sought on the curve's own steps, so that few points do not hide any.
    quarters = np.arange(4 * len(chain.pieces) + 1) / 4
    probes = np.interp(quarters, np.arange(len(chain.knots)), chain.knots)
    sides, changes = np.array(branches(probes)), []
    for step in np.flatnonzero(sides[1:] != sides[:-1]):
        low, high = probes[step : step + 2]
        for _ in range(30):
            middle = (low + high) / 2
            same = branches(np.array([middle]))[0] == sides[step]
            low, high = (middle, high) if same else (low, middle)
        changes.append(low)
    arcs = np.linspace(0, chain.length, points)
    opens = (np.searchsorted(changes, arcs) % 2 == 0) == sides[0]
    verdicts = tuple(Verdict.BRANCH_POINT if yes else Verdict.PRESTRESS_STABLE for yes in opens)
    transitions = tuple(
        Transition(float(arc / chain.length), tuple(lengths(np.array([arc]))[0].tolist()))
        for arc in changes
    )
    return DesignCurve(lengths(arcs), verdicts, transitions, end, designs, chain)
