"""Follow the motions through the framework's configuration."""

from argparse import ArgumentParser, Namespace

from ..formats.files import load
from ..solver.motion.trace import DEFAULT_FRAMES, trace_steps
from .output import Answer, positions, table, with_progress


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a framework file")
    parser.add_argument(
        "--frames",
        type=int,
        default=DEFAULT_FRAMES,
        metavar="N",
        help="frames in each branch (default: %(default)s)",
    )
    parser.add_argument(
        "--direction", type=int, metavar="K", help="which motion, where there is a choice"
    )


def run(options: Namespace) -> Answer:
    framework = load(options.file)
    traced = with_progress(trace_steps(framework, options.frames, direction=options.direction))
    branches = [
        {
            "end": branch.end,
            "length": branch.length,
            "error": branch.error,
            "frames": [positions(framework, frame) for frame in branch.frames]
            if options.json
            else [],
        }
        for branch in traced.branches
    ]
    rows = [
        [number + 1, branch.end, len(branch.frames), f"{branch.length:.6g}", f"{branch.error:.0e}"]
        for number, branch in enumerate(traced.branches)
    ]
    lines = table(["branch", "end", "frames", "arc length", "worst bar error"], rows)
    return Answer({"branches": branches, "note": traced.note}, [*lines, traced.note])
