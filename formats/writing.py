"""Write files whole or not at all, so that a failure never leaves half a file behind."""

import errno
import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from ..solver.errors import InputError
from .reading import reason


@contextmanager
def staged_file(path: Path) -> Iterator[Path]:
    """Yield a scratch file to write, which replaces `path` if the block ends without an error."""
    try:
        target = _target(path)
        scratch = _hidden_in(target.parent, path.suffix[:16])
        try:
            yield scratch
            _move(scratch, target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise unwritable(path, error) from None


@contextmanager
def staged_folder(folder: Path) -> Iterator[Path]:
    """Yield a scratch folder, whose files move into `folder` if the block ends without an error."""
    try:
        existing = next(place for place in (folder, *folder.absolute().parents) if place.exists())
        # On Windows, `tempfile` would try a protected folder two billion times.
        (scratch := _hidden_in(existing)).mkdir()
        try:
            yield scratch
            files = [path for path in sorted(scratch.rglob("*")) if path.is_file()]
            moves = [(path, _target(folder / path.relative_to(scratch))) for path in files]
            for place in sorted({folder, *(target.parent for _, target in moves)}):
                place.mkdir(parents=True, exist_ok=True)
            _move_all(moves)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    except OSError as error:
        raise unwritable(folder, error) from None


def check_writable(path: Path) -> None:
    """Fail now if the file could not be written after a long job."""
    try:
        (probe := _hidden_in(_target(path).parent)).touch()
        probe.unlink()
    except OSError as error:
        raise unwritable(path, error) from None


def _hidden_in(folder: Path, suffix: str = "") -> Path:
    return folder / f".{secrets.token_hex(6)}{suffix}"


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """Set each old file aside, so that all can be put back if another program holds one open."""
    old_files = []
    with ExitStack() as undo:
        for source, target in moves:
            try:
                if target.exists():
                    shutil.copymode(target, source)
                    old_files.append(target.rename(_hidden_in(target.parent)))
                    undo.callback(old_files[-1].replace, target)
                _move(source, target)
                undo.callback(target.unlink)
            except OSError as error:
                raise unwritable(target, error) from None
        undo.pop_all()
    for old in old_files:
        old.unlink()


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
        with staged_file(target) as nearby:  # a link has led to another disk
            shutil.copyfile(source, nearby)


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
