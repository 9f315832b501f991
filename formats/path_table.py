"""Read a path from a table of points: find where they start, and which columns are x and y."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from ..solver.arrays import Floats
from ..solver.errors import InputError
from ..solver.synthesis.target_path import FEWEST_POINTS
from ..solver.units import METRES_PER_UNIT
from ..solver.wording import counted, listing
from .cells import TableRow, is_number, numbers_in, quoted, rows_of
from .path_curves import PathCurve, PathReading, check_points, in_plan

_UNITS = {unit: unit for unit in METRES_PER_UNIT} | {"inch": "in", "inches": "in", "feet": "ft"}
_UNITS |= {
    prefix + word: unit
    for prefix, unit in (("milli", "mm"), ("centi", "cm"), ("", "m"))
    for word in ("metre", "metres", "meter", "meters")
}
_COUNTERS = {"t", "time", "i", "n", "no", "nr", "id", "index", "frame", "step"}
_GROUPS = {"path", "curve", "branch", "joint"}  # rows that differ here are on different curves
_NO_VALUE = re.compile(r"[-+]?(nan|inf(inity)?)|n/?a|null|none|#\S+|[-?.]", re.I)
_SUMMARY = re.compile(r"(grand |sub)?total|(sum|summe|mean|average|avg|min|max)\b", re.I)
_EVEN = 0.1  # the steps of a time differ by less than this share, even when it is rounded
_JUMP = 5.0  # a step this many times any other, across an empty row, may start another curve
_ADD_HEADER = "Put a header above the points that names one column x and one y."


class _Table(NamedTuple):
    name: str
    separator: str
    header: list[str]
    rows: list[TableRow]

    def numbers(self, columns: list[int], rows: list[TableRow]) -> Floats:
        cells = [(row.line, row.cell(column)) for row in rows for column in columns]
        return numbers_in(cells, self.separator, self.name).reshape(-1, len(columns))

    def heading(self, column: int) -> str:
        return self.header[column] if column < len(self.header) else ""

    def label(self, column: int) -> str:
        return quoted(self.heading(column)) if self.heading(column) else str(column + 1)


def parse(text: str, name: str) -> PathReading:
    everything, separator = rows_of(text)
    rows = [row for row in everything if not row.comment]
    check_points(len(rows))
    numeric = [row for row in rows if row.count_numbers() > 1]
    if not numeric:
        found = (
            f": line {rows[-1].line} is {quoted(separator.join(rows[-1].cells))}" if rows else ""
        )
        raise InputError(
            f"{name} has no points{found}.", "Give an x and a y on each line, such as 12.5, 40."
        )
    if _is_transposed(rows, numeric):
        return _read_transposed(rows[-2:], separator, name)
    table, titles = _table(everything, numeric, separator, name)
    notes = []
    while table.rows[1:] and any(map(_SUMMARY.match, table.rows[-1].cells)):
        notes.append(f"{name}: passed over the summary in line {table.rows.pop().line}.")
    _check_widths(table)
    named = _named_axes(table.header)
    choices = named or [_guessed_axes(table)]
    curves = []
    for columns in choices:
        for group in _groups(table, columns, shared=len(choices) > 1):
            curves.append(PathCurve(in_plan(table.numbers(columns, group), name)))
            notes += _jump_notes(curves[-1].points, group, name)
    if not named and (table.header or len(table.rows[0].cells) > 2):
        notes.append(f"{name}: took columns {listing(map(table.label, choices[0]))} as x and y.")
    if titles:
        lines = listing(str(row.line) for row in titles)
        notes.append(f"{name}: took line{'s' * (len(titles) > 1)} {lines} as a title.")
    headings = [table.heading(column) for columns in choices for column in columns[:2]]
    return PathReading(curves, _units(headings, name), notes)


def _words(heading: str) -> list[str]:
    """Return the words of a heading such as "X (mm)", "pos_x" or "PosX", in lower case."""
    return re.findall(r"[^\W\d_]+|\d+", re.sub("(?<=[a-z])(?=[A-Z])", " ", heading).lower())


def _units(headings: list[str], name: str) -> str | None:
    stated = {_UNITS[words[-1]] for words in map(_words, headings) if words and words[-1] in _UNITS}
    if len(stated) > 1:
        raise InputError(
            f"{name} gives its coordinates in {listing(sorted(stated))}.", "Use one unit for all."
        )
    return stated.pop() if stated else None


def _axes_in(header: list[str]) -> dict[str, dict[str, list[int]]]:
    """Return the columns of x, y and z, under whatever else their headings say."""
    found: dict[str, dict[str, list[int]]] = {}
    for column, heading in enumerate(header):
        words = _words(re.sub(r"[(\[].*", "", heading))
        if len(axes := [word for word in words if word in ("x", "y", "z")]) == 1:
            rest = " ".join(word for word in words if word != axes[0] and word not in _UNITS)
            found.setdefault(rest, {}).setdefault(axes[0], []).append(column)
    return {rest: axes for rest, axes in found.items() if "x" in axes and "y" in axes}


def _named_axes(header: list[str]) -> list[list[int]]:
    """Return the columns of x, y and any z of each curve that the header names."""
    found = _axes_in(header)
    if "" in found:  # a plain x wins over "speed x", but not over "x2"
        found = {rest: axes for rest, axes in found.items() if not rest or rest.isdigit()}
    return [
        [x, y, *axes.get("z", [])[n : n + 1]]
        for axes in found.values()
        for n, (x, y) in enumerate(zip(axes["x"], axes["y"], strict=False))
    ]


def _is_text(row: TableRow) -> bool:
    """Return whether a row is surely a title or a header, and not a damaged point."""
    if any(_NO_VALUE.fullmatch(cell) for cell in row.cells):
        return False
    cells = [cell for cell in row.cells if cell]
    wordy = [bool(re.search(r"[^\W\d_]{3}", cell)) for cell in cells]
    digits = [bool(re.search(r"^\W*\d|\d[.,]\d", cell)) for cell in cells]
    spoilt = any(digit and not word for digit, word in zip(digits, wordy, strict=True))
    # A title such as "Foot path 2" has more words than a point has labels.
    return sum(wordy) > 1 if spoilt else not (len(cells) > 1 and all(digits))


def _table(
    everything: list[TableRow], numeric: list[TableRow], separator: str, name: str
) -> tuple[_Table, list[TableRow]]:
    """Return the table, and the rows above it that are titles."""
    rows = [row for row in everything if not row.comment]
    width = Counter(len(row.cells) for row in numeric).most_common(1)[0][0]
    usual = Counter(row.count_numbers() for row in numeric).most_common(1)[0][0]
    first = next(row for row in numeric if row.count_numbers() >= usual)
    above = [row for row in everything if row.line < first.line and _named_axes(row.cells)]
    # A comment or a sentence is a header only if it has a heading for each column.
    heads = [row for row in above if not row.comment and separator != " "] or [
        row for row in above if len(row.cells) == width
    ]
    if heads:
        header, body = heads[-1].cells, [row for row in rows if row.line > heads[-1].line]
        titles = [row for row in rows if row.line < heads[-1].line]
        units = [cell.strip("()[]").lower() for cell in body[0].cells]
        if not body[0].count_numbers() and any(unit in _UNITS for unit in units):
            header = [f"{heading} ({body[0].cell(n)})" for n, heading in enumerate(header)]
            body = body[1:]
        return _Table(name, separator, header, body), titles
    start = next(n for n, row in enumerate(rows) if row is numeric[0] or not _is_text(row))
    titles, header = rows[:start], []
    if titles and len(titles[-1].cells) == width:
        header = titles.pop().cells
    return _Table(name, separator, header, rows[start:]), titles


def _check_widths(table: _Table) -> None:
    """Refuse a row with more or fewer numbers than belong in it, since its columns have slipped."""
    if table.header:
        odd = (row for row in table.rows if any(map(is_number, row.cells[len(table.header) :])))
        expected = f"the header has {len(table.header)}"
    else:
        widths = [_numeric_width(row) for row in table.rows]
        usual = Counter(widths).most_common(1)[0][0]
        # A row that is spoilt, but as long as the others, gets a better message when it is read.
        odd = (
            row
            for row, width in zip(table.rows, widths, strict=True)
            if width > usual or (2 <= len(row.cells) < usual)
        )
        expected = f"other rows have {usual}"
    if row := next(odd, None):
        raise InputError(
            f"{table.name}, line {row.line}: {quoted(table.separator.join(row.cells))} has "
            f"{counted(len(row.cells), 'value')}, but {expected}.",
            "Give each row the same columns. With decimal commas, separate them by semicolons.",
        )


def _numeric_width(row: TableRow) -> int:
    return max((n + 1 for n, cell in enumerate(row.cells) if is_number(cell)), default=0)


def _guessed_axes(table: _Table) -> list[int]:
    """Return the two columns that are left when labels, constants and a counter are set aside."""
    rows = table.rows
    counts = Counter(n for row in rows for n, cell in enumerate(row.cells) if is_number(cell))
    columns = sorted(n for n, count in counts.items() if 2 * count >= len(rows))
    if len(columns) < 2:
        return sorted(n for n, _ in counts.most_common(2))  # reading them names the damage
    columns = [n for n in columns if not _COUNTERS.intersection(_words(table.heading(n))[:1])]
    if len(columns) < 2:
        raise InputError(
            f"{table.name} has no columns for both x and y, "
            f"only {listing(map(quoted, table.header))}.",
            _ADD_HEADER,
        )
    if len(columns) == 2:
        return columns
    steps = {n: np.diff(table.numbers([n], rows)[:, 0]) for n in columns}
    if len(rows) < FEWEST_POINTS:
        return columns[:2]  # there are too few, whichever they are
    varying = [n for n in columns if steps[n].any()]
    counters = [n for n in varying if np.ptp(steps[n]) < _EVEN * steps[n].mean()]
    # 1, 2, 3 beside a column and a constant may be an index or an x.
    if len(varying) == 2 and not (steps[columns[0]] == 1).all():
        return varying
    if len(varying) == 3 and counters in ([varying[0]], [varying[-1]]):
        return [n for n in varying if n not in counters]
    raise InputError(
        f"{table.name}, line {rows[0].line}: it is not clear which of "
        f"{quoted(table.separator.join(rows[0].cells))} are x and y.",
        _ADD_HEADER
        + " With decimal commas, separate them by semicolons." * (table.separator == ","),
    )


def _groups(table: _Table, columns: list[int], *, shared: bool) -> list[list[TableRow]]:
    """Return the rows of each curve. Of curves that share the rows, one may end first."""
    rows = list(table.rows)
    while shared and rows[1:] and not any(rows[-1].cell(column) for column in columns):
        rows.pop()
    keys = [n for n, heading in enumerate(table.header) if heading.lower() in _GROUPS]
    groups: dict[tuple[str, ...], list[TableRow]] = {}
    for row in rows:
        groups.setdefault(tuple(map(row.cell, keys)), []).append(row)
    return [rows] if len(groups) == len(rows) else list(groups.values())


def _jump_notes(points: Floats, rows: list[TableRow], name: str) -> list[str]:
    steps = np.linalg.norm(np.diff(points, axis=0), axis=1)
    if len(steps) < 2 * FEWEST_POINTS - 1:
        return []
    second, longest = np.argsort(steps)[-2:]
    line = rows[longest + 1].line
    if steps[longest] <= _JUMP * steps[second] or line == rows[longest].line + 1:
        return []
    remedy = "If another starts there, give it its own file."
    return [f"{name}: the path jumps at line {line}. {remedy}"]


def _is_transposed(rows: list[TableRow], numeric: list[TableRow]) -> bool:
    return (
        numeric == rows[-2:]
        and len(numeric) == 2
        and all(map(_is_text, rows[:-2]))
        and max(row.count_numbers() for row in numeric) >= FEWEST_POINTS
        and not any(_named_axes(row.cells) for row in rows[:-2])
    )


def _read_transposed(rows: list[TableRow], separator: str, name: str) -> PathReading:
    """Read x from one row and y from the other. Each may start with its heading."""
    headings = [row.cells[0] for row in rows]
    named = _named_axes(headings)
    columns = range(len(named), max(len(row.cells) for row in rows))
    cells = [(row.line, row.cell(column)) for column in columns for row in rows]
    points = numbers_in(cells, separator, name).reshape(-1, 2)
    if named:
        return PathReading([PathCurve(points[:, named[0]])], _units(headings, name), [])
    note = f"{name}: took line {rows[0].line} as x, and line {rows[1].line} as y."
    return PathReading([PathCurve(points)], None, [note])
