"""Write files whole or not at all, so that a failure never leaves half a file behind."""

import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..solver.errors import InputError
from .reading import reason


@contextmanager
def staged_file(path: Path) -> Iterator[Path]:
    """Yield a scratch file to write, which replaces `path` if the block ends without an error."""
    try:
        target = replaceable_file(path)
        scratch = _hidden_in(target.parent, path.suffix[:16])
        try:
            yield scratch
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise unwritable(path, error) from None


def check_writable(path: Path) -> None:
    """Fail now if the file could not be written after a long job."""
    try:
        (probe := _hidden_in(replaceable_file(path).parent)).touch()
        probe.unlink()
    except OSError as error:
        raise unwritable(path, error) from None


def _hidden_in(folder: Path, suffix: str = "") -> Path:
    return folder / f".{secrets.token_hex(6)}{suffix}"


def replaceable_file(path: Path) -> Path:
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


def write_text(path: Path, text: str) -> None:
    with staged_file(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")


def file_stem(name: str) -> str:
    """Make a name safe to use in a file's name on any system. It cannot lead to another folder."""
    return re.sub(r"[^\w-]", "_", name)[:40]


def unwritable(path: Path, error: OSError) -> InputError:
    remedy = "Choose a folder that you can write to."
    if os.name == "nt" and isinstance(error, PermissionError) and path.suffix:
        remedy = f"If another program has it open, close it there. Otherwise {remedy.lower()}"
    return InputError(f"Cannot write {path}: {reason(error).rstrip('.')}.", remedy)
