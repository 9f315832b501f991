"""A small test piece, with which a user finds the clearance that their printer or cutter needs."""

import numpy as np
from manifold3d import CrossSection, Manifold

from ..options import Sizes
from ..shapes import drilled, with_arcs
from .cutting import CuttingSheet, Label

CLEARANCES = (0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6)
ADVICE = (
    f"Make fit-test first. From its pointed end, its holes have a clearance of {CLEARANCES[0]:g} "
    f"to {CLEARANCES[-1]:g} mm. Use the first in which a screw turns freely."
)


def _strip(sizes: Sizes) -> tuple[CrossSection, list[tuple[float, float]]]:
    """Return a strip that is pointed at its left end, and the centres of its holes."""
    pitch = sizes.pin_diameter + 5
    length, height = pitch * (len(CLEARANCES) + 1), pitch + 3
    corners = [(pitch / 2, 0), (length, 0), (length, height), (pitch / 2, height), (0, height / 2)]
    centres = [(pitch * (number + 1.2), height - pitch / 2) for number in range(len(CLEARANCES))]
    return CrossSection([np.array(corners) + 3]), [(x + 3, y + 3) for x, y in centres]


def fit_test_solid(sizes: Sizes) -> Manifold:
    strip, centres = _strip(sizes)
    holes = [(at, sizes.pin_diameter + c) for at, c in zip(centres, CLEARANCES, strict=True)]
    return drilled(strip, holes, sizes)


def fit_test_sheet(sizes: Sizes) -> CuttingSheet:
    strip, centres = _strip(sizes)
    (corners,) = strip.to_polygons()
    holes = list(zip(centres, CLEARANCES, strict=True))
    return CuttingSheet(
        [with_arcs(corners, np.zeros((1, 2)), np.zeros(1))],
        [(x, y, (sizes.pin_diameter + clearance - sizes.kerf) / 2) for (x, y), clearance in holes],
        [Label(f"{clearance:g}", x, 5.2, 2.8, 0.0) for (x, _), clearance in holes],
        corners.max(axis=0) + 3,
    )
