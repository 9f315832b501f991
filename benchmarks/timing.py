"""Timing two jobs side by side, and the rows of the table."""

import gc
from collections.abc import Callable
from dataclasses import dataclass
from statistics import median
from time import perf_counter


@dataclass(frozen=True)
class Row:
    job: str
    ours: str
    peer: str
    ratio: str
    target: str = ""
    met: bool | None = None

    def __str__(self) -> str:
        verdict = {True: "met", False: "**missed**", None: ""}[self.met]
        return (
            f"| {self.job} | {self.ours} | {self.peer} | {self.ratio} | {self.target} | {verdict} |"
        )


HEADER = "| job | saddleflex | beside | ratio | target | |\n|---|---|---|---|---|---|"


def seconds(
    *jobs: Callable[[], object], repeats: int = 5, clock: Callable[[], float] = perf_counter
) -> list[float]:
    """The median time of each job, warm. They take turns, so a busy machine slows all alike."""
    times: list[list[float]] = [[] for _ in jobs]
    for _ in range(repeats + 1):
        for job, taken in zip(jobs, times, strict=True):
            gc.disable()  # as timeit does: the peers' many objects would make a collection slow
            began = clock()
            job()
            taken.append(clock() - began)
            gc.enable()
    return [median(taken[1:]) for taken in times]


def shown(time: float) -> str:
    return f"{time:.3g} s" if time >= 1 else f"{time * 1e3:.3g} ms"


def speed_up(job: str, ours: float, peer: str, theirs: float, target: float | None = None) -> Row:
    ratio = theirs / ours
    met = None if target is None else ratio >= target
    goal = "" if target is None else f"{target:g}×"
    return Row(
        job,
        shown(ours),
        f"{peer}, {shown(theirs)}",
        f"{float(f'{ratio:.3g}'):,g}× as fast",
        goal,
        met,
    )


def slow_down(job: str, ours: float, peer: str, theirs: float, most: float) -> Row:
    ratio, beside = ours / theirs, f"{peer}, {shown(theirs)}"
    return Row(
        job, shown(ours), beside, f"{ratio:.3g}× the time", f"at most {most:g}×", ratio <= most
    )
