"""This module treats a bar as a crank, and finds its ends and its plane."""

import numpy as np

from ..arrays import Floats, norms, unit
from ..errors import InputError
from ..framework.framework import BarKey, Framework
from ..model.model import Model
from ..wording import listing

# A shorter cross product is the rounding of parallel vectors, and gives no plane.
_LEAST_NORMAL = 1e-12
# A circle is seen from above. This leans a little, so that an upright circle has an upper side too.
_UP = (1e-6, 1e-3, 1)


def crank_ends(framework: Framework, drive: BarKey) -> tuple[int, int, int]:
    """Return the bar, its pivot and its tip. A named bar turns about its more firmly held end."""
    bar = framework.bar_index(drive)
    if isinstance(drive, str | int | np.integer):
        pivot, tip = sorted(framework.bars[bar], key=lambda joint: -framework.pins[joint].sum())
        return bar, int(pivot), int(tip)
    return bar, framework.joint_index(drive[0]), framework.joint_index(drive[1])


def crank_plane(
    model: Model, x: Floats, tangent: Floats, bend: Floats, pivot: int, tip: int
) -> Floats:
    """Return the real and imaginary axes. In space they span the tip's circle, seen from above."""
    if model.framework.dimension == 2:
        return np.array([1, 1j])
    arm, velocity, turn = (
        vectors[tip] - vectors[pivot]
        for vectors in (model.points(x), model.velocities(tangent), model.velocities(bend))
    )
    normals = (np.cross(velocity, turn), np.cross(arm, turn), np.cross(arm, [0.6, 0.8, 0.1]))
    normal = unit(
        next((normal for normal in normals if norms(normal) > _LEAST_NORMAL), normals[-1])
    )
    across = np.cross(normal, arm) * (np.sign(normal @ _UP) or 1.0)
    return arm - (arm @ normal) * normal + 1j * across


def crank_named(framework: Framework, text: str) -> BarKey:
    """Return the bar that `text` gives by name, or as "A-B" or "A B" with the pivot first."""
    text = text.strip()
    if text in framework.bar_names:
        return text
    for bar in framework.bars.tolist():
        for pivot, tip in (bar, bar[::-1]):
            if any(text == framework.names[pivot] + gap + framework.names[tip] for gap in "- "):
                return pivot, tip
    raise InputError(
        f"There is no bar {text!r} to drive.",
        f"Use one of {listing(map(framework.bar_label, range(len(framework.bars))), 12)}.",
    )
