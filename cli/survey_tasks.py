"""Find the files of a survey, and make one task for each bar of each file."""

import json
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path

from .. import __version__
from ..formats.files import READABLE, load
from ..formats.framework_file import parse
from ..formats.framework_writer import render
from ..solver.errors import InputError
from ..solver.framework.framework import Framework
from ..solver.search.survey import Candidate, candidate_steps
from ..solver.steps import finish


@dataclass(frozen=True)
class Task:
    """A search of one framework with one of its bars free. `key` is that of its `SurveyFile`.

    It carries the framework as text, because a worker on another machine may not see the file.
    """

    key: str
    text: str = field(repr=False)
    bar: int
    seed: int
    seconds: float
    version: str
    distinct: bool

    def run(self) -> Candidate:
        if self.version != __version__:
            raise RuntimeError(f"a worker has saddleflex {__version__}, not {self.version}")
        framework = parse(self.text, "the task")
        return finish(candidate_steps(framework, self.bar, self.seed, self.seconds, self.distinct))


# A task with its candidate, or with why it failed.
Outcome = tuple[Task, Candidate | str]


@dataclass(frozen=True)
class SurveyFile:
    """One file of a survey.

    key: a digest of everything that the results depend on, so that stale ones are never reused.
    error: why the file could not be read, in which case it has no tasks.
    candidates, failures: the outcomes so far, by bar.
    """

    name: str
    key: str
    tasks: list[Task]
    error: str | None
    candidates: dict[int, Candidate] = field(default_factory=dict)
    failures: dict[int, str] = field(default_factory=dict)


def read_files(
    paths: Sequence[Path],
    out: Path | None,
    seed: int,
    seconds: float,
    read: Callable[[Path], Framework] = load,
    *,
    distinct: bool = False,
) -> list[SurveyFile]:
    """Read the files and folders. A file that is named twice, in any way, counts once."""
    files: dict[str, Path] = {}
    for path in paths:
        for file in _files_in(path, out):
            files.setdefault(_relative_name(file, out), file)
    surveyed = []
    for place, file in files.items():
        try:
            framework = read(file)
        except InputError as error:
            key = _digest(place, str(error).replace(str(file), file.name))
            surveyed.append(SurveyFile(str(file), key, [], str(error)))
            continue
        text, bars = render(framework), range(len(framework.bars))
        # The flag counts only if it is set, so that logs from before it existed still resume.
        key = _digest(place, text, seed, seconds, __version__, *["distinct"] * distinct)
        tasks = [Task(key, text, bar, seed, seconds, __version__, distinct) for bar in bars]
        surveyed.append(SurveyFile(str(file), key, tasks, None))
    return surveyed


def failure_text(error: BaseException) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split())


def _files_in(path: Path, out: Path | None) -> Iterator[Path]:
    if not os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises if permission is denied)
        yield path
        return
    files = [
        file
        for file in sorted(path.rglob("*"))
        if file.suffix.lower() in READABLE
        and not any(part.startswith(".") for part in file.relative_to(path).parts)
        and not (out and os.path.realpath(file) == os.path.realpath(out))
    ]
    if not files:
        raise InputError(
            f"There is no framework file in {path}.", "Name a folder of framework files."
        )
    yield from files


def _relative_name(file: Path, out: Path | None) -> str:
    """Return the file's path relative to the results file, so that the two can move together."""
    real = os.path.realpath(file)
    try:
        return os.path.relpath(real, Path(os.path.realpath(out)).parent) if out else real
    except ValueError:  # they are on different drives
        return real


def _digest(*parts: object) -> str:
    return sha256(json.dumps(parts).encode()).hexdigest()[:24]
