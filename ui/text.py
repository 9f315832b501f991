"""This module holds the panel's wording, and draws paragraphs that fit the panel's width."""

from textwrap import wrap
from typing import TYPE_CHECKING, Any

from bpy.types import Context, UILayout

from ..solver.wording import counted

if TYPE_CHECKING:
    from ..solver.rigidity.analysis import Analysis

# Looked up with a fallback, since the solver may gain verdicts, kinds and reasons to stop.
VERDICTS = {
    "first-order-rigid": "rigid",
    "prestress-stable": "shaky, but rigid",
    "mechanism": "a mechanism",
    "branch-point": "a branch point",
    "undecided": "singular, undecided",
}
KINDS = {
    "saddle": "Singular, and moves in more than one way.",
    "minimum": "Shaky but rigid: the free bar is at its shortest.",
    "maximum": "Shaky but rigid: the free bar is at its longest.",
    "degenerate": "Singular, but second order does not settle how it moves.",
}
STOPS = {
    "saturated": "New starts found nothing more.",
    "time": "Time ran out.",
    "first": "Stopped at the first saddle.",
}
# Words of an analysis's note, and the line that stands for it. The most pressing come first.
_HEADLINES = {
    "Pins Are Supports": "Pins carry no load",
    "was allowed for": "Rounding allowed for",
    "The verdict takes": "Links taken as stiff",
}

_CHARACTER_PIXELS = 5.9
_MARGIN_PIXELS = 62


def counts(analysis: "Analysis") -> str:
    flexes = counted(analysis.flexes, "flex", "flexes")
    return f"{flexes}, {counted(analysis.stresses, 'stress', 'stresses')}"


def judgement(analysis: "Analysis") -> str:
    return f"{VERDICTS.get(analysis.verdict, analysis.verdict)} ({counts(analysis)})"


def headline(note: str) -> str:
    fallback = "Note on the verdict" if note else "Precision"
    return next((line for words, line in _HEADLINES.items() if words in note), fallback)


def paragraph(
    layout: UILayout, context: Context, text: str, icon: Any = "NONE", *, alert: bool = False
) -> None:
    """Draw text that wraps, which Blender's own labels do not."""
    pixels = context.region.width / context.preferences.system.ui_scale - _MARGIN_PIXELS
    indent: Any = "NONE" if icon == "NONE" else "BLANK1"
    width = int(pixels / _CHARACTER_PIXELS) - (0 if icon == "NONE" else 3)
    column = layout.column(align=True)
    column.alert = alert
    column.scale_y = 0.85
    for number, line in enumerate(wrap(text, max(width, 12))):
        column.label(text=line, icon=indent if number else icon)
