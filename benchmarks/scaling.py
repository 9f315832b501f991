"""How reading, analysis and tracing grow with ten times the joints or the frames."""

import tempfile
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import ezdxf

import saddleflex
from frameworks import case, trussed
from timing import Row, seconds, shown


def peak_bytes(job: Callable[[], object]) -> int:
    """Of Python's objects and numpy's arrays; SuperLU's own memory is not seen."""
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def tenfold(name: str, small: Callable[[], object], large: Callable[[], object]) -> Row:
    short, long = seconds(small, large, repeats=3)
    little, much = peak_bytes(small), peak_bytes(large)
    ratio = f"{long / short:.2g}× the time, {much / little:.2g}× the memory"
    return Row(name, f"{shown(long)}, {much / 1e6:.0f} MB", f"a tenth, {shown(short)}", ratio)


def written(framework: saddleflex.Framework, folder: str, extension: str) -> Path:
    path = Path(folder, f"{len(framework.joints)}.{extension}")
    if extension != "dxf":
        saddleflex.save(framework, path)
        return path
    document = ezdxf.new()
    for start, end in framework.joints[framework.bars].tolist():
        document.modelspace().add_line(start, end)
    document.saveas(path)
    return path


def anew(job: Callable[[saddleflex.Framework], object], framework: saddleflex.Framework) -> None:
    """Nothing that was worked out for a framework may serve the next run."""
    job(framework.replace())


def rows() -> Iterator[Row]:
    sizes = [trussed(case("heptagon-2-singular"), count) for count in (1000, 10_000)]
    with tempfile.TemporaryDirectory() as folder:
        for extension in ("json", "dxf", "obj", "fold"):
            jobs = (partial(saddleflex.load, written(size, folder, extension)) for size in sizes)
            yield tenfold(f"reading `.{extension}`, 10,000 joints", *jobs)
    for job in (saddleflex.analyze, saddleflex.trace):
        yield tenfold(
            f"`{job.__name__}`, 10,000 joints", *(partial(anew, job, size) for size in sizes)
        )
    jobs = (partial(saddleflex.trace, case("jansen"), frames) for frames in (10_000, 100_000))
    yield tenfold("`trace`, 100,000 frames", *jobs)
