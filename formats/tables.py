"""Write CSV that a spreadsheet opens without changing any of it."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from itertools import chain, count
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
    beyond ASCII adds a byte-order mark, without which a spreadsheet garbles accents. No two columns
    get the same name.
    """
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(_distinct(str(_cell(name)) for name in header))
    writer.writerows([_cell(value) for value in row] for row in rows)
    text = out.getvalue()
    return text if text.isascii() else f"\ufeff{text}"


def _cell(value: object) -> object:
    if not isinstance(value, str):
        return value
    # The writer quotes only a cell with its own line ending, but a reader ends a row at any.
    text = re.sub("\r\n?", "\n", value)
    return f"'{text}" if _NEEDS_ESCAPE.match(value) else text


def _distinct(names: Iterable[str]) -> list[str]:
    """Return the names, with a number after each that repeats an earlier one."""
    taken: dict[str, None] = {}
    for name in names:
        numbered = (f"{name} ({number})" for number in count(2))
        taken[next(each for each in chain([name], numbered) if each not in taken)] = None
    return list(taken)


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
