"""The one place where files are read as text, and the one where they are written."""

import codecs
import os
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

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


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            # A pipe or a device has no size, so the reading is bounded too.
            size = os.fstat(file.fileno()).st_size
            data = b"" if size > MOST_BYTES else file.read(size or MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot read {path}: {_reason(error)}.", "Check the file's name and permissions."
        ) from None
    if max(size, len(data)) > MOST_BYTES:
        raise InputError(
            f"{path.name} is larger than the limit of {MOST_BYTES // 10**6} MB.",
            "Check that it is the right file, or split the drawing up.",
        )
    return data


def decoded(data: bytes, name: str) -> str:
    """The text, in whichever encoding editors commonly save."""
    for encoding in _encodings(data):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise InputError(f"{name} is not text, or is cut off.", "Save it again as UTF-8.")


def _encodings(data: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [encoding]
    if b"\0" in data[:2]:
        return ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    return ["utf-8", "cp1252", "latin-1"]


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch file that takes the place of `path` only once it is whole."""
    scratch = path.parent / f".{secrets.token_hex(6)}{path.suffix}"
    try:
        try:
            yield scratch
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise unwritable(path, error) from None


@contextmanager
def filling(folder: Path) -> Iterator[Path]:
    """A scratch folder whose files move into `folder` only once all of them are whole."""
    try:
        existing = next(place for place in (folder, *folder.absolute().parents) if place.exists())
        with TemporaryDirectory(prefix=".", dir=existing) as name:
            scratch = Path(name)
            yield scratch
            files = [path for path in sorted(scratch.rglob("*")) if path.is_file()]
            moves = [(path, folder / path.relative_to(scratch)) for path in files]
            for _, target in moves:
                if target.is_dir():
                    raise IsADirectoryError(f"{target.name} is a folder")
            for place in sorted({folder, *(target.parent for _, target in moves)}):
                place.mkdir(parents=True, exist_ok=True)
            for source, target in moves:
                source.replace(target)
    except OSError as error:
        raise unwritable(folder, error) from None


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")


def file_stem(name: str) -> str:
    """A name as part of a file's name on any system: it can name no other folder."""
    return re.sub(r"[^\w-]", "_", name)[:40]


def unwritable(path: Path, error: OSError) -> InputError:
    return InputError(
        f"Cannot write {path}: {_reason(error)}.", "Choose a folder that you can write to."
    )


def _reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()
