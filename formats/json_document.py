"""Check the values in a JSON file, and report each error with the line on which it stands."""

import json
import re
from collections.abc import Collection
from difflib import get_close_matches
from typing import Any

from ..solver.errors import InputError
from ..solver.units import METRES_PER_UNIT
from ..solver.wording import listing
from .json_syntax import DuplicateKeys, Place, line_of, normalized, parse_json

_LARGEST_NUMBER = 1e300  # JSON's integers have no bound, but they must fit a float
_NUMBER = re.compile(r"\s*[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?\s*", re.ASCII)
_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_UNIT_NAMES = {
    "millimetre": "mm", "millimeter": "mm", "centimetre": "cm", "centimeter": "cm", "metre": "m",
    "meter": "m", "inch": "in", "inches": "in", "foot": "ft", "feet": "ft",
}  # fmt: skip


class Document:
    """A parsed JSON file, with methods that check the type of a value in it.

    Each method takes the value, its `place` (the keys and list positions that lead to it from the
    root) and `what` a message should call it.
    """

    def __init__(self, text: str, name: str) -> None:
        self.root, self._text = parse_json(text, name)
        self.name = name

    def error(self, place: Place, cause: str, remedy: str, **culprits: Any) -> InputError:
        line = line_of(self._text, place)
        return InputError(f"{self.name}, line {line}: {cause}", remedy, **culprits)

    def table(
        self, value: Any, place: Place, what: str, keys: Collection[str] | None = None
    ) -> dict[str, Any]:
        """Check that the value is an object with no repeated key, and none outside `keys`."""
        if not isinstance(value, dict):
            raise self.error(place, f"{what} is not an object.", 'Write it as {"name": value}.')
        if isinstance(value, DuplicateKeys):
            key = value.repeated
            raise self.error((*place, key), f'"{key}" stands twice.', "Rename or remove one.")
        if keys is None or all(key in keys for key in value):
            return value
        value = self.respelt(value, place, keys)
        for key in (key for key in value if key not in keys):
            raise self.error((*place, key), f'the key "{key}" is unknown.', hint(key, keys))
        return value

    def respelt(self, table: dict[str, Any], place: Place, keys: Collection[str]) -> dict[str, Any]:
        """Return the table with those of its keys that stand for one of `keys` spelt that way."""
        mended: dict[str, Any] = {}
        for typed, value in table.items():
            if (key := keyword(typed, keys)) in mended:
                raise self.error((*place, typed), f'"{key}" stands twice.', "Remove one.")
            mended[key] = value
        return mended

    def items(self, value: Any, place: Place, what: str) -> list[Any]:
        if not isinstance(value, list):
            raise self.error(place, f"{what} is not a list.", "Write it in square brackets.")
        return value

    def entries(self, table: dict[str, Any], key: str, at: Place = ()) -> list[tuple[Any, Place]]:
        """Return the items of an optional list in a table, each with its place."""
        items = self.items(table.get(key, []), (*at, key), f'"{key}"')
        return [(item, (*at, key, row)) for row, item in enumerate(items)]

    def number(self, value: Any, place: Place, what: str) -> float:
        number = value if type(value) is float else unquoted(value)
        if type(number) not in (int, float) or not abs(number) < _LARGEST_NUMBER:
            remedy = "Give a finite number, such as 2.5, with no comma or unit."
            raise self.error(place, f"{what} is {shown(value)}.", remedy)
        return float(number)

    def flag(self, value: Any, place: Place, what: str) -> bool:
        if isinstance(value, bool):
            return value
        if (word := str(value).strip().lower()) not in _FLAGS:
            raise self.error(place, f"{what} is {shown(value)}.", "Write true or false.")
        return _FLAGS[word]

    def text(self, value: Any, place: Place, what: str) -> str:
        if not isinstance(value, str) or not value or re.search("[\ud800-\udfff]", value):
            raise self.error(place, f"{what} is {shown(value)}.", "Give some text, in quotes.")
        return value


def unquoted(value: Any) -> Any:
    """Return the number that a text spells, and anything else as it is."""
    return float(value) if isinstance(value, str) and _NUMBER.fullmatch(value) else value


def keyword(value: Any, known: Collection[str]) -> Any:
    """Return the known word that differs only in case or separators, or else the value."""
    if not isinstance(value, str) or value in known:
        return value
    return next((word for word in known if normalized(word) == normalized(value)), value)


def unit_meant(value: Any) -> Any:
    """Return the symbol of a unit that is spelt in some usual way, or else the value."""
    word = str(value).strip(" .").lower()
    symbol = _UNIT_NAMES.get(word) or _UNIT_NAMES.get(word.removesuffix("s"), word)
    return symbol if symbol in METRES_PER_UNIT else value


def shown(value: Any) -> str:
    """Return a value as JSON, cut short enough for a message."""
    text = json.dumps(value, ensure_ascii=False).encode(errors="backslashreplace").decode()
    return text if len(text) <= 40 else f"{text[:37]}..."


def hint(word: str, known: Collection[str]) -> str:
    """Return a remedy for an unknown word: the known word most like it, or else the choices."""
    similar = get_close_matches(word[:80], choices := list(known)[:2000], 1)
    similar = similar or get_close_matches(word[:80].lower(), choices, 1)
    return f'Did you mean "{similar[0]}"?' if similar else f"Use one of {listing(known, 12)}."
