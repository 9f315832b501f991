"""Split a table, as people and spreadsheets save it, into cells, and read their numbers."""

import csv
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..solver.arrays import Floats
from ..solver.errors import InputError
from ..solver.framework.arguments import LARGEST

_SEPARATORS = ("\t", ";", ",", "|", " ")
_TRIAL_LINES = 200  # enough to outvote any title
_TO_ASCII = str.maketrans(
    dict.fromkeys("−–‐‑－", "-")
    | dict.fromkeys("\xa0\u2009\u202f\u3000", " ")
    | dict.fromkeys("\ufeff\u200b\u200e\u200f", "")
    | {"’": "'", "“": '"', "”": '"', "，": ",", "；": ";", "．": "."}
)
_STATED_SEPARATOR = re.compile(r'\s*"?sep=(.)"?[,;\t ]*$', re.I | re.M)
# A spreadsheet's errors, such as #N/A and #DIV/0!, are damage and no comments.
_COMMENT = re.compile(r'(?:^|(?<=[\s\d]))"?#(?!N/A|NV\b|[A-Z/0]+[!?]|#+[,;\t]+[-\d#])')
_RULE = re.compile(r"\s*(```\w*|[-=_]{3}[-=_+|\s]*)\s*")  # as in a table pasted from a page
_BRACKETED = re.compile(r"^ *[(\[]([^()\[\]]*\d[^()\[\]]*)[)\]],? *$")
_WORDS = re.compile(r'"([^"]*)"|(\S+(?: [(\[][^)\]]*[)\]])?)')  # "x (mm)" is one
_NUMBER = re.compile(
    r"[-+]?(\d+\.?|\d*[.,]\d+"
    r"|[1-9]\d{0,2}(?P<group>[,. '])\d{3}((?P=group)\d{3})*((?!(?P=group))[.,]\d+)?)(e[-+]?\d+)?",
    re.I,
)
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


class TableRow(NamedTuple):
    """A line's number, and its cells up to the last filled one. A `comment` may be the header."""

    line: int
    cells: list[str]
    comment: bool = False

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def count_numbers(self) -> int:
        return sum(map(is_number, self.cells))


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def rows_of(text: str) -> tuple[list[TableRow], str]:
    """Return the rows that are not empty, and the separator between their cells."""
    text = text.translate(_TO_ASCII)
    lines = []
    if stated := _STATED_SEPARATOR.match(text):
        text = "\n" * stated[0].count("\n") + text[stated.end() :]
    for number, line in enumerate(text.split("\n"), start=1):
        content, *remark = _COMMENT.split(line, maxsplit=1) if "#" in line else [line]
        if content.strip(' \t,;|"') and not _RULE.fullmatch(content):
            lines.append((number, _BRACKETED.sub(r"\1", content), False))
        elif remark:
            lines.append((number, remark[0], True))
    trial = [line for _, line, comment in lines if not comment][-_TRIAL_LINES:]
    separator = (
        stated[1] if stated else max(_SEPARATORS, key=lambda each: _separator_score(trial, each))
    )
    rows = [TableRow(number, _split(line, separator), comment) for number, line, comment in lines]
    return [row for row in rows if row.cells], separator


def _separator_score(lines: list[str], separator: str) -> float:
    """Return how well a separator splits these lines into numbers."""
    rows = ([is_number(cell) for cell in _split(line, separator) if cell] for line in lines)
    return sum(sum(row) / len(row) for row in rows if sum(row) > 1)


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [in_quotes or bare for in_quotes, bare in _WORDS.findall(line)]
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except (csv.Error, ValueError):
        cells = [line]
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def quoted(cell: str) -> str:
    """Return text in quotes, cut short enough for a message."""
    return repr(cell if len(cell) <= 40 else cell[:40] + "…")


def numbers_in(cells: Sequence[tuple[int, str]], separator: str, name: str) -> Floats:
    """Return the numbers in these cells, which come with their lines and share a decimal mark."""
    for line, cell in cells:
        if not is_number(cell):
            raise InputError(
                f"{name}, line {line}: "
                + (f"{quoted(cell)} is not a number." if cell else "a coordinate is missing."),
                "Mend it, or start the line with # if it is no point.",
            )
    mark = _decimal_mark(cells, separator, name)
    plain = str.maketrans(dict.fromkeys(",. '", "") | {mark: "."})
    values = np.array([float(cell.translate(plain)) for _, cell in cells])
    if len(huge := np.flatnonzero(np.abs(values) >= LARGEST)):
        line, cell = cells[huge[0]]
        raise InputError(f"{name}, line {line}: {quoted(cell)} is too large.", "Mend or remove it.")
    return values


def _decimal_mark(cells: Sequence[tuple[int, str]], separator: str, name: str) -> str:
    """Return the decimal mark. Whichever of point and comma is not it separates thousands."""
    sure: dict[str, list[tuple[int, str]]] = {".": [], ",": []}
    unsure: dict[str, list[tuple[int, str]]] = {".": [], ",": []}
    grouping, whole = set(), False
    for line, cell in cells:
        marks = re.findall("[.,]", cell)
        if len(marks) > 1:
            grouping.add(marks[0])
            sure["," if marks[0] == "." else "."].append((line, cell))
        elif marks:
            (unsure if _MAYBE_THOUSANDS.fullmatch(cell) else sure)[marks[0]].append((line, cell))
        else:
            whole = whole or len(cell.lstrip("+-")) > 1
    uses = {mark: sure[mark] + unsure[mark] * (mark not in grouping) for mark in ".,"}
    mark, other = sorted(".,", key=lambda each: -len(uses[each]))
    if uses[other]:
        line, cell = min(uses[other])
        raise InputError(
            f"{name}, line {line}: {quoted(cell)} has {other!r} where other numbers have {mark!r}.",
            "Use one decimal mark throughout, and no separators of thousands.",
        )
    # 998 beside 1,002 suggests thousands, unless that mark is the usual one with this separator.
    if whole and unsure[mark] and not sure[mark] and (mark == ",") != (separator == ";"):
        line, cell = unsure[mark][0]
        raise InputError(
            f"{name}, line {line}: the {mark!r} in {quoted(cell)} may mark decimals or thousands.",
            "Remove separators of thousands, or give one number a fourth decimal.",
        )
    return mark
