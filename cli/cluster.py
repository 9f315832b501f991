"""Run a survey's tasks on a Dask cluster. Dask itself reruns the tasks of a worker that dies."""

import logging
import sys
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from itertools import islice
from typing import Any

from ..solver.errors import InputError
from .survey_tasks import Outcome, Task, failure_text

# Each task holds a copy of its framework, so the scheduler is not given all of them at once.
_MOST_SUBMITTED = 1000
_CONNECT_SECONDS = 5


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

    if tasks and not client.nthreads():
        print("The cluster has no workers yet; waiting for one.", file=sys.stderr, flush=True)
    waiting, finished = iter(tasks), as_completed(loop=client.loop)
    submitted: dict[str, Task] = {}

    def submit(count: int) -> None:
        for task in islice(waiting, count):
            _check_connection(client.status == "running")
            future = client.submit(Task.run, task, pure=False)
            submitted[future.key] = task
            finished.add(future)

    submit(jobs or _MOST_SUBMITTED)
    for future in finished:
        try:
            outcome = future.result()
        except Exception as error:  # noqa: BLE001 (it is reported, and the other tasks go on)
            _check_connection(client.status == "running" and not isinstance(error, CancelledError))
            outcome = failure_text(error)
        yield submitted.pop(future.key), outcome
        submit(1)


def _check_connection(alive: bool) -> None:
    if not alive:
        raise InputError(
            "The Dask scheduler has gone, or has cancelled the survey.",
            "Run the command again when it is back; with --out it resumes.",
        )
