"""Write the torque, the bars' forces and any bending as CSV, with one row for each frame."""

from collections.abc import Iterator
from math import isnan
from pathlib import Path

import numpy as np

from ..solver.framework.framework import Framework
from ..solver.statics.bending import Bending
from ..solver.statics.loads import LoadedBranch, Loads
from .tables import save_csv


def save_loads(framework: Framework, loads: Loads, path: Path) -> None:
    """Write the table. A load that has no finite value leaves its cell empty."""
    bars = [framework.bar_label(bar) for bar in range(len(framework.bars))]
    bending = [bending_label(framework, link) for b in loads.branches[:1] for link in b.bending]
    first = loads.branches[0]
    places = _labels(first, "degrees", "distance")
    header = ["branch", "frame", *places, "mark", *effort_labels(first), *bars, *bending]
    save_csv(path, header, _rows(loads))


def effort_labels(branch: LoadedBranch) -> list[str]:
    return _labels(branch, "torque", "force")


def _labels(branch: LoadedBranch, for_crank: str, for_slider: str) -> list[str]:
    """Return a heading for each motor. It names the motor only if there are several."""
    motors = branch._motors
    words = [for_crank if motor.rotary else for_slider for motor in motors]
    if len(motors) == 1:
        return words
    return [f"{word} {motor.name}" for word, motor in zip(words, motors, strict=True)]


def bending_label(framework: Framework, link: Bending) -> str:
    return f"bending {'-'.join(framework.names[joint] for joint in link.joints)}"


def _rows(loads: Loads) -> Iterator[list[object]]:
    for number, branch in enumerate(loads.branches, start=1):
        marks = {mark.frame: str(mark.kind) for mark in branch.marks}
        cranks = [motor.rotary for motor in branch._motors]
        for frame, angles in enumerate(branch.angles):
            values = [*np.ravel(branch.torques[frame]).tolist(), *branch.forces[frame].tolist()]
            values += [float(link.moments[frame]) for link in branch.bending]
            cells = ["" if isnan(value) else value for value in values]
            places = np.where(cranks, np.degrees(angles), angles).tolist()
            yield [number, frame + 1, *places, marks.get(frame, ""), *cells]
