"""Several sections of the panel share these controls."""

from typing import Any

from bpy.types import Context, UILayout

from ...operators.job import JobOperator
from ..text import paragraph


def checkbox(layout: UILayout, data: Any, setting: str) -> None:
    row = layout.row()
    row.use_property_split = False  # the sidebar is too narrow for a split label
    row.prop(data, setting)


def job_button(
    layout: UILayout,
    context: Context,
    operator: str,
    icon: Any,
    height: float = 1.4,
    **arguments: Any,
) -> None:
    """Draw a large button, which turns into a progress bar while its job runs."""
    row = layout.row()
    row.scale_y = height
    if (progress := JobOperator.progress) and JobOperator.running == operator:
        row.progress(factor=progress.fraction, text="Esc to stop")
        paragraph(layout, context, progress.message)
    else:
        button = row.operator(operator, icon=icon)
        for name, value in arguments.items():
            setattr(button, name, value)


def two_columns(layout: UILayout, left: str, right: str, icon: Any = "NONE") -> None:
    """Draw a row of a list, or its heading."""
    split = layout.split(factor=0.55)
    split.label(text=left, icon=icon, translate=False)
    split.alignment = "RIGHT"
    split.label(text=right, translate=False)
