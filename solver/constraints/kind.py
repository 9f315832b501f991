"""What a kind of constraint supplies. To add one, subclass `ConstraintKind` and list it in `table`.

Reading, writing, search, proof, tracing and the overlay then work for it, since none of them asks
which kind it holds.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Protocol

from ..arrays import Floats
from ..errors import InputError

# A linear form is a sum of `factor * coordinate[slot]`, and a product is `scale * left * right`.
Form = Sequence[tuple[int, float]]
Product = tuple[float, Form, Form]


@dataclass(frozen=True)
class Constraint:
    """A slider, an angle or a panel, as `Framework.constraints` lists it.

    Attributes:
        type: "on-line", "on-plane", "angle" or "panel". More types may be added.
        joints: The joints' numbers. A slider comes before its guide, and an angle's apex is in
            the middle.
        degrees: The size of an angle, or None to keep it as it is drawn.
    """

    type: str
    joints: tuple[int, ...]
    degrees: float | None = None


class OneJoint(NamedTuple):
    """The key holds one joint's name, and not a list."""


class Exactly(NamedTuple):
    """The key holds a list of this many joints."""

    joints: int


class AtLeast(NamedTuple):
    """The key holds a list of this many joints or more. It must be the kind's last key."""

    joints: int


JointCount = OneJoint | Exactly | AtLeast


class EquationWriter(Protocol):
    """What a kind of constraint writes its equations to. Lengths are in mean bars.

    Scale each equation so that its value is about the distance by which the constraint is missed.
    """

    @property
    def points(self) -> Floats:
        """The joints as they are drawn."""

    def constant(self, value: float = 1.0) -> Form:
        """Return the form that always has this value."""

    def span(self, tail: int, head: int, axis: int) -> Form:
        """Return one coordinate of the vector from one joint to another."""

    def dot(self, scale: float, first: tuple[int, int], second: tuple[int, int]) -> list[Product]:
        """Return a multiple of the dot product of the vectors between two pairs of joints."""

    def distance(self, first: int, second: int) -> Form:
        """Return the distance between two joints, which is constant if a locked bar joins them."""

    def auxiliary(self, value: Callable[[Floats], Floats]) -> Form:
        """Add an unknown. `value` works it out from the joints, or from a stack of them."""

    def equate(self, products: list[Product], target: float = 0.0) -> None:
        """Add the equation that these products sum to the target."""

    def keep_shape(self, joints: tuple[int, ...]) -> None:
        """Add the equations that make these joints move as one link."""

    def refusal(self, fault: str, remedy: str) -> InputError:
        """Return an error that names the constraint whose equations are being written."""


class ConstraintKind(ABC):
    """One type of constraint. A subclass needs `name`, `keys`, `write_equations` and `outline`.

    name: The "type" in a framework file.
    keys: The keys that name its joints there, in the order of `Constraint.joints`.
    has_degrees: Whether the file may give "degrees".
    planar_remedy: What to use in its place in the plane, if it only exists in space.
    rigid: Whether its joints move as one link.
    slides: Whether its first joint is a slider.
    role: The place of the joint that has a role of its own. Constraints on the same joints are
        the same one unless they differ in that joint.
    legend: What the key of a figure calls it.
    """

    name: ClassVar[str]
    keys: ClassVar[Mapping[str, JointCount]]
    has_degrees: ClassVar[bool] = False
    planar_remedy: ClassVar[str] = ""
    rigid: ClassVar[bool] = False
    slides: ClassVar[bool] = False
    role: ClassVar[int | None] = 0
    legend: ClassVar[str] = "constraint"

    @abstractmethod
    def write_equations(self, constraint: Constraint, writer: EquationWriter) -> None:
        """State the equations, or raise `writer.refusal` if the drawing does not suit them."""

    @abstractmethod
    def outline(self, points: Floats) -> list[Floats]:
        """Return the polylines that show the constraint when its joints are at these points."""

    def figure_lines(self, points: Floats, reach: float) -> list[Floats]:
        """Return the polylines for a printed figure, whose edges lie within `reach`."""
        return self.outline(points)

    def label(self, constraint: Constraint, names: Sequence[str]) -> str:
        """Return a short text for a list, given the names of the constraint's own joints."""
        size = f": {constraint.degrees:g}°" if constraint.degrees else ""
        return f"{self.name.capitalize()} {'-'.join(names)}{size}"

    def holds_as_drawn(self, constraint: Constraint) -> bool:
        """Return whether the constraint takes its dimensions from the drawing."""
        return False

    def rails(self, points: Floats, place: int) -> Floats | None:
        """Return the directions in which this joint slides straight past the others, if any."""
        return None

    def first_joint_placed(self, points: Floats) -> Floats:
        """Return where the first joint should go when the constraint is added to a drawing."""
        return points[0]
