"""The panel's wording, and paragraphs that fit the panel's width."""

from textwrap import wrap
from typing import Any

from bpy.types import Context, UILayout

from ..solver.rigidity.analysis import Analysis
from ..solver.wording import counted

# Looked up with a fallback, since the solver may gain verdicts, kinds and reasons to stop.
VERDICTS = {
    "first-order-rigid": "rigid",
    "prestress-stable": "shaky, but rigid",
    "mechanism": "a mechanism",
    "branch-point": "a branch point",
    "undecided": "singular, undecided",
}
ROWS = {"saddle": "Branches", "minimum": "Locks", "maximum": "Locks", "degenerate": "Unclear"}
KINDS = {
    "saddle": "At this length it can move in more than one way from this pose.",
    "minimum": "It cannot move: the free bar is as short as it can be here.",
    "maximum": "It cannot move: the free bar is as long as it can be here.",
    "degenerate": "This pose is special, but how it moves is not settled. Bake to see.",
}
_NATURES = {
    "first-order-rigid": "It is rigid. Remove a bar or a pin to let it move.",
    "prestress-stable": "It is shaky, but cannot move.",
    "branch-point": "It branches: it can leave this pose in more than one way.",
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


def counts(analysis: Analysis) -> str:
    flexes = counted(analysis.flexes, "flex", "flexes")
    return f"{flexes}, {counted(analysis.stresses, 'stress', 'stresses')}"


def verdict_text(analysis: Analysis) -> str:
    return f"{VERDICTS.get(analysis.verdict, analysis.verdict)} ({counts(analysis)})"


def what_it_is(analysis: Analysis) -> str:
    if analysis.verdict == "mechanism":
        return f"It moves, with {counted(analysis.freedom or 1, 'degree')} of freedom."
    return _NATURES.get(analysis.verdict, "Whether it moves is undecided.")


def headline(note: str) -> str:
    return next((line for words, line in _HEADLINES.items() if words in note), "How it was read")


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
