"""Lay the loops that many linkages draw over the wanted paths, and measure how they miss.

A *stretch* says which part of a loop matches a path: where it starts and how far it goes, as shares
of the loop's length. It goes 1 or -1 for a closed path.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import product

import numpy as np

from ..arrays import TINY, Floats
from .turning import spread
from .wanted import Wanted, evenly, offsets, width_of

# Loops are first compared at this many points, with stretches that start at each of them.
ROUGH_SAMPLES = 32
_OPEN_SHARES = (0.2, 0.35, 0.5, 0.7, 0.9)  # of a loop, that an open path is tried as
_MOST_STRETCHES = 320
# Two loops start where they meet. Places on two paths are tried as that point if they are no more
# than this many widths farther apart than the nearest two.
_MEETING = 0.08
# A point's nearest on the other curve is sought within this share of the length, so that a linkage
# cannot do well by drawing the parts of a path out of order.
_WINDOW = 0.05


class Goal:
    """The wanted paths, moved so that their centre is 0 and their width is 1."""

    def __init__(self, paths: Sequence[Wanted]) -> None:
        self.paths = paths
        self.centre = complex(np.mean([path.samples.mean() for path in paths]))
        self.width = width_of(paths)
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

    def placement(self, drawn: Floats, upright: bool) -> tuple[Floats, Floats]:
        """Return the complex scale and the shift that lay drawn points best on the wanted ones."""
        wanted = self.points(drawn.shape[-1] - 1)
        weights = np.broadcast_to(self.radii**-2, wanted.shape).ravel()
        weights, wanted = weights / weights.sum(), wanted.ravel()
        drawn, centre = drawn.reshape(*drawn.shape[:-2], -1), wanted @ weights
        mean = drawn @ (weights + 0j)
        variance = (drawn.real**2 + drawn.imag**2) @ weights - np.abs(mean) ** 2
        scale = (drawn @ (weights * (wanted - centre).conj())).conj() / (variance + TINY)
        scale = scale.real + 0j if upright else scale
        return scale, centre - scale * mean

    def best_stretches(self, loops: Floats, upright: bool) -> Floats:
        """Return for each linkage the stretches with which its loops look most like the paths."""
        stretches, weights, wanted = self._trials
        whole = np.broadcast_to([0.0, 1.0], (1, len(loops), len(self.paths), 2))
        drawn = along(loops[None], whole, ROUGH_SAMPLES)[0, ..., :-1].reshape(len(loops), -1)
        drawn = (drawn - drawn[:, :1]).astype(np.complex64)
        variance = (drawn.real**2 + drawn.imag**2) @ weights
        variance -= (drawn.real @ weights) ** 2 + (drawn.imag @ weights) ** 2
        products = drawn @ wanted
        likeness = products.real**2 + (0 if upright else products.imag**2)
        return stretches[np.argmax(likeness / variance, axis=1)]

    @cached_property
    def _trials(self) -> tuple[Floats, Floats, Floats]:
        """Stretches to try, and for each the weights and the wanted points round the loops.

        The points are centred, scaled, weighted and conjugated, ready to correlate with a loop.
        """
        stretches = self._stretches()
        starts, lengths = stretches[..., :1], stretches[..., 1:]
        round_loop = np.arange(ROUGH_SAMPLES) / ROUGH_SAMPLES
        shares = (round_loop - starts) * np.sign(lengths) % 1 / np.abs(lengths)
        wanted = np.hstack([self.at(path, shares[:, path]) for path in range(len(self.paths))])
        weights = ((shares <= 1) / np.abs(lengths) / self.radii**2).reshape(wanted.shape)
        weights /= weights.sum(axis=1, keepdims=True)
        wanted -= (weights * wanted).sum(axis=1, keepdims=True)
        wanted /= np.sqrt((weights * np.abs(wanted) ** 2).sum(axis=1, keepdims=True))
        return stretches, weights.T.astype(np.float32), (weights * wanted).conj().T.astype("c8")

    def _stretches(self) -> Floats:
        starts = np.arange(ROUGH_SAMPLES) / ROUGH_SAMPLES
        each = [
            list(product(starts, np.outer([1, -1], _OPEN_SHARES if is_open else 1).ravel()))
            for is_open in self.open
        ]
        stretches = np.array(list(product(*each)))
        if len(self.paths) == 2 and not self.open.any():
            meeting = -stretches[..., 0] * stretches[..., 1] % 1
            apart = np.abs(self.at(0, meeting[:, 0]) - self.at(1, meeting[:, 1]))
            stretches = stretches[apart <= apart.min() + _MEETING]
        return np.random.default_rng(0).permutation(stretches)[:_MOST_STRETCHES]


def along(loops: Floats, stretches: Floats, steps: int) -> Floats:
    """Return points at even steps of arc length along a stretch of each loop, with both ends."""
    copies, size = len(stretches), loops.shape[-1]
    arcs = np.zeros(loops.shape)
    sides = np.diff(loops)
    np.cumsum(np.sqrt(sides.real**2 + sides.imag**2), axis=-1, out=arcs[..., 1:])
    arcs /= arcs[..., -1:]
    shares = stretches[..., :1] + stretches[..., 1:] * np.linspace(0, 1, steps + 1)
    shares -= np.floor(shares[0])
    # One search serves all the loops, laid end to end. Nudged copies keep to the same sides.
    rows = np.arange(arcs[0].size // size).reshape(*arcs.shape[1:-1], 1)
    found = np.searchsorted((np.nan_to_num(arcs[0]) + rows).ravel(), shares[0] + rows, "right") - 1
    found = found.clip(rows * size, rows * size + size - 2)
    behind, ahead, start, end = (
        spread(array.reshape(len(array), -1).take(index, axis=1), copies)
        for array in (arcs, loops)
        for index in (found, found + 1)
    )
    return start + (end - start) * ((shares - behind) / (ahead - behind + TINY))


def misses_in_step(goal: Goal, drawn: Floats, slack: float) -> Floats:
    """Return how each drawn point misses the wanted one that is as far along, in radii.

    A miss along the path counts only `slack` times as much as one across it.
    """
    wanted = goal.points(drawn.shape[-1] - 1)
    headings = np.exp(-1j * np.angle(np.gradient(wanted, axis=1)))
    misses = (drawn - wanted) * (headings / goal.radii)
    misses.real[..., 1:-1] *= slack
    return misses.view(float).reshape(*drawn.shape[:2], -1)


def nearest_misses(goal: Goal, drawn: Floats) -> Floats:
    """Return the distances from the wanted points to the drawn path and back, in radii."""
    wanted = np.broadcast_to(goal.points(drawn.shape[-1] - 1), drawn.shape[1:])
    flat, misses = drawn.reshape(len(drawn), -1), []
    for back in (False, True):
        points, line = (drawn[0], wanted) if back else (wanted, drawn[0])
        sides, share, offset = _nearest(points, line, goal.open)
        if back:
            moves = drawn - drawn[0]
        else:
            feet = flat.take(sides, axis=1) * (1 - share) + flat.take(sides + 1, axis=1) * share
            moves = feet[0] - feet
        distance = np.abs(offset)
        misses.append((distance + (moves * (offset.conj() / (distance + TINY))).real) / goal.radii)
    return np.concatenate(misses, axis=-1).reshape(*drawn.shape[:2], -1)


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
