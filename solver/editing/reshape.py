"""Reshaping a drawing to obey new constraints or new lengths, while it keeps its assembly."""

from collections.abc import Sequence

import numpy as np

from ..arrays import norms
from ..constraints.kind import Constraint
from ..constraints.table import kind_of
from ..errors import InputError
from ..framework.framework import Framework
from ..model.closing import close, closed_drawing
from ..model.model import Model
from ..structure.structure import Structure
from ..wording import listing

_CLOSED = 1e-12  # the misfit, relative to the coordinates, at which a step has arrived
_LEAST_STEP = 1e-7  # of the whole change; a bar that needs smaller steps has met its limit


def obeying(framework: Framework, added: Sequence[Constraint]) -> Framework:
    """Return the nearest framework that satisfies the `added` constraints. Free bars give way."""
    Model(framework)  # refuses a constraint that is degenerate
    for constraint in added:
        kind, (first, *_) = kind_of(constraint), constraint.joints
        if kind.holds_as_drawn(constraint):
            continue
        # Only the first joint jumps, as in an edit. If it is pinned, the others must come to it.
        if not framework.pins[first].any():
            joints = framework.joints.copy()
            joints[first] = kind.first_joint_placed(joints[list(constraint.joints)])
            if not np.array_equal(joints, framework.joints):
                framework = framework.replace(joints=joints)
        model = Model(framework, links=Structure(framework, free_bars_out=True).thin_links)
        x = closed_drawing(model, model.equations.subset(~model.rows_of(framework.free)))
        framework = framework.replace(**model.pose(model.shape(x), on_pins=True))
    return framework


def resized(framework: Framework, bars: list[int], length: float) -> Framework:
    """Change `bars` to this length by natural-parameter continuation. Free bars give way."""
    given = np.where(framework.free, np.nan, framework.given_lengths)
    given[bars] = length
    framework.replace(lengths=given)  # refuses a length that no bar can have
    locked = ~framework.free
    locked[bars] = True
    # A link whose own bars keep their lengths stays as straight as it is.
    changing = ~locked | np.isin(np.arange(len(locked)), bars)
    links = Structure(framework.replace(free=changing), free_bars_out=True).thin_links
    model = Model(framework, links=links)
    x = closed_drawing(model, model.equations.subset(~model.rows_of(~locked)))
    pose = model.pose(model.shape(x))
    old, done, step = framework.measure(**pose), 0.0, 1.0
    new = np.where(np.isnan(given), old, given)
    while done < 1:
        trial = min(1.0, done + step)
        model = Model(framework.replace(**pose, lengths=old + trial * (new - old)), links=links)
        equations = model.equations.subset(~model.rows_of(~locked))
        x = close(equations, model.start, 30)
        move = x - model.start
        # Small turns at a time keep every joint on the side that it was drawn on.
        gentle = not move.any() or equations.stride(move) > 5
        if gentle and equations.misfit(x) < _CLOSED * (1 + norms(x)):
            pose, done, step = model.pose(model.shape(x)), trial, 2 * step
        elif (step := step / 4) < _LEAST_STEP:
            reached = (old + done * (new - old))[bars[0]]
            raise InputError(
                f"Bar {listing(map(framework.bar_label, bars))} cannot reach a length of "
                f"{length:.6g}: the other bars stop it at {reached:.5g}.",
                "Give a length within that, or free another bar.",
                bars=bars,
            )
    model = Model(framework)
    return framework.replace(**model.pose(model.shape_of(**pose), on_pins=True), lengths=given)
