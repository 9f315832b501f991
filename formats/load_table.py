"""Write the torque and the bars' forces as CSV, with one row for each frame."""

from collections.abc import Iterator
from math import degrees, isnan
from pathlib import Path

from ..solver.framework.framework import Framework
from ..solver.statics.loads import Loads
from .tables import save_csv


def save_loads(framework: Framework, loads: Loads, path: Path) -> None:
    """Write the table. A load that has no finite value leaves its cell empty."""
    bars = [framework.bar_label(bar) for bar in range(len(framework.bars))]
    save_csv(path, ["branch", "frame", "degrees", "mark", "torque", *bars], _rows(loads))


def _rows(loads: Loads) -> Iterator[list[object]]:
    for number, branch in enumerate(loads.branches, start=1):
        marks = {mark.frame: str(mark.kind) for mark in branch.marks}
        for frame, angle in enumerate(branch.angles):
            values = [float(branch.torques[frame]), *branch.forces[frame].tolist()]
            cells = ["" if isnan(value) else value for value in values]
            yield [number, frame + 1, degrees(angle), marks.get(frame, ""), *cells]
