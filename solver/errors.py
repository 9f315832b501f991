"""All bad input raises one type of error."""

from collections.abc import Iterable


class InputError(ValueError):
    """An input error says what is wrong, what to do, and which joints and bars are at fault."""

    def __init__(
        self, cause: str, remedy: str, joints: Iterable[int] = (), bars: Iterable[int] = ()
    ) -> None:
        self.cause = cause
        self.remedy = remedy
        self.joints = tuple(int(joint) for joint in joints)
        self.bars = tuple(int(bar) for bar in bars)
        super().__init__(cause, remedy, self.joints, self.bars)

    def __str__(self) -> str:
        return f"{self.cause} {self.remedy}"


def within(place: str, error: InputError) -> InputError:
    """Return the same error, prefixed with the file or line in which it lies."""
    return InputError(f"{place}: {error.cause}", error.remedy, error.joints, error.bars)
