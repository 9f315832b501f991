"""Giving bars new lengths, with the framework following and keeping its assembly."""

import numpy as np

from ..arrays import norms
from ..closing import close, closed_drawing
from ..errors import InputError
from ..framework import Framework
from ..model import Model
from ..wording import listing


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
