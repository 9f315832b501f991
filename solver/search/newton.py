"""Newton's method on the KKT conditions, from many starts at once. It finds every index."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Floats, Ints, Mask, norms
from ..linalg.solve import damped_solve
from .kkt import KktSystem

_LONGEST_STEP = 1.0  # in mean bar lengths
_GREATEST_STRESS = 1e7  # beyond it a start is running into a point where LICQ fails
_CLOSE_STEP = 5e-4  # leaves an error of about its square, which is enough to recognise a result
_CLOSE_RESIDUAL = 1e-7  # shows about the same accuracy
_EXACT_RESIDUAL = 1e-14  # relative to z; some hundred roundings, so polishing can gain no more
_EXACT_CONSTRAINTS = 1e-13  # absolute, since large multipliers would hide their error
_LAST_STEP = 1e-9  # leaves an error below rounding


def converge(
    kkt: KktSystem, x: Floats, closing_steps: int, steps: int, prestress: Floats | None = None
) -> Iterator[tuple[Floats, Ints]]:
    """After each step, yield the z that have nearly converged, and which starts they came from."""
    for _ in range(closing_steps):
        values = kkt.constraints.values(x)
        x = x - damped_solve(kkt.constraints.jacobian(x), values, 0.15 * np.sqrt(norms(values)))
    z, running = kkt.with_multipliers(x, 1e-3, prestress), np.arange(len(x))
    for _ in range(steps):
        step, residual = kkt.newton_step(z)
        size = norms(step[:, : kkt.split])
        z += step * (_LONGEST_STEP / np.maximum(size, _LONGEST_STEP))[:, None]
        # A family of solutions leaves the step's size to chance, so the residual counts too.
        there = (size < _CLOSE_STEP) | (norms(residual) < _CLOSE_RESIDUAL)
        if np.count_nonzero(there):
            yield z[there], running[there]
        elif np.vdot(z, z) < _GREATEST_STRESS**2:
            continue  # all go on, which this one product shows soonest
        going = ~there & (norms(z) < _GREATEST_STRESS)
        z, running = z[going], running[going]
        if not len(z):
            return


def polish(kkt: KktSystem, z: Floats) -> tuple[Floats, Mask]:
    """Carry on to rounding, and say which got there. Degenerate points do too, but slowly."""
    polished, running, arrived = z.copy(), np.arange(len(z)), np.zeros(len(z), dtype=bool)
    scale = 1 + norms(z)
    for _ in range(40):
        step, residual = kkt.newton_step(z)
        size, error = norms(step[:, : kkt.split]), norms(residual) / scale
        exact = (error < _EXACT_RESIDUAL) & (norms(residual[:, kkt.split :]) < _EXACT_CONSTRAINTS)
        # Along a family of solutions the step is all rounding, so a large last one is not taken.
        short = size < _LAST_STEP
        share = np.where(exact, short, 0.05 / np.maximum(size, 0.05))
        z = polished[running] = z + step * share[:, None]
        scale = 1 + norms(z)
        there = arrived[running] = exact | short & (norms(step) < _LAST_STEP * scale)
        going = ~there & (scale < _GREATEST_STRESS)
        if not np.count_nonzero(going):
            break
        z, scale, running = z[going], scale[going], running[going]
    return polished, arrived
