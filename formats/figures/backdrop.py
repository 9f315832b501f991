"""What lies behind a configuration: its neighbouring cells, guides, angles and panels."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D

from ...solver.arrays import Floats, Ints, unit
from ...solver.framework.framework import Framework
from ...solver.framework.periodic import images_reached, tiled
from ...solver.geometry import angle_arc

_LOOKS: dict[str, dict[str, Any]] = {
    "neighbouring cells": {"color": "#dddddd", "lw": 1.0},
    "guide": {"color": "#777777", "lw": 0.7, "ls": "-."},
    "fixed angle": {"color": "#222222", "lw": 0.8},
}


@dataclass(frozen=True, eq=False)
class Unrolled:
    """A framework with no lattice: each bar into another cell ends at a copy of its joint."""

    framework: Framework
    originals: Ints


def unrolled(framework: Framework) -> Unrolled:
    count, names = len(framework.joints), list(framework.names)
    if framework.lattice is None:
        return Unrolled(framework, np.arange(count))
    copies, cells, bars = images_reached(framework)
    for joint in copies:
        primed = (f"{names[joint]}{'′' * primes}" for primes in range(1, len(copies) + count + 1))
        names.append(next(name for name in primed if name not in names))
    plain = framework.replace(
        joints=[*framework.joints, *(framework.joints[copies] + cells @ framework.lattice)],
        bars=bars,
        names=names,
        pins=np.pad(framework.pins, ((0, len(copies)), (0, 0))),
        lattice=None,
        cells=None,
        free_lattice=False,
    )
    return Unrolled(plain, np.append(np.arange(count), copies))


def draw_backdrop(axes: Axes, framework: Framework, flat: Floats, origin: Floats) -> list[Line2D]:
    """`flat` and `origin` take the framework's points to the page. Returns the key."""
    lines: dict[str, list[Floats]] = {label: [] for label in _LOOKS}
    panels = []
    if framework.lattice is not None and framework.dimension == 2:
        joints, bars = tiled(framework, 7)
        lines["neighbouring cells"] = list(joints[bars] - 3 * framework.lattice.sum(axis=0))
    for constraint in framework.constraints:
        points = framework.joints[list(constraint.joints)]
        if constraint.type == "on-line":
            reach = 3 * np.ptp(framework.joints, axis=0).max() * unit(points[2] - points[1])
            lines["guide"].append(np.array([points[0] - reach, points[0] + reach]))
        elif constraint.type == "on-plane":
            lines["guide"].append(points[[1, 2, 3, 1]])
        elif constraint.type == "angle":
            lines["fixed angle"].append(angle_arc(points))
        else:
            panels.append(points @ flat - origin)
    axes.add_collection(PolyCollection(panels, facecolors="#56b4e9", alpha=0.2, zorder=0))
    for label, some in lines.items():
        axes.add_collection(
            LineCollection([line @ flat - origin for line in some], zorder=0.5, **_LOOKS[label])
        )
    entries = [Line2D([], [], label=label, **_LOOKS[label]) for label in lines if lines[label]]
    return entries + [Line2D([], [], color="#56b4e9", alpha=0.3, lw=6, label="panel")] * bool(
        panels
    )
