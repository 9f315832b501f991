"""Curve matching: lay coupler curves over the target paths, and measure the residuals.

The placement is a weighted Procrustes fit, and the phase comes from cross-correlation. An
*interval* is the part of a closed coupler curve (a loop) that matches a path: its start and its
signed length, as shares of the loop's length. That length is 1 or -1 for a closed path.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import product

import numpy as np

from ..arrays import TINY, Floats
from .kinematics import padded
from .target_path import TargetPath, evenly, offsets, width_of

# Loops are first compared at this many points, with intervals that start at each of them.
COARSE_SAMPLES = 32
_OPEN_SHARES = (0.2, 0.35, 0.5, 0.7, 0.9)  # of a loop, that an open path is tried as
_MOST_INTERVALS = 320
# Two loops start where they meet. Places on two paths are tried as that point if they are no more
# than this many widths farther apart than the nearest two.
_MEETING = 0.08
# A point's nearest on the other curve is sought within this share of the length, so that a linkage
# cannot do well by drawing the parts of a path out of order.
_WINDOW = 0.05


class Target:
    """The one or two target paths, normalized so that their centre is 0 and their width is 1."""

    def __init__(self, paths: Sequence[TargetPath]) -> None:
        self.paths = paths
        self.centre = complex(np.mean([path.samples.mean() for path in paths]))
        self.width = width_of(paths)
        self.top = (max(path.corners.imag.max() for path in paths) - self.centre.imag) / self.width
        self.radii = np.array([path.radius / self.width for path in paths])[:, None]
        self.open = np.array([not path.closed for path in paths])
        self._points: dict[int, Floats] = {}

    def at(self, path: int, shares: Floats) -> Floats:
        return (evenly(self.paths[path].corners, shares) - self.centre) / self.width

    def points(self, steps: int) -> Floats:
        """Return each path in even steps, with both ends."""
        if steps not in self._points:
            shares = np.linspace(0, 1, steps + 1)
            self._points[steps] = np.array([self.at(p, shares) for p in range(len(self.paths))])
        return self._points[steps]

    def placement(self, drawn: Floats, axis_aligned: bool) -> tuple[Floats, Floats]:
        """Return the complex scale and the shift that lay drawn points best on the target's."""
        desired = self.points(drawn.shape[-1] - 1)
        weights = np.broadcast_to(self.radii**-2, desired.shape).ravel()
        weights, desired = weights / weights.sum(), desired.ravel()
        drawn, centre = drawn.reshape(*drawn.shape[:-2], -1), desired @ weights
        mean = drawn @ (weights + 0j)
        variance = (drawn.real**2 + drawn.imag**2) @ weights - np.abs(mean) ** 2
        scale = (drawn @ (weights * (desired - centre).conj())).conj() / (variance + TINY)
        scale = scale.real + 0j if axis_aligned else scale
        return scale, centre - scale * mean

    def best_intervals(self, loops: Floats, axis_aligned: bool) -> Floats:
        """Return for each linkage the intervals of its loops that correlate best with the paths."""
        intervals, weights, desired = self._trials
        whole = np.broadcast_to([0.0, 1.0], (1, len(loops), len(self.paths), 2))
        drawn = along(loops[None], whole, COARSE_SAMPLES)[0, ..., :-1].reshape(len(loops), -1)
        drawn = (drawn - drawn[:, :1]).astype(np.complex64)
        variance = (drawn.real**2 + drawn.imag**2) @ weights
        variance -= (drawn.real @ weights) ** 2 + (drawn.imag @ weights) ** 2
        products = drawn @ desired
        correlations = products.real**2 + (0 if axis_aligned else products.imag**2)
        return intervals[np.argmax(correlations / variance, axis=1)]

    @cached_property
    def _trials(self) -> tuple[Floats, Floats, Floats]:
        """Intervals to try, and for each the weights and the target's points round the loops.

        The points are centred, scaled, weighted and conjugated, ready to correlate with a loop.
        """
        intervals = self._intervals()
        starts, lengths = intervals[..., :1], intervals[..., 1:]
        round_loop = np.arange(COARSE_SAMPLES) / COARSE_SAMPLES
        shares = (round_loop - starts) * np.sign(lengths) % 1 / np.abs(lengths)
        desired = np.hstack([self.at(path, shares[:, path]) for path in range(len(self.paths))])
        weights = ((shares <= 1) / np.abs(lengths) / self.radii**2).reshape(desired.shape)
        weights /= weights.sum(axis=1, keepdims=True)
        desired -= (weights * desired).sum(axis=1, keepdims=True)
        desired /= np.sqrt((weights * np.abs(desired) ** 2).sum(axis=1, keepdims=True))
        return intervals, weights.T.astype(np.float32), (weights * desired).conj().T.astype("c8")

    def _intervals(self) -> Floats:
        starts = np.arange(COARSE_SAMPLES) / COARSE_SAMPLES
        each = [
            list(product(starts, np.outer([1, -1], _OPEN_SHARES if is_open else 1).ravel()))
            for is_open in self.open
        ]
        intervals = np.array(list(product(*each)))
        if len(self.paths) == 2 and not self.open.any():
            meeting = -intervals[..., 0] * intervals[..., 1] % 1
            apart = np.abs(self.at(0, meeting[:, 0]) - self.at(1, meeting[:, 1]))
            intervals = intervals[apart <= apart.min() + _MEETING]
        return np.random.default_rng(0).permutation(intervals)[:_MOST_INTERVALS]


def along(loops: Floats, intervals: Floats, steps: int) -> Floats:
    """Return points at even steps of arc length along an interval of each loop, with both ends."""
    copies, size = len(intervals), loops.shape[-1]
    arcs = np.zeros(loops.shape)
    sides = np.diff(loops)
    np.cumsum(np.sqrt(sides.real**2 + sides.imag**2), axis=-1, out=arcs[..., 1:])
    arcs /= arcs[..., -1:]
    shares = intervals[..., :1] + intervals[..., 1:] * np.linspace(0, 1, steps + 1)
    shares -= np.floor(shares[0])
    # One search serves all the loops, laid end to end. Perturbed copies keep to the same sides.
    rows = np.arange(arcs[0].size // size).reshape(*arcs.shape[1:-1], 1)
    found = np.searchsorted((np.nan_to_num(arcs[0]) + rows).ravel(), shares[0] + rows, "right") - 1
    found = found.clip(rows * size, rows * size + size - 2)
    behind, ahead, start, end = (
        padded(array.reshape(len(array), -1).take(index, axis=1), copies)
        for array in (arcs, loops)
        for index in (found, found + 1)
    )
    return start + (end - start) * ((shares - behind) / (ahead - behind + TINY))


def paired_residuals(target: Target, drawn: Floats, tangential_weight: float) -> Floats:
    """Return each drawn point's offset from the target's point that is as far along, in radii.

    Its part along the path is multiplied by `tangential_weight`.
    """
    desired = target.points(drawn.shape[-1] - 1)
    headings = np.exp(-1j * np.angle(np.gradient(desired, axis=1)))
    residuals = (drawn - desired) * (headings / target.radii)
    residuals.real[..., 1:-1] *= tangential_weight
    return residuals.view(float).reshape(*drawn.shape[:2], -1)


def nearest_residuals(target: Target, drawn: Floats) -> Floats:
    """Return the distances from the target's points to the drawn path and back, in radii."""
    desired = np.broadcast_to(target.points(drawn.shape[-1] - 1), drawn.shape[1:])
    flat, residuals = drawn.reshape(len(drawn), -1), []
    for back in (False, True):
        points, line = (drawn[0], desired) if back else (desired, drawn[0])
        sides, share, offset = _nearest(points, line, target.open)
        if back:
            moves = drawn - drawn[0]
        else:
            feet = flat.take(sides, axis=1) * (1 - share) + flat.take(sides + 1, axis=1) * share
            moves = feet[0] - feet
        distance = np.abs(offset)
        change = (moves * (offset.conj() / (distance + TINY))).real
        residuals.append((distance + change) / target.radii)
    return np.concatenate(residuals, axis=-1).reshape(*drawn.shape[:2], -1)


def _nearest(points: Floats, line: Floats, is_open: Floats) -> list[Floats]:
    """Return for each point its nearest side's flat index, how far along that, and the offset."""
    steps = line.shape[-1] - 1
    reach = max(round(_WINDOW * steps), 1)
    window = np.arange(steps + 1)[:, None] + np.arange(-reach, reach)
    window = np.where(is_open[:, None, None], window.clip(0, steps - 1), window % steps)
    window = window + np.arange(0, line.size, steps + 1).reshape(-1, len(is_open), 1, 1)
    flat = line.ravel()
    offset, share = offsets(points[..., None], flat[window], flat[window + 1])
    best = (offset.real**2 + offset.imag**2).argmin(axis=-1)[..., None]
    return [np.take_along_axis(each, best, -1)[..., 0] for each in (window, share, offset)]
