"""Draw the energy over the angles of two bars, with one panel of contours for each sheet."""

from collections.abc import Sequence
from itertools import product
from math import ceil, sqrt
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation

from ...solver.arrays import Floats
from ...solver.framework.framework import Framework
from ...solver.landscape.landscape import Landscape, Sheet
from ...solver.search.results import Kind, SingularConfiguration
from ..markup import printable
from .layout import clear_directions
from .page import INK, add_legend, add_panel

_MARKERS = {Kind.SADDLE: "D", Kind.MINIMUM: "v", Kind.MAXIMUM: "^", Kind.DEGENERATE: "o"}
_POINT: dict[str, Any] = {"ls": "", "mfc": "white", "mec": INK, "mew": 0.7, "ms": 5}
_LEVEL: dict[str, Any] = {"color": "#c8321e", "lw": 1.2}
_TICKS = ("−π", "−π/2", "0", "π/2", "π")
_GAP = 0.35  # inches
_ON_EDGE = 1e-4  # radians: far less than a pixel, and far more than a result's error


def landscape_figure(
    figure: Figure,
    framework: Framework,
    terrain: Landscape,
    results: Sequence[SingularConfiguration],
    centre: int,
) -> None:
    count = len(terrain.sheets)
    columns = count if count <= 3 else ceil(sqrt(count))
    rows, side = ceil(count / columns), float(np.clip(5.6 / columns, 1.8, 3.4))
    width, height = (np.array([columns, rows]) * (side + _GAP) - _GAP).tolist()
    figure.set_size_inches(width, height)
    energies = np.concatenate([sheet.vertices[:, 2] for sheet in terrain.sheets])
    levels = np.array(MaxNLocator(24).tick_values(energies.min(), energies.max()))
    across, up = (f"turn of {printable(framework.bar_label(bar))}" for bar in terrain.bars)
    entries = []
    for number, sheet in enumerate(terrain.sheets):
        row, column = divmod(number, columns)
        axes = add_panel(
            figure, column * (side + _GAP), height - side - row * (side + _GAP), side, side
        )
        filled = _draw_sheet(axes, sheet, levels)
        entries += _draw_points(axes, sheet, results, side)
        lowest, first = number + columns >= count, column == 0
        axes.set(xlabel=across if lowest else "", ylabel=up if first else "")
        axes.tick_params(labelbottom=lowest, labelleft=first, length=2, width=0.6, pad=5)
        axes.set_title(f"sheet {number + 1}" if count > 1 else "", pad=5)
    label = "squared free length" if framework.free.sum() == 1 else "energy"
    if framework.weights[framework.free].tolist() != [1]:
        label = "weighted sum of squared free lengths"
    scale = add_panel(figure, width + 0.2, 0, 0.1, height)
    figure.colorbar(
        filled, cax=scale, label=label + (f" ({framework.units}²)" if framework.units else "")
    )
    if any(sheet.level_set for sheet in terrain.sheets):
        entries.append(Line2D([], [], label=f"level set through {centre + 1}", **_LEVEL))
    add_legend(figure, entries, stress=False, top=-0.42)


def _draw_sheet(axes: Axes, sheet: Sheet, levels: Floats) -> Any:
    across, up, energy = sheet.vertices.T
    triangles = np.concatenate([sheet.faces[:, :3], sheet.faces[:, [0, 2, 3]]])
    filled = axes.tricontourf(
        Triangulation(across, up, triangles), energy, levels=levels, cmap="YlGnBu"
    )
    filled.set(edgecolor="face", linewidth=0.2)  # viewers show seams between bare bands
    axes.add_collection(
        LineCollection([line[:, :2] for line in sheet.level_set], gid="level-set", **_LEVEL)
    )
    axes.set(xlim=(-np.pi, np.pi), ylim=(-np.pi, np.pi), facecolor="#d4d4d4")
    axes.set_xticks(np.linspace(-np.pi, np.pi, 5), _TICKS)
    axes.set_yticks(np.linspace(-np.pi, np.pi, 5), _TICKS)
    return filled


def _draw_points(
    axes: Axes, sheet: Sheet, results: Sequence[SingularConfiguration], side: float
) -> list[Line2D]:
    # The angles wrap round, so a point on one edge is on the opposite one too.
    points = [
        (number, place)
        for number, vertex in sheet.points
        for place in product(*([a, -a] if np.pi - abs(a) < _ON_EDGE else [a] for a in vertex[:2]))
    ]
    if not points:
        return []
    places, reach = np.array([place for _, place in points]), 0.14 * 2 * np.pi / side
    frame = np.pi * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)])
    outside = [frame * (1 + part * reach / np.pi) for part in (0, 0.5, 1)]
    lines = [*outside, *(line[::8, :2] for line in sheet.level_set)]
    box = {"boxstyle": "round,pad=0.12", "fc": "white", "ec": "none", "alpha": 0.8}
    entries = []
    for (number, place), way in zip(points, clear_directions(places, lines, reach), strict=True):
        kind = results[number].kind
        style = {"marker": _MARKERS[kind], "label": kind.value, **_POINT}
        entries += axes.plot(*place, clip_on=False, zorder=4, **style)
        x, y = place + reach * way
        axes.text(x, y, str(number + 1), ha="center", va="center", size=7, bbox=box, zorder=5)
    return entries
