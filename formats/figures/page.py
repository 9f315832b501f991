"""What all figures share: the colours, the legend, and the writing of the file."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any

from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure

from ..writing import staged_file

INK = "#222222"
# Blue and vermilion differ for every kind of colour blindness; the grey keeps idle bars visible.
STRESS = ScalarMappable(
    Normalize(-1, 1),
    LinearSegmentedColormap.from_list(
        "stress", ["#08458c", "#3d95d1", "#b0b0b0", "#ee8a3a", "#b53000"], N=255
    ),
)
BRANCH_COLOURS = ("#00876c", "#882288", "#222222")

_STYLE: dict[str, Any] = {
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.linewidth": 0.6,
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "saddleflex",
    "pdf.fonttype": 42,  # publishers refuse the default, Type 3
}
# With no date in it, the same figure is the same file.
_METADATA: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


@contextmanager
def page(path: Path, notes: list[str]) -> Iterator[Figure]:
    """Yield a figure to draw on, and then write it to `path`, whole or not at all.

    If the font lacks some letters, a remark is added to `notes`.
    """
    kind = path.suffix[1:].lower()
    with style.context(["default", _STYLE]), warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph")
        figure = Figure()
        yield figure
        # In memory, since the PDF writer hides a full disk behind an error of its own.
        content, metadata = BytesIO(), _METADATA.get(kind)
        figure.savefig(content, format=kind, dpi=300, bbox_inches="tight", metadata=metadata)
        with staged_file(path) as scratch:
            scratch.write_bytes(content.getvalue())
    others = [warning for warning in caught if not str(warning.message).startswith("Glyph")]
    if len(others) < len(caught) and kind != "svg":
        notes.append("The font lacks some letters of the names; write an .svg to keep them.")
    for warning in others:
        warnings.warn(warning.message, stacklevel=1)


def add_panel(figure: Figure, left: float, bottom: float, width: float, height: float) -> Axes:
    """Add axes at this place, in inches. The page grows to hold whatever lies outside it."""
    across, up = figure.get_size_inches()
    return figure.add_axes((left / across, bottom / up, width / across, height / up))


def add_legend(figure: Figure, entries: Sequence[Any], stress: bool, top: float = 0.0) -> None:
    """Add the legend: the colour scale of stress if asked for, and then the labelled entries.

    The legend is centred, and hangs down from the height `top`, in inches.
    """
    width, height = figure.get_size_inches()
    if stress:
        axes = add_panel(figure, width / 2 - 0.9, top - 0.16, 1.8, 0.07)
        scale = ScalarMappable(STRESS.norm, STRESS.cmap)
        bar = figure.colorbar(scale, cax=axes, orientation="horizontal")
        bar.set_ticks([-1, 0, 1], labels=["compression", "no stress", "tension"])
        axes.tick_params(length=2, width=0.6)
        top -= 0.36
    if labelled := {entry.get_label(): entry for entry in entries}:
        figure.legend(
            handles=list(labelled.values()),
            loc="upper center",
            bbox_to_anchor=(0.5, top / height),
            ncols=len(labelled) if len(labelled) <= 4 else 3,
            frameon=False,
            columnspacing=1.4,
        )
