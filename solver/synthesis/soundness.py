"""What a linkage needs to be built: bars in proportion, pivots nearby, and good angles.

Lengths are in widths of the wanted paths.
"""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from ..arrays import TINY, Floats
from .schemes import Mount, Scheme
from .turning import Turn, spread


class Figures(NamedTuple):
    shortest_bar: float
    longest_bar: float
    farthest_pivot: float
    transmission_angle: float  # in radians


@dataclass(frozen=True)
class Bounds:
    """A figure beyond `wished` multiplies a linkage's error, and one beyond `allowed` adds to it.

    So a wish gives way to an exact fit, but a limit does not.
    """

    wished: Figures = Figures(0.12, 2.0, 2.0, np.radians(35))
    allowed: Figures = Figures(0.06, 4.0, 4.0, np.radians(20))

    def allowing(self, figures: Figures) -> "Bounds":
        """Return bounds that a linkage with these figures meets."""
        wished, allowed = (
            Figures(*(_SENSES * np.maximum(_SENSES * each, _SENSES * figures)))
            for each in (self.wished, self.allowed)
        )
        return Bounds(wished, allowed)


_SENSES = np.array([-1, 1, 1, -1])  # 1 for the figures that must not be too large


def measured(scheme: Scheme, turn: Turn, scale: Floats, shift: Floats) -> Floats:
    """Return every number that has a bound, for linkages that are scaled and shifted so."""
    copies = len(scale)
    pose = np.empty((*scale.shape, scheme.count), complex)
    for joint, places in enumerate(turn.joints):
        pose[..., joint] = spread(places[:, :, 0, 0], copies)
    angles = np.empty((*scale.shape, len(turn.angles)))
    for column, angle in enumerate(turn.angles):
        angles[..., column] = spread(angle[:, :, 0, 0], copies)
    pose = pose * scale[..., None] + shift[..., None]
    first, second = zip(*scheme.neighbours, strict=True)
    bars = np.abs(pose[..., first] - pose[..., second])
    return np.concatenate([bars, bars, np.abs(pose[..., scheme.pivots]), angles], axis=-1)


def excesses(scheme: Scheme, numbers: Floats, bounds: Bounds) -> Floats:
    """Return by what logarithm each measured number is beyond its wish, and beyond its limit."""
    kinds = _kinds(scheme)
    limits = np.log([bounds.wished, bounds.allowed])[:, None, None, kinds]
    return np.maximum(_SENSES[kinds] * (np.log(numbers + TINY) - limits), 0)


def worst(scheme: Scheme, numbers: Floats) -> Figures:
    kinds = _kinds(scheme)
    return Figures(*(float(s * (s * numbers[kinds == k]).max()) for k, s in enumerate(_SENSES)))


@cache
def _kinds(scheme: Scheme) -> Floats:
    """Return which of the figures each measured number bears on."""
    pairs, elbows = len(scheme.neighbours), len(scheme.joints(Mount.ELBOW))
    return np.repeat(np.arange(4), [pairs, pairs, len(scheme.pivots), 2 * elbows])
