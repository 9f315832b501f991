"""Closing: moving the joints a little, so that the bars have their lengths."""

import numpy as np

from ..arrays import Floats, unit
from ..constraints.table import mention_of
from ..errors import InputError
from ..linalg.least_squares import find_root
from ..wording import listing
from .equations import Equations
from .model import Model


def rounding_floor(x: Floats) -> float:
    """Return the misfit below which float64 cannot go at coordinates of this size."""
    return 1e-15 * (1 + float(np.abs(x).max(initial=0.0)))


def nudge(size: int) -> Floats:
    """Return a small push in no special direction, for a start midway between two solutions."""
    return 1e-2 * unit(np.sin(np.arange(1.0, size + 1) ** 2))


def close(equations: Equations, x: Floats, steps: int = 60, least_damping: float = 0.0) -> Floats:
    """Move `x` towards a nearby solution by Levenberg-Marquardt. The caller judges the misfit."""
    floor = 4 * rounding_floor(x)
    return find_root(equations.values, equations.jacobian, x, steps, floor, least_damping)


def closed_drawing(model: Model, equations: Equations) -> Floats:
    """Return the unknowns nearest to the drawing that satisfy all or some of the model's equations.

    A drawing that is true to rounding stays as it is, since closing it exactly would slide it
    off a singular configuration by the square root of that rounding.
    """
    if equations.misfit(model.start) <= model.slack:
        return model.start
    best = close(equations, model.start, 200)
    # A flat or tangled drawing is a local minimum of the misfit; shake it harder and harder.
    for attempt, shake in enumerate(np.geomspace(0.02, 2.0, 3 if equations.sparse else 24)):
        if equations.misfit(best) <= model.slack:
            break
        noise = np.random.default_rng(attempt).standard_normal(len(best))
        best = min(best, close(equations, model.start + shake * noise), key=equations.misfit)
    if equations.misfit(best) > model.slack:
        raise _cannot_close(model, best, free_bars_count=equations is model.equations)
    if model.supported or not model.framework.pins.any() or model.held.any():
        return best
    return model.configuration(model.placed(model.shape(best)[None])[0])


def _cannot_close(model: Model, x: Floats, free_bars_count: bool) -> InputError:
    framework = model.framework
    errors = np.abs(model.measure(x) - model.lengths) * model.scale
    if not free_bars_count:
        errors[framework.free] = 0
    bars = np.flatnonzero(errors >= 0.2 * errors.max())
    if framework.constraints and errors.max() < 10 * model.slack * model.scale:
        labels = listing(mention_of(each, framework.names) for each in framework.constraints)
        return InputError(f"No pose was found that meets {labels}.", "Check them and the pins.")
    return InputError(
        f"The lengths cannot close: in the best pose found, bar "
        f"{listing(framework.bar_label(bar) for bar in bars)} is off by up to {errors.max():.3g}.",
        "Correct those lengths or the pins, or draw the joints nearer to where they belong.",
        bars=bars,
    )
