"""Thin links: those that are straight, or in space flat, or nearly so.

As bars they make the rigidity matrix lose rank in every pose, or nearly. So each joint of such a
link is placed on the line or the plane of others. That allows the very same configurations.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import combinations
from math import dist

import numpy as np

from ..arrays import TINY, Floats, norms, unit
from ..framework.framework import Framework, triangles
from ..wording import listing
from .graph import ConstraintGraph

THIN = 0.025  # a joint is placed if it is off a line or a plane by less of its shortest bar
_LEAST_HEIGHT = 1.5e-7  # of a link's size; lengths in float64 cannot tell less from none
_DRAWN_TRUE = 1e-6  # the relative error in a bar up to which the drawing shows the real shape
_MOST_BARS_GROWN = 1000  # larger frameworks are searched only for thin triangles and tetrahedra


@dataclass(frozen=True, eq=False)
class Placement:
    """`joint` lies at `shares @ base`, raised by `height` off the base's line or plane.

    The shares sum to 1, and the height is in the framework's units.
    """

    joint: int
    base: tuple[int, ...]
    shares: Floats
    height: float


@dataclass(eq=False)
class ThinLink:
    """A link's joints, their placements, and the bars that those placements stand in for."""

    joints: list[int]
    placements: list[Placement] = field(default_factory=list)
    bars: list[int] = field(default_factory=list)

    @property
    def exact(self) -> bool:
        """Whether it is straight or flat, and not only nearly."""
        return not any(placement.height for placement in self.placements)

    def name(self, framework: Framework) -> str:
        return "-".join(framework.names[joint] for joint in sorted(self.joints))


def find_thin_links(graph: ConstraintGraph, precision: float) -> list[ThinLink]:
    """Return the thin links. One that rounding to `precision` explains is taken to be exact."""
    shapes, straight = _Shapes(graph, precision), _straight_through(graph)
    candidates = _candidates(graph, shapes, straight)
    simplices = list(dict.fromkeys(tuple(sorted(each)) for each in candidates))
    builder = _Builder(graph, shapes)
    for size in (4, 3):
        builder.take([each for each in simplices if len(each) == size and shapes.is_thin(each)])
    for chain in _taut_chains(graph, shapes, straight):
        builder.take_chain(chain)
    return builder.links


class _Shapes:
    """The shapes of triangles and tetrahedra, from their lengths, since a drawing may be rough."""

    def __init__(self, graph: ConstraintGraph, precision: float) -> None:
        self._graph, self.framework, self.precision = graph, graph.framework, precision

    def drawing_is_true(self) -> bool:
        framework = self.framework
        errors = np.abs(framework.measure(framework.joints) - framework.lengths)
        allowed = _DRAWN_TRUE * framework.lengths + 4 * self.precision
        return bool((errors <= allowed)[self._graph.among].all())

    def distance(self, first: int, second: int) -> float:
        if (bar := self._graph.bars.get(frozenset((first, second)))) is not None:
            return float(self.framework.lengths[bar])
        return float(norms(self.framework.joints[first] - self.framework.joints[second]))

    def gram(self, joints: tuple[int, ...]) -> Floats:
        """Return the dot products of the vectors from the first joint to the others."""
        squares = np.array([[self.distance(a, b) ** 2 for a in joints] for b in joints])
        return (squares[0, 1:, None] + squares[0, 1:] - squares[1:, 1:]) / 2

    def spread(self, base: tuple[int, ...]) -> float:
        """Return the length or the area of a base; 0 if it is too thin to place a joint on."""
        gram = self.gram(base)
        size = np.sqrt(max(float(np.linalg.det(gram)), 0.0))
        return size if len(base) == 2 or size > THIN * gram.diagonal().max() else 0.0

    def placement(self, joint: int, base: tuple[int, ...]) -> Placement | None:
        """Return None if the lengths cannot form this shape."""
        gram = self.gram((*base, joint))
        along = np.linalg.solve(gram[:-1, :-1], gram[:-1, -1])
        shares, square = np.append(1 - along.sum(), along), gram[-1, -1] - along @ gram[:-1, -1]
        leverage, size = 1 + np.abs(shares).sum(), np.sqrt(gram.diagonal().max())
        rounding = self.precision * np.sqrt(self.framework.dimension)
        least = leverage * max(rounding, _LEAST_HEIGHT * size / 2)
        if square < -(least**2) - 4 * leverage * size * rounding:
            return None
        return Placement(joint, base, shares, float(np.sqrt(square)) if square > least**2 else 0.0)

    def is_thin(self, simplex: tuple[int, ...]) -> bool:
        base = max(combinations(simplex, len(simplex) - 1), key=self.spread)
        (joint,) = set(simplex) - set(base)
        placement = self.placement(joint, base) if self.spread(base) else None
        if placement is None:
            return False
        return placement.height < THIN * min(self.distance(joint, corner) for corner in base)


def _candidates(
    graph: ConstraintGraph, shapes: _Shapes, straight: list[tuple[int, int, int]]
) -> Iterator[tuple[int, ...]]:
    """Yield the triangles, and in space the tetrahedra, that may be thin."""
    framework = graph.framework
    lengths, found = framework.lengths.tolist(), list(triangles(framework, graph.among))
    for triangle in found:
        short, middle, long = sorted(map(lengths.__getitem__, triangle))
        if short + middle - long < THIN**2 * short:
            yield tuple(set(framework.bars[list(triangle)].ravel().tolist()))
    if framework.dimension == 3 and found:
        yield from _flat_tetrahedra(graph, found)
    grows = bool(found or graph.bodies)  # a link grows only from a triangle or a body
    possible = len(framework.bars) <= _MOST_BARS_GROWN and (framework.dimension == 3 or straight)
    if grows and possible and shapes.drawing_is_true() and graph.clusters:
        yield from graph.weak_holds
        if framework.dimension == 3:  # a joint on an edge of a link needs only two bars
            yield from (each for each in straight if graph.in_one_cluster(each[1:]))


def _flat_tetrahedra(
    graph: ConstraintGraph, found: list[tuple[int, int, int]]
) -> Iterator[tuple[int, ...]]:
    framework, neighbours = graph.framework, graph.neighbours
    corners = np.sort(framework.bars[np.array(found)].reshape(-1, 6))[:, ::2].tolist()
    fours = [
        (a, b, c, d)
        for a, b, c in corners
        for d in neighbours[a] & neighbours[b] & neighbours[c]
        if d > c
    ]
    if fours:
        bars = [[graph.bars[frozenset(pair)] for pair in combinations(four, 2)] for four in fours]
        squares = np.zeros((len(fours), 4, 4))
        squares[:, *np.triu_indices(4, 1)] = framework.lengths[np.array(bars)] ** 2
        squares += squares.swapaxes(1, 2).copy()
        grams = (squares[:, 0, 1:, None] + squares[:, :1, 1:] - squares[:, 1:, 1:]) / 2
        flat = np.linalg.det(grams) < THIN**2 * squares.max(axis=(1, 2)) ** 3
        yield from (fours[row] for row in np.flatnonzero(flat))


def _straight_through(graph: ConstraintGraph) -> list[tuple[int, int, int]]:
    """Return each joint at which two bars are drawn nearly in line, with their other ends."""
    if len(graph.framework.bars) > _MOST_BARS_GROWN:
        return []
    bars = graph.framework.bars[graph.among]
    ends, points = np.concatenate([bars, bars[:, ::-1]]), graph.framework.joints
    spans = points[ends[:, 1]] - points[ends[:, 0]]
    directions = (spans / np.maximum(norms(spans), TINY)[:, None]).tolist()
    arms = list(zip(*ends.T.tolist(), directions, strict=True))
    at: dict[int, list[tuple[int, list[float]]]] = {}
    for joint, end, direction in arms:
        at.setdefault(joint, []).append((end, direction))
    acute, obtuse = 2 * THIN, 2 * (1 - THIN**2) ** 0.5  # as distances between unit vectors
    return [
        (joint, first, second)
        for joint, first, one in arms
        for second, other in at[joint]
        if first < second and not acute <= dist(one, other) <= obtuse
    ]


def _taut_chains(
    graph: ConstraintGraph, shapes: _Shapes, straight: list[tuple[int, int, int]]
) -> Iterator[list[int]]:
    """Yield each row of three bars or more that one further bar spans, and so holds straight."""
    onward: dict[tuple[int, int], list[int]] = {}
    points = graph.framework.joints
    for joint, one, other in straight:
        if (points[one] - points[joint]) @ (points[other] - points[joint]) < 0:
            onward.setdefault((one, joint), []).append(other)
            onward.setdefault((other, joint), []).append(one)
    for start in onward:
        chain = list(start)
        while ahead := [j for j in onward.get((chain[-2], chain[-1]), ()) if j not in chain]:
            chain.append(min(ahead, key=partial(shapes.distance, chain[-1])))
            if len(chain) > 3 and chain[-1] in graph.neighbours[chain[0]]:
                steps = list(map(shapes.distance, chain, chain[1:]))
                slack = sum(steps) - shapes.distance(chain[0], chain[-1])
                rounding = 8 * len(steps) * shapes.precision**2 / min(steps)
                if abs(slack) <= _LEAST_HEIGHT**2 * sum(steps) + rounding:
                    yield list(chain)


class _Builder:
    """Gathers thin shapes into links. A base is always held by something that came before it."""

    def __init__(self, graph: ConstraintGraph, shapes: _Shapes) -> None:
        self._graph, self._shapes = graph, shapes
        self._used: set[frozenset[int]] = set()  # as a side of a base, or by being replaced
        self.links: list[ThinLink] = []

    def take(self, simplices: list[tuple[int, ...]]) -> None:
        at: dict[int, list[tuple[int, ...]]] = {}
        for simplex in simplices:
            for joint in simplex:
                at.setdefault(joint, []).append(simplex)
        for simplex in sorted(simplices, key=self._precedence):
            if self._is_placed(simplex):
                continue
            bases = filter(self._shapes.spread, combinations(simplex, len(simplex) - 1))
            link = ThinLink(list(max(bases, key=self._suitability)))
            for joint in link.joints:  # grows as it is read
                for other in at[joint]:
                    base = tuple(corner for corner in other if corner in link.joints)
                    if len(base) == len(other) - 1 and self._shapes.spread(base):
                        (new,) = set(other) - set(base)
                        self._place(link, self._shapes.placement(new, base))
            self._finish(link)

    def take_chain(self, chain: list[int]) -> None:
        if not self._is_placed(tuple(chain)):
            link = ThinLink([chain[0], chain[-1]])
            along = np.cumsum(list(map(self._shapes.distance, chain, chain[1:])))
            for joint, share in zip(chain[1:-1], along / along[-1], strict=False):
                shares = np.array([1 - share, share])
                self._place(link, Placement(joint, (chain[0], chain[-1]), shares, 0.0))
            self._finish(link)

    def _is_placed(self, joints: tuple[int, ...]) -> bool:
        groups = [*self._graph.bodies, *(link.joints for link in self.links)]
        return any(all(joint in group for joint in joints) for group in groups)

    def _is_held(self, pair: frozenset[int]) -> bool:
        """Return whether something other than a bar of its own keeps the pair's distance."""
        in_body = any(pair <= body for body in self._graph.bodies)
        return in_body or pair in self._used or pair not in self._graph.bars

    def _suitability(self, base: tuple[int, ...]) -> tuple[int, float]:
        """Prefer a base with sides that are held already, so that none is held twice."""
        held = sum(self._is_held(frozenset(pair)) for pair in combinations(base, 2))
        return held, self._shapes.spread(base)

    def _precedence(self, simplex: tuple[int, ...]) -> tuple[int, float]:
        pairs = list(combinations(simplex, 2))
        held = sum(self._is_held(frozenset(pair)) for pair in pairs)
        return -held, -max(self._shapes.distance(*pair) for pair in pairs)

    def _place(self, link: ThinLink, placement: Placement | None) -> None:
        if placement is not None:
            self._used.update(map(frozenset, combinations(placement.base, 2)))
            link.joints.append(placement.joint)
            link.placements.append(placement)
            for corner in placement.base:
                self._replace(link, frozenset((placement.joint, corner)))

    def _replace(self, link: ThinLink, pair: frozenset[int]) -> None:
        if not self._is_held(pair):
            self._used.add(pair)
            link.bars.append(self._graph.bars[pair])

    def _finish(self, link: ThinLink) -> None:
        """Keep the link. If it is exact, it also stands in for the other bars that fit it."""
        if not link.placements:
            return
        self.links.append(link)
        if link.exact:
            base = link.placements[0].base
            corners = np.pad(np.linalg.cholesky(self._shapes.gram(base)), ((1, 0), (0, 0)))
            places = dict(zip(base, corners, strict=True))
            for placement in link.placements:
                places[placement.joint] = placement.shares @ [places[n] for n in placement.base]
            for first, second in combinations(link.joints, 2):
                length = self._shapes.distance(first, second)
                error = abs(norms(places[first] - places[second]) - length)
                if error <= _LEAST_HEIGHT**2 * length * len(places) + 4 * self._shapes.precision:
                    self._replace(link, frozenset((first, second)))


def panel_base(points: Floats, joints: tuple[int, ...], shared: Floats, flat: float) -> list[int]:
    """Choose joints of a panel that lie far apart, until no other is further than `flat` from them.

    `flat` is a share of the panel's size. Joints that many panels share are favoured, so that
    neighbours can share a brace.
    """
    base = [joints[int(np.argmax(shared))]]
    offsets = points[list(joints)] - points[base[0]]
    size = norms(offsets).max()
    for _ in range(points.shape[1]):
        heights = norms(offsets)
        if heights.max() <= flat * size:
            break
        pick = int(np.argmax(heights / size + shared * (heights > 0.2 * heights.max())))
        base.append(joints[pick])
        offsets = offsets - np.outer(offsets @ offsets[pick], offsets[pick]) / heights[pick] ** 2
    return base


def placements_on(
    points: Floats, base: list[int], joints: list[int], *, raised: bool
) -> list[Placement]:
    """Place joints on a base as they are drawn. Unless `raised`, they lie in its line or plane."""
    spans, offsets = points[base[1:]] - points[base[0]], points[joints] - points[base[0]]
    along = np.linalg.lstsq(spans.T, offsets.T, rcond=None)[0].T
    rest = offsets - along @ spans
    heights = rest @ unit(rest[np.argmax(norms(rest))]) if raised else np.zeros(len(joints))
    return [
        Placement(joint, tuple(base), np.append(1 - shares.sum(), shares), float(height))
        for joint, shares, height in zip(joints, along, heights, strict=True)
    ]


def links_in_words(links: Sequence[ThinLink], framework: Framework) -> str:
    """Return a phrase such as "A-B-C as a stiff link"."""
    names = listing(link.name(framework) for link in links)
    return f"{names} as {'a stiff link' if len(links) == 1 else 'stiff links'}"
