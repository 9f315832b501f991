"""CSV that a spreadsheet opens as it was written."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

# Text that a spreadsheet would run as a formula, or turn into a number, a date or a truth value.
_NOT_LEFT_ALONE = re.compile(r"\s*([=+\-@\t\r]|[\d.,]|(true|false)\s*$)", re.IGNORECASE)


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A leading apostrophe keeps such names text; a byte-order mark keeps accents."""
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerows([_cell(value) for value in row] for table in ([header], rows) for row in table)
    text = out.getvalue()
    return text if text.isascii() else f"\ufeff{text}"


def _cell(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and _NOT_LEFT_ALONE.match(value) else value
