"""Refusing a framework whose joints or bars cannot be, by their names."""

from collections import Counter
from typing import TYPE_CHECKING

import numpy as np

from .arguments import LARGEST, SMALLEST
from .arrays import Mask
from .errors import InputError
from .units import METRES_PER_UNIT
from .wording import listing

if TYPE_CHECKING:
    from .framework import Framework


def check_joints(framework: "Framework") -> None:
    usable = (np.abs(framework.joints) < LARGEST).all(axis=1)
    if not usable.all():
        joints = np.flatnonzero(~usable)
        raise InputError(
            f"Joint {listing(framework.names[j] for j in joints)} has a coordinate that is "
            "not a finite number of ordinary size.",
            "Give it a real position.",
            joints=joints,
        )
    if framework.units is not None and framework.units not in tuple(METRES_PER_UNIT):
        raise InputError(
            f"The unit {framework.units!r} is unknown.", f"Use one of {listing(METRES_PER_UNIT)}."
        )


def check_bars(framework: "Framework") -> None:
    named = all(name is None or isinstance(name, str) for name in framework.bar_names)
    if len(framework.bar_names) != len(framework.bars) or not named:
        raise InputError("The bar names do not match the bars.", "Give each a text, or None.")
    lengths, (first, second) = framework.lengths, framework.bars.T
    loops = (first == second) & ~framework.cells.any(axis=1)
    _refuse(framework, loops, "joins a joint to itself", "Give it two different joints.")
    _refuse(
        framework,
        (lengths < 0) | (lengths > LARGEST),
        "has a negative or endless length",
        "Give it a positive length.",
    )
    _refuse(
        framework,
        lengths <= max(1e-12 * lengths.max(), SMALLEST),
        "has zero length",
        "Move its joints apart, or merge them into one.",
    )
    _refuse(
        framework,
        ~((framework.weights > 0) & (framework.weights < LARGEST)),
        "has a weight that is not a positive number",
        "Give it a positive weight, or none.",
    )
    if any(framework.bar_names):
        uses = Counter(framework.bar_names)
        repeated = np.array([bool(name) and uses[name] > 1 for name in framework.bar_names])
        _refuse(framework, repeated, "shares its name", "Give each bar a name of its own.")


def _refuse(framework: "Framework", faulty: Mask, fault: str, remedy: str) -> None:
    if faulty.any():
        bars = np.flatnonzero(faulty)
        labels = listing(framework.bar_label(bar) for bar in bars)
        subject = f"Bar {labels}" if len(bars) == 1 else f"Each of the bars {labels}"
        raise InputError(f"{subject} {fault}.", remedy, bars=bars)
