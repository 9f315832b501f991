"""What a linkage needs to be built: bars in proportion, pivots nearby, and good angles.

Lengths are in widths of the wanted paths.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import TINY, Floats
from .schemes import Scheme
from .turning import Turn, spread


class Figures(NamedTuple):
    shortest_bar: float
    longest_bar: float
    farthest_pivot: float
    transmission_angle: float  # in radians


class Bounds(NamedTuple):
    """A figure beyond `wished` counts a little against a linkage, and one beyond `allowed` a lot.

    leg: Whether all joints but the tracer have to keep above the paths.
    """

    wished: Figures = Figures(0.15, 2.5, 2.5, np.radians(35))
    allowed: Figures = Figures(0.07, 3.0, 3.0, np.radians(20))
    leg: bool = False

    def allowing(self, figures: Figures) -> "Bounds":
        """Return bounds that allow a linkage with these figures, unless it all but jams."""
        angle = max(figures.transmission_angle, _LEAST_ANGLE)
        own = _SENSES * figures._replace(transmission_angle=angle)
        return self._replace(allowed=Figures(*(_SENSES * np.maximum(_SENSES * self.allowed, own))))


_SENSES = np.array([-1, 1, 1, -1])  # 1 for the figures that must not be too large
_LEAST_ANGLE = np.radians(5)
_LEG_HEIGHTS = np.array([0.4, 0.15])  # wished and allowed, above the paths' centre


def _measured(scheme: Scheme, turn: Turn, scale: Floats, shift: Floats) -> Floats:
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


def excesses(scheme: Scheme, turn: Turn, scale: Floats, shift: Floats, bounds: Bounds) -> Floats:
    """Return how far each number is beyond its wish, and beyond its limit, mostly as logarithms."""
    kinds, numbers = _kinds(scheme, turn), _measured(scheme, turn, scale, shift)
    limits = np.log([bounds.wished, bounds.allowed])[:, None, None, kinds]
    beyond = _SENSES[kinds] * (np.log(numbers + TINY) - limits)
    if bounds.leg:
        too_low = _LEG_HEIGHTS[:, None, None, None] - _heights(scheme, turn, scale, shift)
        beyond = np.concatenate([beyond, too_low], axis=-1)
    return np.maximum(beyond, 0)


def _heights(scheme: Scheme, turn: Turn, scale: Floats, shift: Floats) -> Floats:
    """Return the least height that each joint but the tracer comes to."""
    heights, rows = [], np.arange(scale.shape[1])
    for joint in set(range(scheme.count)) - {scheme.tracer}:
        places = turn.joints[joint].reshape(-1, len(rows), turn.joints[joint][0, 0].size)
        lowest = places[:, rows, (places[0] * scale[0, :, None]).imag.argmin(axis=1)]
        heights.append((spread(lowest, len(scale)) * scale + shift).imag)
    return np.stack(heights, axis=-1)


def figures_of(scheme: Scheme, turn: Turn, scale: Floats, shift: Floats) -> Figures:
    """Return the figures of the first linkage."""
    kinds, numbers = _kinds(scheme, turn), _measured(scheme, turn, scale, shift)[0, 0]
    short, long, pivots, angles = (numbers[kinds == kind] for kind in range(4))
    return Figures(
        *map(float, (short.min(), long.max(), pivots.max(), angles.min(initial=np.pi / 2)))
    )


def _kinds(scheme: Scheme, turn: Turn) -> Floats:
    """Return which of the figures each measured number bears on."""
    pairs = len(scheme.neighbours)
    return np.repeat(np.arange(4), [pairs, pairs, len(scheme.pivots), len(turn.angles)])
