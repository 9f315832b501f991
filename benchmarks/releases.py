"""Today's code beside the first release: no job may be slower, and some must be much faster."""

from collections.abc import Iterator
from typing import Any

import saddleflex
from first_release import PEER, Job, now_and_then
from frameworks import CASES, case, net, trussed
from large_search import peak_row
from timing import Row, shown, speed_up

SLOWEST = 1.05


def no_slower(name: str, job: Job, framework: saddleflex.Framework, repeats: int) -> Row:
    now, then = now_and_then(job, framework, repeats)
    peer, ratio = f"{PEER}, {shown(then)}", f"{now / then:.2f}× the time"
    return Row(name, shown(now), peer, ratio, f"at most {SLOWEST}×", now / then <= SLOWEST)


def faster(name: str, job: Job, framework: saddleflex.Framework, repeats: int, target: int) -> Row:
    now, then = now_and_then(job, framework, repeats)
    return speed_up(name, now, PEER, then, target)


def first(version: Any, framework: Any) -> None:
    version.search(framework, first=True, seconds=600)


def analyze_miura(version: Any, _: Any) -> None:
    """Each version reads the file itself, since the panels are not among what is copied."""
    version.analyze(version.load(CASES / "real" / "miura10-flat.fold"))


def trace_trusses() -> None:
    saddleflex.trace(trussed(case("heptagon-2-singular"), 10_000))


def rows() -> Iterator[Row]:
    heptagon = case("heptagon-1")
    yield no_slower("first saddle, heptagon-1 as drawn", first, heptagon, 100)
    yield no_slower("whole list, heptagon-1 as drawn", lambda v, each: v.search(each), heptagon, 15)
    yield no_slower("`analyze`, 256 joints", lambda v, each: v.analyze(each), net(16), 50)
    yield no_slower(
        "360 frames, four-bar", lambda v, each: v.trace(each, 360), case("four-bar"), 100
    )
    yield no_slower("first saddle, 10,000 joints", first, trussed(heptagon, 10_000), 5)
    yield faster(
        "360 frames, Jansen leg",
        lambda v, each: v.trace(each, 360, drive=("O", "K")),
        case("jansen"),
        100,
        10,
    )
    yield faster("`analyze`, flat Miura of 121 joints", analyze_miura, heptagon, 3, 10)
    trusses = trussed(case("heptagon-2-singular"), 10_000)
    yield faster("`trace`, 10,000 joints", lambda v, each: v.trace(each), trusses, 1, 3)
    yield peak_row(trace_trusses, 300)
