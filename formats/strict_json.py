"""Parse JSON strictly, and report each error with the line on which it stands."""

import json
import math
import re
from collections.abc import Collection
from difflib import get_close_matches
from typing import Any

import numpy as np

from ..solver.errors import InputError
from ..solver.wording import listing
from .reading import MOST_NESTING

Place = tuple[str | int, ...]
_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|[{}\[\],:]|[^\s{}\[\],:"]+')
_NOT_MARKS = bytes(byte for byte in range(256) if byte not in b'[]{}"')
_LARGEST_NUMBER = 1e300  # JSON's integers have no bound, but they must fit a float


class _Repeats(dict[str, Any]):
    """This marks a JSON object in which the key `repeated` stood twice."""

    repeated: str


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    plain = dict(pairs)
    if len(plain) == len(pairs):
        return plain
    marked, seen = _Repeats(plain), set()
    for key, _ in pairs:
        if key in seen:
            marked.repeated = key
        seen.add(key)
    return marked


class Document:
    """A document is a parsed JSON file, with methods that check the type of a value in it.

    Each method takes the value, its `place` (the keys and list positions that lead to it from the
    root) and `what` a message should call it.
    """

    def __init__(self, text: str, name: str) -> None:
        self._text, self._name = text, name
        self._check_nesting()
        try:
            self.root = json.loads(text, object_pairs_hook=_object)
        except json.JSONDecodeError as error:
            if not text.strip():
                raise InputError(f"{name} is empty.", "Get a whole copy of it.") from None
            cut_off = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
            raise InputError(
                f"{name}, line {error.lineno}: "
                + ("the file is cut off." if cut_off else f"not valid JSON ({error.msg})."),
                "Get a whole copy of it." if cut_off else f"Mend it at column {error.colno}.",
            ) from None
        except ValueError:
            raise InputError(
                f"{name} has a number too long to read.",
                "Check that it is a framework file.",
            ) from None

    def _check_nesting(self) -> None:
        bare = self._text.replace("\\\\", "").replace('\\"', "").encode("ascii", "ignore")
        marks = np.frombuffer(bare.translate(None, _NOT_MARKS), dtype=np.uint8)
        depth, quoted = 0, 0
        for chunk in np.array_split(marks, 1 + len(marks) // 10**6):
            quotes = quoted + np.cumsum(chunk == ord('"'))
            steps = np.isin(chunk, list(b"[{")).astype(int) - np.isin(chunk, list(b"]}"))
            depths = depth + np.cumsum(steps * (quotes % 2 == 0))
            if depths.max(initial=0) > MOST_NESTING:
                raise InputError(
                    f"{self._name} has brackets nested more than {MOST_NESTING} deep.",
                    "Check that it is a framework file.",
                )
            depth, quoted = (depths[-1], quotes[-1]) if len(chunk) else (0, 0)

    def error(self, place: Place, cause: str, remedy: str, **culprits: Any) -> InputError:
        return InputError(f"{self._name}, line {self._line(place)}: {cause}", remedy, **culprits)

    def _line(self, place: Place) -> int:
        """Return the line of a place. For a repeated key, it is the line of the last one.

        The text is scanned again here, so that a file without errors pays nothing for line numbers.
        """
        here: list[str | int] = []
        offset, previous = 0, ""
        for match in _TOKEN.finditer(self._text):
            token = match.group()
            if token in ("}", "]"):
                here.pop()
            elif token == ",":
                here[-1] = here[-1] + 1 if isinstance(here[-1], int) else ""
            elif here and isinstance(here[-1], str) and previous in ("{", ","):
                here[-1] = json.loads(token)
            elif token != ":":
                if len(here) == len(place) and tuple(here) == place:
                    offset = match.start()
                if token in ("{", "["):
                    here.append("" if token == "{" else 0)
            previous = token
        return self._text.count("\n", 0, offset) + 1

    def table(
        self, value: Any, place: Place, what: str, keys: Collection[str] | None = None
    ) -> dict[str, Any]:
        """Check that the value is an object with no repeated key, and none outside `keys`."""
        if not isinstance(value, dict):
            raise self.error(place, f"{what} is not an object.", 'Write it as {"name": value}.')
        if isinstance(value, _Repeats):
            key = value.repeated
            raise self.error((*place, key), f'"{key}" stands twice.', "Rename or remove one.")
        for key in value if keys is not None else ():
            if keys is not None and key not in keys:
                raise self.error((*place, key), f'the key "{key}" is unknown.', hint(key, keys))
        return value

    def items(self, value: Any, place: Place, what: str) -> list[Any]:
        if not isinstance(value, list):
            raise self.error(place, f"{what} is not a list.", "Write it in square brackets.")
        return value

    def number(self, value: Any, place: Place, what: str) -> float:
        if type(value) not in (int, float) or not abs(value) < _LARGEST_NUMBER or math.isnan(value):
            raise self.error(
                place, f"{what} is {shown(value)}.", "Give a finite number, without quotes."
            )
        return float(value)

    def flag(self, value: Any, place: Place, what: str) -> bool:
        if not isinstance(value, bool):
            raise self.error(place, f"{what} is {shown(value)}.", "Write true or false.")
        return value

    def text(self, value: Any, place: Place, what: str) -> str:
        if not isinstance(value, str) or not value or re.search("[\ud800-\udfff]", value):
            raise self.error(place, f"{what} is {shown(value)}.", "Give some text, in quotes.")
        return value


def shown(value: Any) -> str:
    """Return a value as JSON, cut short enough for a message."""
    text = json.dumps(value, ensure_ascii=False).encode(errors="backslashreplace").decode()
    return text if len(text) <= 40 else f"{text[:37]}..."


def hint(word: str, known: Collection[str]) -> str:
    """Return a remedy for an unknown word: the known word most like it, or else the choices."""
    similar = get_close_matches(word[:80], list(known)[:2000], 1)
    return f'Did you mean "{similar[0]}"?' if similar else f"Use one of {listing(known, 12)}."
