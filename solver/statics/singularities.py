"""Where on a driven motion the equations lose rank, whether or not a frame falls there."""

import numpy as np

from ..arrays import Floats
from ..linalg.inverse import Spectrum
from ..linalg.solve import spectrum
from ..motion.curve import GAP_MARGIN, LEAST_GAP
from ..motion.path import Path
from ..steps import Progress, Steps

_SAMPLES = 181
_GOLDEN = (np.sqrt(5) - 1) / 2


def inverse_at(path: Path, x: Floats) -> Spectrum:
    return spectrum(path.equations.jacobian(x), path.model.tolerance)


def firmness(path: Path, inverse: Spectrum) -> float:
    """The least singular value but for the motion's own; it falls to 0 at a branch point."""
    return inverse.smallest_kept if inverse.rank >= path.equations.unknowns - 1 else 0.0


def crossing_steps(path: Path) -> Steps[tuple[list[float], float]]:
    """The fractions of the path at which it meets a branch point, and the firmness that counts."""

    def at(fraction: float) -> float:
        return firmness(path, inverse_at(path, path.unknowns(np.array([fraction]))[0]))

    fractions, values = np.linspace(0, 1, _SAMPLES), np.empty(_SAMPLES)
    for sample, fraction in enumerate(fractions):
        yield Progress(fraction, "Looking for branch points")
        values[sample] = at(fraction)
    # Tracing joins branches that an error ε in the lengths would join; they pass within about √ε.
    least = 3 * np.sqrt(max(LEAST_GAP, GAP_MARGIN * path.model.precision)) * float(values.max())
    found = []
    for sample, value in enumerate(values):
        before, after = max(sample - 1, 0), min(sample + 1, _SAMPLES - 1)
        if (sample and value >= values[before]) or value > values[after]:
            continue
        low, high = fractions[before], fractions[after]
        if value <= least and sample in (0, _SAMPLES - 1):
            found.append(float(fractions[sample]))
        elif value < 0.9 * max(values[before], values[after]):  # a shallow dip cannot reach zero
            for _ in range(28):
                left, right = high - _GOLDEN * (high - low), low + _GOLDEN * (high - low)
                low, high = (low, right) if at(left) < at(right) else (left, high)
            if at(middle := float(low + high) / 2) <= least:
                found.append(middle)
    return found, least
