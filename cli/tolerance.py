"""Say how exactly a branch point must be built, and where to put the motor that picks a branch."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from typing import Any

from ..solver.framework.framework import AXES, Framework
from ..solver.statics.steering import Steering
from ..solver.statics.tolerance import Tolerance, tolerance_steps
from .motion_flags import bar_of
from .output import Answer, positions, table, with_progress
from .reading_flags import loaded


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a framework file")
    parser.add_argument(
        "--error",
        type=float,
        metavar="E",
        help="how far each length may be off, in the file's units "
        "(default: 0.1 mm, or without units a thousandth of a mean bar)",
    )
    parser.add_argument(
        "--result", type=int, metavar="N", help="as `search` numbers it (default: nearest saddle)"
    )
    parser.add_argument(
        "--drive", nargs="+", metavar="JOINT", help="the crank: bar A B about A, or a bar's name"
    )


def run(options: Namespace) -> Answer:
    drive = bar_of(options.drive)
    found = with_progress(tolerance_steps(loaded(options), options.error, options.result, drive))
    framework = found.framework
    fields = {
        "error": found.error,
        "units": framework.units,
        "result": found.result,
        "joints": positions(framework, framework.joints),
        "sensitivities": found.sensitivities.tolist(),
        "pivot_sensitivities": positions(framework, found.pivot_sensitivities),
        "play": asdict(found.play),
        "adjustable": found.adjustable,
        "adjustment": asdict(found.adjustment),
        "steering": found.steering and _steering_fields(framework, found.steering),
        "note": found.note,
    }
    return Answer(fields, _lines(found))


def _steering_fields(framework: Framework, steering: Steering) -> dict[str, Any]:
    drive = [framework.names[joint] for joint in steering.drive]
    return asdict(steering) | {"drive": drive, "joint": framework.names[steering.joint]}


def _lines(found: Tolerance) -> list[str]:
    framework, bar = found.framework, found.adjustable
    unit = f" {framework.units}" if framework.units else ""
    rows = [
        [framework.bar_label(number), f"{framework.lengths[number]:.6g}", f"{weight:+.4f}"]
        for number, weight in enumerate(found.sensitivities)
    ]
    for joint, axis in zip(*found.pivot_sensitivities.nonzero(), strict=True):
        size, weight = framework.joints[joint, axis], found.pivot_sensitivities[joint, axis]
        rows.append(
            [f"pivot {framework.names[joint]} {AXES[axis]}", f"{size:.6g}", f"{weight:+.4f}"]
        )
    remedies = {
        "play in each hole (its diameter less the pin's)": found.play,
        f"or {framework.bar_label(bar)} adjustable from {framework.lengths[bar]:.6g} by ±": (
            found.adjustment
        ),
    }
    needs = [[n, f"{a.worst:.3g}{unit}", f"{a.statistical:.3g}{unit}"] for n, a in remedies.items()]
    return [
        f"This is result {found.result} of the search." if found.result else "",
        "It still branches while the errors, each times its sensitivity, sum to zero.",
        *table(["", "nominal", "sensitivity"], rows),
        *table(
            [f"Errors of ±{found.error:.3g}{unit} need", "worst case", "99.7% of builds"], needs
        ),
        _steering_line(framework, found.steering) if found.steering else "",
        found.note,
    ]


def _steering_line(framework: Framework, steering: Steering) -> str:
    first, second = ("the base" if b is None else framework.bar_label(b) for b in steering.bars)
    crank = "-".join(framework.names[joint] for joint in steering.drive)
    return (
        f"Put a second motor or a spring at {framework.names[steering.joint]}, between {first} and "
        f"{second}: for each degree of crank {crank}, that angle turns "
        f"{steering.rates[0]:+z.3f}° on one branch and {steering.rates[1]:+z.3f}° on the other."
    )
