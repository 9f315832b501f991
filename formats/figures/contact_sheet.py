"""Draw a search's results side by side, all at one scale."""

from collections.abc import Sequence
from math import ceil, sqrt

import numpy as np
from matplotlib.figure import Figure

from ...solver.framework.framework import Framework
from ...solver.search.results import Kind, SingularConfiguration
from .configuration import diagram_of, draw_configuration
from .layout import best_view
from .page import add_legend, add_panel

_MOST_NAMED_JOINTS = 12
_CAPTION = 0.3  # inches


def caption(number: int, result: SingularConfiguration, between: str = ", ") -> str:
    """Return a result's caption. `number` counts from 0, and the caption shows it from 1."""
    index = f" of index {result.index}" if result.kind is Kind.SADDLE and result.index > 1 else ""
    lengths = ", ".join(f"{length:.7g}" for length in result.free_lengths)
    return f"{number + 1}. {result.kind}{index}{between}free length {lengths}"


def list_figure(
    figure: Figure, framework: Framework, results: Sequence[SingularConfiguration]
) -> None:
    if not results:
        figure.set_size_inches(3, 1)
        figure.text(0.5, 0.5, "No singular configuration was found.", ha="center", va="center")
        return
    columns = len(results) if len(results) <= 4 else max(4, int(sqrt(len(results))))
    rows, side = ceil(len(results) / columns), float(np.clip(6.8 / columns, 1.35, 3.4))
    diagrams = [diagram_of(result.framework, result.stress) for result in results]
    views = [best_view(diagram.joints, diagram.framework.bars) for diagram in diagrams]
    points = np.array([p.joints @ view[:, :2] for p, view in zip(diagrams, views, strict=True)])
    low, high = points.min(axis=1), points.max(axis=1)
    inch = (high - low).max() / (side - 0.35)
    height = (high - low)[:, 1].max() / inch + 0.35
    figure.set_size_inches(columns * side, rows * (height + _CAPTION))
    names = len(framework.joints) <= _MOST_NAMED_JOINTS and len(results) <= 36
    entries = []
    for number, result in enumerate(results):
        row, column = divmod(number, columns)
        bottom = (rows - 1 - row) * (height + _CAPTION) + _CAPTION
        axes = add_panel(figure, column * side, bottom, side, height)
        diagram, centre = diagrams[number], (low + high)[number] / 2
        entries = draw_configuration(axes, diagram, views[number], centre, inch, names=names)
        text = caption(number, result, "\n")
        axes.text(0.5, 0, text, transform=axes.transAxes, ha="center", va="top", size=7)
    add_legend(figure, entries, stress=True)
