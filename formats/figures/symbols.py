"""Draw the symbols on a configuration: pins, arrows, names and the coordinate axes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ...solver.arrays import Floats, norms
from ...solver.framework.framework import AXES, Framework
from ..markup import printable
from .layout import clear_directions
from .page import BRANCH_COLOURS, INK

PIN_MARKER = np.array([(0, 0), (-0.6, -1), (0.6, -1), (0, 0)])


def draw_pins(axes: Axes, framework: Framework, points: Floats, weight: float) -> list[Line2D]:
    entries, faces = [], iter(["white", "#aaaaaa", "#f0e442", "#56b4e9", "#cc79a7", "#666666"])
    for held in np.unique(framework.pins[framework.pins.any(axis=1)], axis=0):
        letters = ", ".join(axis for axis, on in zip(AXES, held, strict=False) if on)
        face = INK if held.all() else next(faces)
        style: dict[str, Any] = {"ls": "", "mfc": face, "mec": INK, "mew": 0.7}
        at = points[(framework.pins == held).all(axis=1)]
        axes.plot(*at.T, marker=PIN_MARKER, ms=8.5 * weight, zorder=3, clip_on=False, **style)
        label = "pinned" if held.all() else f"pinned in {letters}"
        entries.append(Line2D([], [], marker="^", ms=6, label=label, **style))
    return entries


def draw_flex(axes: Axes, shafts: Floats, number: int, weight: float) -> Line2D:
    colour = BRANCH_COLOURS[number % len(BRANCH_COLOURS)]
    axes.quiver(
        *shafts[:, 0].T,
        *(shafts[:, 1] - shafts[:, 0]).T,
        color=colour,
        units="inches",
        width=weight / 130,
        angles="xy",
        scale_units="xy",
        scale=1,
        headwidth=4.5,
        zorder=4,
        gid=f"flex-{number + 1}",
    )
    return Line2D([], [], color=colour, lw=1.2, marker=">", ms=4, label=f"flex {number + 1}")


def draw_names(
    axes: Axes, names: Sequence[str], points: Floats, lines: list[Floats], weight: float
) -> None:
    """Write each joint's name beside it. Joints that coincide share one label."""
    leaders = (norms(points[:, None] - points) < 0.02).argmax(axis=1)
    shown, size = np.unique(leaders), 4.6 + 2 * weight
    for joint, way in zip(shown, clear_directions(points[shown], lines, size / 55), strict=True):
        text = ", ".join(printable(names[j]) for j in np.flatnonzero(leaders == joint))
        across, up = np.digitize(way, [-0.3, 0.3])
        x, y = points[joint] + way * (0.02 + 0.022 * weight)
        ha, va = ("right", "center", "left")[across], ("top", "center", "bottom")[up]
        axes.text(x, y, text, ha=ha, va=va, size=size, color=INK, zorder=6)


def draw_triad(axes: Axes, view: Floats) -> None:
    axes.set(xlim=(-1.4, 1.4), ylim=(-1.4, 1.4))
    axes.set_axis_off()
    for letter, way in zip(AXES, view[:, :2], strict=True):
        axes.plot([0, way[0]], [0, way[1]], color="#777777", lw=0.7)
        x, y = way * (1 + 0.3 / norms(way))
        axes.text(x, y, letter, ha="center", va="center", color="#555555", style="italic")
