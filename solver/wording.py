"""Pieces of sentences, for messages and reports."""

from collections import Counter
from collections.abc import Iterable


def listing(names: Iterable[str], most: int = 6) -> str:
    """Names joined for a sentence, cut short where there are many."""
    items = list(names)
    if len(items) > most:
        return f"{', '.join(items[:most])} and {len(items) - most} more"
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count} {noun if count == 1 else plural or noun + 's'}"


def tally(counts: Counter[str]) -> str:
    """List how many there are of each kind, the commonest first."""
    return listing(f"{count} {kind}" for kind, count in counts.most_common())


def sentences(*notes: str) -> str:
    """Join notes into one, leaving out those that are empty or repeated."""
    return " ".join(dict.fromkeys(filter(None, map(str.strip, notes))))
