"""Read a file within the limit on its size, in whichever encoding it was saved."""

import codecs
import os
from pathlib import Path

from ..solver.errors import InputError

MOST_BYTES = 100_000_000
MOST_NESTING = 32
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def path_from(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"A {type(path).__name__} is no path.", "Give the file's name.")
    return Path(path)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            # A pipe or a device has no size, so the reading is bounded too.
            size = os.fstat(file.fileno()).st_size
            data = b"" if size > MOST_BYTES else file.read(size or MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot read {path}: {reason(error)}.", "Check the file's name and permissions."
        ) from None
    if max(size, len(data)) > MOST_BYTES:
        raise InputError(
            f"{path.name} is larger than the limit of {MOST_BYTES // 10**6} MB.",
            "Check that it is the right file, or split the drawing up.",
        )
    return data


def decoded(data: bytes, name: str) -> str:
    """Decode text in any encoding that editors commonly save, and normalize its line ends."""
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding).removesuffix("\x1a")  # how DOS ended a file
        except UnicodeDecodeError:
            continue
        return text.replace("\r\n", "\n").replace("\r", "\n")
    raise InputError(f"{name} is not text, or is cut off.", "Save it again as UTF-8.")


def _encodings(data: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [encoding]
    if data[:4].count(0) == 3:
        return ["utf-32-be" if data[0] == 0 else "utf-32-le"]
    if b"\0" in data[:2]:
        return ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    return ["utf-8", "cp1252", "latin-1"]


def reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()
