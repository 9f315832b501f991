"""What a search returns."""

from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

from ..arrays import Floats
from ..framework.framework import Framework, posed
from ..framework.periodic import tiled
from ..geometry import count_crossings, least_joint_distance


class Kind(StrEnum):
    """Which signs the stress form takes on the flexes. More kinds may be added."""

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

    Attributes:
        kind: A saddle is a branch point. A minimum or a maximum is shaky but rigid.
        index: The number of negative eigenvalues of the stress form on the flexes.
        free_lengths: The length of each free bar, in the order of the bars.
        joints: The joint positions, in the shape (joints, dimension).
        stress: The force over length in each bar. That of a free bar is its weight.
        certified: Whether an exact critical point of this index is proved to lie within `radius`.
        radius: The proved bound on the error in the joints, or None if there is no proof.
        distance: The root mean square distance of the joints from the drawing, after the best
            rigid motion or mirror.
        unfolded: Whether every link has the shape and handedness that it was drawn with.
        loose_joints: The names of the joints that can move without changing the energy, in a
            degenerate result.
        note: What the proof leaves out, or why there is none. It may be empty.
        lattice: The lattice vectors, or None if the framework is not periodic.
        design: A number, from 1, that results share if the bars that carry their stress have the
            same shape, mirror images of links aside. They differ only in how they are assembled.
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
    design: int = 1
    _assemblies: tuple[Floats, ...] = field(default=(), repr=False)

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
        """How many pairs of bars cross. A periodic framework counts over three cells a side."""
        return count_crossings(*tiled(self.framework, 3))


@dataclass(frozen=True, eq=False)
class Search:
    """The singular configurations that a search found. The list is never proved complete.

    Attributes:
        results: The configurations that pass the filters, the nearest to the drawing first.
        stopped: Why the search ended.
        starts: The number of starting points that were tried.
        missing: An estimate of how many results, or with `distinct` designs, were not found. It
            is None if none can be made.
        note: Advice on an empty or partial list. It may be empty.
    """

    results: tuple[SingularConfiguration, ...]
    stopped: Stopped
    starts: int
    missing: float | None
    note: str
