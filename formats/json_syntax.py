"""Parse JSON, also as people type it, and find the line on which a value stands."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..solver.errors import InputError
from .reading import MOST_NESTING

Place = tuple[str | int, ...]
_NOT_DELIMITERS = bytes(byte for byte in range(256) if byte not in b'[]{}"')
_STRING = r""""(?:[^"\\]|\\.)*+"?|'(?:[^'\\]|\\.)*+'?"""
_COMMENT = r"//.*|/\*(?s:.*?)(?:\*/|\Z)"
_TOKEN = re.compile(rf"""{_COMMENT}|({_STRING}|[{{}}\[\],:]|[^\s{{}}\[\],:"'/]+)""")
# What JSON5 lacks: a word processor's quotes and minus, Python's comments and constants, and the
# fence round code that was pasted from a page.
_NOT_JSON5 = re.compile(
    rf"{_STRING}|{_COMMENT}|(?P<comment>#.*|```.*)|[“”„](?P<curly>[^“”„\"\n]*+)[“”]"
    r"|(?P<word>(?i:\b(?:true|false|null|none)\b)|−)"
)


class DuplicateKeys(dict[str, Any]):
    """A JSON object in which the key `repeated` stood twice."""

    repeated: str


def normalized(word: str) -> str:
    """Return a key or a keyword without its letter case and its separators."""
    return re.sub(r"[\s_-]", "", word).casefold()


def parse_json(text: str, name: str) -> tuple[Any, str]:
    """Return the file's value, and the text in which `line_of` can find its parts."""
    _check_nesting(text, name)
    try:
        return json.loads(text, object_pairs_hook=_object), text
    except json.JSONDecodeError:
        text = _NOT_JSON5.sub(_as_json5, text)
    except ValueError:
        cause = f"{name} has a number too long to read."
        raise InputError(cause, "Check that it is a framework file.") from None
    return _parse_json5(text, name), text


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    plain = dict(pairs)
    if len(plain) == len(pairs):
        return plain
    marked, seen = DuplicateKeys(plain), set()
    for key, _ in pairs:
        if key in seen:
            marked.repeated = key
        seen.add(key)
    return marked


def _as_json5(match: re.Match[str]) -> str:
    if match.lastgroup == "comment":
        return ""
    if match.lastgroup == "curly":
        return f'"{match["curly"]}"'
    if match.lastgroup == "word":
        return match["word"].lower().replace("none", "null").replace("−", "-")
    return match[0]


def _parse_json5(text: str, name: str) -> Any:
    import pyjson5  # which a strict file need not wait for

    if not text.strip():
        raise InputError(f"{name} is empty.", "Get a whole copy of it.")
    try:
        value = pyjson5.decode(text, maxdepth=MOST_NESTING)
    except pyjson5.Json5NestingTooDeep:
        raise _too_deep(name) from None
    except pyjson5.Json5DecoderException as error:
        raise _syntax_error(text, name, str(error.message)) from None
    seen = set()
    for place, offset in _values(text):  # since the parser keeps only the last of two equal keys
        if place and isinstance(place[-1], str):
            if place in seen:
                cause = f'{name}, line {_line_at(text, offset)}: "{place[-1]}" stands twice.'
                raise InputError(cause, "Rename or remove one.")
            seen.add(place)
    return value


def _syntax_error(text: str, name: str, message: str) -> InputError:
    unclosed = message.startswith(("Unclosed", "No JSON"))
    bad_number = "Numeric" in message and text.rstrip().endswith("}")
    if unclosed and not bad_number:
        line = _line_at(text, len(text.rstrip()))
        return InputError(f"{name}, line {line}: the file is cut off.", "Get a whole copy of it.")
    near = re.search(r"near (\d+)", message)
    offset = max(int(near[1]) - 1, 0) if near else 0
    fault = (
        "a number is malformed" if bad_number else f"{text[offset : offset + 1]!r} is unexpected"
    )
    fault += ", perhaps after a missing comma" * message.startswith("Expected b'comma'")
    column = offset - text.rfind("\n", 0, offset)
    cause = f"{name}, line {_line_at(text, offset)}: not valid JSON ({fault})."
    return InputError(cause, f"Mend it at column {column}.")


def _check_nesting(text: str, name: str) -> None:
    plain = text.replace("\\\\", "").replace('\\"', "").encode("ascii", "ignore")
    delimiters = np.frombuffer(plain.translate(None, _NOT_DELIMITERS), dtype=np.uint8)
    depth, quoted = 0, 0
    for chunk in np.array_split(delimiters, 1 + len(delimiters) // 10**6):
        quotes = quoted + np.cumsum(chunk == ord('"'))
        steps = np.isin(chunk, list(b"[{")).astype(int) - np.isin(chunk, list(b"]}"))
        depths = depth + np.cumsum(steps * (quotes % 2 == 0))
        if depths.max(initial=0) > MOST_NESTING:
            raise _too_deep(name)
        depth, quoted = (depths[-1], quotes[-1]) if len(chunk) else (0, 0)


def _too_deep(name: str) -> InputError:
    cause = f"{name} has brackets nested more than {MOST_NESTING} deep."
    return InputError(cause, "Check that it is a framework file.")


def line_of(text: str, place: Place) -> int:
    """Return the line of a place, however its keys are spelt. A repeated key gives its last line.

    The text is scanned again here, so that a file without errors pays nothing for line numbers.
    """
    exact, similar, wanted = None, 0, _normalized_place(place)
    for here, offset in _values(text):
        if here == place:
            exact = offset
        elif len(here) == len(place) and _normalized_place(here) == wanted:
            similar = offset
    return _line_at(text, similar if exact is None else exact)


def _normalized_place(place: Place) -> Place:
    return tuple(normalized(step) if isinstance(step, str) else step for step in place)


def _line_at(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1


def _values(text: str) -> Iterator[tuple[Place, int]]:
    """Yield the place of each value in a text that parses, and where it begins."""
    here: list[str | int] = []
    previous = ""
    for match in _TOKEN.finditer(text):
        if (token := match[1]) is None or (token == "\ufeff"):
            continue
        if token in ("}", "]"):
            here.pop()
        elif token == ",":
            here[-1] = here[-1] + 1 if isinstance(here[-1], int) else ""
        elif here and isinstance(here[-1], str) and previous in ("{", ","):
            here[-1] = _key(token)
        elif token != ":":
            yield tuple(here), match.start()
            if token in ("{", "["):
                here.append("" if token == "{" else 0)
        previous = token


def _key(token: str) -> str:
    if token[0] not in "\"'":
        return token
    try:
        return json.loads(token) if "\\" in token else token[1:-1]
    except ValueError:
        return token[1:-1]
