"""Writing files: whole, or not at all."""

import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from ..solver.errors import InputError
from .reading import reason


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
        f"Cannot write {path}: {reason(error)}.", "Choose a folder that you can write to."
    )
