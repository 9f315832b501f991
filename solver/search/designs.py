"""Designs: results that differ only in how the joints that carry no stress are assembled."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Floats, Ints
from ..framework.framework import Framework
from .results import Kind, SingularConfiguration

MOST_ASSEMBLIES = 64  # that are kept with a design
# Relative differences. The free lengths are critical, so they are exact even where the joints are
# not. The forces are only as exact as the joints.
_SAME_LENGTH, _SAME_FORCES = 1e-8, 1e-5


def force_sums(forces: Floats, labels: Ints) -> Floats:
    """Return three sums over the last axis, which holds the signed forces in labelled bars.

    They tell how much force there is, which bars carry it, and which of those pull or push.
    """
    weights = np.sin((labels + 1.0) ** 2)
    return np.stack([np.abs(forces).sum(axis=-1), np.abs(forces) @ weights, forces @ weights], -1)


def same_design(lengths: Floats, sums: Floats, all_lengths: Floats, all_sums: Floats) -> Ints:
    """Return the rows that are the design with these free lengths and `force_sums`.

    Mirroring a part of the stressed bars changes no force. A second leg like the first has the
    same forces in other bars. Any other shape has other forces, even if its free lengths agree.
    """
    alike = np.abs(all_lengths - lengths).max(axis=1) <= _SAME_LENGTH * lengths.max()
    total, bars, signs = (np.abs(all_sums - sums) <= _SAME_FORCES * sums[0]).T
    return np.flatnonzero(alike & total & (signs | ~bars))


def design_numbers(lengths: Floats, sums: Floats) -> Ints:
    """Number rows of free lengths, with their `force_sums`, from 1 in order of appearance."""
    numbers, count = np.zeros(len(lengths), dtype=int), 0
    while (waiting := np.flatnonzero(numbers == 0)).size:
        first, count = waiting[0], count + 1
        same = same_design(lengths[first], sums[first], lengths[waiting], sums[waiting])
        numbers[first] = numbers[waiting[same]] = count
    return numbers


def numbered(
    framework: Framework, results: Sequence[SingularConfiguration], *, distinct: bool
) -> list[SingularConfiguration]:
    """Give each result its `design`. With `distinct`, keep only the first result of each."""
    if len(results) < (1 if distinct else 2):
        return list(results)
    kinds = [(result.kind, result.index) for result in results]
    lengths = np.array([result.free_lengths for result in results])
    forces = np.array([result.stress for result in results]) * framework.lengths
    forces[[kind is Kind.DEGENERATE for kind, _ in kinds]] = 0.0  # a family has no one stress
    sums = force_sums(forces, np.arange(len(framework.bars)))
    seen: dict[object, int] = {}
    keys = zip(kinds, design_numbers(lengths, sums).tolist(), strict=True)
    numbers = [seen.setdefault(key, len(seen) + 1) for key in keys]
    if not distinct:
        return [replace(result, design=n) for result, n in zip(results, numbers, strict=True)]
    designs: dict[int, list[SingularConfiguration]] = {}
    for result, number in zip(results, numbers, strict=True):
        designs.setdefault(number, []).append(result)
    return [
        replace(own[0], design=number, _assemblies=_assemblies_of(own))
        for number, own in designs.items()
    ]


def _assemblies_of(results: list[SingularConfiguration]) -> tuple[Floats, ...]:
    """Return the assemblies of one design. Those with another lattice cannot stand in for it."""
    first = results[0]
    alike = (r for r in results if first.lattice is None or np.allclose(r.lattice, first.lattice))  # type: ignore[arg-type]
    return tuple(joints for r in alike for joints in (r.joints, *r._assemblies))[:MOST_ASSEMBLIES]
