"""Which results are wanted."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..wording import listing
from .results import Kind


class Filterable(Protocol):
    """What a filter reads of a result, whether that is fresh or stored in a .blend."""

    @property
    def kind(self) -> str: ...
    @property
    def index(self) -> int: ...
    @property
    def free_lengths(self) -> Floats: ...
    @property
    def unfolded(self) -> bool: ...
    @property
    def least_distance(self) -> float: ...
    @property
    def crossings(self) -> int: ...


@dataclass(frozen=True)
class Filter:
    """A selection of results; by default all pass. The limits on length bind every free bar."""

    kind: str | None = None
    index: int | None = None
    min_length: float | None = None
    max_length: float | None = None
    min_distance: float | None = None
    no_crossings: bool = False
    unfolded: bool = False

    def __post_init__(self) -> None:
        if self.kind is not None and self.kind not in tuple(Kind):
            raise InputError(f"There is no kind {self.kind!r}.", f"Use one of {listing(Kind)}.")
        if not (self.min_length or 0) <= (np.inf if self.max_length is None else self.max_length):
            raise InputError(
                f"No length lies between {self.min_length or 0} and {self.max_length}.",
                "Give a least length below the greatest.",
            )

    def allows(self, kind: str, index: int) -> bool:
        return self.kind in (None, kind) and self.index in (None, index)

    def indices(self, greatest: int) -> list[int]:
        """Return the indices that are worth aiming at, with those of saddles first."""
        if self.index is not None:
            return [self.index]
        saddles = list(range(1, greatest))
        by_kind = {"saddle": saddles or [1], "minimum": [0], "maximum": [greatest]}
        return by_kind.get(self.kind or "", [*saddles, 0, greatest])

    def accepts(self, result: Filterable) -> bool:
        return bool(
            self.allows(result.kind, result.index)
            and (result.unfolded or not self.unfolded)
            and (self.min_length is None or min(result.free_lengths) >= self.min_length)
            and (self.max_length is None or max(result.free_lengths) <= self.max_length)
            and not (self.min_distance and result.least_distance < self.min_distance)
            and not (self.no_crossings and result.crossings)
        )
