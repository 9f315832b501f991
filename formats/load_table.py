"""Write the torque, the bars' forces and any bending as CSV, with one row for each frame."""

from collections.abc import Iterator
from math import degrees, isnan
from pathlib import Path

from ..solver.framework.framework import Framework
from ..solver.statics.bending import Bending
from ..solver.statics.loads import Loads
from .tables import save_csv


def save_loads(framework: Framework, loads: Loads, path: Path) -> None:
    """Write the table. A load that has no finite value leaves its cell empty."""
    bars = [framework.bar_label(bar) for bar in range(len(framework.bars))]
    bending = [bending_label(framework, link) for b in loads.branches[:1] for link in b.bending]
    save_csv(path, ["branch", "frame", "degrees", "mark", "torque", *bars, *bending], _rows(loads))


def bending_label(framework: Framework, link: Bending) -> str:
    return f"bending {'-'.join(framework.names[joint] for joint in link.joints)}"


def _rows(loads: Loads) -> Iterator[list[object]]:
    for number, branch in enumerate(loads.branches, start=1):
        marks = {mark.frame: str(mark.kind) for mark in branch.marks}
        for frame, angle in enumerate(branch.angles):
            values = [float(branch.torques[frame]), *branch.forces[frame].tolist()]
            values += [float(link.moments[frame]) for link in branch.bending]
            cells = ["" if isnan(value) else value for value in values]
            yield [number, frame + 1, degrees(angle), marks.get(frame, ""), *cells]
