"""A path that a linkage is to draw, and how well a drawn one matches it. Points are complex."""

from collections.abc import Sequence
from copy import copy

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, norms
from ..errors import InputError
from ..framework.arguments import LARGEST, SMALLEST
from ..limits import check_count
from ..units import METRES_PER_UNIT
from ..wording import counted

FEWEST_POINTS = 4
MOST_POINTS = 1_000_000
MOST_PATHS = 2  # one for each branch through a branch point
_NO_SIZE = 1e-9  # of the largest coordinate; a smaller path is lost in its rounding
# A path is closed if the gap between its ends is like one of its steps, or small beside its length,
_GAP_IN_STEPS, _SMALL_GAP = 3.0, 0.1
# but never if the gap is over this share of its length, as that of a line or a shallow arc is.
_WIDEST_GAP = 0.5
_FEWEST_SIDES = 200  # with fewer, the gap of an open U would look like one more side
# A path goes on over its beginning if it keeps within this share of its size of where it was,
_RETRACING = 0.04
_LEAST_OVERLAP = 0.03  # for at least this share of its length
# Distances are measured from this many even samples, to a polyline with as many.
_MEASURING_SAMPLES = 2000


class TargetPath:
    """A polyline that a linkage is to draw. It is checked when built.

    Args:
        points: One row of x and y for each point, in order.
        closed: Whether its last point joins its first. By default the gap between them decides,
            and of a path that `overlaps` its own beginning only the first lap is kept.
        name: What messages call it.
        units: As a framework's.
    """

    def __init__(
        self,
        points: ArrayLike,
        closed: bool | None = None,
        name: str = "The path",
        units: str | None = None,
    ) -> None:
        self.name, self.units = name, units
        given = _checked(points, name)
        corners = given[np.append(True, np.diff(given) != 0)]
        size, reach = np.abs(corners - corners[0]).max(), np.abs(corners).max()
        if size <= max(_NO_SIZE * reach, SMALLEST):
            raise InputError(
                f"{name} has no size: all its points are in one place.", "Give points along it."
            )
        lap = _first_lap(corners) if closed is None else None
        self.overlaps, corners = lap is not None, corners if lap is None else lap
        self.closed = (self.overlaps or _looks_closed(corners)) if closed is None else bool(closed)
        if self.closed and corners[-1] != corners[0]:
            corners = np.append(corners, corners[0])
        self.corners: Floats = corners

    def in_units(self, units: str | None) -> "TargetPath":
        """Return it in these units. A path that has none is taken to be in them."""
        factor = METRES_PER_UNIT[self.units] / METRES_PER_UNIT[units] if self.units and units else 1
        converted = copy(self)
        converted.corners, converted.units = self.corners * factor, units
        return converted

    @property
    def samples(self) -> Floats:
        return evenly(self.corners, np.linspace(0, 1, _MEASURING_SAMPLES))

    @property
    def radius(self) -> float:
        """The root mean square distance from its centre."""
        return float(self.samples.std())

    def error(self, drawn: Floats) -> float:
        """Return the mean distance from this path to a drawn one and back, over the radius."""
        other = evenly(drawn, np.linspace(0, 1, _MEASURING_SAMPLES))
        there, back = distances(own := self.samples, other), distances(other, own)
        return float(there.mean() + back.mean()) / 2 / self.radius


def evenly(corners: Floats, shares: Floats) -> Floats:
    """Return the points that lie these shares of a polyline's length along it."""
    arcs = _arcs(corners)
    return np.interp(shares * arcs[-1], arcs, corners)


def subdivided(points: Floats) -> Floats:
    """Return a drawn polyline, which has a row for each point, with more on its long sides."""
    steps = np.diff(points, axis=0)
    lengths = norms(steps)
    counts = np.ceil(lengths / lengths.sum() * _FEWEST_SIDES).astype(np.int64)
    sides = np.arange(len(steps)).repeat(counts)
    shares = (np.arange(len(sides)) - (counts.cumsum() - counts)[sides]) / counts[sides]
    return np.vstack([points[sides] + shares[:, None] * steps[sides], points[-1:]])


def distances(points: Floats, polyline: Floats) -> Floats:
    """Return how far each point is from a polyline whose sides are short and even."""
    from scipy.spatial import KDTree

    tree = KDTree(np.column_stack([polyline.real, polyline.imag]))
    nearest = tree.query(np.column_stack([points.real, points.imag]))[1]
    sides = np.clip([nearest - 1, nearest], 0, len(polyline) - 2)
    return np.abs(offsets(points, polyline[sides], polyline[sides + 1])[0]).min(axis=0)


def offsets(points: Floats, starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """Return the vectors to points from their nearest on segments, and how far along those lie."""
    sides, arms = ends - starts, points - starts
    along = (arms * sides.conj()).real / np.maximum(sides.real**2 + sides.imag**2, SMALLEST**2)
    along = along.clip(0, 1)
    return arms - along * sides, along


def width_of(paths: Sequence[TargetPath]) -> float:
    """Return the greatest distance between two points of the paths."""
    points = np.concatenate([path.samples for path in paths])
    headings = np.exp(1j * np.linspace(0, np.pi, 90, endpoint=False))
    return float(np.ptp((points[:, None] * headings).real, axis=0).max())


def _arcs(corners: Floats) -> Floats:
    return np.append(0.0, np.abs(np.diff(corners)).cumsum())


def _checked(points: ArrayLike, name: str) -> Floats:
    try:
        table = np.array(points, dtype=float)
    except (TypeError, ValueError):
        table = np.zeros(1)
    if table.size and (table.ndim != 2 or table.shape[1] != 2):
        raise InputError(f"{name} is not a table of points.", "Give an x and a y for each point.")
    if len(table) < FEWEST_POINTS:
        raise InputError(
            f"{name} has too few points: {counted(len(table), 'point')}.",
            f"Give at least {FEWEST_POINTS} along the path, and best 20 or more.",
        )
    check_count(len(table), MOST_POINTS, "points on a path", "Thin them out.")
    if len(bad := np.flatnonzero(~(np.abs(table) < LARGEST).all(axis=1))):
        raise InputError(f"{name}: point {bad[0] + 1} is not finite.", "Mend or remove it.")
    return table[:, 0] + 1j * table[:, 1]


def _first_lap(corners: Floats) -> Floats | None:
    """Return the corners up to where the path begins to repeat itself, if it does."""
    shares = np.linspace(0, 1, _MEASURING_SAMPLES)
    points, least = evenly(corners, shares), int(_LEAST_OVERLAP * _MEASURING_SAMPLES)
    away = np.abs(points - points[0])
    near, nearest = _RETRACING * away.max(), (away < np.roll(away, 1)) & (away <= np.roll(away, -1))
    back = nearest & (away < near) & (np.maximum.accumulate(away) > away.max() / 2)
    for lap in np.flatnonzero(back[:-least]):
        again = points[lap : lap + least]
        same_way = abs(again[-1] - again[0] - points[least - 1] + points[0]) < away[least - 1] / 2
        if same_way and distances(points[lap:], points[: lap + 1]).max() < near:
            arcs = _arcs(corners)
            return corners[arcs < shares[lap] * arcs[-1]]
    return None


def _looks_closed(corners: Floats) -> bool:
    steps, gap = np.abs(np.diff(corners)), abs(corners[-1] - corners[0])
    allowed = max(_GAP_IN_STEPS * steps.max(), _SMALL_GAP * steps.sum())
    return bool(gap <= min(allowed, _WIDEST_GAP * steps.sum()))
