"""Searching the paper's heptagons, beside Sella and beside Algorithm 1."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from ase import Atoms
from ase.calculators.calculator import Calculator
from sella import Constraints, Sella

import saddleflex
from frameworks import EXPECTED, case
from saddleflex import Framework
from timing import Row, seconds, speed_up

POSES, REPEATS = 8, 3


class SquaredLength(Calculator):
    implemented_properties = ("energy", "forces")

    def __init__(self, ends: np.ndarray) -> None:
        super().__init__()
        self.ends = ends

    def calculate(self, atoms: Any = None, *_: object) -> None:
        super().calculate(atoms)
        bar = np.subtract(*atoms.positions[self.ends])
        forces = np.zeros_like(atoms.positions)
        forces[self.ends] = -2 * bar, 2 * bar
        self.results = {"energy": bar @ bar, "forces": forces}


def sella_length(framework: Framework) -> float:
    """The free length at which Sella's constrained index-1 search ends."""
    count = len(framework.joints)
    atoms = Atoms(f"H{count}", np.c_[framework.joints, np.zeros(count)])
    atoms.calc = SquaredLength(framework.bars[framework.free][0])
    constraints, locked = Constraints(atoms), ~framework.free
    for bar, length in zip(framework.bars[locked].tolist(), framework.lengths[locked], strict=True):
        constraints.fix_bond(tuple(bar), target=length)
    for joint, axis in np.argwhere(np.c_[framework.pins, np.ones(count)]).tolist():
        constraints.fix_translation(joint, dim=axis)
    Sella(
        atoms, constraints=constraints, order=1, proj_trans=False, proj_rot=False, logfile=None
    ).run(fmax=1e-6, steps=200)
    return float(framework.measure(atoms.positions)[framework.free][0])


def time_from(framework: Framework, name: str, seed: int) -> list[float]:
    """Sella, first saddle, whole list and Algorithm 1; NaN for a Sella run that finds no saddle."""
    expected = EXPECTED[name]["search"]
    whole = saddleflex.search(framework, seed=seed).results
    if sum(result.certified for result in whole) != len(expected):
        raise RuntimeError(f"The list of {name} is not whole, so its time would mean nothing.")
    # Nothing that was worked out for a framework may serve the next run.
    fresh = [framework.replace() for _ in range(3 * (REPEATS + 1))]
    times = seconds(
        lambda: sella_length(framework),
        lambda: saddleflex.search(fresh.pop(), seed=seed, first=True),
        lambda: saddleflex.search(fresh.pop(), seed=seed),
        lambda: saddleflex.search(fresh.pop(), seed=seed, method="paper"),
        repeats=REPEATS,
    )
    saddles = [entry["free_lengths"] for entry in expected if entry["kind"] == "saddle"]
    if np.abs(np.subtract(saddles, sella_length(framework))).min() > 1e-4:
        times[0] = np.nan
    return times


def rows() -> Iterator[Row]:
    for name in ("heptagon-1", "heptagon-2"):
        drawing = case(name)
        poses = saddleflex.trace(drawing, frames=POSES + 1).branches[0].frames[:-1]
        table = [time_from(drawing.replace(joints=pose), name, n) for n, pose in enumerate(poses)]
        # Sella is charged only for its runs that succeed.
        sella, first, whole, paper = np.nanmean(table, axis=0)
        peer = f"Sella ({np.isfinite(table)[:, 0].sum()} of {POSES} reach a saddle)"
        yield speed_up(f"first verified saddle, {name}", first, peer, sella, 25)
        yield speed_up(f"whole certified list, {name}", whole, "Sella, one saddle", sella, 1)
        yield speed_up(f"first verified saddle, {name}", first, "Algorithm 1", paper)
