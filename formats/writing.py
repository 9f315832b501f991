"""Write files whole or not at all, so that a failure never leaves half a file behind."""

import errno
import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from ..solver.errors import InputError
from .reading import reason


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch file to write, which replaces `path` if the block ends without an error."""
    try:
        target = _target(path)
        scratch = target.parent / f".{secrets.token_hex(6)}{path.suffix[:16]}"
        try:
            yield scratch
            _move(scratch, target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise unwritable(path, error) from None


@contextmanager
def filling(folder: Path) -> Iterator[Path]:
    """Yield a scratch folder, whose files move into `folder` if the block ends without an error."""
    try:
        existing = next(place for place in (folder, *folder.absolute().parents) if place.exists())
        with TemporaryDirectory(prefix=".", dir=existing) as name:
            scratch = Path(name)
            yield scratch
            files = [path for path in sorted(scratch.rglob("*")) if path.is_file()]
            moves = [(path, _target(folder / path.relative_to(scratch))) for path in files]
            for place in sorted({folder, *(target.parent for _, target in moves)}):
                place.mkdir(parents=True, exist_ok=True)
            for source, target in moves:
                _move(source, target)
    except OSError as error:
        raise unwritable(folder, error) from None


def _target(path: Path) -> Path:
    """Return the real file to replace, following any symbolic link.

    Anything but an ordinary, writable file is refused, since a move would replace a pipe or device.
    """
    if "\0" in str(path):
        raise OSError("its name holds a null character")
    if path.exists() and not path.is_file():
        raise OSError(f"{path.name} is a folder" if path.is_dir() else "it is no ordinary file")
    if path.exists() and not os.access(path, os.W_OK):
        raise OSError(f"{path.name} is read-only")
    return Path(os.path.realpath(path))


def _move(source: Path, target: Path) -> None:
    if target.exists():
        shutil.copymode(target, source)
    try:
        source.replace(target)
    except OSError as error:
        if error.errno != errno.EXDEV:
            raise
        with replacing(target) as nearby:  # a link has led to another disk
            shutil.copyfile(source, nearby)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")


def file_stem(name: str) -> str:
    """Make a name safe to use in a file's name on any system. It cannot lead to another folder."""
    return re.sub(r"[^\w-]", "_", name)[:40]


def unwritable(path: Path, error: OSError) -> InputError:
    return InputError(
        f"Cannot write {path}: {reason(error)}.", "Choose a folder that you can write to."
    )
