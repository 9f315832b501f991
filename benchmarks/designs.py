"""Listing the designs of real linkages, and how the time for each grows with the joints."""

import json
from collections.abc import Iterator
from functools import partial
from time import process_time

import numpy as np

import saddleflex
from frameworks import CASES, real
from mechanisms import walker
from timing import Row, seconds, shown


def designs_of(framework: saddleflex.Framework) -> list[float]:
    found = saddleflex.search(framework.replace(), distinct=True, seconds=600)
    if found.stopped != "saturated":
        raise RuntimeError("The search did not stop by itself.")
    return [result.free_lengths[0] for result in found.results]


def whole_list(name: str, known: list[tuple[str, float]]) -> Row:
    framework = real(f"{name}.json")
    lengths = np.array(designs_of(framework))
    if any(np.abs(lengths - length).min() > 1e-5 for _, length in known):
        raise RuntimeError(f"The list of {name} is not whole, so its time would mean nothing.")
    (time,) = seconds(partial(designs_of, framework), repeats=3, clock=process_time)
    return Row(f"all {len(known)} designs, {name}", shown(time), "", "")


def time_for_each_design(framework: saddleflex.Framework) -> float:
    began, count = process_time(), len(designs_of(framework))
    return (process_time() - began) / count


def rows() -> Iterator[Row]:
    known = json.loads((CASES / "real" / "designs.json").read_text(encoding="utf-8"))
    for name in ("dyads-20", "walker-6"):
        yield whole_list(name, known[name])
    small, large = walker(2), walker(20)
    short, long = map(time_for_each_design, (small, large))
    growth = len(large.joints) / len(small.joints)
    yield Row(
        f"each design of a walker, {len(large.joints)} joints",
        shown(long),
        f"{len(small.joints)} joints, {shown(short)}",
        f"{long / short:.1f}× the time",
        f"at most {growth:.1f}×",
        long / short <= growth,
    )
