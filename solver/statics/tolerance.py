"""Whether a branch point survives errors in the parts, and what it takes to restore it."""

from dataclasses import dataclass, field, replace
from numbers import Real

import numpy as np

from ..arrays import Floats, norms
from ..errors import InputError
from ..framework.arguments import LARGEST
from ..framework.framework import BarKey, Framework, check_framework
from ..mechanism.mechanism import Mechanism, mechanism_of
from ..search.choice import chosen_result_steps
from ..steps import Steps, finish
from ..units import METRES_PER_UNIT
from .relation import length_relation
from .steering import Steering, best_steering

_USUAL_ERROR_IN_METRES = 1e-4
_USUAL_ERROR_IN_BARS = 1e-3


@dataclass(frozen=True)
class Allowance:
    """Enough for all errors up to E; and for 99.7% of builds if they are normal with σ = E/3."""

    worst: float
    statistical: float


@dataclass(frozen=True, eq=False)
class Tolerance:
    """What errors of up to `error` in each length and each support's coordinate do.

    result: the number, from 1, of the search result judged; None for the framework as given.
    sensitivities, pivot_sensitivities: the branch point survives while the errors of the bars
        and of the supports, weighted by these, sum to zero. The largest bar's is 1.
    play: the hole's diameter less the pin's, at both ends of each bar, that absorbs the errors.
    adjustable, adjustment: or else make this bar adjustable, by this much either way.
    """

    error: float
    result: int | None
    sensitivities: Floats
    pivot_sensitivities: Floats = field(repr=False)
    play: Allowance
    adjustable: int
    adjustment: Allowance
    steering: Steering | None
    note: str
    framework: Framework = field(repr=False)


def tolerance(
    framework: Framework,
    *,
    error: float | None = None,
    result: int | None = None,
    drive: BarKey | None = None,
) -> Tolerance:
    """Find how exactly a branch point must be built, to first order in the errors.

    Args:
        framework: A framework at a branch point, or one with a free bar.
        error: The greatest error in a length, in the framework's units. By default it is 0.1 mm,
            or a thousandth of the mean bar if there are no units.
        result: The result of `search` to judge, counting from 1. By default the framework is
            judged as it is, or at its nearest saddle if it is not at a branch point.
        drive: The crank against which the joint angles of the branches are compared.

    Returns:
        The sensitivity to each length, and the play or adjustment that absorbs the errors.

    Example:
        >>> import saddleflex
        >>> bars = [(0, 1), (1, 2), (2, 3), (3, 0)]
        >>> joints = [(0, 0), (2, 0), (2, 1), (0, 1)]
        >>> four_bar = saddleflex.Framework(joints, bars)
        >>> report = saddleflex.tolerance(four_bar.replace(free=[2]), error=0.01)
        >>> round(report.adjustment.worst, 6)
        0.03
    """
    check_framework(framework)
    return finish(tolerance_steps(framework, error, result, drive))


def tolerance_steps(
    framework: Framework, error: float | None, result: int | None, drive: BarKey | None
) -> Steps[Tolerance]:
    """Do the work of `tolerance` a step at a time."""
    if error is not None and not (isinstance(error, Real) and 0 < float(error) < LARGEST):
        raise InputError(f"The error is {error}.", "Give a positive length, such as 0.1.")
    if drive is not None:
        framework.bar_index(drive)  # fail before the search, not after it
    result, mechanism = yield from _branch_point(framework, result)
    return replace(tolerance_at(mechanism, error, drive), result=result)


def tolerance_at(
    mechanism: Mechanism, error: float | None = None, drive: BarKey | None = None
) -> Tolerance:
    """Do the first-order sensitivity analysis of a mechanism that is at a branch point."""
    local = mechanism.start
    framework = local.model.framework
    error = _usual_error(framework) if error is None else float(error)
    on_bars, on_pivots, note = length_relation(local)
    sizes = np.abs(np.concatenate([on_bars, on_pivots.ravel()]))
    # Of equally sensitive bars, the free one is meant to change, and a long one has room to.
    bar = int(np.lexsort((framework.lengths, framework.free, np.abs(on_bars).round(6)))[-1])
    steering, notes = best_steering(local, drive), [note]
    if steering is None:
        notes.append("No single angle picks a branch: that takes two flexes and one crank.")
    adjustment = _allowance(np.delete(sizes, bar), error / sizes[bar])
    if adjustment.worst > 0.05 * framework.lengths[on_bars != 0].min():
        notes.append("The error is large beside the bars, so these first-order figures are rough.")
    return Tolerance(
        error=error,
        result=None,
        sensitivities=on_bars,
        pivot_sensitivities=on_pivots,
        play=_allowance(sizes, error / np.abs(on_bars).sum()),
        adjustable=bar,
        adjustment=adjustment,
        steering=steering,
        note=" ".join(filter(None, notes)),
        framework=framework,
    )


def _allowance(sizes: Floats, factor: float) -> Allowance:
    return Allowance(float(factor * sizes.sum()), float(factor * norms(sizes)))


def _usual_error(framework: Framework) -> float:
    if framework.units:
        return _USUAL_ERROR_IN_METRES / METRES_PER_UNIT[framework.units]
    return _USUAL_ERROR_IN_BARS * float(framework.lengths.mean())


def _branch_point(framework: Framework, result: int | None) -> Steps[tuple[int | None, Mechanism]]:
    if result is None:
        try:
            if (mechanism := mechanism_of(framework)).start.branches:
                return None, mechanism
        except InputError:
            if not framework.free.any():  # else it may yet close at another free length
                raise
        if not framework.free.any():
            raise InputError(
                "The framework is not at a branch point, and has no free bar to search with.",
                'Mark a bar "free", or give a saddle that `search --save` wrote.',
            )
    result, chosen = yield from chosen_result_steps(framework, result)
    if not (mechanism := mechanism_of(chosen.framework)).start.branches:
        raise InputError(
            f"Result {result} ({chosen.kind}) is not a branch point.",
            "Choose a saddle from those that `search` lists.",
        )
    return result, mechanism
