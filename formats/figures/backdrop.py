"""What lies behind a configuration: its neighbouring cells, guides, angles and panels."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D

from ...solver.arrays import Floats, Ints
from ...solver.constraints.table import kind_of
from ...solver.framework.framework import Framework
from ...solver.framework.periodic import images_reached, tiled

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
    """Draw the backdrop and return its key. `flat` and `origin` take points to the page."""
    lines: dict[str, list[Floats]] = {label: [] for label in _LOOKS}
    panels = []
    if framework.lattice is not None and framework.dimension == 2:
        joints, bars = tiled(framework, 7)
        lines["neighbouring cells"] = list(joints[bars] - 3 * framework.lattice.sum(axis=0))
    reach = 3 * float(np.ptp(framework.joints, axis=0).max())
    for constraint in framework.constraints:
        kind, points = kind_of(constraint), framework.joints[list(constraint.joints)]
        if kind.rigid:
            panels.append(points @ flat - origin)
        else:
            lines.setdefault(kind.legend, []).extend(kind.figure_lines(points, reach))
    looks = {label: _LOOKS.get(label, _LOOKS["fixed angle"]) for label in lines}
    axes.add_collection(PolyCollection(panels, facecolors="#56b4e9", alpha=0.2, zorder=0))
    for label, some in lines.items():
        axes.add_collection(
            LineCollection([line @ flat - origin for line in some], zorder=0.5, **looks[label])
        )
    entries = [Line2D([], [], label=label, **looks[label]) for label in lines if lines[label]]
    return entries + [Line2D([], [], color="#56b4e9", alpha=0.3, lw=6, label="panel")] * bool(
        panels
    )
