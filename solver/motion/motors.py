"""The motors that a caller asks for: cranks that turn, and sliders that move."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import degrees, radians
from numbers import Real
from typing import Any

import numpy as np

from ..constraints.table import kind_of
from ..errors import InputError
from ..framework.framework import BarKey, Framework, JointKey, bar_keys
from ..wording import counted, listing
from .crank import crank_ends

Drives = BarKey | Sequence[BarKey]
Turns = float | Sequence[float | None]
Slides = tuple[JointKey, float] | Sequence[tuple[JointKey, float]]
_MOST_DEGREES = 360_000  # beyond a thousand turns, a frame's angle is less exact than its bars


@dataclass(frozen=True)
class CrankMotor:
    """A bar that turns about its pivot by `travel` radians, counterclockwise."""

    name: str
    travel: float
    bar: int
    pivot: int
    tip: int

    @property
    def label(self) -> str:
        return f"Bar {self.name}"

    def amount(self, share: float) -> str:
        return f"{degrees(share * self.travel):.6g}°"

    def move(self, framework: Framework) -> str:
        way = "counterclockwise" if self.travel > 0 else "clockwise"
        return f"turn {way} about {framework.names[self.pivot]}"


@dataclass(frozen=True)
class SliderMotor:
    """A joint that moves by `travel`, along its `rail` of two joints or along an axis."""

    name: str
    travel: float
    joint: int
    rail: tuple[int, int] | int

    @property
    def label(self) -> str:
        return f"Joint {self.name}"

    def amount(self, share: float) -> str:
        return f"{share * self.travel:.6g}"

    def move(self, framework: Framework) -> str:
        if isinstance(self.rail, int):
            return f"slide along {'' if self.travel > 0 else '-'}{'xyz'[self.rail]}"
        return f"slide towards {framework.names[self.rail[self.travel > 0]]}"


Motor = CrankMotor | SliderMotor


def motors_of(
    framework: Framework, drive: Drives | None, turn: Turns | None, slide: Slides | None
) -> list[Motor]:
    """Return the cranks and then the sliders, or refuse what is not a motor."""
    bars = [] if drive is None else bar_keys(framework, drive)
    turns: list[Any] = (
        [None] * len(bars) if turn is None else np.ravel(np.array(turn, object)).tolist()
    )
    if len(turns) != len(bars):
        raise InputError(
            f"{counted(len(bars), 'crank')} cannot take {counted(len(turns), 'turn')}.",
            "Give one turn, in degrees, for each bar that is driven.",
        )
    motors: list[Motor] = [_crank(framework, *pair) for pair in zip(bars, turns, strict=True)]
    if slide is not None:
        several = isinstance(slide, list | tuple) and all(
            isinstance(s, list | tuple) for s in slide
        )
        pairs: Any = slide if several else [slide]
        motors += [_slider(framework, pair) for pair in pairs]
    labels = [motor.label for motor in motors]
    if twice := next((label for label in labels if labels.count(label) > 1), None):
        raise InputError(f"{twice} has two motors.", "Drive each bar or slider once.")
    if not any(motor.travel for motor in motors):
        raise InputError(
            "No motor moves.", "Give a crank a turn, or a slider a distance, that is not 0."
        )
    return motors


def _crank(framework: Framework, key: BarKey, turn: Any) -> CrankMotor:
    bar, pivot, tip = crank_ends(framework, key)
    label = f"Bar {framework.bar_label(bar)}"
    if framework.cells[bar].any():
        raise InputError(
            f"{label} reaches into another cell.", "Drive a bar inside the cell.", bars=[bar]
        )
    turn = 360 if turn is None else turn
    if not (isinstance(turn, Real) and abs(float(turn)) <= _MOST_DEGREES):
        raise InputError(
            f"{label} is to turn by {turn!r}.",
            f"Give a number of degrees from -{_MOST_DEGREES:,} to {_MOST_DEGREES:,}.",
            bars=[bar],
        )
    return CrankMotor(framework.bar_label(bar), radians(turn), bar, pivot, tip)


def _slider(framework: Framework, pair: Any) -> SliderMotor:
    shaped = isinstance(pair, list | tuple) and len(pair) == 2 and isinstance(pair[1], Real)
    if not (shaped and np.isfinite(pair[1])):
        raise InputError(f"The slide is {pair!r}.", 'Give a joint and a distance, as ("B", -2).')
    joint, rails = framework.joint_index(pair[0]), rails_of(framework)
    name = framework.names[joint]
    if joint not in rails:
        others = listing(framework.names[slider] for slider in rails)
        raise InputError(
            f"Joint {name} is no slider.",
            f"Slide {others}." if rails else "Keep it on a line, or pin all its axes but one.",
            joints=[joint],
        )
    return SliderMotor(name, float(pair[1]), joint, rails[joint])


def rails_of(framework: Framework) -> dict[int, tuple[int, int] | int]:
    """Return for each slider the two joints of its first line, or else its one free axis."""
    rails: dict[int, tuple[int, int] | int] = {}
    for constraint in framework.constraints:
        if kind_of(constraint).slides and len(constraint.joints) == 3:
            slider, start, end = constraint.joints
            rails.setdefault(slider, (start, end))
    for joint in np.flatnonzero((~framework.pins).sum(axis=1) == 1).tolist():
        rails.setdefault(joint, int(np.argmin(framework.pins[joint])))
    return rails
