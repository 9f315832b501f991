"""Listing the designs of real linkages, in *legs*: the first release's time for Jansen's leg."""

import json
from collections.abc import Iterator
from pathlib import Path
from time import process_time

import numpy as np

import saddleflex
from first_release import PEER, package, prepared
from frameworks import case
from mechanisms import walker
from timing import Row, seconds, shown

REAL = Path(__file__).parents[1] / "tests" / "cases" / "real"
MOST_LEGS = 10


def designs_of(framework: saddleflex.Framework) -> list[float]:
    found = saddleflex.search(framework.replace(), distinct=True, seconds=600)
    if found.stopped != "saturated":
        raise RuntimeError("The search did not stop by itself.")
    return [result.free_lengths[0] for result in found.results]


def in_legs(name: str, known: list[tuple[str, float]]) -> Row:
    framework, leg = saddleflex.load(REAL / f"{name}.json"), case("jansen")
    lengths = np.array(designs_of(framework))
    if any(np.abs(lengths - length).min() > 1e-5 for _, length in known):
        raise RuntimeError(f"The list of {name} is not whole, so its time would mean nothing.")
    leg = leg.replace(free=[leg.bar_index(("K", "U"))])
    peer = prepared(lambda version, each: version.search(each), package(), leg, 4)
    ours, theirs = seconds(lambda: designs_of(framework), peer, repeats=3, clock=process_time)
    job, beside = f"all {len(known)} designs, {name}", f"{PEER} on one leg, {shown(theirs)}"
    legs = ours / theirs
    return Row(
        job, shown(ours), beside, f"{legs:.1f} legs", f"at most {MOST_LEGS}", legs <= MOST_LEGS
    )


def time_for_each_design(legs: int) -> tuple[float, int]:
    framework, began = walker(legs), process_time()
    count = len(designs_of(framework))
    return (process_time() - began) / count, len(framework.joints)


def rows() -> Iterator[Row]:
    for name, known in json.loads((REAL / "designs.json").read_text(encoding="utf-8")).items():
        yield in_legs(name, known)
    least, fewest = time_for_each_design(2)
    for legs in (4, 6, 10, 14, 20):
        time, joints = time_for_each_design(legs)
        yield Row(
            f"each design, walker of {legs} legs",
            shown(time),
            f"2 legs, {shown(least)}",
            f"{time / least:.1f}× the time",
            f"at most {joints / fewest:.1f}×",
            time / least <= joints / fewest,
        )
