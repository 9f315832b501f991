"""With two free bars, follow the curve of singular designs through a result."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from itertools import pairwise
from pathlib import Path

from ..formats.files import save
from ..formats.precision import keeping_precision
from ..solver.designs.design_curve import (
    DEFAULT_POINTS,
    DesignCurve,
    check_two_free_bars,
    design_curve_steps,
)
from ..solver.errors import InputError
from ..solver.framework.framework import Framework
from ..solver.rigidity.analysis import analyze
from ..solver.search.choice import chosen_result_steps
from .output import Answer, positions, table, with_progress
from .reading_flags import loaded


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a framework file with two free bars")
    parser.add_argument("--result", type=int, metavar="N", help="start from result N of `search`")
    parser.add_argument(
        "--points",
        type=int,
        default=DEFAULT_POINTS,
        metavar="N",
        help="samples of the curve (default: %(default)s)",
    )
    parser.add_argument(
        "--at", type=float, metavar="F", help="give the design at this fraction of the curve"
    )
    parser.add_argument("--out", type=Path, metavar="OUT", help="write that design")


def curve_through(framework: Framework, result: int | None, points: int) -> DesignCurve:
    """Trace the curve of designs through the search result with this number.

    With no number, the curve goes through the framework itself if that is singular, and otherwise
    through its nearest saddle.
    """
    check_two_free_bars(framework)
    if result is not None or analyze(framework).verdict not in ("branch-point", "prestress-stable"):
        framework = with_progress(chosen_result_steps(framework, result))[1].framework
    return with_progress(design_curve_steps(framework, points))


def run(options: Namespace) -> Answer:
    if options.out and options.at is None:
        raise InputError("--out writes one design.", "Say which with --at.")
    framework = loaded(options)
    curve = curve_through(framework, options.result, options.points)
    fields = {
        "free_lengths": curve.free_lengths.tolist(),
        "verdicts": curve.verdicts,
        "transitions": [asdict(transition) for transition in curve.transitions],
        "end": curve.end,
    }
    lines = [
        *table(["from", "to", "designs", "free lengths at the start"], _stretches(curve)),
        f"end: {curve.end}",
    ]
    if options.at is not None:
        design = curve.at(options.at)
        fields["joints"] = positions(design, design.joints)
        lines.append(
            f"At {options.at:g} the free lengths are {_lengths(design)}: {analyze(design).verdict}."
        )
        if options.out:
            save(keeping_precision(design, framework), options.out)
    return Answer(fields, lines)


def _stretches(curve: DesignCurve) -> list[list[str]]:
    """Return a table row for each stretch of the curve between two transitions."""
    marks = [0.0, *(transition.at for transition in curve.transitions), 1.0]
    opens = curve.verdicts[0] == "branch-point"
    return [
        [
            f"{start:.4f}",
            f"{end:.4f}",
            "branch points" if opens != number % 2 else "rigid",
            _lengths(curve.at(start)),
        ]
        for number, (start, end) in enumerate(pairwise(marks))
    ]


def _lengths(design: Framework) -> str:
    return ", ".join(f"{length:.7g}" for length in design.lengths[design.free])
