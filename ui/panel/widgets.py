"""Controls that several sections of the panel share."""

from typing import Any

from bpy.types import Context, UILayout

from ...operators.job import Job
from ..text import paragraph


def checkbox(layout: UILayout, data: Any, setting: str) -> None:
    row = layout.row()
    row.use_property_split = False  # the sidebar is too narrow for a split label
    row.prop(data, setting)


def section(layout: UILayout, title: str, icon: Any = "NONE", key: str = "") -> UILayout | None:
    """Draw a section, closed at first, and return its body if open. Blender knows it by `key`."""
    key = key or title.lower().replace(" ", "_")
    header, body = layout.panel(f"saddleflex_{key}", default_closed=True)
    header.label(text=title, icon=icon)
    return body


def step_row(layout: UILayout, is_next: bool) -> UILayout:
    """Return a row for a button of the main job. The next step's is the tallest."""
    row = layout.row(align=True)
    row.scale_y = 1.6 if is_next else 1.1
    return row


def job_button(
    layout: UILayout,
    context: Context,
    operator: str,
    icon: Any,
    is_next: bool = False,
    **arguments: Any,
) -> None:
    """Draw a button, which turns into a progress bar while its job runs."""
    row = step_row(layout, is_next)
    if Job.progress and Job.running == operator:
        row.progress(factor=Job.progress.fraction, text="Esc to stop")
        paragraph(layout, context, Job.progress.message)
    else:
        button = row.operator(operator, icon=icon, depress=is_next)
        for name, value in arguments.items():
            setattr(button, name, value)


def two_columns(layout: UILayout, left: str, right: str, icon: Any = "NONE") -> None:
    """Draw a row of a list, or its heading."""
    split = layout.split(factor=0.55)
    split.label(text=left, icon=icon, translate=False)
    split.alignment = "RIGHT"
    split.label(text=right, translate=False)
