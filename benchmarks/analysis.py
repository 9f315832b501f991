"""Counting flexes, beside PyRigi."""

from collections.abc import Iterator

import pyrigi

import saddleflex
from frameworks import net
from timing import Row, seconds, speed_up

REPEATS = 3


def in_pyrigi(framework: saddleflex.Framework) -> pyrigi.Framework:
    pyrigi.Framework.silence_numerical_coord_warns = True
    graph = pyrigi.Graph(framework.bars.tolist())
    return pyrigi.Framework(graph, dict(enumerate(framework.joints.tolist())))


def rows() -> Iterator[Row]:
    framework = net(16)
    peer, counts = in_pyrigi(framework), set()
    # Nothing that was worked out for a framework may serve the next run.
    fresh = [framework.replace() for _ in range(REPEATS + 1)]
    ours, theirs = seconds(
        lambda: counts.add(len(saddleflex.analyze(fresh.pop()).flex_basis)),
        lambda: counts.add(len(peer.inf_flexes(numerical=True))),
        repeats=REPEATS,
    )
    if len(counts) > 1:
        raise RuntimeError(f"The counts of flexes disagree: {counts}.")
    yield speed_up("`analyze`, 256 joints", ours, "PyRigi's `inf_flexes`", theirs, 200)
