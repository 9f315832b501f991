"""How the time and memory of `--first` grow from 1,000 joints to 10,000."""

import resource
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import saddleflex
from frameworks import case, trussed
from timing import Row, seconds, shown, slow_down


def first_saddle(framework: saddleflex.Framework) -> None:
    if not saddleflex.search(framework, first=True, seconds=600).results:
        raise RuntimeError("No saddle was found, so the time would mean nothing.")


def search_trusses(name: str) -> None:
    first_saddle(trussed(case(name), 10_000))


def peak_megabytes(job: Callable[[], None]) -> float:
    """Of the whole process. Linux's `ru_maxrss` would include the parent's, from before exec."""
    job()
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def peak_row(job: Callable[[], None], most: int) -> Row:
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as fresh:
        peak = fresh.submit(peak_megabytes, job).result()
    return Row("its peak memory", f"{peak:.0f} MB", "", "", f"at most {most} MB", peak <= most)


def growth(name: str) -> Row:
    small, large = (trussed(case(name), count) for count in (1000, 10_000))
    short, long = seconds(lambda: first_saddle(small), lambda: first_saddle(large), repeats=3)
    return slow_down(
        f"first saddle, {name} of trusses, 10,000 joints", long, "1,000 joints", short, 15
    )


def rows() -> Iterator[Row]:
    for name in ("heptagon-1", "heptagon-2"):
        yield growth(name)
        yield peak_row(partial(search_trusses, name), 500)
    net = case("net-1024")
    yield Row(
        "first saddle, net-1024", shown(*seconds(lambda: first_saddle(net), repeats=3)), "", ""
    )
