"""What a kind of motor supplies. To add one, subclass `Motor` and parse it in `MotionSpec`.

Tracing, loads, bakes and kits then work with it, since none of them asks which kind it holds.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Protocol

from ...arrays import Floats
from ...framework.framework import Framework
from ...rigidity.neighbourhood import Neighbourhood


class InputCoordinate(Protocol):
    """How far a motor has gone from the start, as a function of a model's unknowns.

    travel: How far it is to go, in radians or in mean bars.
    """

    travel: float

    def beyond(self, x: Floats, goal: Floats) -> Floats:
        """Return by how much the coordinate at `x` exceeds the goal."""

    def gradient(self, x: Floats) -> Floats: ...

    def unit_load(self, x: Floats) -> Floats:
        """Return the forces on the unknowns when the motor gives a unit of force or torque."""

    def last_term(self, series: Floats) -> float:
        """Return its coefficient of the highest order, given a Taylor series of the unknowns."""


@dataclass(frozen=True)
class Motor(ABC):
    """A motor that moves evenly.

    name: That of its bar or joint.
    travel: How far it goes: in radians if it is `rotary`, and else in the framework's units.
    noun, verb: What messages call it and its moving, as in "the crank can turn no further".
    """

    name: str
    travel: float
    rotary: ClassVar[bool]
    noun: ClassVar[str]
    verb: ClassVar[str]

    @property
    @abstractmethod
    def label(self) -> str:
        """Its name at the start of a sentence."""

    @property
    def bars(self) -> list[int]:
        """The bars that it drives, for an error to point at."""
        return []

    @abstractmethod
    def move(self, framework: Framework) -> str:
        """Return in words what it is to do, such as "turn clockwise about A"."""

    @abstractmethod
    def coordinate(self, start: Neighbourhood, flexes: Floats) -> InputCoordinate:
        """Return its coordinate on motions that leave along these flexes."""

    def amount(self, share: float) -> str:
        """Return this share of its travel as text."""
        return f"{share * self.travel:.6g}"
