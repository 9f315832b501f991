"""These limits lie far above real use. Larger work is refused before it can fill the memory."""

from numbers import Integral

from .errors import InputError

MOST_JOINTS = 200_000
MOST_BARS = 1_000_000
MOST_FRAMES = 100_000
MOST_POSITIONS = 20_000_000  # frames times joints
MOST_FLEXES = 300  # for whatever needs a basis of them


def check_count(count: int, most: int, what: str, remedy: str = "Split the drawing up.") -> None:
    if count > most:
        raise InputError(f"There are {count:,} {what}, and the limit is {most:,}.", remedy)


def check_frames(frames: int, joints: int, what: str = "frames") -> None:
    if isinstance(frames, bool) or not isinstance(frames, (int, Integral)) or frames < 2:
        raise InputError(
            f"There cannot be {frames} {what}.", "Ask for a whole number, two or more."
        )
    check_count(frames, min(MOST_FRAMES, MOST_POSITIONS // joints), what, "Ask for fewer.")


def check_flexes(count: int) -> None:
    check_count(count, MOST_FLEXES, "degrees of freedom", "Add bars or pins.")
