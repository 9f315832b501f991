"""Give the motors' torques and the bars' forces along a driven motion."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from math import degrees
from pathlib import Path
from typing import Any

import numpy as np

from ..formats.load_table import bending_label, effort_labels, save_loads
from ..solver.arrays import Floats
from ..solver.framework.framework import Framework
from ..solver.mechanism.mechanism import mechanism_of
from ..solver.statics.loads import LoadedBranch, force_table, loads_steps
from .motion_flags import add_frames, add_motors, motion_spec
from .output import Answer, positions, table, with_progress
from .reading_flags import loaded

# Without this floor, rounding in an idle bar would show as a force of 1e-16.
_NO_FORCE = 1e-12  # of the largest force


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a framework file")
    add_motors(parser)
    parser.add_argument(
        "--force",
        nargs="+",
        action="append",
        required=True,
        metavar="WORD",
        help="a joint and the force on it, as in: F 0 -10; may be repeated",
    )
    add_frames(parser)
    parser.add_argument("--csv", type=Path, metavar="OUT", help="write the loads in every frame")


def run(options: Namespace) -> Answer:
    framework = loaded(options)
    applied = np.sum([force_table(framework, {at: rest}) for at, *rest in options.force], axis=0)
    spec = motion_spec(options, framework)
    loads = with_progress(
        loads_steps(mechanism_of(framework), spec, dict(enumerate(applied)), options.frames)
    )
    if options.csv:
        save_loads(framework, loads, options.csv)
    lines = [
        "Forces are in the unit of --force; tension is positive.",
        f"Torque is in that unit × {framework.units or 'the drawing unit'}, counterclockwise.",
    ]
    if any(branch.bending for branch in loads.branches):
        lines.append("Bending is the greatest moment in a straight or flat link, in the same unit.")
    for number, branch in enumerate(loads.branches, start=1):
        lines += _summary(framework, number, branch)
    branches = [_fields(framework, branch) for branch in (loads.branches if options.json else ())]
    fields = {"branches": branches, "units": framework.units, "note": loads.note}
    return Answer(fields, [*lines, loads.note])


def _fields(framework: Framework, branch: LoadedBranch) -> dict[str, Any]:
    return {
        "end": branch.end,
        "marks": [asdict(mark) for mark in branch.marks],
        "angles": branch.angles.tolist(),
        "torques": _by_frame(branch.torques),
        "forces": _by_frame(branch.forces),
        "bending": [
            {
                "joints": [framework.names[joint] for joint in link.joints],
                "forces": _by_frame(link.forces),
                "moments": _by_frame(link.moments),
            }
            for link in branch.bending
        ],
        "frames": [positions(framework, frame) for frame in branch.frames],
    }


def _by_frame(values: Floats) -> list[Any]:
    return [None if np.isnan(row).any() else row.tolist() for row in values]


def _summary(framework: Framework, number: int, branch: LoadedBranch) -> list[str]:
    count, motors = len(branch.frames), branch._motors
    places, efforts = branch.angles.reshape(count, -1), branch.torques.reshape(count, -1)
    finite, rows = np.flatnonzero(np.isfinite(efforts[:, 0])), []
    lead = next(column for column, motor in enumerate(motors) if motor.travel)

    def place(travel: float, decimals: int) -> str:
        cranked = motors[lead].rotary
        return f"{degrees(travel):z.{decimals}f}°" if cranked else f"{travel:z.{decimals + 3}g}"

    labels = [*effort_labels(branch), *map(framework.bar_label, range(len(framework.bars)))]
    labels += [bending_label(framework, link) for link in branch.bending]
    columns = [*efforts.T, *branch.forces.T, *(link.moments for link in branch.bending)]
    for row, (label, values) in enumerate(zip(labels, columns, strict=True) if len(finite) else ()):
        noise = 0 if row < len(motors) else _NO_FORCE * np.abs(branch.forces[finite]).max()
        shown = np.where(np.abs(values[finite]) > noise, values[finite], 0.0)
        extremes = (shown.argmin(), shown.argmax())
        rows.append(
            [
                label,
                *(f"{shown[at]:+.4g} at {place(places[finite[at], lead], 1)}" for at in extremes),
            ]
        )
    who = "the crank" if len(motors) == 1 else f"bar {motors[lead].name}"
    moves = f"{who} turns" if motors[lead].rotary else f"{motors[lead].name} slides"
    return [
        f"Branch {number} ({branch.end}): {moves} {place(places[-1, lead], 1)}.",
        *table(["", "least", "most"], rows),
        *(
            f"Loads blow up at {place(mark.angle, 2)}, by frame {mark.frame + 1}: {mark.kind}."
            for mark in branch.marks
        ),
        "Near there they have no bound: more frames give larger extremes." if branch.marks else "",
    ]
