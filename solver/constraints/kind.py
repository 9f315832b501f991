"""x"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Constraint:
    """`joints` are the slider and then its guide, the angle's with its apex in the middle, or the
    panel's. `degrees` is an angle's size; by default it is as drawn."""

    type: str
    joints: tuple[int, ...]
    degrees: float | None = None
