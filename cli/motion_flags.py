"""The flags that choose a motion, which several commands share."""

from argparse import Action, ArgumentParser, Namespace, _ActionsContainer
from typing import Any

from ..solver.errors import InputError
from ..solver.framework.framework import Framework
from ..solver.motion.spec import MotionSpec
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


def motion_spec(options: Namespace, framework: Framework) -> MotionSpec:
    """Parse the flags of `add_motors` or `add_motion_choice`."""
    cranks = [bar_of(words) for words in options.drive or ()]
    slides = [_joint_and_numbers("slide", words, "a number") for words in options.slide or ()]
    move = getattr(options, "move", None)
    return MotionSpec.parse(
        framework,
        drive=cranks or None,
        turn=options.turn and [options.turn.get(number) for number in range(len(cranks))],
        slide=[(joint, distance) for joint, (distance,) in slides] or None,
        direction=getattr(options, "direction", None),
        move=move and _joint_and_numbers("move", move, "numbers"),
        switch=getattr(options, "switch", None),
    )


def _joint_and_numbers(flag: str, words: list[str], wanted: str) -> tuple[str, list[float]]:
    try:
        return words[0], [float(word) for word in words[1:]]
    except ValueError:
        cause = f"The {flag} is {' '.join(words)}."
        raise InputError(cause, f"Give a joint, then {wanted}.") from None
