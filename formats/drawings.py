"""Turn the bare points and lines of a DXF or OBJ drawing into a framework."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..solver.arrays import Floats, Ints, components
from ..solver.errors import InputError, within
from ..solver.framework.framework import Framework
from ..solver.geometry import closest_approach, plane_of, usual_length
from ..solver.wording import counted, listing
from .precision import with_precision

# Ends this near are one joint. It covers the rounding in an export, and no gap that is meant.
_MERGE = 1e-5  # of the drawing's size
# Two copies of a point may round to either side in all three coordinates, which is 2√3 roundings.
_ROUNDED_APART = 3.5
_MOST_ENDS_CHECKED = 20
# A gap this small is hard to see with the whole drawing in view, so it earns a warning.
_LOOKS_JOINED = 1e-2  # of a usual bar
# A product of three coordinates must not overflow, so a larger one is refused as not finite.
LARGEST_COORDINATE = 1e100


class Reading(NamedTuple):
    """A framework as read from a file, with notes on what was skipped or looks like a mistake."""

    framework: Framework
    notes: list[str]


def drawn_framework(
    points: ArrayLike,
    lines: ArrayLike,
    name: str,
    rounding: float,
    *,
    stated: bool,
    units: str | None = None,
) -> Reading:
    """Make a framework from points and from lines, which are pairs of point numbers.

    Repeated lines, lines of no length and unused points are left out. A flat drawing becomes a
    planar framework. `name` is the file's name, for messages. `rounding` is the points' precision,
    and `stated` says that it rests on more than their values.
    """
    ends = np.reshape(lines, (-1, 2))
    bars, notes = ends[ends[:, 0] != ends[:, 1]], []
    check_has_lines(len(bars), name)
    if len(bars) < len(ends):
        notes.append(f"{name}: passed over {counted(len(ends) - len(bars), 'line')} of no length.")
    bars = bars[np.sort(np.unique(np.sort(bars, axis=1), axis=0, return_index=True)[1])]
    used, numbers = np.unique(bars, return_inverse=True)
    bars = numbers.reshape(-1, 2)
    joints, rounding = flattened(np.asarray(points, dtype=float)[used], bars, rounding)
    try:
        framework = Framework(joints, bars, units=units, precision=rounding if stated else None)
        framework = with_precision(framework, rounding)
    except InputError as error:
        raise within(name, error) from None
    return Reading(framework, notes + [f"{name}: {text}" for text in _gap_warnings(framework)])


def check_has_lines(count: int, name: str) -> None:
    if not count:
        raise InputError(f"{name} has no lines.", "Draw each bar as a straight line.")


def flattened(points: Floats, bars: Ints, rounding: float) -> tuple[Floats, float]:
    """Return 2D coordinates if the points lie in one plane, and otherwise the points unchanged.

    Their rounding is returned too. It grows in a tilted plane, where a coordinate mixes three.
    """
    plane = plane_of(points, usual_bar(points, bars), rounding)
    if plane is None:
        return points, rounding
    return points @ plane[0].T, rounding * float(np.abs(plane[0]).sum(axis=1).max())


def usual_bar(points: Floats, bars: Ints) -> float:
    return usual_length(points[bars[:, 0]] - points[bars[:, 1]])


def _gap_warnings(framework: Framework) -> Iterator[str]:
    """Yield warnings about lines that may look joined in the drawing but are not."""
    joints, bars = framework.joints, framework.bars
    loose = np.flatnonzero(np.bincount(bars.ravel()) == 1)[:_MOST_ENDS_CHECKED]
    reach, touches = _LOOKS_JOINED * np.median(framework.lengths), []
    for end in loose:
        others = np.flatnonzero((bars != end).all(axis=1))
        gaps = closest_approach(joints[[[end, end]]], joints[bars[others]])[0]
        if gaps.min(initial=np.inf) < reach:
            nearest = framework.bar_label(others[gaps.argmin()])
            touches.append(f"{framework.names[end]} on {nearest}")
    if touches:
        yield (
            f"the loose end {listing(touches, 3)} is not joined to it. Split that line there, or "
            "close a gap with `convert --merge`."
        )
    elif (pieces := components(len(joints), bars).max() + 1) > 1:
        yield f"the lines form {pieces} separate pieces. Remove any border or construction lines."


def merge_points(points: Floats, tolerance: float | None = None, rounding: float = 0.0) -> Ints:
    """Group the points that nearly coincide, and return for each the first point of its group.

    This is single-linkage clustering within `tolerance`, which by default allows for `rounding`.
    """
    from scipy.spatial import KDTree

    if tolerance is None:
        tolerance = max(_MERGE * float(np.ptp(points, axis=0).max()), _ROUNDED_APART * rounding)
    distinct, which = np.unique(points, axis=0, return_inverse=True)
    # A few neighbours each join a cluster just as well, and a crowd then costs no more.
    neighbours = KDTree(distinct).query(distinct, k=9, distance_upper_bound=tolerance)[1]
    rows, columns = np.nonzero(neighbours < len(distinct))
    pairs = np.column_stack([rows, neighbours[rows, columns]])
    clusters = components(len(distinct), pairs)[which.ravel()]
    return np.unique(clusters, return_index=True)[1][clusters]
