"""Follow the motions through the framework's configuration."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..formats import fold_writer
from ..formats.tables import save_trajectories
from ..formats.writing import write_text
from ..solver.errors import InputError
from ..solver.framework.periodic import strain_ranges
from ..solver.mechanism.mechanism import mechanism_of
from ..solver.motion.trace import trace_steps
from .motion_flags import add_frames, add_motion_choice, motion_spec
from .output import Answer, positions, table, with_progress
from .reading_flags import loaded


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a framework file")
    add_frames(parser)
    parser.add_argument("--csv", type=Path, metavar="OUT", help="write the joints' trajectories")
    parser.add_argument("--fold", type=Path, metavar="OUT", help="write the motion as FOLD frames")
    add_motion_choice(parser)


def run(options: Namespace) -> Answer:
    if options.fold and options.fold.suffix.lower() != ".fold":
        cause = f"{options.fold.name} is not named as a FOLD file."
        raise InputError(cause, "End its name in .fold.")
    framework = loaded(options)
    spec = motion_spec(options, framework)
    traced = with_progress(trace_steps(mechanism_of(framework), spec, options.frames))
    poses = [branch.frames for branch in traced.branches]
    if options.fold:
        write_text(options.fold, fold_writer.render(framework, poses))
    if options.csv:
        save_trajectories(framework, poses, options.csv)
    branches = [
        {
            "end": branch.end,
            "length": branch.length,
            "error": branch.error,
            "frames": [positions(framework, frame) for frame in branch.frames],
            "lattices": None if branch.lattices is None else branch.lattices.tolist(),
            "strains": None if branch.strains is None else branch.strains.tolist(),
        }
        for branch in (traced.branches if options.json else ())
    ]
    rows = [
        [number + 1, branch.end, len(branch.frames), f"{branch.length:.6g}", f"{branch.error:.0e}"]
        for number, branch in enumerate(traced.branches)
    ]
    lines = table(["branch", "end", "frames", "arc length", "worst bar error"], rows)
    for number, branch in enumerate(traced.branches if framework.free_lattice else ()):
        if (strains := branch.strains) is not None:
            lines.append(f"On branch {number + 1} the {strain_ranges(strains)}.")
    return Answer({"branches": branches, "note": traced.note}, [*lines, traced.note])
