"""Limits that keep a linkage buildable: on its bars, its pivots and its transmission angles.

Lengths are in widths of the target paths.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import TINY, Floats, Ints
from .kinematics import CrankCycle, padded


class DesignMetrics(NamedTuple):
    shortest_bar: float
    longest_bar: float
    farthest_pivot: float
    transmission_angle: float  # in radians


class DesignLimits(NamedTuple):
    """A metric beyond `soft` counts a little against a linkage, and one beyond `hard` a lot.

    leg_top: For a leg, the height of the paths' top. All joints but the tracer keep above it.
    """

    soft: DesignMetrics = DesignMetrics(0.15, 2.5, 2.5, np.radians(35))
    hard: DesignMetrics = DesignMetrics(0.07, 3.0, 3.0, np.radians(20))
    leg_top: float | None = None

    def allowing(self, metrics: DesignMetrics) -> "DesignLimits":
        """Return limits that allow a linkage with these metrics, unless it all but jams."""
        angle = max(metrics.transmission_angle, _LEAST_ANGLE)
        own = _SENSES * metrics._replace(transmission_angle=angle)
        return self._replace(hard=DesignMetrics(*(_SENSES * np.maximum(_SENSES * self.hard, own))))


_SENSES = np.array([-1, 1, 1, -1])  # 1 for the metrics that must not be too large
_LEAST_ANGLE = np.radians(5)
# A leg's joints keep this far above the paths' centre, and this far above their top: soft and hard.
_ABOVE_CENTRE, _ABOVE_TOP = np.array([0.4, 0.15]), np.array([0.2, 0.05])
_DIP_WEIGHT = 5  # so that a dip which uses up the hard margin counts like a bar 28% too long


def _measured(cycle: CrankCycle, scale: Floats, shift: Floats) -> tuple[Ints, Floats]:
    """Return the metric that each limited number bears on, and those numbers as placed."""
    topology, copies = cycle.topology, len(scale)
    pose = np.empty((*scale.shape, topology.joint_count), complex)
    for joint, places in enumerate(cycle.joints):
        pose[..., joint] = padded(places[:, :, 0, 0], copies)
    angles = np.empty((*scale.shape, len(cycle.transmission_angles)))
    for column, angle in enumerate(cycle.transmission_angles):
        angles[..., column] = padded(angle[:, :, 0, 0], copies)
    pose = pose * scale[..., None] + shift[..., None]
    first, second = zip(*topology.link_pairs, strict=True)
    bars = np.abs(pose[..., first] - pose[..., second])
    columns = [bars, bars, np.abs(pose[..., topology.pivots]), angles]
    return np.arange(4).repeat([c.shape[-1] for c in columns]), np.concatenate(columns, axis=-1)


def violations(cycle: CrankCycle, scale: Floats, shift: Floats, limits: DesignLimits) -> Floats:
    """Return how far each number is beyond its soft and its hard limit, mostly as logarithms."""
    kinds, numbers = _measured(cycle, scale, shift)
    logs = np.log([limits.soft, limits.hard])[:, None, None, kinds]
    beyond = _SENSES[kinds] * (np.log(numbers + TINY) - logs)
    if limits.leg_top is not None:
        least = np.maximum(_ABOVE_CENTRE, limits.leg_top + _ABOVE_TOP)
        too_low = least[:, None, None, None] - _heights(cycle, scale, shift)
        too_low[1] *= _DIP_WEIGHT
        beyond = np.concatenate([beyond, too_low], axis=-1)
    return np.maximum(beyond, 0)


def _heights(cycle: CrankCycle, scale: Floats, shift: Floats) -> Floats:
    """Return the least height that each joint but the tracer comes to."""
    heights, rows = [], np.arange(scale.shape[1])
    for joint in set(range(len(cycle.joints))) - {cycle.topology.tracer}:
        places = cycle.joints[joint].reshape(-1, len(rows), cycle.joints[joint][0, 0].size)
        lowest = places[:, rows, (places[0] * scale[0, :, None]).imag.argmin(axis=1)]
        heights.append((padded(lowest, len(scale)) * scale + shift).imag)
    return np.stack(heights, axis=-1)


def metrics_of(cycle: CrankCycle, scale: Floats, shift: Floats) -> DesignMetrics:
    """Return the metrics of the first linkage."""
    kinds, numbers = _measured(cycle, scale, shift)
    short, long, pivots, angles = (numbers[0, 0, kinds == kind] for kind in range(4))
    worst = short.min(), long.max(), pivots.max(), angles.min(initial=np.pi / 2)
    return DesignMetrics(*map(float, worst))
