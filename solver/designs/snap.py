"""Snap to Singular: the branch point nearest to a drawing, by multistart gradient projection."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats, Mask, norms, pivot_rows
from ..errors import InputError
from ..framework.framework import Framework, check_framework
from ..isometry import rms
from ..linalg.matrices import MOST_DENSE_UNKNOWNS
from ..linalg.solve import damped_solve, spectrum
from ..model.closing import close, closed_drawing, nudge
from ..model.model import Model
from ..rigidity.analysis import Verdict, analyze
from ..search.run import search
from ..steps import Progress, Steps, finish
from .singular_set import SingularSet

_LEAST_INDEFINITENESS = 1e-3  # with less, the two branches are too alike to be worth building
_NOISY_STARTS, _MOST_FREED = 12, 12
_ON_SINGULAR_SET = 1e-12  # closing reaches rounding there, so a larger misfit is a failure
_SHORTEST_BAR = 1e-3  # in mean bars; a collapsed bar makes any framework singular
_LEAST_SHARE = 1e-3  # of a full step, from which seven failures lead here
_TANGENT_DAMPING = 1e-6  # the usual rank tolerance: softer directions run along the set
_NEAREST = 1e-6  # if this share of the way back runs along the set, a step gains its square


@dataclass(frozen=True, eq=False)
class Snap:
    """The new `joints` and `framework`, the bars' `changes`, and the RMS `distance` moved."""

    joints: Floats = field(repr=False)
    changes: Floats = field(repr=False)
    distance: float
    framework: Framework


def snap(framework: Framework) -> Snap:
    """Move the unpinned joints as little as possible, to a verified branch point.

    Args:
        framework: The drawing. Any bar without a given length may change.

    Returns:
        The nearest of the branch points found, and how much each bar changed.

    Example:
        >>> import saddleflex
        >>> bars = [(0, 1), (1, 2), (2, 3), (3, 0)]
        >>> joints = [(0, 0), (2, 0), (2, 1), (0, 1)]
        >>> four_bar = saddleflex.Framework(joints, bars)
        >>> print(saddleflex.analyze(saddleflex.snap(four_bar).framework).verdict)
        branch-point
    """
    check_framework(framework)
    return finish(snap_steps(framework))


def snap_steps(framework: Framework) -> Steps[Snap]:
    model = Model(framework, held=framework.pins)
    if len(model.start) > MOST_DENSE_UNKNOWNS:
        raise InputError(
            f"Snap takes up to {MOST_DENSE_UNKNOWNS // framework.dimension} joints.",
            "Draw each rigid part with fewer joints, or free a bar and search.",
        )
    loose = np.isnan(framework.given_lengths)
    locked = ~model.rows_of(loose)
    drawn = closed_drawing(model, model.equations.subset(locked))
    if analyze(_framework_at(model, drawn)).verdict is Verdict.BRANCH_POINT:
        return _answer(model, drawn)
    designs, found = _singular_set(model, drawn, locked), []
    for number, start in enumerate(_starts(model, designs, drawn)):
        if (z := _nearest_on_set(designs, start)) is not None:
            found.append(z[: designs.split])
        fraction = min(number / (4 + _NOISY_STARTS + _MOST_FREED), 1)
        yield Progress(fraction, f"{len(found)} candidates")
    for x in sorted(found, key=lambda x: float(rms(model.points(x) - model.drawing))):
        with suppress(InputError):  # a bar has shrunk to nothing
            if analyze(_framework_at(model, x)).verdict is Verdict.BRANCH_POINT:
                return _answer(model, x)
    raise InputError(
        "No branch point was found that keeps the pins and the given lengths.",
        "Release a length or a pin, or take off any part that dangles."
        if loose.any()
        else "Release some of the lengths: every bar has a given one.",
    )


def _singular_set(model: Model, drawn: Floats, locked: Mask) -> SingularSet:
    """Return the singular set of independent bars, since redundant ones are always stressed."""
    aside = close(model.equations.subset(locked), drawn + 5 * nudge(len(drawn)))
    jacobian = model.equations.jacobian(aside)
    generic = spectrum(jacobian, model.tolerance)
    if not len(model.without_trivial(generic.null, aside)):
        raise InputError(
            "The framework is rigid, and a branch point needs one that moves.",
            "Remove a bar or a pin.",
        )
    return SingularSet(model, pivot_rows(jacobian, generic.rank), locked, size=0.05)


def _starts(model: Model, designs: SingularSet, drawn: Floats) -> Iterator[Floats]:
    """Yield the drawing with its softest stresses, noisy copies, and each loose bar's saddle."""
    yield from designs.starts(drawn, 4)
    random, framework = np.random.default_rng(0), model.framework
    for size in np.geomspace(0.05, 0.5, _NOISY_STARTS):
        yield from designs.starts(drawn + size * random.standard_normal(len(drawn)), 1)
    for bar in np.flatnonzero(np.isnan(framework.given_lengths))[:_MOST_FREED]:
        with suppress(InputError):
            for saddle in search(framework, free=[int(bar)], first=True, seconds=0.5).results:
                shape = model.shape_of(saddle.joints, saddle.lattice)
                yield from designs.starts(model.configuration(shape), 1)


def _nearest_on_set(designs: SingularSet, start: Floats) -> Floats | None:
    """Move onto the singular set, then along its branch points towards the drawing."""
    equations, model = designs.equations, designs.model

    def branch_point_near(aim: Floats) -> Floats | None:
        z = close(equations, aim, 25)
        shortest = model.measure(z[: designs.split]).min()
        on_set = equations.misfit(z) < _ON_SINGULAR_SET and shortest > _SHORTEST_BAR
        return z if on_set and designs.indefiniteness(z) > _LEAST_INDEFINITENESS else None

    def to_drawing(z: Floats) -> Floats:
        offsets = model.unknowns(model.drawing - model.points(z[: designs.split]))
        return np.pad(offsets, (0, len(z) - len(offsets)))

    z, share = branch_point_near(start), 1.0
    for _ in range(60):
        if z is None or share < _LEAST_SHARE:
            break
        jacobian, back = equations.jacobian(z), to_drawing(z)
        step = back - damped_solve(jacobian, jacobian @ back, _TANGENT_DAMPING)
        if norms(step) < _NEAREST * norms(back):
            break
        trial = branch_point_near(z + share * step)
        if trial is not None and norms(to_drawing(trial)) < norms(back):
            z, share = trial, min(1.0, 2 * share)
        else:
            share /= 3
    return z


def _framework_at(model: Model, x: Floats) -> Framework:
    if x is model.start:
        return model.framework
    return model.framework.replace(**model.pose(model.shape(x)))


def _answer(model: Model, x: Floats) -> Snap:
    before, after = model.framework, _framework_at(model, x)
    distance = float(rms(after.joints - before.joints))
    return Snap(after.joints, after.lengths - before.lengths, distance, after)
