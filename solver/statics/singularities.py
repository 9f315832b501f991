"""Where the equations lose rank on a driven motion: a scan, refined by golden-section search."""

import numpy as np

from ..arrays import Floats
from ..continuation.curve import GAP_MARGIN, LEAST_GAP
from ..linalg.inverse import Spectrum
from ..linalg.solve import spectrum
from ..motion.drive import DrivenMotion
from ..steps import Progress, Steps

_SAMPLES = 180  # for each turn
_GOLDEN = (np.sqrt(5) - 1) / 2
# Tracing joins branches that an error ε in the lengths would join. They pass within about √ε, so a
# few times that still counts as a crossing.
_CROSSING_MARGIN = 3
# A dip that keeps more than this share of its higher side is too shallow to reach zero.
_DEEP_DIP = 0.9


def inverse_at(motion: DrivenMotion, x: Floats) -> Spectrum:
    return spectrum(motion.equations.jacobian(x), motion.model.tolerance)


def rank_margin(motion: DrivenMotion, inverse: Spectrum) -> float:
    """Return the least singular value apart from the motion's own. It is 0 at a branch point."""
    full_rank = motion.equations.unknowns - len(motion.motors)
    return inverse.smallest_kept if inverse.rank >= full_rank else 0.0


def crossing_steps(motion: DrivenMotion) -> Steps[tuple[list[float], float]]:
    """Return the fractions of the motion at branch points, and the margin that counts as zero."""
    if motion.regular:
        return [], 0.0

    def at(fraction: float) -> float:
        return rank_margin(motion, inverse_at(motion, motion.unknowns(np.array([fraction]))[0]))

    cranks = (abs(motor.travel) for motor in motion.motors if motor.rotary)
    turns = max(cranks, default=0) * motion.reached / (2 * np.pi)
    count = 1 + _SAMPLES * max(int(np.ceil(turns)), 1)
    fractions, values = np.linspace(0, 1, count), np.empty(count)
    for sample, fraction in enumerate(fractions):
        yield Progress(fraction, "Looking for branch points")
        values[sample] = at(fraction)
    gap = max(LEAST_GAP, GAP_MARGIN * motion.model.precision)
    least = _CROSSING_MARGIN * np.sqrt(gap) * float(values.max())
    found = []
    for sample, value in enumerate(values):
        before, after = max(sample - 1, 0), min(sample + 1, count - 1)
        if (sample and value >= values[before]) or value > values[after]:
            continue
        low, high = fractions[before], fractions[after]
        if value <= least and sample in (0, count - 1):
            found.append(float(fractions[sample]))
        elif value < _DEEP_DIP * max(values[before], values[after]):
            for _ in range(28):
                left, right = high - _GOLDEN * (high - low), low + _GOLDEN * (high - low)
                low, high = (low, right) if at(left) < at(right) else (left, high)
            if at(middle := float(low + high) / 2) <= least:
                found.append(middle)
    return found, least
