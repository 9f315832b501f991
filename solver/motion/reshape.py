"""Making a drawing obey the constraints that have just been added to it."""

from collections.abc import Sequence

import numpy as np

from ..arrays import norms
from ..constraints.kind import Constraint
from ..errors import InputError
from ..framework.framework import Framework
from ..model.closing import close, closed_drawing
from ..model.model import Model
from ..wording import listing


def obeying(framework: Framework, added: Sequence[Constraint]) -> Framework:
    """Moved as little as meets these of its constraints. Free bars give way."""
    Model(framework)  # refuses a guide, an angle or a panel that is degenerate
    for constraint in added:
        if guided := constraint.type in ("on-line", "on-plane"):
            framework = _put_on_guide(framework, *constraint.joints)
        if guided or constraint.degrees:
            model = Model(framework)
            x = closed_drawing(model, model.equations.subset(~model.rows_of(framework.free)))
            framework = framework.replace(**model.pose(model.shape(x), on_pins=True))
    return framework


def _put_on_guide(framework: Framework, slider: int, origin: int, *ends: int) -> Framework:
    """Only the slider moves, as in an edit. If it is pinned, the guide must come to it."""
    if framework.pins[slider].any():
        return framework
    joints = framework.joints.copy()
    spans = joints[list(ends)] - joints[origin]
    shares = (joints[slider] - joints[origin]) @ np.linalg.pinv(spans)
    joints[slider] = joints[origin] + shares @ spans
    return framework.replace(joints=joints)


def resized(framework: Framework, bars: list[int], length: float) -> Framework:
    """The framework re-closed around `bars` of this length. Free bars give way."""
    given = np.where(framework.free, np.nan, framework.given_lengths)
    given[bars] = length
    framework.replace(lengths=given)  # refuses a length that no bar can have
    locked = ~framework.free
    locked[bars] = True
    model = Model(framework)
    x = closed_drawing(model, model.equations.subset(~model.rows_of(~locked)))
    pose = model.pose(model.shape(x))
    old, done, step = framework.measure(**pose), 0.0, 1.0
    new = np.where(np.isnan(given), old, given)
    while done < 1:
        trial = min(1.0, done + step)
        model = Model(framework.replace(**pose, lengths=old + trial * (new - old)))
        equations = model.equations.subset(~model.rows_of(~locked))
        x = close(equations, model.start, 30)
        move = x - model.start
        # Small turns at a time keep every joint on the side that it was drawn on.
        gentle = not move.any() or equations.stride(move) > 5
        if gentle and equations.misfit(x) < 1e-12 * (1 + norms(x)):
            pose, done, step = model.pose(model.shape(x)), trial, 2 * step
        elif (step := step / 4) < 1e-7:
            reached = (old + done * (new - old))[bars[0]]
            raise InputError(
                f"Bar {listing(map(framework.bar_label, bars))} cannot reach a length of "
                f"{length:.6g}: the other bars stop it at {reached:.5g}.",
                "Give a length within that, or free another bar.",
                bars=bars,
            )
    model = Model(framework)
    return framework.replace(**model.pose(model.shape_of(**pose), on_pins=True), lengths=given)
