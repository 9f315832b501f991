"""Newton's method on many starts at once. It converges to critical points of every index."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Floats, Ints, Mask, norms
from ..linalg.solve import damped_solve
from .kkt import Kkt

_LONGEST_STEP = 1.0  # in mean bar lengths
_GREATEST_STRESS = 1e7  # beyond it a start is running into a point where LICQ fails


def converge(
    kkt: Kkt, x: Floats, closing_steps: int, steps: int, prestress: Floats | None = None
) -> Iterator[tuple[Floats, Ints]]:
    """Step by step, the z that the starts `x` have come close to, and which starts those were."""
    for _ in range(closing_steps):
        values = kkt.constraints.values(x)
        x = x - damped_solve(kkt.constraints.jacobian(x), values, 0.15 * np.sqrt(norms(values)))
    z, running = kkt.with_multipliers(x, 1e-3, prestress), np.arange(len(x))
    for _ in range(steps):
        step, residual = kkt.newton_step(z)
        size = norms(step[:, : kkt.split])
        z += step * (_LONGEST_STEP / np.maximum(size, _LONGEST_STEP))[:, None]
        # A family of solutions leaves the step's size to chance, so the residual counts too.
        there = (size < 5e-4) | (norms(residual) < 1e-7)
        if there.any():
            yield z[there], running[there]
        going = ~there & (norms(z) < _GREATEST_STRESS)
        z, running = z[going], running[going]
        if not len(z):
            return


def polish(kkt: Kkt, z: Floats) -> tuple[Floats, Mask]:
    """Carry on to rounding, and say which got there. Degenerate points do too, but slowly."""
    z, running, arrived = z.copy(), np.arange(len(z)), np.zeros(len(z), dtype=bool)
    for _ in range(40):
        step, residual = kkt.newton_step(z[running])
        size, error = norms(step[:, : kkt.split]), norms(residual) / (1 + norms(z[running]))
        exact = (error < 1e-14) & (norms(residual[:, kkt.split :]) < 1e-13)
        # Along a family of solutions the step is all rounding, so a large last one is not taken.
        z[running] += step * np.where(exact, size < 1e-9, 0.05 / np.maximum(size, 0.05))[:, None]
        there = exact | (norms(step) < 1e-9 * (1 + norms(z[running]))) & (size < 1e-9)
        arrived[running[there]] = True
        running = running[~there & (norms(z[running]) < _GREATEST_STRESS)]
        if not len(running):
            break
    return z, arrived
