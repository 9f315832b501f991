"""Print a command's answer on standard output, and its progress on standard error."""

import errno
import json
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from time import monotonic
from typing import Any, TypeVar

from ..solver.arrays import Floats
from ..solver.framework.framework import Framework
from ..solver.steps import Progress, Steps, finish

T = TypeVar("T")
# In characters: the progress bar, and a terminal that does not tell its width.
_BAR, _COLUMNS = 20, 80


@dataclass(frozen=True)
class Answer:
    """A command's output in two forms: `fields` for `--json`, and `lines` for a person."""

    fields: dict[str, Any]
    lines: list[str]

    def show(self, as_json: bool) -> None:
        text = json.dumps(self.fields) if as_json else "\n".join(filter(None, self.lines))
        try:
            print(text, flush=True)
        except OSError as error:
            if os.name == "nt" and error.errno == errno.EINVAL:  # its word for a closed pipe
                raise BrokenPipeError from None
            raise


def positions(framework: Framework, joints: Floats) -> dict[str, list[float]]:
    return dict(zip(framework.names, joints.tolist(), strict=True))


def table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> list[str]:
    """Return the lines of a table with aligned columns, or no lines if it has no rows."""
    cells = [header, *([str(cell) for cell in row] for row in rows)]
    widths = [max(len(row[column]) for row in cells) for column in range(len(header))]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells] if rows else []


def with_progress(steps: Steps[T]) -> T:
    """Run the steps, show their progress, and return their result."""
    with progress_bar() as report:
        return finish(steps, report)


@contextmanager
def progress_bar() -> Iterator[Callable[[Progress], None]]:
    """Yield a function that shows progress on standard error.

    A terminal gets one bar that keeps changing. A log gets a new line every few seconds.
    """
    terminal = sys.stderr.isatty()
    due = monotonic() + (0.5 if terminal else 2.0)  # a short job leaves nothing in a log

    def report(progress: Progress) -> None:
        nonlocal due
        if monotonic() < due:
            return
        text = f"{progress.message}\n"
        if terminal:
            filled = "#" * round(_BAR * min(progress.fraction, 1))
            # A line that wrapped could not be written over.
            line = f"[{filled:-<{_BAR}}] {progress.message}"[: _columns() - 1]
            text = f"\r\033[K{line}"
        with suppress(OSError):  # the work goes on if nobody reads this
            print(text, end="", file=sys.stderr, flush=True)
        due = monotonic() + (0.1 if terminal else 5.0)

    try:
        yield report
    finally:
        if terminal:
            print("\r\033[K", end="", file=sys.stderr, flush=True)


def _columns() -> int:
    with suppress(OSError):
        return os.get_terminal_size(sys.stderr.fileno()).columns or _COLUMNS
    return _COLUMNS
