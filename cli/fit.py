"""Find a linkage that draws a path, or one that branches and draws either of two."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from ..formats.files import check_savable, save
from ..solver.search.results import Stopped
from ..solver.synthesis.topology import DEFAULT_JOINTS
from .motion_flags import bar_of
from .output import Answer, positions, table, with_progress
from .reading_flags import loaded
from .search_flags import add_budget

if TYPE_CHECKING:
    from ..solver.synthesis.verifying import Fit

_FIELDS = (
    *("joint", "drive", "errors", "branches", "shortest_bar", "longest_bar", "farthest_pivot"),
    *("transmission_angle", "clear", "stopped", "note"),
)
_KIT = {True: "Its kit is clear.", False: "", None: "There was no time to check its kit."}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="PATH", help="one or two CSV, DXF or SVG files")
    parser.add_argument("--out", type=Path, metavar="OUT", help="write the design")
    parser.add_argument(
        "--joints",
        type=int,
        metavar="N",
        help=f"the most joints, with the fixed pivots; 5 is a four-bar (default: {DEFAULT_JOINTS})",
    )
    parser.add_argument("--leg", action="store_true", help="keep the linkage above the paths")
    ends = parser.add_mutually_exclusive_group()
    loops = "the paths are loops (default: if their ends are near each other)"
    ends.add_argument("--closed", action="store_true", default=None, help=loops)
    arcs = "each path is only a stretch of a loop"
    ends.add_argument("--open", action="store_false", default=None, dest="closed", help=arcs)
    add_budget(parser)
    own = parser.add_argument_group("your own linkage")
    own.add_argument("--start", type=Path, metavar="FILE", help="change only its dimensions")
    own.add_argument("--joint", metavar="J", help="its joint that is to draw")
    own.add_argument(
        "--drive", nargs="+", metavar="JOINT", help="its crank: bar A B about A, or a bar's name"
    )


def run(options: Namespace) -> Answer:
    from ..fabrication.fitting import fit_steps, target_paths  # kits are slow to load

    paths = target_paths(options.paths, options.closed)
    if options.out:
        check_savable(options.out)
    steps = fit_steps(
        paths,
        joints=options.joints,
        start=options.start and loaded(options, options.start),
        joint=options.joint,
        drive=bar_of(options.drive),
        leg=options.leg,
        seconds=options.seconds,
        seed=options.seed,
    )
    found = with_progress(steps)
    if options.out:
        save(found.framework, options.out)
    fields = {name: getattr(found, name) for name in _FIELDS}
    fields["joints"] = positions(found.framework, found.framework.joints)
    rows = [
        [path.name, branch + 1, f"{error:.2%}"]
        for path, branch, error in zip(paths, found.branches, found.errors, strict=True)
    ]
    late = "The time ran out: more --seconds may do better."
    lines = [
        *table(["path", "branch", "error"], rows),
        *_described(found),
        found.note,
        late * (found.stopped is Stopped.TIME),
        f"Wrote {options.out}." if options.out else "Add --out to save it.",
    ]
    return Answer(fields, lines)


def _described(found: "Fit") -> list[str]:
    units = f" {found.framework.units}" if found.framework.units else ""
    at, away = ", at a branch point", " away from the branch point"
    if len(found.errors) == 1:
        at = away = ""
    joints, crank = len(found.framework.joints), " ".join(found.drive)
    return [
        f"A linkage of {joints} joints{at}. Joint {found.joint} draws, and the crank is {crank}.",
        f"Its bars are {found.shortest_bar:.4g} to {found.longest_bar:.4g}{units} long.",
        f"Its pivots are within {found.farthest_pivot:.4g}{units} of the centre of what it draws.",
        f"Its transmission angle is at least {found.transmission_angle:.0f}°{away}.",
        _KIT[found.clear],
    ]
