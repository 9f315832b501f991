"""Draw one configuration: its bars, joints, pins and names, and any stress, flexes and paths."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from ...solver.arrays import Floats, norms
from ...solver.framework.framework import Framework
from .backdrop import draw_backdrop, without_lattice
from .layout import MOST_NAMED_JOINTS, bar_lines, best_view
from .page import BRANCH_COLOURS, INK, STRESS, add_legend, add_panel
from .symbols import PIN_MARKER, draw_flex, draw_names, draw_pins, draw_triad

_SIDE = 4.0  # inches
_DASHES = (0, (2.6, 1.5))


@dataclass(frozen=True, eq=False)
class Diagram:
    """Everything to draw for one configuration.

    framework: the bars and joints to draw, with copies of any joints in other cells.
    joints: its joints' positions.
    source: the original framework, with its lattice if it has one.
    stress: the stress that colours the bars.
    flexes: the arrows to draw, coloured in their order.
    paths: for each branch, the positions of some joints, in the shape (frames, joints, dimension).
    """

    framework: Framework
    joints: Floats
    source: Framework
    stress: Floats | None = None
    flexes: Sequence[Floats] = ()
    paths: Sequence[Floats] = ()


def diagram_of(
    framework: Framework,
    stress: Floats | None = None,
    flexes: Sequence[Floats] = (),
    paths: Sequence[Floats] = (),
) -> Diagram:
    """Return the diagram of the framework in its present configuration.

    A joint's copy in another cell gets the joint's own arrow. If the lattice is free, a copy moves
    differently from its joint, so it gets no arrow.
    """
    plain, originals = without_lattice(framework)
    moving = (np.arange(len(originals)) < len(framework.joints)) | (not framework.free_lattice)
    arrows = [flex[originals] * moving[:, None] for flex in flexes if flex.any()]
    return Diagram(plain, plain.joints, framework, stress, arrows, paths)


def configuration_figure(figure: Figure, diagram: Diagram, title: str) -> None:
    view = best_view(diagram.joints, diagram.framework.bars)
    tips = [diagram.joints + arrows for arrows in _arrows(diagram)]
    everything = np.concatenate(
        [part.reshape(-1, len(view)) for part in (diagram.joints, *tips, *diagram.paths)]
    )
    points = everything @ view[:, :2]
    low, high = points.min(axis=0), points.max(axis=0)
    side = _SIDE if len(diagram.joints) <= MOST_NAMED_JOINTS else 1.6 * _SIDE
    inch = (high - low).max() / (side - 0.6)
    width, height = (high - low) / inch + 0.6
    figure.set_size_inches(width, height)
    axes = add_panel(figure, 0, 0, width, height)
    axes.set_title(title)
    entries = draw_configuration(axes, diagram, view, (low + high) / 2, inch, names=True)
    if len(view) == 3:
        draw_triad(add_panel(figure, -0.5, 0, 0.6, 0.6), view)
    add_legend(figure, entries, diagram.stress is not None)


def draw_configuration(
    axes: Axes, diagram: Diagram, view: Floats, centre: Floats, inch: float, *, names: bool
) -> list[Line2D]:
    """Draw the diagram around `centre`, and return the entries for the figure's legend.

    `inch` sets the scale: it is the length, in the framework's units, of one inch on the page.
    """
    framework, flat = diagram.framework, view[:, :2]
    half = np.array(axes.bbox.size) / axes.figure.dpi / 2
    axes.set(xlim=(-half[0], half[0]), ylim=(-half[1], half[1]))
    axes.set_axis_off()
    # From here on everything is in inches, whatever the framework's size and place.
    points = (diagram.joints @ flat - centre) / inch
    typical = float(np.median(framework.measure(diagram.joints))) / inch
    weight = float(np.clip(min(5 * typical, 0.8 + 0.75 * half.max()), 0.4, 2.2))
    lines = bar_lines(points, framework.bars)
    entries = _draw_bars(axes, diagram, lines, diagram.joints @ view[:, 2], weight)
    entries += draw_backdrop(axes, diagram.source, flat / inch, centre / inch)
    entries += draw_pins(axes, framework, points, max(weight, 1.0))
    dots: dict[str, Any] = {"mfc": "white", "mec": INK, "mew": 0.45 * weight, "ms": 2.3 * weight}
    axes.plot(*points.T, "o", zorder=5, gid="joints", **dots)
    for number, arrows in enumerate(_arrows(diagram)):
        shafts = np.stack([points, points + arrows @ flat / inch], axis=1)
        shafts = shafts[norms(shafts[:, 1] - shafts[:, 0]) > 0.015 * weight]
        entries.append(draw_flex(axes, shafts, number, weight))
        lines = [*lines, *shafts]
    for number, tracks in enumerate(diagram.paths):
        colour = BRANCH_COLOURS[number % len(BRANCH_COLOURS)]
        style: dict[str, Any] = {"color": colour, "lw": 0.7, "alpha": 0.7}
        curves = (tracks.swapaxes(0, 1) @ flat - centre) / inch
        axes.add_collection(
            LineCollection(list(curves), zorder=1, gid=f"paths-{number + 1}", **style)
        )
        entries.append(Line2D([], [], label=f"path on branch {number + 1}", **style))
    if names and len(points) <= MOST_NAMED_JOINTS:
        feet = [point + 0.06 * weight * PIN_MARKER for point in points[framework.pins.any(axis=1)]]
        draw_names(axes, framework.names, points, [*lines, *feet], weight)
    return entries


def _arrows(diagram: Diagram) -> list[Floats]:
    """Return the flexes, scaled so that they can be seen and do not hide the bars."""
    extent = np.ptp(diagram.joints, axis=0).max()
    longest = min(0.2 * extent, max(0.8 * np.median(diagram.framework.lengths), 0.04 * extent))
    return [flex * longest / norms(flex).max() for flex in diagram.flexes]


def _draw_bars(
    axes: Axes, diagram: Diagram, lines: list[Floats], depth: Floats, weight: float
) -> list[Line2D]:
    free = diagram.framework.free
    crowded = len(diagram.joints) > MOST_NAMED_JOINTS
    colours = to_rgba_array(np.where(free, INK, "#999999" if crowded else "#555555").tolist())
    if diagram.stress is not None:
        # The square root keeps one short, highly stressed bar from turning the others grey.
        shares = diagram.stress / np.abs(diagram.stress).max()
        colours = STRESS.to_rgba(np.sign(shares) * np.sqrt(np.abs(shares)))
    spatial = diagram.framework.dimension == 3
    order = np.lexsort((free, depth[diagram.framework.bars].sum(axis=1)))
    bars = LineCollection(
        [lines[bar] for bar in order],
        colors=colours[order],
        linewidths=np.where(free & crowded, 1.6, weight)[order],
        linestyles=[_DASHES if free[bar] else "solid" for bar in order],
        zorder=2,
        gid="bars",
    )
    if spatial:  # a nearer bar breaks the one behind it
        bars.set_path_effects([withStroke(linewidth=2.2 * weight, foreground="white")])
    axes.add_collection(bars)
    if crowded:  # or nobody would find the free bars
        marks = [lines[bar] for bar in np.flatnonzero(free)]
        axes.add_collection(
            LineCollection(marks, color="#f0e442", lw=9, capstyle="round", zorder=1)
        )
    entry = Line2D([], [], color="#555555", lw=1.6, ls=_DASHES, label="free bar")
    return [entry] if free.any() else []
