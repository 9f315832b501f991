"""Move the joints as little as possible, to a design that branches."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..formats.files import save
from ..formats.precision import keeping_precision
from ..solver.designs.snap import snap_steps
from .output import Answer, positions, table, with_progress
from .reading_flags import loaded


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a framework file")
    parser.add_argument("--out", type=Path, metavar="OUT", help="write the snapped framework")


def run(options: Namespace) -> Answer:
    framework = loaded(options)
    snapped = with_progress(snap_steps(framework))
    if options.out:
        save(keeping_precision(snapped.framework, framework), options.out)
    lattice = snapped.framework.lattice
    fields = {
        "joints": positions(framework, snapped.joints),
        "changes": snapped.changes.tolist(),
        "distance": snapped.distance,
        "lattice": None if lattice is None else lattice.tolist(),
    }
    rows = [
        [framework.bar_label(bar), f"{old:.7g}", f"{old + change:.7g}", f"{change / old:+z.2%}"]
        for bar, (old, change) in enumerate(zip(framework.lengths, snapped.changes, strict=True))
    ]
    summary = f"A branch point, {snapped.distance:.3g} from the drawing (root mean square)."
    saved = f"Wrote {options.out}." if options.out else "Add --out to save it."
    return Answer(fields, [*table(["bar", "was", "is", "change"], rows), summary, saved])
