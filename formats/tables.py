"""Write CSV that a spreadsheet opens without changing any of it."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from ..solver.arrays import Floats
from ..solver.errors import InputError
from ..solver.framework.framework import AXES, Framework
from .files import READABLE
from .writing import write_text

# Text that a spreadsheet would run as a formula, or turn into a number, a date or a truth value.
_NEEDS_ESCAPE = re.compile(r"\s*([=+\-@\t\r]|[\d.,]|(true|false)\s*$)", re.IGNORECASE)


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Return a table as CSV.

    Text that a spreadsheet would take for a formula or a number gets a leading apostrophe. Text
    beyond ASCII adds a byte-order mark, without which a spreadsheet garbles accents.
    """
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerows([_cell(value) for value in row] for table in ([header], rows) for row in table)
    text = out.getvalue()
    return text if text.isascii() else f"\ufeff{text}"


def _cell(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and _NEEDS_ESCAPE.match(value) else value


def save_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    if path.suffix.lower() in READABLE:  # a slip would write over the drawing
        raise InputError(f"{path.name} is named as a framework.", "End its name in .csv.")
    write_text(path, csv_text(header, rows))


def save_trajectories(framework: Framework, branches: Sequence[Floats], path: Path) -> None:
    """Write the table. `branches` has an array (frames, joints, dimension) for each branch."""
    columns = [f"{name}.{axis}" for name in framework.names for axis in AXES[: framework.dimension]]
    rows = (
        [branch + 1, frame + 1, *joints.ravel().tolist()]
        for branch, frames in enumerate(branches)
        for frame, joints in enumerate(frames)
    )
    save_csv(path, ["branch", "frame", *columns], rows)
