"""Shape a planar framework as flat links in layers, on pins, over the ground."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from mathutils.geometry import convex_hull_2d

from ...solver.arrays import Floats, Ints
from ..objects.materials import Colour
from .bound_mesh import NOWHERE, BoundMesh, bar_frames, direction
from .drawn_mechanism import DrawnLink, DrawnMechanism, Rail
from .looks import Look

# Sizes are in radii of a tube. The ground lies `CLEARANCE` behind the drawing.
CLEARANCE = 1.6
_HALF_WIDTH, _THICKNESS, _PITCH, _RIM, _OUTLINE = 2.1, 1.1, 1.35, 0.32, 0.42
_PIN, _HEAD, _HEAD_HEIGHT = 0.7, 1.25, 0.6
# With more bodies than this, only those that share a joint are kept in different layers.
_MOST_COMPARED = 150
# A link that is thinner than this share of its length is straight.
_STRAIGHT = 1e-3
_FIXED = np.full((1, 3), NOWHERE)


class PlanarShapes:
    """Adds a planar framework's shapes to `mesh`. `axes` are right, up and out of the plane.

    top: the height over the drawing at which the longest pin ends, as do those of the vertices
        `tracers`, which draw paths.
    """

    def __init__(
        self, mesh: BoundMesh, drawn: DrawnMechanism, look: Look, axes: Floats, tracers: Ints
    ) -> None:
        self._mesh, self._drawn, self._look, self._axes = mesh, drawn, look, axes
        self._radius, self._rest = drawn.radius, drawn.rest
        self._rim = _OUTLINE if look.ink else _RIM
        self._lowest, self._highest = np.full((2, len(self._rest)), [[np.inf], [0.0]])
        self._add_moving_parts()
        self._add_brackets()
        # An image at which no body ends gets no pin, and the others match their joints'.
        vertices, sources = np.flatnonzero(np.isfinite(self._lowest)), drawn.drawing.images.sources
        np.minimum.at(self._lowest, sources, self._lowest)
        np.maximum.at(self._highest, sources, self._highest)
        self._highest[tracers] = self._highest.max()
        self._add_pins(vertices, self._lowest[sources], self._highest[sources])
        self.top = self._radius * (self._highest.max() + _HEAD_HEIGHT)

    def _add_moving_parts(self) -> None:
        drawn, look = self._drawn, self._look
        ends, free = drawn.drawing.ends, drawn.drawing.framework.free
        links, across = drawn.links, list(drawn.triangles_across_cells())
        loose = ~drawn.grounded
        for link in (*links, *(link for link, _ in across)):
            loose[link.bars] = False
        bars = np.concatenate([np.flatnonzero(loose & ~free), np.flatnonzero(free)])
        fixed = {NOWHERE, *drawn.fixed.tolist()}
        riding = [rail for rail in drawn.rails if not fixed.issuperset(rail.guide)]
        groups = [
            [link.vertices for link in links],
            [link.vertices for link, _ in across],
            [np.array([rail.slider, *rail.guide]) for rail in riding],
            list(ends[bars]),
        ]
        bodies = [body for group in groups for body in group]
        layers = 1 + self._layers(bodies)
        heights = _PITCH * layers + 0.1 * self._mesh.jitter(len(bodies))
        for body, height in zip(bodies, heights, strict=True):
            self._occupy(body, height)
        of_links, of_across, of_rails, of_bars = np.split(
            heights, np.cumsum([len(group) for group in groups[:-1]])
        )

        self._add_links(links, of_links)
        for (link, corners), height in zip(across, of_across, strict=True):
            order = self._outline(corners)
            anchors, frame = link.vertices[[0, 1, 0]][order], bar_frames(link.vertices[None, :2])
            self._plates(corners[None, order], anchors[None], frame, height, self._shade(height))
        self._bars(ends[bars[~free[bars]]], of_bars[~free[bars]], look.bar)
        self._bars(ends[free], of_bars[free[bars]], look.free_bar)
        base = ends[drawn.grounded]
        self._bars(base, 0.1 * self._mesh.jitter(len(base)), look.fixed)
        self._occupy(base.ravel(), 0.0)
        on_links = iter(of_rails)
        for rail in drawn.rails:
            self._add_rail(rail, None if fixed.issuperset(rail.guide) else next(on_links))

    def _layers(self, bodies: Sequence[Ints]) -> Ints:
        """Colour greedily: give each body the lowest layer that none it may touch has taken."""
        sources = self._drawn.drawing.images.sources
        at: dict[int, set[int]] = defaultdict(set)
        layers, meet = np.zeros(len(bodies), int), np.zeros((len(bodies), 0), bool)
        periodic = self._drawn.drawing.lattice is not None
        if 0 < len(bodies) <= _MOST_COMPARED and not periodic:
            # Along four directions, so that the boxes round slanting bars are not too loose.
            turns = np.radians([0, 45, 90, 135])
            seen = self._drawn.poses @ self._axes[:2].T @ [np.cos(turns), np.sin(turns)]
            seen = seen[:: 1 + len(seen) // 60]
            low = np.array([seen[:, body].min(axis=1) for body in bodies])
            high = np.array([seen[:, body].max(axis=1) for body in bodies])
            reaches = low[:, None] < high + 2 * _HALF_WIDTH * self._radius
            meet = (reaches & reaches.swapaxes(0, 1)).all(axis=3).any(axis=2)
        held = [sources[body].tolist() for body in bodies]
        for number in _breadth_first(held) if periodic else range(len(bodies)):
            joints, near = held[number], layers[np.flatnonzero(meet[number, :number])].tolist()
            taken = set(near).union(*(at[joint] for joint in joints))
            layers[number] = layer = min(set(range(len(taken) + 1)) - taken)
            for joint in joints:
                at[joint].add(layer)
        return layers

    def _occupy(self, vertices: Ints, height: float) -> None:
        """Make the pins of these vertices reach through a body whose underside is this high."""
        self._lowest[vertices] = np.minimum(self._lowest[vertices], height)
        self._highest[vertices] = np.maximum(self._highest[vertices], height + _THICKNESS)

    def _shade(self, height: float) -> Colour:
        return self._look.plates[(round(height / _PITCH) - 1) % 2]

    def _add_links(self, links: Sequence[DrawnLink], heights: Floats) -> None:
        alike = defaultdict(list)
        for link, height in zip(links, heights, strict=True):
            if link.webs is None:
                corners = link.vertices[self._outline(self._rest[link.vertices])]
                alike[len(corners), self._shade(height)].append((corners, height))
                continue
            bars, colour = self._drawn.drawing.ends[link.bars], self._shade(height)
            self._bars(bars, height + 0.1 * self._mesh.jitter(len(bars)), colour, half_width=1.4)
            levels = (
                height + 0.3 * self._mesh.jitter(len(link.webs))[:, None] + np.array([0.2, 0.5])
            )
            lifts = self._radius * levels[..., None, None] * self._axes[2]
            rings, frames = self._rest[link.webs][:, None] + lifts, _FIXED
            self._mesh.loft(rings, link.webs[:, None], frames, [colour] * 3)
        for (count, colour), plates in alike.items():
            corners, levels = map(np.array, zip(*plates, strict=True))
            frames = corners[:, :3] if count > 2 else bar_frames(corners)
            self._plates(self._rest[corners], corners, frames, levels, colour)

    def _outline(self, points: Floats) -> Ints:
        """Return the points on the convex hull, counterclockwise. A straight link has two."""
        flat = (points - points.mean(axis=0)) @ self._axes[:2].T
        _, spread, ways = np.linalg.svd(flat, full_matrices=False)
        if spread[1] <= _STRAIGHT * spread[0]:
            return np.argsort(flat @ ways[0])[[0, -1]]
        hull = np.array(convex_hull_2d((flat / spread[0]).tolist()))
        hull = hull[np.argsort(np.arctan2(flat[hull, 1], flat[hull, 0]))]
        # The first three make the plate's frame, so they must not be in line.
        before, after = (flat[np.roll(hull, step)] - flat[hull] for step in (1, -1))
        corner = np.abs(before[:, 0] * after[:, 1] - before[:, 1] * after[:, 0]).argmax()
        return np.roll(hull, 1 - corner)

    def _bars(self, ends: Ints, heights: Floats, colour: Colour, **sizes: float) -> None:
        self._plates(self._rest[ends], ends, bar_frames(ends), heights, colour, **sizes)

    def _plates(
        self,
        corners: Floats,
        anchors: Ints,
        frames: Ints,
        heights: Floats | float,
        colour: Colour,
        *,
        half_width: float = _HALF_WIDTH,
        thickness: float = _THICKNESS,
    ) -> None:
        """Add plates that reach `half_width` beyond these corners, which run counterclockwise."""
        if not len(corners):
            return
        right, up, normal = self._axes
        sides = np.roll(corners, -1, axis=1) - corners
        leaving = np.arctan2(sides @ up, sides @ right) - np.pi / 2
        arriving = np.roll(leaving, 1, axis=1)
        turns = (leaving - arriving + 1) % (2 * np.pi) - 1  # rounding may make no turn negative
        steps = self._mesh.sides // 2 + 1
        angles = arriving[..., None] + turns[..., None] * np.linspace(0, 1, steps)
        outward = np.cos(angles)[..., None] * right + np.sin(angles)[..., None] * up
        outward = outward.reshape(len(corners), 1, -1, 3)
        rim = min(self._rim, 0.7 * half_width)
        widths = np.array([half_width, half_width, half_width - rim])[:, None, None]
        levels = np.reshape(heights, (-1, 1)) + np.array([0, thickness - rim, thickness])
        offsets = widths * outward + levels[..., None, None] * normal
        rings = corners.repeat(steps, axis=1)[:, None] + self._radius * offsets
        edge = self._look.edge(colour)
        anchors = anchors.repeat(steps, axis=1)[:, None]
        self._mesh.loft(rings, anchors, frames, [colour, edge, edge, colour])

    def _add_rail(self, rail: Rail, height: float | None) -> None:
        """Add a rod, and a block that rides on it. Without a `height`, it lies on the ground."""
        along, look = direction(rail.ends[1] - rail.ends[0]), self._look
        ways = self._radius * np.array([along, np.cross(self._axes[2], along)])
        frame, level = bar_frames(np.array([rail.guide])), height or 0.0
        anchors = np.full((1, 2), rail.guide[0])
        rod = {"half_width": 0.9, "thickness": 0.8}
        self._plates(rail.ends[None], anchors, frame, level + 0.15, look.joint, **rod)
        box = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
        block = self._rest[rail.slider] + (box * [4.6, 3.0]) @ ways
        colour, anchors = look.plates[0], np.full((1, 4), rail.slider)
        self._plates(
            block[None], anchors, frame, level - 0.1, colour, half_width=0.6, thickness=1.3
        )
        self._occupy(np.array([rail.slider]), level + 0.1)
        if height is None and rail.guide[0] == NOWHERE:
            stops = rail.ends[:, None] + (box * [0.7, 2.3]) @ ways
            self._on_ground(stops, np.full((2, 4), NOWHERE), 0.6, 1.2)

    def _on_ground(self, corners: Floats, anchors: Ints, half_width: float, top: float) -> None:
        heights = 0.05 * self._mesh.jitter(len(corners)) - CLEARANCE - 0.05
        sizes = {"half_width": half_width, "thickness": CLEARANCE + top}
        self._plates(corners, anchors, _FIXED, heights, self._look.fixed, **sizes)

    def _add_brackets(self) -> None:
        """Stand each fixed pivot on a triangle and a hatched foot, as engineers draw it."""
        pivots, (right, up, _) = self._drawn.fixed, self._axes
        # A pivot hangs from above if all that moves stays below it.
        heights = self._drawn.poses[:, self._drawn.vertices] @ up
        hangs = self._rest[pivots] @ up > heights.max() - self._radius
        flips = np.where(hangs & (np.ptp(heights) > 2 * self._radius), -1, 1)[:, None, None]

        def add(corners: Sequence[tuple[float, float]], half_width: float, top: float) -> None:
            offsets = flips * self._radius * (np.array(corners) @ [right, up])
            anchors = pivots[:, None].repeat(len(corners), axis=1)
            self._on_ground(self._rest[anchors] + offsets, anchors, half_width, top)

        add([(0, 0.6), (-2.9, -5.2), (2.9, -5.2)], 1.5, -0.3)
        add([(-5.6, -6.6), (5.6, -6.6)], 0.55, -0.1)
        for across in np.linspace(-4.2, 5.2, 5):
            add([(across, -6.9), (across - 1.5, -8.7)], 0.26, -1.0)
        self._occupy(pivots, -0.5)

    def _add_pins(self, vertices: Ints, lowest: Floats, highest: Floats) -> None:
        look = self._look
        # An image's pin lies inside that of the next tile's joint.
        sizes = np.where(self._drawn.drawing.images.cells[vertices].any(axis=1), 0.95, 1.0)
        sizes = (sizes - 0.03 * self._mesh.jitter(len(vertices)))[:, None]
        head = np.array([0, 0, _HEAD_HEIGHT - _RIM, _HEAD_HEIGHT])
        levels = np.column_stack([lowest[vertices] + 0.1, highest[vertices, None] + sizes * head])
        radii = sizes * [_PIN, _PIN, _HEAD, _HEAD, _HEAD - self._rim]
        centres = self._rest[vertices, None] + self._radius * levels[..., None] * self._axes[2]
        colours = [*[look.edge(look.joint)] * 5, look.joint]
        self._mesh.lathe(centres, self._radius * radii, vertices[:, None], colours)


def _breadth_first(bodies: Sequence[Sequence[int]]) -> list[int]:
    """Order bodies outwards from the first, so that a regular lattice gets regular layers."""
    at, order, seen = defaultdict(list), [], set()
    for number, joints in enumerate(bodies):
        for joint in joints:
            at[joint].append(number)
    for first in range(len(bodies)):
        waiting = [first]
        for number in waiting:
            if number not in seen:
                seen.add(number)
                order.append(number)
                waiting += [other for joint in bodies[number] for other in at.pop(joint, ())]
    return order
