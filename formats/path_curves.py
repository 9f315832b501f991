"""The polylines that every reader of paths returns, and the joining of a drawing's pieces."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from ..solver.arrays import Floats, arc_lengths
from ..solver.errors import InputError
from ..solver.framework.arguments import LARGEST
from ..solver.limits import check_count
from ..solver.synthesis.target_path import MOST_POINTS, subdivided
from ..solver.wording import counted, tally

# These are shares of a curve's size.
SAGITTA = 2e-5  # how far a flattened curve may stray; far below the error of any fit
_FLAT = 1e-3  # a smaller spread in z is rounding
_SPECK = 1e-2  # a smaller curve beside it is a stray click
# Ends are joined from the nearest up, so that a wide gap does not swallow short pieces.
_GAPS = (1e-9, 1e-7, 1e-5, 1e-4, 1e-3)
_SIDES_IN_A_TURN, _FEWEST_IN_AN_ARC = 512, 64  # these keep an arc within SAGITTA


class PathCurve(NamedTuple):
    """A polyline, with a row for each point. `closed` says whether the file marks it so."""

    points: Floats
    closed: bool = False


class PathReading(NamedTuple):
    """A file's curves, any units that it states, and notes on what was skipped or guessed."""

    curves: list[PathCurve]
    units: str | None
    notes: list[str]


def size_of(points: Floats) -> float:
    return float(np.ptp(points, axis=0).max())


def arc_angles(start: float, sweep: float) -> Floats:
    """Return the angles, in radians, at which to sample an arc."""
    sides = max(_FEWEST_IN_AN_ARC, int(_SIDES_IN_A_TURN * min(abs(sweep) / (2 * np.pi), 1)))
    return np.linspace(start, start + sweep, sides + 1)


def check_points(count: int) -> None:
    check_count(count, MOST_POINTS, "points on its curves", "Keep only the path in the file.")


def in_plan(points: Floats, name: str) -> Floats:
    """Return x and y, having checked that any z is constant."""
    if points[:, 2:].size and size_of(points[:, 2:]) > _FLAT * size_of(points[:, :2]):
        raise InputError(
            f"{name} is not flat in XY: z runs from {points[:, 2].min():g} to "
            f"{points[:, 2].max():g}.",
            "Lay the path in the XY plane, or remove its z.",
        )
    return points[:, :2]


def join_pieces(
    pieces: list[PathCurve], skipped: Counter[str], units: str | None, name: str
) -> PathReading:
    """Return the flat curves that a drawing's pieces form. `skipped` counts its other items."""
    others = tally(skipped)
    if not pieces:
        raise InputError(
            f"{name} has no curves{others and ', only ' + others}.",
            "Draw the path as a visible curve or polyline.",
        )
    if not all((np.abs(piece.points) < LARGEST).all() for piece in pieces):
        raise InputError(f"{name}: a coordinate is not a finite number.", "Mend or remove it.")
    drawn = [_with_closing_side(piece) for piece in pieces if size_of(piece.points) > 0]
    if not drawn:
        raise InputError(f"{name} has no size: it holds only points.", "Draw the path as a curve.")
    # The length bounds the size, which a far speck would otherwise blow up.
    length = sum(arc_lengths(piece.points)[-1] for piece in drawn)
    size = min(size_of(np.concatenate([piece.points for piece in drawn])), length)
    curves = _distinct(drawn, _GAPS[1] * size)
    repeats = len(drawn) - len(curves)
    for gap in _GAPS:
        curves = _chained(curves, gap * size)
    least = _SPECK * max(size_of(curve.points) for curve in curves)
    kept = [curve for curve in curves if size_of(curve.points) >= least]
    specks = len(curves) - len(kept) + len(pieces) - len(drawn)
    notes = [f"{name}: passed over {others}."] * bool(others) + [
        f"{name}: passed over {counted(count, what)}."
        for count, what in ((repeats, "repeated piece"), (specks, "speck"))
        if count
    ]
    flat = [PathCurve(subdivided(in_plan(points, name)), closed) for points, closed in kept]
    return PathReading(flat, units, notes)


def _with_closing_side(piece: PathCurve) -> PathCurve:
    points, closed = piece
    return PathCurve(np.vstack([points, points[:1]]), closed) if closed else piece


def _distinct(pieces: list[PathCurve], grid: float) -> list[PathCurve]:
    """Leave out pieces drawn over earlier ones, as a shape's fill and outline often are."""
    found: dict[tuple[float, ...], PathCurve] = {}
    for piece in pieces:
        arcs = arc_lengths(piece.points)
        places = np.linspace(0, arcs[-1], 8)
        samples = np.round(
            np.transpose([np.interp(places, arcs, x) for x in piece.points.T]) / grid
        )
        found.setdefault(min(tuple(samples.ravel()), tuple(samples[::-1].ravel())), piece)
    return list(found.values())


def _chained(pieces: list[PathCurve], gap: float) -> list[PathCurve]:
    """Join pieces wherever just two ends meet. Piece n has the ends 2n and 2n + 1."""
    partners, used, chains = _partners(pieces, gap), set(), []

    def beyond(end: int) -> list[Floats]:
        """Return the unused pieces that follow on from this end, each pointing away from it."""
        run = []
        while end in partners and (met := partners[end]) // 2 not in used:
            used.add(met // 2)
            run.append(pieces[met // 2].points[:: -1 if met % 2 else 1])
            end = met ^ 1
        return run

    for number, piece in enumerate(pieces):
        if number not in used:
            used.add(number)
            after, before = beyond(2 * number + 1), beyond(2 * number)
            run = [*(points[::-1] for points in reversed(before)), piece.points, *after]
            chains.append(PathCurve(np.concatenate(run), piece.closed))
    return chains


def _partners(pieces: list[PathCurve], gap: float) -> dict[int, int]:
    """Pair the ends that are within `gap` of each other and of no third end."""
    from scipy.spatial import KDTree

    ends = np.concatenate([piece.points[[0, -1]] for piece in pieces])
    # A loop is whole, even where another curve starts on it.
    loose = np.flatnonzero((np.linalg.norm(ends[::2] - ends[1::2], axis=1) > gap).repeat(2))
    if not len(loose):
        return {}
    apart, nearest = KDTree(ends[loose]).query(ends[loose], k=3)
    alone = np.flatnonzero((apart[:, 1] <= gap) & (apart[:, 2] > gap))
    others = nearest[alone, :2].sum(axis=1) - alone  # of two equal ends, either may come first
    met = dict(zip(loose[alone].tolist(), loose[others].tolist(), strict=True))
    return {end: other for end, other in met.items() if met.get(other) == end}
