"""What there is to draw of a framework: its links, pivots and sliders.

Joints are given by their vertices, and lengths are those in the world.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...solver.arrays import Floats, Ints, Mask, norms, unit
from ...solver.constraints.table import kind_of
from ...solver.framework.framework import triangles
from ...solver.mechanism.mechanism import Mechanism, mechanism_of
from ...solver.structure.graph import ConstraintGraph
from ...solver.structure.ground import has_supports
from ..mesh.drawing import Drawing
from .bound_mesh import NOWHERE, direction

# A link of more joints is a truss, whose hull would hide its shape.
_MOST_IN_A_PLATE = 8
# A joint that travels less than this many radii stands still.
_STILL = 1e-2


class DrawnLink(NamedTuple):
    """A link's vertices and bars. It fills their convex hull, or for a truss each of its `webs`."""

    vertices: Ints
    bars: Ints
    webs: Ints | None = None


class Rail(NamedTuple):
    """The track of the vertex `slider`: its `ends` at rest, and the two vertices that carry it."""

    slider: int
    ends: Floats
    guide: tuple[int, int] = (NOWHERE, NOWHERE)


@dataclass(frozen=True, eq=False)
class DrawnMechanism:
    """A drawing in motion, sorted into the things that get a shape.

    poses: the positions that its vertices reach, of which the first is the rest pose.
    axes: the framework's axes, as rows of length 1.
    radius: that of a tube, in which all other sizes are measured.
    """

    drawing: Drawing
    poses: Floats
    axes: Floats
    radius: float

    @property
    def rest(self) -> Floats:
        return self.poses[0]

    @cached_property
    def vertices(self) -> Ints:
        """The vertices of the joints, and the images at which bars end."""
        return np.union1d(self.drawing.vertices, self.drawing.ends)

    @cached_property
    def fixed(self) -> Ints:
        """The vertices of the fixed pivots."""
        return self.drawing.vertices[self._pinned & ~self._sliding]

    @cached_property
    def grounded(self) -> Mask:
        """Whether each bar is part of the ground."""
        still = self.drawing.vertices[self._mechanism.pinned_ground]
        return np.isin(self.drawing.ends, still).all(axis=1) & ~self.drawing.framework.free

    @cached_property
    def panels(self) -> list[Ints]:
        """The vertices round each face of a sheet."""
        return [self.drawing.vertices[list(face)] for face in self.drawing.framework.faces or ()]

    @cached_property
    def links(self) -> list[DrawnLink]:
        """The links of three or more joints. The ground is one only where a panel is drawn."""
        framework, mechanism = self.drawing.framework, self._mechanism
        bodies = [set(each.joints) for each in framework.constraints if kind_of(each).rigid]
        groups, ground = [set(link.tolist()) for link in mechanism.links], mechanism.pinned_ground
        if len(groups) == 1:  # one solid would hide the bars of a rigid framework
            groups = mechanism.clusters
        links = []
        for link in sorted((link for link in groups if len(link) > 2), key=len, reverse=True):
            is_ground = ground[list(link)].all()
            if is_ground or len(link) > _MOST_IN_A_PLATE:
                links += [self._link(body) for body in bodies if body <= link]
            if not is_ground and not (len(link) > _MOST_IN_A_PLATE and link in bodies):
                links.append(self._link(link, truss=len(link) > _MOST_IN_A_PLATE))
        return links

    @cached_property
    def rails(self) -> list[Rail]:
        drawing, rails = self.drawing, []
        for joint in np.flatnonzero(self._sliding & ((~drawing.framework.pins).sum(axis=1) == 1)):
            slider, axis = drawing.vertices[joint], self.axes[~drawing.framework.pins[joint]][0]
            travel = (self.poses[:, slider] - self.rest[slider]) @ axis
            rails.append(Rail(slider, self.rest[slider] + np.outer(self._reach(travel), axis)))
        for slider, tail, head in (each for each in self.guides if len(each) == 3):
            spans = self.poses[:, head] - self.poses[:, tail]
            travel = ((self.poses[:, slider] - self.poses[:, tail]) * direction(spans)).sum(axis=1)
            reach = self._reach(travel)
            reach = np.array([min(reach[0], 0), max(reach[1], norms(spans[0]))])
            ends = self.rest[tail] + np.outer(reach, unit(spans[0]))
            rails.append(Rail(slider, ends, (tail, head)))
        return rails

    @cached_property
    def guides(self) -> list[Ints]:
        """The vertex of each slider that runs on other joints, followed by theirs."""
        sliders = (each for each in self.drawing.framework.constraints if kind_of(each).slides)
        return [self.drawing.vertices[list(each.joints)] for each in sliders]

    def tables(self) -> Iterator[Floats]:
        """Yield the corners of a fixed plane for each joint that is pinned to slide in one."""
        drawing = self.drawing
        for joint in np.flatnonzero(self._sliding & ((~drawing.framework.pins).sum(axis=1) == 2)):
            slider, axes = drawing.vertices[joint], self.axes[~drawing.framework.pins[joint]]
            across, along = map(self._reach, axes @ (self.poses[:, slider] - self.rest[slider]).T)
            corners = np.column_stack([across[[0, 1, 1, 0]], along[[0, 0, 1, 1]]])
            yield self.rest[slider] + corners @ axes

    def triangles_across_cells(self) -> Iterator[tuple[DrawnLink, Floats]]:
        """Yield each triangle of a lattice that leaves its cell, with its corners.

        The third corner may have no vertex, so the link holds that of its joint in the cell.
        """
        framework, ends = self.drawing.framework, self.drawing.ends
        if framework.lattice is None:
            return
        steps: list[dict[tuple[int, ...], tuple[int, Floats]]] = [{} for _ in framework.names]
        for bar in np.flatnonzero(~framework.free).tolist():
            (tail, head), cell = framework.bars[bar].tolist(), framework.cells[bar]
            span = self.rest[ends[bar, 1]] - self.rest[ends[bar, 0]]
            steps[tail][(head, *cell)], steps[head][(tail, *-cell)] = (bar, span), (bar, -span)
        for bar in np.flatnonzero(~framework.free).tolist():
            (tail, head), cell = framework.bars[bar].tolist(), framework.cells[bar]
            for (third, *far), (second, span) in steps[tail].items():
                closing = steps[head].get((third, *(far - cell)))
                if closing and bar < min(second, closing[0]) and (cell.any() or any(far)):
                    corners = np.array([*self.rest[ends[bar]], self.rest[ends[bar, 0]] + span])
                    vertices = np.append(ends[bar], self.drawing.vertices[third])
                    yield DrawnLink(vertices, np.array([bar, second, closing[0]])), corners

    @cached_property
    def _mechanism(self) -> Mechanism:
        """A free bar has another length in each result, so it is part of no link."""
        return mechanism_of(self.drawing.framework).without(self.drawing.framework.free)

    @cached_property
    def _locked(self) -> ConstraintGraph:
        return ConstraintGraph(self.drawing.framework, ~self.drawing.framework.free)

    @cached_property
    def _pinned(self) -> Mask:
        """Whether each joint is pinned. Pins that only place a lattice hold nothing up."""
        framework = self.drawing.framework
        shown = framework.lattice is None or has_supports(framework)
        return framework.pins.any(axis=1) & shown

    @cached_property
    def _sliding(self) -> Mask:
        ground, pins = self._mechanism.pinned_ground, self.drawing.framework.pins
        moves = norms(np.ptp(self.poses[:, self.drawing.vertices], axis=0)) > _STILL * self.radius
        return self._pinned & ~pins.all(axis=1) & (moves | ~ground)

    @cached_property
    def _triangles(self) -> Ints:
        """The three bars of each triangle of locked bars."""
        framework = self.drawing.framework
        return np.array(list(triangles(framework, ~framework.free)), int).reshape(-1, 3)

    def _vertices_of(self, joints: set[int]) -> Ints:
        return self.drawing.vertices[sorted(joints)]

    def _link(self, joints: set[int], *, truss: bool = False) -> DrawnLink:
        graph = self._locked
        pairs: Iterator[tuple[int, int]] = combinations(joints, 2)
        if truss:
            pairs = ((a, b) for a in joints for b in graph.neighbours[a] & joints if a < b)
        bars = np.array([graph.bars[p] for p in map(frozenset, pairs) if p in graph.bars], int)
        if not truss:
            return DrawnLink(self._vertices_of(joints), bars)
        sides = self._triangles[np.isin(self._triangles, bars).all(axis=1)]
        corners = np.sort(self.drawing.framework.bars[sides].reshape(-1, 6), axis=1)[:, ::2]
        return DrawnLink(self._vertices_of(joints), bars, self.drawing.vertices[corners])

    def _reach(self, travel: Floats) -> Floats:
        """Return where a rail must begin and end, with room for the slider's own length."""
        return np.array([travel.min() - 9 * self.radius, travel.max() + 9 * self.radius])
