"""Choose the linkages with which each try begins: at random, or from the best so far."""

from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.random import Generator

from ..arrays import Floats
from ..assur.groups import GroupKind
from .refining import Brood
from .schemes import FOUR_BAR, Scheme, eight_bars, extensions, six_bars
from .start import Start

T = TypeVar("T")

_LITTER = 1200  # linkages in one try
_FIRST_FOUR_BARS = 4  # tries, before any larger scheme
_FAVOURITES = 5  # parents are mostly taken from about this many of the best
_WIDEST_CHANGE, _LEAST_CHANGE = 0.7, 0.05
_DOUBLE_CRANKS = 0.1  # the share of random pivots that lie inside the crank's circle


class Litter(NamedTuple):
    """Linkages of one scheme, as `turn` takes them, and the start that they came from."""

    scheme: Scheme
    dimensions: Floats
    sides: Floats
    start: Start | None = None


def new_litters(
    best: Sequence[Brood], most_joints: int, branching: bool, random: Generator
) -> Iterator[Litter]:
    """Yield litters for ever, simple schemes first. `best` changes meanwhile, and is in order."""

    def forms(schemes: list[Scheme]) -> list[Scheme]:
        return [f for s in schemes for f in s.with_branch_points()] if branching else schemes

    four_bars = forms([FOUR_BAR])
    # Fewer shared joints give more dimensions, and so the better fits.
    larger = sorted(six_bars(most_joints), key=lambda s: (-s.count, -len(s.pivots)))
    for scheme in four_bars * _FIRST_FOUR_BARS + forms(larger):
        yield _at_random(scheme, random)
    simple, eights = four_bars + forms(larger), forms(eight_bars(most_joints))
    for move in cycle(("eight-bar", "vary", "again", "grow", "eight-bar", "vary", "simple")):
        parent = _favourite(best, random) if best else None
        if parent and move == "again":
            yield _at_random(parent.scheme, random)
        elif parent and move == "vary":
            yield _varied(parent, random)
        elif parent and move == "grow" and (longer := extensions(parent.scheme, most_joints)):
            yield _grown(parent, _any(longer, random), random)
        else:
            yield _at_random(
                _any(eights if eights and move != "simple" else simple, random), random
            )


def litters_from(starts: list[Start], branching: bool, random: Generator) -> Iterator[Litter]:
    """Yield each start as it is, and then for ever with its dimensions changed at random."""
    litters = [
        Litter(scheme, start.dimensions, start.sides, start)
        for start in starts
        for scheme in (start.scheme.with_branch_points() if branching else [start.scheme])
    ]
    yield from (_either_way(litter, 1) for litter in litters)
    for litter in cycle(litters):
        scheme, dimensions = litter.scheme, litter.dimensions
        count = _LITTER * FOUR_BAR.count // scheme.count
        changed = dimensions + _changes((count, dimensions.shape[1]), random) * scheme.drawing
        yield _either_way(litter._replace(dimensions=changed), count)


def _either_way(litter: Litter, count: int) -> Litter:
    """Return it with each linkage twice, if either branch could draw the first path."""
    sides, singular = litter.sides.repeat(count, axis=0), litter.scheme.singular
    if singular is None:
        return litter._replace(sides=sides)
    swapped = np.where(np.arange(sides.shape[1]) == singular - 2, -sides, sides)
    dimensions = np.vstack([litter.dimensions] * 2)
    return litter._replace(dimensions=dimensions, sides=np.vstack([sides, swapped]))


def _at_random(scheme: Scheme, random: Generator) -> Litter:
    dimensions = np.empty((_LITTER, len(scheme.groups)), complex)
    for column, (kind, *_) in enumerate(scheme.groups):
        first, second = random.standard_normal((2, _LITTER))
        if kind is GroupKind.PIVOT:
            inside = np.where(random.random(_LITTER) < _DOUBLE_CRANKS, -1, 1)
            reach, heading = random.uniform(0.3, 1.8, _LITTER), random.random(_LITTER)
            dimensions[:, column] = inside * reach + 2j * np.pi * heading
        elif kind is GroupKind.DYAD:
            dimensions[:, column] = -1.6 + 0.8 * first + 0.6j * second
        else:
            dimensions[:, column] = 0.5 + 0.9 * (first + 1j * second)
    return Litter(scheme, dimensions, random.choice([-1.0, 1.0], dimensions.shape))


def _varied(parent: Brood, random: Generator) -> Litter:
    """Return the parent with its last joints made anew, and the others changed a little."""
    fresh = _at_random(parent.scheme, random)
    width = fresh.sides.shape[1]
    kept = np.arange(width) < random.integers(2, width)
    changed = parent.dimensions + _changes(fresh.sides.shape, random)
    dimensions = np.where(kept, changed, fresh.dimensions)
    return Litter(parent.scheme, dimensions, np.where(kept, parent.sides, fresh.sides))


def _grown(parent: Brood, scheme: Scheme, random: Generator) -> Litter:
    litter, width = _at_random(scheme, random), len(parent.scheme.groups)
    litter.dimensions[:, :width], litter.sides[:, :width] = parent.dimensions, parent.sides
    return litter


def _changes(shape: tuple[int, ...], random: Generator) -> Floats:
    size = _LEAST_CHANGE * (_WIDEST_CHANGE / _LEAST_CHANGE) ** random.random()
    return size * (random.standard_normal(shape) + 1j * random.standard_normal(shape))


def _favourite(best: Sequence[Brood], random: Generator) -> Brood:
    return best[int(random.exponential(_FAVOURITES)) % len(best)]


def _any(options: Sequence[T], random: Generator) -> T:
    return options[random.integers(len(options))]
