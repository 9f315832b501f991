"""The sizes of screws, washers and lock nuts, in millimetres."""

from math import cos, pi
from typing import NamedTuple

import numpy as np

from ..solver.arrays import Floats

SCREW_STANDARD, WASHER_STANDARD, NUT_STANDARD = "ISO 4762", "ISO 7089", "DIN 985"
# A plain nut is lower than a screw's head and narrower than its washer, so it can be a rod's head.
ROD_STANDARD, PLAIN_NUT_STANDARD = "DIN 976", "ISO 4032"
STOCK_LENGTHS = (6, 8, 10, 12, 16, 20, 25, 30, 35, 40, 45, 50, 60, 70, 80, 90, 100)
_ROUNDING = 1e-6  # a sum of heights may be this far over, and still take the shorter screw


class Cylinder(NamedTuple):
    diameter: float
    height: float


class Fasteners(NamedTuple):
    """A socket head screw with its washer and lock nut. The nut is measured across its corners."""

    diameter: float
    pitch: float
    head: Cylinder
    washer: Cylinder
    nut: Cylinder

    @property
    def name(self) -> str:
        return f"M{self.diameter:g}" if is_standard(self.diameter) else f"{self.diameter:g} mm"

    @property
    def head_end(self) -> float:
        """Return how far the head and its washer stand out."""
        return self.washer.height + self.head.height

    @property
    def nut_end(self) -> float:
        """Return the least that the other end stands out. Two threads must pass the nut's ring."""
        return self.washer.height + self.nut.height + 2 * self.pitch

    @property
    def longest(self) -> float:
        """Return the greatest length that the standard lists. Longer screws are sold, though."""
        return 10 * self.diameter

    def plain_shank(self, length: float) -> float:
        """Return how far from its head a standard screw of this length may have no full thread."""
        return max(length - (2 * self.diameter + 12), 3 * self.pitch)

    def lengths_for(self, grips: Floats) -> Floats:
        """Return the shortest stock length for a stack of each of these heights."""
        return stock_lengths(self.washer.height + grips + self.nut_end)

    def length_for(self, grip: float) -> int:
        return int(self.lengths_for(np.array(grip)))


def stock_lengths(least: Floats) -> Floats:
    """Round these lengths up to those that are sold. Beyond those, rod is cut to whole 10 mm."""
    needed = least - _ROUNDING
    stocked = np.take(STOCK_LENGTHS, np.searchsorted(STOCK_LENGTHS, needed), mode="clip")
    return np.where(stocked >= needed, stocked, 10 * np.ceil(needed / 10))


def across_corners(flats: float) -> float:
    return flats / cos(pi / 6)


# The pitch, the head, the washer, and the nut across its flats. DIN 985 begins at M3, and the two
# smaller nuts are as they are sold under that name.
_METRIC = {
    2.0: (0.4, (3.8, 2.0), (5.0, 0.3), (4.0, 2.8)),
    2.5: (0.45, (4.5, 2.5), (6.0, 0.5), (5.0, 3.8)),
    3.0: (0.5, (5.5, 3.0), (7.0, 0.5), (5.5, 4.0)),
    4.0: (0.7, (7.0, 4.0), (9.0, 0.8), (7.0, 5.0)),
    5.0: (0.8, (8.5, 5.0), (10.0, 1.0), (8.0, 5.0)),
    6.0: (1.0, (10.0, 6.0), (12.0, 1.6), (10.0, 6.0)),
}


def fasteners_for(diameter: float) -> Fasteners:
    """Return the standard sizes, or for another diameter the nearest of them in proportion."""
    nearest = min(_METRIC, key=lambda standard: abs(standard - diameter))
    factor, (pitch, *shapes) = diameter / nearest, _METRIC[nearest]
    head, washer, nut = (Cylinder(factor * wide, factor * tall) for wide, tall in shapes)
    nut = Cylinder(across_corners(nut.diameter), nut.height)
    return Fasteners(diameter, factor * pitch, head, washer, nut)


def is_standard(diameter: float) -> bool:
    return diameter in _METRIC
