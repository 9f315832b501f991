"""What a search returns."""

from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

from ..arrays import Floats
from ..framework.framework import Framework, posed
from ..framework.periodic import tiled
from ..geometry import count_crossings, least_joint_distance


class Kind(StrEnum):
    """What the stress form is on the flexes. More kinds may be added."""

    SADDLE = "saddle"
    MINIMUM = "minimum"
    MAXIMUM = "maximum"
    DEGENERATE = "degenerate"


class Stopped(StrEnum):
    """Why a search ended. More reasons may be added."""

    SATURATED = "saturated"
    TIME = "time"
    FIRST = "first"


@dataclass(frozen=True, eq=False)
class SingularConfiguration:
    """A critical point of the free bars' energy.

    stress: force over length in each bar, a free bar's being its weight.
    certified: whether an exact critical point of this index is proved to lie within `radius`.
    distance: root mean square distance from the drawing, after the best rigid motion or mirror.
    unfolded: whether every rigid part has the shape and handedness that it was drawn with.
    loose_joints: those that can move without changing the energy, in a degenerate result.
    note: what the proof covers, or why there is none.
    """

    kind: Kind
    index: int
    free_lengths: Floats
    joints: Floats = field(repr=False)
    stress: Floats = field(repr=False)
    certified: bool
    radius: float | None
    distance: float
    unfolded: bool
    loose_joints: tuple[str, ...]
    note: str
    lattice: Floats | None = field(repr=False)
    _drawing: Framework = field(repr=False)

    @property
    def framework(self) -> Framework:
        """The framework in this configuration, ready for `analyze`, `trace` or `save`."""
        return posed(self._drawing, self.joints, self.lattice)

    @cached_property
    def least_distance(self) -> float:
        """The least distance between two joints."""
        return least_joint_distance(tiled(self.framework, 3)[0])

    @cached_property
    def crossings(self) -> int:
        """How many pairs of bars pass through each other; if periodic, in three cells a side."""
        return count_crossings(*tiled(self.framework, 3))


@dataclass(frozen=True, eq=False)
class Search:
    """The results, nearest to the drawing first. The list is never proved complete.

    missing: an estimate of how many results were not found; None where none can be made.
    """

    results: tuple[SingularConfiguration, ...]
    stopped: Stopped
    starts: int
    missing: float | None
    note: str
