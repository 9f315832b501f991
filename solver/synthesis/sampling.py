"""Starting points for multistart: random linkages, and mutations of the best so far."""

from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ..arrays import Floats
from ..assur.groups import GroupKind
from .objective import Population
from .start import StartLinkage
from .topology import FOUR_BAR, Topology, eight_bars, extensions, six_bars

_BATCH = 1200  # linkages in one try
_FIRST_FOUR_BARS = 4  # tries, before any larger topology
_MEAN_RANK = 5  # of the linkage that is mutated or extended, among the best so far
_MOVES = ("eight-bar", "mutate", "resample", "extend", "eight-bar", "mutate", "simple")
_WIDEST_CHANGE, _LEAST_CHANGE = 0.7, 0.05
_DOUBLE_CRANKS = 0.1  # the share of random pivots that lie inside the crank's circle


class Samples(NamedTuple):
    """A batch of one topology, as `solve_positions` takes it, and any start that it came from."""

    topology: Topology
    dimensions: Floats
    sides: Floats
    start: StartLinkage | None = None


def new_batches(
    best: Sequence[Population], most_joints: int, branching: bool, random: Generator
) -> Iterator[Samples]:
    """Yield batches for ever, simple topologies first. `best` is sorted, and changes meanwhile."""

    def forms(topologies: list[Topology]) -> list[Topology]:
        return [form for topology in topologies for form in topology.variants(branching)]

    four_bars = forms([FOUR_BAR])
    # Fewer shared joints give more dimensions, and so the better fits.
    larger = sorted(six_bars(most_joints), key=lambda s: (-s.joint_count, -len(s.pivots)))
    for topology in four_bars * _FIRST_FOUR_BARS + forms(larger):
        yield _at_random(topology, random)
    simple, eights = four_bars + forms(larger), forms(eight_bars(most_joints))
    for move in cycle(_MOVES):
        parent = best[int(random.exponential(_MEAN_RANK)) % len(best)] if best else None
        if parent and move == "resample":
            yield _at_random(parent.topology, random)
        elif parent and move == "mutate":
            yield _mutated(parent, random)
        elif parent and move == "extend" and (longer := extensions(parent.topology, most_joints)):
            yield _extended(parent, _any(longer, random), random)
        else:
            choices = eights if eights and move != "simple" else simple
            yield _at_random(_any(choices, random), random)


def batches_near(
    starts: list[StartLinkage], branching: bool, random: Generator
) -> Iterator[Samples]:
    """Yield each start as it is, and then for ever with its dimensions changed at random."""
    batches = [
        Samples(topology, start.dimensions, start.sides, start)
        for start in starts
        for topology in start.topology.variants(branching)
    ]
    yield from (_either_way(samples, 1) for samples in batches)
    for samples in cycle(batches):
        topology, dimensions, *_ = samples
        count = _BATCH * FOUR_BAR.joint_count // topology.joint_count
        changes = _changes((count, dimensions.shape[1]), random) * topology.moves_tracer
        yield _either_way(samples._replace(dimensions=dimensions + changes), count)


def _either_way(samples: Samples, count: int) -> Samples:
    """Return it with each linkage twice, if either branch could draw the first path."""
    sides, singular = samples.sides.repeat(count, axis=0), samples.topology.singular
    if singular is None:
        return samples._replace(sides=sides)
    swapped = np.where(np.arange(sides.shape[1]) == singular - 2, -sides, sides)
    dimensions = np.vstack([samples.dimensions] * 2)
    return samples._replace(dimensions=dimensions, sides=np.vstack([sides, swapped]))


def _at_random(topology: Topology, random: Generator) -> Samples:
    dimensions = np.empty((_BATCH, len(topology.groups)), complex)
    for column, (kind, *_) in enumerate(topology.groups):
        first, second = random.standard_normal((2, _BATCH))
        if kind is GroupKind.PIVOT:
            inside = np.where(random.random(_BATCH) < _DOUBLE_CRANKS, -1, 1)
            reach, heading = random.uniform(0.3, 1.8, _BATCH), random.random(_BATCH)
            dimensions[:, column] = inside * reach + 2j * np.pi * heading
        elif kind is GroupKind.DYAD:
            dimensions[:, column] = -1.6 + 0.8 * first + 0.6j * second
        else:
            dimensions[:, column] = 0.5 + 0.9 * (first + 1j * second)
    return Samples(topology, dimensions, random.choice([-1.0, 1.0], dimensions.shape))


def _mutated(parent: Population, random: Generator) -> Samples:
    """Return the parent with its last joints sampled anew, and the others perturbed."""
    fresh = _at_random(parent.topology, random)
    width = fresh.sides.shape[1]
    kept = np.arange(width) < random.integers(2, width)
    changed = parent.dimensions + _changes(fresh.sides.shape, random)
    dimensions = np.where(kept, changed, fresh.dimensions)
    return Samples(parent.topology, dimensions, np.where(kept, parent.sides, fresh.sides))


def _extended(parent: Population, topology: Topology, random: Generator) -> Samples:
    samples, width = _at_random(topology, random), len(parent.topology.groups)
    samples.dimensions[:, :width], samples.sides[:, :width] = parent.dimensions, parent.sides
    return samples


def _changes(shape: tuple[int, ...], random: Generator) -> Floats:
    size = _LEAST_CHANGE * (_WIDEST_CHANGE / _LEAST_CHANGE) ** random.random()
    return size * (random.standard_normal(shape) + 1j * random.standard_normal(shape))


def _any(options: list[Topology], random: Generator) -> Topology:
    return options[random.integers(len(options))]
