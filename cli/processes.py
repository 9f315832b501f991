"""Run a survey's tasks on local processes.

The standard library's pools will not do, because they cannot tell which task a dead worker held,
and cannot stop a worker in the middle of a task.
"""

import multiprocessing
import os
import signal
import threading
from collections import Counter, deque
from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing.connection import wait
from typing import Any

from .survey_tasks import Outcome, Task, failure_text

_ATTEMPTS = 3
# Windows cannot wait for more pipes than this at once.
_MOST_WORKERS_ON_WINDOWS = 60
_THREAD_COUNTS = (
    "MKL_NUM_THREADS",
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


def run_on_processes(tasks: Sequence[Task], jobs: int | None) -> Generator[Outcome, None, None]:
    """Yield each task's outcome once, as it finishes. Closing the generator ends the workers."""
    jobs = jobs or _cores()
    if os.name == "nt":
        jobs = min(jobs, _MOST_WORKERS_ON_WINDOWS)
    waiting, deaths = deque(tasks), Counter[Task]()
    idle: list[Any] = []
    busy: dict[Any, Task] = {}
    with ExitStack() as workers:
        while waiting or busy:
            while waiting and len(busy) < jobs:
                pipe = idle.pop() if idle else workers.enter_context(_worker())
                busy[pipe] = waiting.popleft()
                with suppress(OSError):  # a dead worker shows when its pipe is read
                    pipe.send(busy[pipe])
            # With no timeout, Windows would not wake for Ctrl-C.
            ready: list[Any] = wait(list(busy), timeout=0.5)
            for pipe in ready:
                task = busy.pop(pipe)
                try:
                    outcome = pipe.recv()
                    idle.append(pipe)
                except (EOFError, OSError):
                    deaths[task] += 1
                    if deaths[task] < _ATTEMPTS:
                        waiting.append(task)
                        continue
                    outcome = f"its worker died {_ATTEMPTS} times, perhaps for lack of memory"
                yield task, outcome


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def _worker() -> Iterator[Any]:
    """Start a worker process and yield the pipe to it. The worker is killed on exit."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(theirs,), daemon=True)
    with theirs, _worker_environment():
        process.start()
    with ours:
        try:
            yield ours
        finally:
            process.kill()
            process.join()


@contextmanager
def _worker_environment() -> Iterator[None]:
    """Make a process that starts in this block use one thread and ignore Ctrl-C.

    The worker must inherit both, because it imports numpy before any code of ours runs.
    """
    before = {name: os.environ[name] for name in _THREAD_COUNTS if name in os.environ}
    os.environ.update(dict.fromkeys(_THREAD_COUNTS, "1"))
    try:
        with ExitStack() as restore:
            if threading.current_thread() is threading.main_thread():
                handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
                restore.callback(signal.signal, signal.SIGINT, handler)
            yield
    finally:
        for name in _THREAD_COUNTS:
            del os.environ[name]
        os.environ.update(before)


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Windows does not pass this on
    with suppress(EOFError, OSError):  # the command has gone
        while True:
            task = pipe.recv()
            try:
                outcome = task.run()
            except Exception as error:  # noqa: BLE001 (it is reported, and the other tasks go on)
                outcome = failure_text(error)
            pipe.send(outcome)
