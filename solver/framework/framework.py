"""A framework: joints, the bars between them, and what is free or pinned."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints, Mask, norms
from ..constraints.table import constraint_from, mention_of
from ..errors import InputError
from ..limits import MOST_BARS, MOST_JOINTS, check_count
from ..units import METRES_PER_UNIT
from ..wording import listing
from .arguments import (
    LARGEST,
    SMALLEST,
    bar_mask_from,
    creases_from,
    faces_from,
    names_from,
    numbers_from,
    pairs_from,
    per_bar,
    periods_from,
    precision_from,
    rounding_of,
)

AXES = "xyz"
_SHORTEST_BAR = 1e-12  # of the longest; a shorter one is lost in the rounding of coordinates

NAME_OR_NUMBER = (str, int, np.integer)
JointKey = int | str
BarKey = int | str | Sequence[JointKey]


class Framework:
    """Joints in the plane or in space, joined by bars. It is checked when built and never changes.

    Args:
        joints: The coordinates, with one row of two or three for each joint.
        bars: Pairs of joint numbers, counted from 0.
        lengths: One for each bar. None or NaN stands for the length that is drawn.
        free: The bars whose length a search may change, as bar numbers or one boolean for each.
        pins: The coordinates that are held, as `{"A": "xy"}` or as booleans shaped like `joints`.
        weights: One for each bar: how much it counts in the energy when several bars are free.
        names: One for each joint. By default they are A, B, C and so on.
        bar_names: One name or None for each bar.
        units: "mm", "cm", "m", "in" or "ft", or None for plain numbers.
        lattice: For a periodic framework, the vectors from a cell to its neighbours, as rows.
        cells: For a periodic framework, the cell in which each bar's second joint lies.
        free_lattice: Whether the lattice may change its size and shape.
        constraints: Sliders, angles and panels, each as a framework file holds it.
        precision: How far rounding may have moved a coordinate. By default the digits decide:
            coordinates with three to nine decimals are taken to be rounded to the last one.
        supports: Whether every pin carries load, so that a pin on one axis is a slider. Otherwise
            pins that only just stop the rigid motions are taken to place the framework.
        creases: For a sheet, one of FOLD's letters or None for each bar. "M" is a mountain, "V" a
            valley, and "F" stays flat. `trace` folds an unfolded sheet as they say.
        faces: For a sheet, the joints round each face, counterclockwise as seen from its front.
            They tell the sides of each crease. To be rigid, a face must be a triangle or a panel.

    Example:
        >>> import saddleflex
        >>> four_bar = saddleflex.Framework(
        ...     joints=[(0, 0), (4, 0), (4, 3), (0, 1)],
        ...     bars=[(1, 2), (2, 3), (3, 0)],
        ...     pins={"A": "xy", "B": "xy"},
        ... )
        >>> float(four_bar.lengths[four_bar.bar_index(("B", "C"))])
        3.0
    """

    def __init__(
        self,
        joints: ArrayLike,
        bars: ArrayLike,
        *,
        lengths: Any = None,
        free: ArrayLike = (),
        pins: Mapping[Any, str] | ArrayLike | None = None,
        weights: ArrayLike | None = None,
        names: Sequence[str] | None = None,
        bar_names: Sequence[str | None] | None = None,
        units: str | None = None,
        lattice: ArrayLike | None = None,
        cells: ArrayLike | None = None,
        free_lattice: bool = False,
        constraints: Sequence[Any] = (),
        precision: float | None = None,
        supports: bool = False,
        creases: Sequence[str | None] | None = None,
        faces: Sequence[Sequence[JointKey]] = (),
    ) -> None:
        self.joints: Floats = numbers_from(joints, "joints")
        if self.joints.ndim != 2 or self.joints.shape[1] not in (2, 3) or not len(self.joints):
            raise InputError(
                "The joints are not a table of points.",
                "Give every joint two coordinates, or every joint three.",
            )
        check_count(len(self.joints), MOST_JOINTS, "joints")
        self.names = names_from(names, len(self.joints))
        self.bars: Ints = pairs_from(bars, len(self.joints))
        count = len(self.bars)
        check_count(count, MOST_BARS, "bars")
        self.bar_names = (None,) * count if bar_names is None else tuple(bar_names)
        self.given_lengths = per_bar(lengths, count, np.nan, "lengths")
        self.weights = per_bar(weights, count, 1.0, "weights")
        self.free = bar_mask_from(free, count)
        self.pins = self._pin_mask(pins)
        self.units = units
        _check_joints(self)
        self.lattice, self.cells = periods_from(lattice, cells, free_lattice, count, self.dimension)
        self.free_lattice = bool(free_lattice)
        self.constraints = tuple(
            constraint_from(entry, self.joint_index, self.dimension) for entry in constraints or ()
        )
        self.supports = bool(supports)
        self.creases = creases_from(creases, count)
        self.faces = faces_from(faces, self.joint_index)
        self._given_precision, self._rounding = precision_from(precision), rounding_of(self.joints)
        self.precision = self._rounding if self._given_precision is None else self._given_precision
        drawn = self.measure(self.joints)
        self.lengths: Floats = np.where(np.isnan(self.given_lengths), drawn, self.given_lengths)
        _check_bars(self)
        for array in vars(self).values():
            if isinstance(array, np.ndarray):
                array.flags.writeable = False

    def __repr__(self) -> str:
        return f"<Framework: {len(self.joints)} joints, {len(self.bars)} bars, {self.dimension}D>"

    @property
    def dimension(self) -> int:
        return self.joints.shape[1]

    def measure(self, joints: Floats, lattice: Floats | None = None) -> Floats:
        """Return the bars' lengths at these joints, by default with the framework's lattice."""
        return norms(spans_of(self, joints, lattice))

    def replace(self, **changes: Any) -> "Framework":
        """Return a copy with some of the constructor's arguments changed."""
        names = ["joints", "bars", "free", "pins", "weights", "names", "bar_names", "units"]
        names += ["lattice", "free_lattice", "constraints", "supports", "faces"]
        arguments: dict[str, Any] = {name: getattr(self, name) for name in names} | {
            "lengths": self.given_lengths,
            "cells": self.cells if self.cells.any() else None,
            "precision": None if "joints" in changes else self._given_precision,
            "creases": self.creases if any(self.creases) else None,
        }
        return Framework(**(arguments | changes))

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.names)}

    @cached_property
    def _bars_between(self) -> dict[frozenset[int], list[int]]:
        between: dict[frozenset[int], list[int]] = {}
        for bar, ends in enumerate(self.bars.tolist()):
            between.setdefault(frozenset(ends), []).append(bar)
        return between

    def joint_index(self, joint: JointKey) -> int:
        """Return the number of a joint that is given by name or number."""
        if isinstance(joint, str) and joint in self._numbers:
            return self._numbers[joint]
        if isinstance(joint, int | np.integer) and 0 <= joint < len(self.names):
            return int(joint)
        raise InputError(f"There is no joint {joint!r}.", f"Use one of {listing(self.names, 12)}.")

    def bar_index(self, bar: BarKey) -> int:
        """Return the number of a bar that is given by name, by number or by its two joints."""
        remedy = "Give the two joints of a bar, or its name."
        if isinstance(bar, NAME_OR_NUMBER):
            if bar in self.bar_names:
                return self.bar_names.index(bar)
            if not isinstance(bar, str) and 0 <= bar < len(self.bars):
                return int(bar)
            raise InputError(f"There is no bar {bar!r}.", remedy)
        ends = [self.joint_index(joint) for joint in bar]
        if len(ends) != 2:
            raise InputError(f"A bar has two joints, not {len(ends)}.", remedy)
        if not (matches := self._bars_between.get(frozenset(ends))):
            first, second = (self.names[end] for end in ends)
            raise InputError(f"No bar joins {first} and {second}.", remedy, joints=ends)
        if matches[1:] and (self.cells[matches] != self.cells[matches[0]]).any():
            labels = listing(map(self.bar_label, matches))
            raise InputError(f"Bars {labels} have the same joints.", "Name the one you mean.", ends)
        return matches[0]

    def bar_label(self, bar: int) -> str:
        """Return what messages call a bar: its name, or else its joints."""
        (first, second), steps = self.bars[bar].tolist(), tuple(self.cells[bar].tolist())
        cell = str(steps) if any(steps) else ""
        return self.bar_names[bar] or f"{self.names[first]}-{self.names[second]}{cell}"

    def _pin_mask(self, pins: Mapping[Any, str] | ArrayLike | None) -> Mask:
        mask = np.zeros(self.joints.shape, dtype=bool)
        axes = AXES[: self.dimension]
        if isinstance(pins, Mapping):
            for key, held in pins.items():
                joint = self.joint_index(key)
                if not isinstance(held, str) or not set(held.lower()) <= set(axes):
                    raise InputError(
                        f"The pin on joint {self.names[joint]} holds {held!r}.",
                        f'Give some of the letters "{axes}".',
                        joints=[joint],
                    )
                mask[joint] = [axis in held.lower() for axis in axes]
        elif pins is not None:
            values = numbers_from(pins, "pins", 'Give them as in {"A": "xy"}.')
            if values.shape != mask.shape:
                raise InputError(
                    "The pins do not match the joints.", "Give one boolean for each coordinate."
                )
            mask = values != 0
        return mask


def bar_keys(framework: Framework, given: Any) -> list[Any]:
    """Return one bar or several as a list of bars. Two names mean one bar if they name joints."""
    if isinstance(given, NAME_OR_NUMBER):
        return [given]
    items = list(given)
    if len(items) == 2 and isinstance(items[0], str) and items[0] in framework.names:
        return [items] if isinstance(items[1], NAME_OR_NUMBER) else items
    if items and all(isinstance(item, bool | np.bool_) for item in items):
        return np.flatnonzero(bar_mask_from(items, len(framework.bars))).tolist()
    if len(items) == 2 and all(isinstance(item, NAME_OR_NUMBER) for item in items):
        two_bars = all(i in framework.bar_names and i not in framework.names for i in items)
        return items if two_bars else [items]
    return items


def can_turn(framework: Framework) -> bool:
    """Return whether the framework may be turned and mirrored, which a fixed lattice forbids."""
    return framework.lattice is None or framework.free_lattice


def spans_of(framework: Framework, joints: Floats, lattice: Floats | None = None) -> Floats:
    """Return each bar as the vector to its second joint, in one configuration or in a stack."""
    spans = joints.take(framework.bars[:, 1], -2) - joints.take(framework.bars[:, 0], -2)
    if framework.lattice is None:
        return spans
    return spans + framework.cells @ (framework.lattice if lattice is None else lattice)


def beyond_bars(framework: Framework) -> str:
    """Name what the framework has besides bars and pins. The text is empty if it has nothing."""
    labels = [mention_of(constraint, framework.names) for constraint in framework.constraints]
    return listing(labels + ["a periodic lattice"] * (framework.lattice is not None))


def check_framework(given: object) -> None:
    """Refuse the things that are most often passed in place of a framework."""
    if not isinstance(given, Framework):
        holds_one = isinstance(getattr(given, "framework", None), Framework)
        raise InputError(
            f"A {type(given).__name__} was given in place of a Framework.",
            "Pass its `.framework`." if holds_one else "Use `saddleflex.load`, or build one.",
        )


def posed(drawing: Framework, joints: Floats, lattice: Floats | None = None) -> Framework:
    """Return the drawing moved to `joints`. Its free bars take the lengths that they have there."""
    lengths = np.where(drawing.free, np.nan, drawing.given_lengths)
    lattice = drawing.lattice if lattice is None else lattice
    # The new joints are exact, but the lengths that they keep are no better than the drawing.
    rounded = np.isnan(drawing.given_lengths[~drawing.free]).any()
    precision = max(drawing.precision, rounding_of(joints)) if rounded else None
    return drawing.replace(joints=joints, lengths=lengths, lattice=lattice, precision=precision)


def _check_joints(framework: Framework) -> None:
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


def _check_bars(framework: Framework) -> None:
    named = all(name is None or isinstance(name, str) for name in framework.bar_names)
    if len(framework.bar_names) != len(framework.bars) or not named:
        raise InputError("The bar names do not match the bars.", "Give each a text, or None.")
    lengths, (first, second) = framework.lengths, framework.bars.T
    loops = (first == second) & ~framework.cells.any(axis=1)
    _refuse(framework, loops, "joins a joint to itself", "Give it two different joints.")
    absurd = (lengths < 0) | (lengths > LARGEST)
    _refuse(framework, absurd, "has a negative or endless length", "Give it a positive length.")
    short = lengths <= max(_SHORTEST_BAR * lengths.max(), SMALLEST)
    _refuse(framework, short, "has zero length", "Move its joints apart, or merge them into one.")
    weighted = (framework.weights > 0) & (framework.weights < LARGEST)
    fault = "has a weight that is not a positive number"
    _refuse(framework, ~weighted, fault, "Give it a positive weight, or none.")
    if any(framework.bar_names):
        uses = Counter(framework.bar_names)
        repeated = np.array([bool(name) and uses[name] > 1 for name in framework.bar_names])
        _refuse(framework, repeated, "shares its name", "Give each bar a name of its own.")


def _refuse(framework: Framework, faulty: Mask, fault: str, remedy: str) -> None:
    if faulty.any():
        bars = np.flatnonzero(faulty)
        labels = listing(framework.bar_label(bar) for bar in bars)
        subject = f"Bar {labels}" if len(bars) == 1 else f"Each of the bars {labels}"
        raise InputError(f"{subject} {fault}.", remedy, bars=bars)


def triangles(framework: Framework, among: Mask) -> Iterator[tuple[int, int, int]]:
    """Yield each triangle of the chosen bars once, as its three bars."""
    later: dict[int, dict[int, int]] = {}
    among = among & ~framework.cells.any(axis=1)
    ends = framework.bars[among].T
    lows, highs = np.minimum(*ends).tolist(), np.maximum(*ends).tolist()
    for bar, low, high in zip(np.flatnonzero(among).tolist(), lows, highs, strict=True):
        later.setdefault(low, {})[high] = bar
    for neighbours in later.values():
        ends_here = neighbours.keys()
        for second, bar in neighbours.items():
            if second in later and not ends_here.isdisjoint(later[second]):
                for third in ends_here & later[second].keys():
                    yield bar, neighbours[third], later[second][third]
