"""The one error type for bad input."""

from collections.abc import Iterable


class InputError(ValueError):
    """Input that cannot be used: what is wrong, what to do, and the joints and bars at fault."""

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

    def within(self, place: str) -> "InputError":
        """The same error, saying in which file or line it lies."""
        return InputError(f"{place}: {self.cause}", self.remedy, self.joints, self.bars)


def listing(names: Iterable[str], most: int = 6) -> str:
    """Names joined for a sentence, cut short where there are many."""
    items = list(names)
    if len(items) > most:
        return f"{', '.join(items[:most])} and {len(items) - most} more"
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
