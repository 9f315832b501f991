"""What lies behind a configuration: its neighbouring cells, guides, angles and panels."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D

from ...solver.arrays import Floats, Ints
from ...solver.constraints.table import kind_of
from ...solver.framework.framework import Framework
from ...solver.framework.periodic import images_reached, tiled

_STYLES: dict[str, dict[str, Any]] = {
    "neighbouring cells": {"color": "#dddddd", "lw": 1.0},
    "guide": {"color": "#777777", "lw": 0.7, "ls": "-."},
    "fixed angle": {"color": "#222222", "lw": 0.8},
}


def without_lattice(framework: Framework) -> tuple[Framework, Ints]:
    """End each bar into another cell at a copy of its joint. Also return each joint's original."""
    count, names = len(framework.joints), list(framework.names)
    if framework.lattice is None:
        return framework, np.arange(count)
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
    return plain, np.append(np.arange(count), copies)


def draw_backdrop(axes: Axes, framework: Framework, flat: Floats, origin: Floats) -> list[Line2D]:
    """Draw the backdrop and return its legend. `flat` and `origin` take points to the page."""
    lines: dict[str, list[Floats]] = {label: [] for label in _STYLES}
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
    styles = {label: _STYLES.get(label, _STYLES["fixed angle"]) for label in lines}
    axes.add_collection(PolyCollection(panels, facecolors="#56b4e9", alpha=0.2, zorder=0))
    for label, some in lines.items():
        on_page = [line @ flat - origin for line in some]
        axes.add_collection(LineCollection(on_page, zorder=0.5, **styles[label]))
    entries = [Line2D([], [], label=label, **styles[label]) for label in lines if lines[label]]
    if panels:
        entries.append(Line2D([], [], color="#56b4e9", alpha=0.3, lw=6, label="panel"))
    return entries
