"""Try every bar of each framework as the free one, and rank the bars."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from contextlib import ExitStack, closing
from dataclasses import asdict
from functools import partial
from math import isfinite
from pathlib import Path
from typing import Any

from ..formats.survey_log import SurveyLog, open_log
from ..solver.errors import InputError
from ..solver.framework.arguments import precision_from
from ..solver.search.results import Stopped
from ..solver.search.survey import Candidate, check_budget, ranked
from ..solver.steps import Progress, Steps
from .output import Answer, table, with_progress
from .reading_flags import loaded
from .search_flags import add_budget
from .survey_tasks import Outcome, SurveyFile, Task, read_files


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", type=Path, metavar="FILE", help="a framework file, or a folder of them"
    )
    parser.add_argument(
        "--out", type=Path, metavar="JSONL", help="append a line for each bar, and resume from it"
    )
    parser.add_argument("--jobs", type=int, metavar="N", help="bars at once (default: every core)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    parser.add_argument(
        "--distinct", action="store_true", help="search for designs and count them; often quicker"
    )
    add_budget(parser)


def run(options: Namespace) -> Answer:
    # Imported here so that the other commands start without them.
    from .cluster import connect, run_on_cluster
    from .processes import run_on_processes

    files = _checked_files(options)
    with ExitStack() as stack:
        on_cluster = options.scheduler is not None
        client = stack.enter_context(connect(options.scheduler)) if on_cluster else None
        log = stack.enter_context(open_log(options.out)) if options.out else None
        resumed = _resume(files, log) if log else 0
        tasks = [task for file in files for task in file.tasks if task.bar not in file.candidates]
        outcomes = (
            run_on_cluster(client, tasks, options.jobs)
            if on_cluster
            else run_on_processes(tasks, options.jobs)
        )
        with closing(outcomes):
            with_progress(_collect(outcomes, files, log, resumed))
    if not any(file.candidates for file in files):
        failure = next(text for file in files for text in file.failures.values())
        raise InputError(
            f"Every task failed: {failure.rstrip('.')}.",
            "Check that the workers, and a cluster's scheduler, can run this saddleflex.",
        )
    lines = [line for file in files for line in _lines(file, distinct=options.distinct)]
    if options.out:
        lines.append(f"The results are in {options.out}; {resumed} were there already.")
    return Answer({"files": [_fields(file) for file in files], "resumed": resumed}, lines)


def _checked_files(options: Namespace) -> list[SurveyFile]:
    check_budget(options.seed, options.seconds)
    precision_from(options.precision)  # a fault here would be blamed on every file
    if options.jobs is not None and options.jobs < 1:
        raise InputError(f"--jobs is {options.jobs}.", "Give 1 or more.")
    if options.scheduler is not None and not options.scheduler.strip():
        raise InputError("--scheduler is empty.", "Give its address as tcp://HOST:PORT.")
    read, budget = partial(loaded, options), (options.seed, options.seconds)
    files = read_files(options.files, options.out, *budget, read, distinct=options.distinct)
    if all(file.error for file in files):
        raise InputError("There is no framework to survey.", str(files[0].error))
    return files


def _resume(files: list[SurveyFile], log: SurveyLog) -> int:
    """Take over the results that the log already holds, and return how many there are.

    Unreadable files that the log does not mention yet are added to it.
    """
    for file in files:
        if file.error and (file.key, None) not in log.earlier:
            log.append({"file": file.name, "key": file.key, "bar": None, "error": file.error})
        for task in file.tasks:
            if candidate := log.earlier.get((task.key, task.bar)):
                file.candidates[task.bar] = candidate
    return sum(len(file.candidates) for file in files)


def _collect(
    outcomes: Iterable[Outcome], files: list[SurveyFile], log: SurveyLog | None, resumed: int
) -> Steps[None]:
    by_key = {file.key: file for file in files}
    total = sum(len(file.tasks) for file in files)
    for done, (task, outcome) in enumerate(outcomes, start=resumed + 1):
        file = by_key[task.key]
        if isinstance(outcome, str):
            file.failures[task.bar] = outcome  # not logged, so that the next run tries again
        else:
            file.candidates[task.bar] = outcome
            if log:
                log.append(_record(file, task, outcome))
        yield Progress(done / total, f"{done} of {total} bars tried")


def _record(file: SurveyFile, task: Task, candidate: Candidate) -> dict[str, Any]:
    budget = {"seed": task.seed, "seconds": task.seconds if isfinite(task.seconds) else None}
    return {"file": file.name, "key": task.key} | budget | asdict(candidate)


def _fields(file: SurveyFile) -> dict[str, Any]:
    return {
        "file": file.name,
        "error": file.error,
        "bars": [asdict(candidate) for candidate in ranked(file.candidates.values())],
        "failed": [{"bar": bar, "error": text} for bar, text in sorted(file.failures.items())],
    }


def _lines(file: SurveyFile, *, distinct: bool) -> list[str]:
    candidates = ranked(file.candidates.values())
    count = "designs" if distinct else "saddles"
    rows = [
        [
            c.label,
            f"{getattr(c, count)}{'+ (time ran out)' if c.stopped == Stopped.TIME else ''}",
            f"{c.length:.7g}",
            f"{c.free_length:.7g}",
            f"{c.free_length / c.length - 1:+z.1%}",
            f"{c.distance:.3g}",
            "yes" if c.certified else "no",
        ]
        for c in candidates
        if c.free_length is not None
    ]
    header = ["bar", count, "length", "free length", "change", "from drawing", "certified"]
    lines = [
        *([file.error] if file.error else table(header, rows)),
        *(f"{c.label}: {c.reason}" for c in candidates if c.reason),
        *(f"Bar number {bar} failed: {text}" for bar, text in sorted(file.failures.items())),
    ]
    return [file.name, *(f"  {line}" for line in lines)]
