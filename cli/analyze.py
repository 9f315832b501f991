"""Count the flexes and stresses, and say whether the framework moves."""

from argparse import ArgumentParser, Namespace
from typing import Any

from ..solver.rigidity.analysis import Verdict, analyze
from .output import Answer, positions, table
from .reading_flags import loaded

_MEANINGS = {
    Verdict.FIRST_ORDER_RIGID: "it cannot move",
    Verdict.PRESTRESS_STABLE: "it is shaky, but cannot move",
    Verdict.MECHANISM: "it moves, and is regular here",
    Verdict.BRANCH_POINT: "it is singular, and moves in more than one way",
    Verdict.UNDECIDED: "the tests cannot tell whether it moves",
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a framework file")
    parser.add_argument(
        "--tolerance", type=float, metavar="T", help="singular values up to T count as zero"
    )
    parser.add_argument("--bases", action="store_true", help="also give the flexes and stresses")


def run(options: Namespace) -> Answer:
    framework = loaded(options)
    analysis = analyze(framework, options.tolerance)
    names = ("flexes", "stresses", "verdict", "freedom", "maxwell", "tolerance", "note")
    fields: dict[str, Any] = {name: getattr(analysis, name) for name in names}
    lines = [
        f"{len(framework.joints)} joints and {len(framework.bars)} bars in {framework.dimension}D",
        f"Maxwell count: {analysis.maxwell}",
        f"flexes: {analysis.flexes}",
        f"stresses: {analysis.stresses}",
        f"verdict: {analysis.verdict} ({_MEANINGS[analysis.verdict]})",
        "" if analysis.freedom is None else f"degrees of freedom: {analysis.freedom}",
        analysis.note,
    ]
    if options.bases:
        fields["stress_basis"] = analysis.stress_basis.tolist()
        for name in ("flex_basis", "realizable_flexes"):
            fields[name] = [positions(framework, flex) for flex in getattr(analysis, name)]
        columns = [("flex", analysis.flex_basis), ("realizable", analysis.realizable_flexes)]
        flexes = [
            (f"{word} {n + 1}", flex) for word, some in columns for n, flex in enumerate(some)
        ]
        rows = [
            [name, *(" ".join(f"{v:+z.4f}" for v in flex[joint]) for _, flex in flexes)]
            for joint, name in enumerate(framework.names)
        ]
        lines += table(["joint", *(title for title, _ in flexes)], rows if flexes else [])
        rows = [
            [framework.bar_label(bar), *(f"{value:+z.4f}" for value in values)]
            for bar, values in enumerate(analysis.stress_basis.T)
        ]
        header = ["bar", *(f"stress {n + 1}" for n in range(analysis.stresses))]
        lines += table(header, rows if analysis.stresses else [])
    return Answer(fields, lines)
