"""Replace one set of files in a folder by another, and touch no file of the user's."""

import shutil
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

from ..solver.errors import InputError
from ..solver.wording import listing
from .writing import replaceable_file, unwritable


def replace_files(
    folder: Path, files: Mapping[str, bytes], earlier: Sequence[str], job: str
) -> None:
    """Write all the `files` in place of the `earlier` ones, or change nothing.

    The earlier files leave, last to first, before the new ones arrive, first to last. So a killed
    run leaves no mixture, and a list that comes first is there whenever one of its files is.
    The next run of the same `job` clears away a killed run's scratch folder.
    """
    scratch = folder / f".{job}.saddleflex"
    try:
        targets = {name: replaceable_file(folder / name) for name in files}
        _refuse_others(folder, files, earlier)
        folder.mkdir(parents=True, exist_ok=True)
        shutil.rmtree(scratch, ignore_errors=True)
        scratch.mkdir()
        try:
            for name, content in files.items():
                (scratch / name).write_bytes(content)
                if targets[name].exists():
                    shutil.copymode(targets[name], scratch / name)
            leaving = dict.fromkeys(targets.get(name, folder / name) for name in [*earlier, *files])
            moves = [(path, scratch / f".{n}") for n, path in enumerate(leaving) if path.exists()]
            _move_all([*reversed(moves), *((scratch / name, targets[name]) for name in files)])
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    except OSError as error:
        raise unwritable(folder, error) from None


def start_of(path: Path, size: int = 1 << 27) -> bytes:
    """Return the first bytes of an ordinary file, and none for anything else."""
    with suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(size)
    return b""


def _refuse_others(folder: Path, files: Mapping[str, bytes], earlier: Sequence[str]) -> None:
    ours = {name.casefold(): folder / name for name in earlier}

    def would_be_lost(name: str) -> bool:
        path, twin = folder / name, ours.get(name.casefold())
        if not path.exists() or (twin and twin.exists() and twin.samefile(path)):
            return False
        return bool(path.stat().st_size) and path.read_bytes() != files[name]

    if lost := listing(filter(would_be_lost, files), 3):
        raise InputError(
            f"Writing to {folder} would replace {lost}, which saddleflex did not write, or which "
            "has been changed since.",
            "Move or rename what you want to keep, or choose another folder.",
        )


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """Make every move, or undo them all, as when another program holds a file open."""
    with ExitStack() as undo:
        for source, target in moves:
            try:
                shutil.move(source, target)  # a link may lead to another disk
            except OSError as error:
                raise unwritable(target if source.name == target.name else source, error) from None
            undo.callback(shutil.move, target, source)
        undo.pop_all()
