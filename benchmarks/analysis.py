"""Counting flexes, beside PyRigi."""

from collections.abc import Iterator

import pyrigi

import saddleflex
from frameworks import net
from timing import Row, seconds, speed_up


def in_pyrigi(framework: saddleflex.Framework) -> pyrigi.Framework:
    pyrigi.Framework.silence_numerical_coord_warns = True
    graph = pyrigi.Graph(framework.bars.tolist())
    return pyrigi.Framework(graph, dict(enumerate(framework.joints.tolist())))


def rows() -> Iterator[Row]:
    framework = net(16)
    peer, counts = in_pyrigi(framework), set()
    ours, theirs = seconds(
        lambda: counts.add(len(saddleflex.analyze(framework).flex_basis)),
        lambda: counts.add(len(peer.inf_flexes(numerical=True))),
        repeats=3,
    )
    if len(counts) > 1:
        raise RuntimeError(f"The counts of flexes disagree: {counts}.")
    yield speed_up("`analyze`, 256 joints", ours, "PyRigi's `inf_flexes`", theirs, 200)
