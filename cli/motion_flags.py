"""Several commands share these flags, which choose a motion."""

from argparse import ArgumentParser, Namespace
from typing import Any

from ..solver.errors import InputError
from ..solver.motion.trace import DEFAULT_FRAMES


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
    """Return `--drive` as the solver takes it: one word names a bar, and two name its joints."""
    words = options.drive
    return words[0] if words and len(words) == 1 else words


def motion_choice(options: Namespace) -> dict[str, Any]:
    """Turn the flags of `add_motion_choice` into keyword arguments for `trace`."""
    drive, move = chosen_crank(options), options.move
    try:
        move = move and (move[0], [float(word) for word in move[1:]])
    except ValueError:
        raise InputError(f"The move is {' '.join(move)}.", "Give a joint, then numbers.") from None
    return {"drive": drive, "direction": options.direction, "move": move, "switch": options.switch}
