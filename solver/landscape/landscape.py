"""The energy of a freed framework over two bars' angles, as the sheets that hold its results."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..errors import InputError
from ..framework.framework import Framework, posed
from ..mechanism.mechanism import mechanism_of
from ..motion.choice import motion_steps
from ..motion.spec import MotionSpec
from ..search.problem import Problem
from ..steps import Steps
from .angle_grid import AngleGrid
from .angles import AngleChart

_MOST_UNKNOWNS = 400
_MOST_SHEETS = 32
_SEED_HOLDS = 1e-5  # a misfit that rounding may leave; a mirror image off its pins has more
_SAME_POINT = 1e-4  # the sine of half the angles' difference; far less than a grid cell


@dataclass(frozen=True, eq=False)
class Sheet:
    """The mesh of one assembly. Its vertices are (angle, angle, energy)."""

    vertices: Floats
    faces: Ints
    points: list[tuple[int, Floats]]  # the number of each result on it, and where
    level_set: list[Floats]  # polylines


@dataclass(frozen=True, eq=False)
class Landscape:
    """The energy over the angles of two `bars`, from -π to π and measured from the centre result.

    A critical point at which the two angles fail as coordinates is on no sheet.
    """

    bars: tuple[int, int]
    sheets: list[Sheet]


def check_landscape(framework: Framework) -> None:
    """Refuse a framework that has no landscape; no search is needed to tell."""
    if framework.lattice is not None:
        raise InputError("A periodic framework has no landscape yet.", "Plot its list instead.")
    freedom = Problem(framework).freedom
    if freedom != 2 or framework.joints.size > _MOST_UNKNOWNS:
        raise InputError(
            f"A landscape needs two degrees of freedom with the free bar out, and at most "
            f"{_MOST_UNKNOWNS // framework.dimension} joints; this framework has {freedom} and "
            f"{len(framework.joints)}.",
            "Add or remove bars, or draw each rigid part with fewer joints.",
        )


def landscape_steps(
    framework: Framework, results: Sequence[Floats], centre: int, size: int = 64
) -> Steps[Landscape]:
    """Mesh the sheets that hold the joints in `results`, starting with number `centre`."""
    check_landscape(framework)
    chart = AngleChart(framework, np.array(results), centre)
    mechanism = mechanism_of(posed(framework, results[centre]))
    motions = yield from motion_steps(mechanism, MotionSpec(direction=0))
    samples = np.linspace(0, 1, 12 * size)
    level = [chart.unknowns(motion.sample(samples), mirrors=False) for motion in motions]
    seeds = chart.unknowns(np.array(results), mirrors=True)
    numbers = np.arange(len(seeds)) % len(results)
    sheets: list[Sheet] = []
    shown = np.zeros(len(results), dtype=bool)
    for seed in [centre, *range(len(results))]:
        if not shown[seed] and len(sheets) < _MOST_SHEETS:
            grid = AngleGrid(chart, size)
            yield from grid.flood(seeds[seed], len(sheets))
            on = grid.holds(seeds) & (chart.equations.misfit(seeds) < _SEED_HOLDS)
            shown[numbers[on]] = shown[seed] = True
            points = _distinct(numbers[on].tolist(), chart.vertices(seeds[on]))
            lines = [line for x in level for line in _runs(chart.vertices(x), grid.holds(x))]
            vertices, faces = grid.mesh()
            if len(faces):
                sheets.append(Sheet(vertices, faces, points, lines))
    return Landscape(chart.bars, sheets)


def _distinct(numbers: list[int], places: Floats) -> list[tuple[int, Floats]]:
    """Return each point only once, since a flat configuration is its own mirror image."""
    points: list[tuple[int, Floats]] = []
    for number, place in zip(numbers, places, strict=True):
        others = (other for same, other in points if same == number)
        if all(np.abs(np.sin((place - other)[:2] / 2)).max() > _SAME_POINT for other in others):
            points.append((number, place))
    return points


def _runs(vertices: Floats, keep: Mask) -> list[Floats]:
    """Cut the polyline where it leaves the sheet or wraps round, and return the pieces."""
    jumps = np.abs(np.diff(vertices[:, :2], axis=0)).max(axis=1) > np.pi
    runs = np.split(np.arange(len(keep)), 1 + np.flatnonzero(jumps | (keep[1:] != keep[:-1])))
    return [vertices[run] for run in runs if keep[run[0]] and len(run) > 1]
