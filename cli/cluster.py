"""Run a survey's tasks on a Dask cluster. Dask itself reruns the tasks of a worker that dies."""

import logging
import sys
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from pkgutil import resolve_name
from time import monotonic, sleep
from typing import Any

from ..solver.errors import InputError
from .survey_tasks import Outcome, Task, failure_text

# Each task holds a copy of its framework, so the scheduler is not given all of them at once.
_MOST_SUBMITTED = 1000
_CONNECT_SECONDS, _LOOK_SECONDS, _POLL_SECONDS = 5, 2, 0.01
_NO_WORKERS = "The cluster has no workers; waiting for one. Ctrl-C stops the survey."


@contextmanager
def connect(address: str) -> Iterator[Any]:
    """Yield a client that is connected to the scheduler at this address."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask, which is not installed.",
            "Install saddleflex with its `dask` extra, or run `pip install distributed`.",
        ) from None
    with ExitStack() as cleanup:
        # It logs tracebacks for what is reported here in one line.
        logger = logging.getLogger("distributed.client")
        cleanup.callback(logger.setLevel, logger.level)
        logger.setLevel(logging.CRITICAL)
        try:
            client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError):
            raise InputError(
                f"No Dask scheduler answers at {address!r}.",
                "Start one with `dask scheduler`, and give its address as tcp://HOST:PORT.",
            ) from None
        cleanup.callback(client.close)
        yield client


def run_on_cluster(
    client: Any, tasks: Sequence[Task], jobs: int | None
) -> Generator[Outcome, None, None]:
    """Yield each task's outcome once, as it finishes. Closing the client cancels the rest."""
    from distributed import as_completed

    watch = _Watch(client)
    waiting, finished = iter(tasks), as_completed(loop=client.loop)
    submitted: dict[str, Task] = {}

    def submit(count: int) -> None:
        for task in islice(waiting, count):
            _check_connection(client.status == "running")
            future = client.submit(Task.run, task, pure=False)
            submitted[future.key] = task
            finished.add(future)

    submit(jobs or _MOST_SUBMITTED)
    while submitted:
        watch.look()
        if not finished.has_ready():
            sleep(_POLL_SECONDS)
            continue
        future = next(finished)
        try:
            outcome = future.result()
        except Exception as error:  # noqa: BLE001 (it is reported, and the other tasks go on)
            _check_connection(client.status == "running" and not isinstance(error, CancelledError))
            outcome = failure_text(error)
        yield submitted.pop(future.key), outcome
        submit(1)


class _Watch:
    """Say at once what may hold a survey up: no workers, or a machine with other versions."""

    def __init__(self, client: Any) -> None:
        self._client, self._due = client, 0.0
        self._workers: set[str] | None = None
        self._said: set[str] = set()

    def look(self) -> None:
        if monotonic() < self._due:
            return
        _check_connection(self._client.status == "running")
        with suppress(OSError):  # a worker or the scheduler is just going, as the next look shows
            if (workers := set(self._client.nthreads())) != self._workers:
                notes = sorted(set(_mismatches(self._client)) - self._said)
                self._workers, self._said = workers, {*self._said, *notes}
                for note in notes if workers else [*notes, _NO_WORKERS]:
                    print(note, file=sys.stderr, flush=True)
        self._due = monotonic() + _LOOK_SECONDS


def _mismatches(client: Any) -> Iterator[str]:
    """Yield a sentence for each version on the cluster that differs from the one here."""
    for package in ("saddleflex", "distributed"):
        name = f"{package}:__version__"
        here = resolve_name(name)
        # A function of the standard library, since one of ours might not be there to unpickle.
        answers = client.run(resolve_name, name, on_error="return").values()
        found = [("A worker", answer) for answer in answers]
        try:
            found.append(("The scheduler", client.run_on_scheduler(resolve_name, name)))
        except ImportError as error:
            found.append(("The scheduler", error))
        for machine, there in found:
            if isinstance(there, ImportError):
                yield f"{machine} has no {package}. Install {here} there."
            elif isinstance(there, str) and there != here:
                yield f"{machine} has {package} {there}, not {here}. Install {here} there."


def _check_connection(alive: bool) -> None:
    if not alive:
        raise InputError(
            "The Dask scheduler has gone, or has cancelled the survey.",
            "Run the command again when it is back; with --out it resumes.",
        )
