"""Beam search for the assemblies of the unstressed joints that lie nearest to the drawing."""

from collections.abc import Generator

import numpy as np

from ...arrays import Floats, Mask
from ...assur.closed_form import Poses
from .subframework import StressedSubframework

_WORK_IN_A_STEP = 50_000  # joints placed, which keeps a step short enough for Esc
_WIDER = 16  # times as many partial assemblies are kept where all of the first ones failed
_BOTH_SIDES = np.array([1.0, -1.0])[:, None, None]


def assemblies(
    subframework: StressedSubframework, states: Floats, width: int
) -> Generator[None, None, tuple[Floats, Floats]]:
    """Return for each state up to `width` assemblies, and their distances from the drawing.

    The shapes are (states, width, joints, 2) and (states, width). A missing one is infinitely far.
    """
    points, misfits, pruned = yield from _beam(subframework, states, width)
    if (failed := pruned & np.isinf(misfits[:, 0])).any():
        more_points, more_misfits, _ = yield from _beam(
            subframework, states[:, failed], _WIDER * width
        )
        points[failed], misfits[failed] = more_points[:, :width], more_misfits[:, :width]
    distances = np.sqrt(np.maximum(misfits, 0.0) / points.shape[2])
    return points.view(float).reshape(*points.shape, 2), distances


def _beam(
    subframework: StressedSubframework, states: Floats, width: int
) -> Generator[None, None, tuple[Floats, Floats, Mask]]:
    """Add joint after joint, keeping the partial assemblies that fit the drawing best.

    Return the points, their misfits, and for which states some that closed had to be dropped.
    """
    linkage, count = subframework.linkage, states.shape[1]
    with np.errstate(all="ignore"):
        placed = subframework.poses(states).points
    known = {joint: np.broadcast_to(at, count)[:, None] for joint, at in placed.items()}
    rest = [joint for joint in linkage.groups if joint not in known]
    last_use = {n: step for step, joint in enumerate(rest) for n in linkage.groups[joint].holders}
    sums = np.sum([_terms(at, linkage.drawing[joint]) for joint, at in known.items()], axis=0)
    order = [*known, *rest]
    misfits, live, trail = _misfits(sums, linkage.drawing[list(known)]), dict(known), []
    rows, pruned = np.arange(count)[:, None], np.zeros(count, dtype=bool)
    for step, joint in enumerate(rest):
        size = misfits.shape[1]
        with np.errstate(all="ignore"):  # NaN stands for a dyad that does not close
            linkage.place(Poses(live), joint, _BOTH_SIDES)
        sides = live.pop(joint) + 0 * misfits  # a dropped assembly stays dropped
        mirrored = subframework.unfolded and joint in linkage.rigid
        sides[1, mirrored | (sides[0] == sides[1])] = np.nan
        both = np.concatenate(sides, axis=1)
        sums = np.tile(sums, 2) + _terms(both, linkage.drawing[joint])
        misfits = _misfits(sums, linkage.drawing[order[: len(known) + step + 1]])
        closing = np.isfinite(misfits).sum(axis=1)
        pruned |= closing > width
        kept = np.argsort(misfits, axis=1)[:, : min(max(closing.max(), 1), width)]
        parents, misfits, sums = kept % size, misfits[rows, kept], sums[:, rows, kept]
        live = {
            n: at if n in known else at[rows, parents]
            for n, at in live.items()
            if last_use.get(n, -1) > step
        }
        live[joint] = both[rows, kept]
        trail.append((joint, live[joint], parents))
        if step % max(_WORK_IN_A_STEP // (count * width), 1) == 0:
            yield
    points = np.zeros((count, width, len(order)), dtype=complex)
    filled, chosen = misfits.shape[1], np.arange(misfits.shape[1])
    for joint, at in known.items():
        points[:, :, joint] = at
    for joint, places, parents in reversed(trail):
        points[:, :filled, joint], chosen = places[rows, chosen], parents[rows, chosen]
    misfits = np.pad(misfits, ((0, 0), (0, width - filled)), constant_values=np.nan)
    return points, np.where(np.isnan(misfits), np.inf, misfits), pruned


def _terms(points: Floats, drawn: complex) -> Floats:
    """Return what one joint adds to the sums from which the best fit follows."""
    return np.array([points, points * points.conj(), points * np.conj(drawn), points * drawn])


def _misfits(sums: Floats, drawn: Floats) -> Floats:
    """Return the sum of squared distances from `drawn`, after the best rigid motion or mirror."""
    (total, squares, turned, mirrored), centre = sums, drawn.mean()
    overlap = np.maximum(np.abs(turned - total * centre.conj()), np.abs(mirrored - total * centre))
    spread = squares.real - (total.real**2 + total.imag**2) / len(drawn)
    return spread + np.vdot(drawn - centre, drawn - centre).real - 2 * overlap
