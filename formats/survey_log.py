"""A survey's log: one line of JSON for each finished task, so that a later run can resume."""

import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields
from io import FileIO
from pathlib import Path
from typing import Any

from ..solver.errors import InputError
from ..solver.search.survey import Candidate
from .writing import unwritable

_HEADER = {"format": "saddleflex-survey", "version": 1}
# Every line starts so, which tells a line that was cut short from somebody else's text.
_START = json.dumps(_HEADER).encode()[:-1] + b","
_CANDIDATE_FIELDS = [field.name for field in fields(Candidate)]
_ABSENT_IN_OLD_LOGS = {"designs": None}
# Windows keeps readers out of a locked range, so the lock lies past the end of the file.
_LOCKED_BYTE = 2**31 - 2


@dataclass(frozen=True)
class SurveyLog:
    """An open, locked file to which a survey appends its results.

    `earlier` holds what earlier runs wrote, by key and bar. For an input that could not be read,
    both the bar and the candidate are None.
    """

    earlier: dict[tuple[str, int | None], Candidate | None]
    _path: Path
    _file: FileIO

    def append(self, record: dict[str, Any]) -> None:
        line = json.dumps(_HEADER | record).encode() + b"\n"
        try:
            while line:
                line = line[self._file.write(line) :]
            os.fsync(self._file.fileno())
        except OSError as error:
            raise unwritable(self._path, error) from None


@contextmanager
def open_log(path: Path) -> Iterator[SurveyLog]:
    """Open and lock the log for this run. A last line that was cut short is dropped."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a file.", "Name a file, such as results.jsonl.")
        file = FileIO(path, "a+")
    except OSError as error:
        raise unwritable(path, error) from None
    with file:
        _lock(file, path)
        file.seek(0)
        start = file.read(len(_START))
        if not _START.startswith(start):
            raise InputError(
                f"{path} does not hold a survey that this saddleflex can add to.",
                "Name a new file for the results.",
            )
        *lines, torn = (start + file.readall()).split(b"\n")
        if not _START.startswith(torn[: len(_START)].rstrip(b"\0")):  # a power cut leaves zeros
            raise _damaged(path, len(lines) + 1)
        earlier = dict(_entry(line, path, n) for n, line in enumerate(lines, 1) if line.strip())
        if torn:
            file.truncate(file.tell() - len(torn))
        yield SurveyLog(earlier, path, file)


def _entry(line: bytes, path: Path, number: int) -> tuple[tuple[str, int | None], Candidate | None]:
    try:
        record = _ABSENT_IN_OLD_LOGS | json.loads(line)
        if line.startswith(_START):
            key, bar = str(record["key"]), record["bar"]
            if bar is None:
                return (key, None), None
            return (key, int(bar)), Candidate(**{name: record[name] for name in _CANDIDATE_FIELDS})
    except (ValueError, KeyError, TypeError):
        pass
    raise _damaged(path, number)


def _damaged(path: Path, number: int) -> InputError:
    return InputError(
        f"Line {number} of {path} is not a survey's result.", "Delete it, or name a new file."
    )


def _lock(file: FileIO, path: Path) -> None:
    """Lock the file. The system releases the lock when the process ends, even in a crash."""
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(_LOCKED_BYTE)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        raise InputError(
            f"Another survey is writing to {path}.", "Wait until it ends, or name another file."
        ) from None
    except OSError as error:
        raise InputError(
            f"Cannot lock {path}: {error.strerror}.", "Name a file on a local disk."
        ) from None
