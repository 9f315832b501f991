"""Turning what is passed to `Framework` into arrays, or refusing it."""

from collections.abc import Callable, Sequence
from numbers import Real
from string import ascii_uppercase
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints, Mask
from ..errors import InputError

LARGEST, SMALLEST = 1e100, 1e-100  # so that squares stay far from overflow and underflow
FURTHEST_CELL = 1e6  # a larger step is a slip, and could overflow an integer
_FLATTEST_CELL = 1e12  # as a condition number; beyond it the lattice's inverse is mostly rounding
# FOLD's letters: mountain, valley, flat, unassigned, border, join and cut. New ones go last.
CREASES = ("M", "V", "F", "U", "B", "J", "C")


def default_name(number: int) -> str:
    """Return a joint's name in the series A, B, ... Z, AA, AB, ..."""
    rest, letter = divmod(number, 26)
    return (default_name(rest - 1) if rest else "") + ascii_uppercase[letter]


def periods_from(
    lattice: Any, cells: Any, free: bool, count: int, dimension: int
) -> tuple[Floats | None, Ints]:
    steps = np.zeros((count, dimension)) if cells is None else numbers_from(cells, "cells")
    near = (np.abs(steps) < FURTHEST_CELL).all()
    if steps.shape != (count, dimension) or not near or (steps % 1).any():
        raise InputError(
            "The cells do not match the bars.", f"Give each bar {dimension} whole numbers."
        )
    if lattice is None:
        if steps.any() or free:
            raise InputError(
                "A bar reaches into another cell, or the lattice is free, but there is no lattice.",
                "Give the lattice's vectors.",
                bars=np.flatnonzero(steps.any(axis=1)),
            )
        return None, steps.astype(np.intp)
    vectors = numbers_from(lattice, "lattice vectors")
    usable = vectors.shape == (dimension, dimension) and (np.abs(vectors) < LARGEST).all()
    if not usable or not np.linalg.cond(vectors) < _FLATTEST_CELL:
        raise InputError(
            "The lattice does not span the framework's space.",
            f"Give {dimension} independent vectors of {dimension} coordinates.",
        )
    return vectors, steps.astype(np.intp)


def rounding_of(joints: Floats) -> float:
    """Return how far storing the coordinates, in float32 or float64, may have moved them."""
    size = float(np.abs(joints).max())
    # Numbers such as 2.5 or 1000001 fit float32 too, but nobody rounded them.
    fits = not (np.frexp(joints)[0] * 2**24 % 1).any()
    single = fits and any(float(f"{value:.9g}") != value for value in np.unique(joints))
    return size * (2.0**-24 if single else 2.0**-53)


def numbers_from(values: Any, what: str, remedy: str = "Give rows of equal length.") -> Floats:
    try:
        return np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"The {what} are not a regular table of numbers.", remedy) from None


def names_from(names: Sequence[str] | None, count: int) -> tuple[str, ...]:
    if names is None:
        return tuple(default_name(number) for number in range(count))
    texts = all(isinstance(name, str) and name for name in names)
    if not texts or not len(names) == len(set(names)) == count:
        raise InputError(
            "The names do not match the joints.", "Give each joint one name of its own, as text."
        )
    return tuple(names)


def pairs_from(bars: ArrayLike, joint_count: int) -> Ints:
    pairs = numbers_from(bars, "bars", "Give each bar two joint numbers, from 0.")
    if not pairs.size:
        raise InputError("The framework has no bars.", "Join some of its joints.")
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise InputError("The bars are not pairs.", "Give each bar two joint numbers.")
    known = ((pairs >= 0) & (pairs < joint_count) & (pairs == np.floor(pairs))).all(axis=1)
    if not known.all():
        bar = int(np.argmin(known))
        raise InputError(
            f"Bar number {bar} has a joint that does not exist.",
            f"Use joint numbers from 0 to {joint_count - 1}.",
            bars=[bar],
        )
    return pairs.astype(np.intp)


def per_bar(values: Any, count: int, default: float, what: str) -> Floats:
    array = np.full(count, default) if values is None else numbers_from(values, what)
    if array.shape != (count,):
        raise InputError(f"The {what} do not match the bars.", f"Give {count}, one for each bar.")
    return array


def bar_mask_from(chosen: ArrayLike, count: int) -> Mask:
    values = numbers_from(chosen, "free bars")
    if np.asarray(chosen).dtype == bool and values.shape == (count,):
        return values != 0
    numbers = np.arange(count)
    if np.asarray(chosen).dtype == bool or values.ndim > 1 or not np.isin(values, numbers).all():
        raise InputError(
            "The free bars do not match the bars.",
            f"Give bar numbers from 0 to {count - 1}, or one boolean for each bar.",
        )
    return np.isin(numbers, values)


def creases_from(creases: Any, count: int) -> tuple[str | None, ...]:
    if creases is None:
        return (None,) * count
    if not hasattr(creases, "__len__") or len(creases) != count:
        raise InputError("The creases do not match the bars.", f"Give {count}, one for each bar.")
    for bar, mark in enumerate(creases):
        if mark is not None and not (isinstance(mark, str) and mark in CREASES):
            raise InputError(
                f"The crease of bar number {bar} is {mark!r}.",
                f"Give one of the letters {''.join(CREASES)}, such as M for a mountain, or none.",
                bars=[bar],
            )
    return tuple(mark and str(mark) for mark in creases)


def faces_from(faces: Any, joint_index: Callable[[Any], int]) -> tuple[tuple[int, ...], ...]:
    remedy = "Give each face three or more different joints, in their order round it."
    try:
        numbered = tuple(tuple(map(joint_index, face)) for face in faces)
    except TypeError:
        raise InputError("The faces are not lists of joints.", remedy) from None
    for number, face in enumerate(numbered):
        if len(set(face)) < 3:
            raise InputError(f"Face number {number} has too few joints.", remedy, face)
    return numbered


def precision_from(precision: Any) -> float | None:
    if precision is None:
        return None
    number = isinstance(precision, Real) and not isinstance(precision, bool)
    if not (number and 0 <= float(precision) < LARGEST):
        raise InputError(
            f"The precision is {precision!r}.",
            "Give half the last digit of the coordinates, such as 5e-7 for six decimals, or 0.",
        )
    return float(precision)
