"""Newton's method on many starts at once. It converges to critical points of every index."""

import numpy as np

from ..arrays import Floats, Ints, Mask, norms
from ..linalg import damped_solve
from .kkt import Kkt

_LONGEST_STEP = 0.6  # in mean bar lengths
_GREATEST_STRESS = 1e7  # beyond it a start is running into a point where LICQ fails


def converge(kkt: Kkt, x: Floats, closing_steps: int, steps: int) -> tuple[Floats, Ints]:
    """The z that the starts `x` come close to, and which starts those were."""
    for _ in range(closing_steps):
        values = kkt.constraints.values(x)
        x = x - damped_solve(kkt.constraints.jacobian(x), values, 0.15 * np.sqrt(norms(values)))
    z = kkt.with_multipliers(x, 1e-3)
    running, arrived = np.arange(len(z)), np.zeros(len(z), dtype=bool)
    for _ in range(steps):
        step, residual = kkt.newton_step(z[running])
        size = np.abs(step[:, : kkt.split]).max(axis=1)
        z[running] += step * (_LONGEST_STEP / np.maximum(size, _LONGEST_STEP))[:, None]
        there = (residual < 1e-7) | (size < 1e-4)
        arrived[running[there]] = True
        running = running[~there & (np.abs(step).max(axis=1) < _GREATEST_STRESS)]
        if not len(running):
            break
    return z[arrived], np.flatnonzero(arrived)


def polish(kkt: Kkt, z: Floats) -> tuple[Floats, Mask]:
    """Carry on to rounding, and say which got there. Degenerate points do too, but slowly."""
    z, running, arrived = z.copy(), np.arange(len(z)), np.zeros(len(z), dtype=bool)
    for _ in range(40):
        step, residual = kkt.newton_step(z[running])
        size = np.abs(step[:, : kkt.split]).max(axis=1)
        exact = residual < 1e-14 * (1 + np.abs(z[running, : kkt.split]).max(axis=1))
        # Along a family of solutions the step is all rounding, so a large last one is not taken.
        z[running] += step * np.where(exact, size < 1e-9, 0.05 / np.maximum(size, 0.05))[:, None]
        there = exact | ((size < 1e-9) & (residual < 1e-8))
        arrived[running[there]] = True
        running = running[~there & (np.abs(z[running]).max(axis=1) < _GREATEST_STRESS)]
        if not len(running):
            break
    return z, arrived
