"""Several commands share these flags, which choose a motion."""

from argparse import Action, ArgumentParser, Namespace, _ActionsContainer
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


class _Turn(Action):
    """Keep each --turn under the number of the --drive that it follows."""

    def __call__(self, parser: ArgumentParser, options: Namespace, value: Any, *_: Any) -> None:
        turns, crank = options.turn or {}, len(options.drive or ()) - 1
        if crank < 0 or crank in turns:
            parser.error("Each --turn follows a --drive of its own, as in: --drive A B --turn -90")
        options.turn = turns | {crank: value}


def add_motors(group: _ActionsContainer) -> None:
    group.add_argument(
        "--drive",
        nargs="+",
        action="append",
        metavar="JOINT",
        help="turn bar A B about A, or the bar of this name; once for each motor",
    )
    group.add_argument(
        "--turn",
        type=float,
        action=_Turn,
        metavar="DEGREES",
        help="how far the --drive before it turns; negative is clockwise (default: 360)",
    )
    group.add_argument(
        "--slide",
        nargs=2,
        action="append",
        metavar=("JOINT", "DISTANCE"),
        help="move this slider towards its line's second joint, or along its free axis",
    )


def add_motion_choice(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("which motion")
    add_motors(group)
    group.add_argument(
        "--direction", type=int, metavar="K", help="by number from 0, where there is a choice"
    )
    group.add_argument(
        "--move", nargs="+", metavar="WORD", help="a joint and the way that it starts, as in: C 0 1"
    )
    group.add_argument(
        "--switch", nargs="+", type=int, metavar="P", help="change branch at these points of `map`"
    )


def bar_of(words: list[str] | None) -> Any:
    """Return a bar as the solver takes it: one word names a bar, and two name its joints."""
    return words[0] if words and len(words) == 1 else words


def chosen_motors(options: Namespace) -> dict[str, Any]:
    """Turn the flags of `add_motors` into keyword arguments for `trace`."""
    cranks = [bar_of(words) for words in options.drive or ()]
    turn = options.turn and [options.turn.get(number) for number in range(len(cranks))]
    slides = []
    for joint, distance in options.slide or ():
        try:
            slides.append((joint, float(distance)))
        except ValueError:
            raise InputError(
                f"The slide is {joint} {distance}.", "Give a joint, then a number."
            ) from None
    return {"drive": cranks or None, "turn": turn, "slide": slides or None}


def motion_choice(options: Namespace) -> dict[str, Any]:
    """Turn the flags of `add_motion_choice` into keyword arguments for `trace`."""
    move = options.move
    try:
        move = move and (move[0], [float(word) for word in move[1:]])
    except ValueError:
        raise InputError(f"The move is {' '.join(move)}.", "Give a joint, then numbers.") from None
    others = {"direction": options.direction, "move": move, "switch": options.switch}
    return chosen_motors(options) | others
