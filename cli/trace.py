"""Follow the motions through the framework's configuration."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from ..formats.files import load
from ..formats.trajectories import save_trajectories
from ..solver.errors import InputError, listing
from ..solver.motion.trace import DEFAULT_FRAMES, trace_steps
from .output import Answer, positions, table, with_progress


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a framework file")
    add_frames(parser)
    parser.add_argument("--csv", type=Path, metavar="OUT", help="write the joints' trajectories")
    add_motion_choice(parser)


def add_frames(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--frames",
        type=int,
        default=DEFAULT_FRAMES,
        metavar="N",
        help="frames in each branch (default: %(default)s)",
    )


def add_motion_choice(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("which motion")
    group.add_argument(
        "--drive", nargs="+", metavar="JOINT", help="turn bar A B about A, or the bar of this name"
    )
    group.add_argument(
        "--direction", type=int, metavar="K", help="by number from 0, where there is a choice"
    )
    group.add_argument(
        "--move", nargs="+", metavar="WORD", help="a joint and the way that it starts, as in: C 0 1"
    )
    group.add_argument(
        "--switch", nargs="+", type=int, metavar="P", help="change branch at these points of `map`"
    )


def chosen_crank(options: Namespace) -> Any:
    """`--drive` as the solver takes it: one word is a bar's name, and two are its joints."""
    words = options.drive
    return words[0] if words and len(words) == 1 else words


def motion_choice(options: Namespace) -> dict[str, Any]:
    """The flags of `add_motion_choice` as arguments for `trace`."""
    drive, move = chosen_crank(options), options.move
    try:
        move = move and (move[0], [float(word) for word in move[1:]])
    except ValueError:
        raise InputError(f"The move is {' '.join(move)}.", "Give a joint, then numbers.") from None
    return {"drive": drive, "direction": options.direction, "move": move, "switch": options.switch}


def run(options: Namespace) -> Answer:
    framework = load(options.file)
    traced = with_progress(trace_steps(framework, options.frames, **motion_choice(options)))
    if options.csv:
        save_trajectories(framework, [branch.frames for branch in traced.branches], options.csv)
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
            ranges = listing(
                f"{low:+.1%} to {high:+.1%}"
                for low, high in zip(strains.min(0), strains.max(0), strict=True)
            )
            lines.append(f"On branch {number + 1} the cell's principal strains run from {ranges}.")
    return Answer({"branches": branches, "note": traced.note}, [*lines, traced.note])
