"""Shape a framework in space as tubes, balls, sheets and solids, on posts."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from ...solver.arrays import Floats, Ints, norms
from ..objects.materials import Colour
from .bound_mesh import NOWHERE, BoundMesh, bar_frames, direction
from .drawn_mechanism import DrawnLink, DrawnMechanism, Rail
from .looks import Look

# Sizes are in radii of a tube. The ground lies `CLEARANCE` below the lowest joint.
CLEARANCE = 7.0
_FREE_BAR, _BALL, _EDGE, _CORNER, _HALF_SHEET = 1.3, 2.0, 0.45, 1.3, 0.2
# A link that is thinner than this share of its size is flat, or straight.
_THIN = 1e-3


class SpatialShapes:
    """Adds a spatial framework's shapes to `mesh`, over a ground at height `floor` along `up`."""

    def __init__(
        self, mesh: BoundMesh, drawn: DrawnMechanism, look: Look, up: Floats, floor: float
    ) -> None:
        self._mesh, self._drawn, self._look = mesh, drawn, look
        self._radius, self._rest, self._up, self._floor = drawn.radius, drawn.rest, up, floor
        self._add_bars(self._add_links())
        self._add_posts(self._rest[drawn.fixed], drawn.fixed)
        for rail in drawn.rails:
            self._add_rail(rail)
        planes = [guide[1:] for guide in drawn.guides if len(guide) == 4]
        self._sheets(planes, look.fixed)
        for corners in drawn.tables():
            self._add_table(corners)

    def _add_links(self) -> set[tuple[int, ...]]:
        """Add the faces of sheets and links, and return the pairs of vertices along their sides."""
        drawn, shades = self._drawn, self._look.plates
        bodies = [[panel] for panel in drawn.panels]
        if not bodies:
            bodies = [list(self._faces(link)) for link in drawn.links]
        sides: dict[tuple[int, ...], int] = {}
        shaded: dict[Colour, list[Ints]] = defaultdict(list)
        for number, faces in enumerate(bodies):
            rims = (pairwise([*face, face[0]]) for face in map(np.ndarray.tolist, faces))
            own = [tuple(sorted(pair)) for rim in rims for pair in rim]
            # Neighbours differ, which makes a chequerboard of a sheet.
            shade = next((1 - sides[side] for side in own if side in sides), 0)
            shade = shade if drawn.panels else number % len(shades)
            sides.update(dict.fromkeys(own, shade))
            shaded[shades[shade]] += faces
        for colour, faces in shaded.items():
            self._sheets(faces, colour)
        return set(sides)

    def _faces(self, link: DrawnLink) -> Iterator[Ints]:
        if link.webs is not None:
            yield from link.webs
            return
        points = self._rest[link.vertices] - self._rest[link.vertices].mean(axis=0)
        _, spread, ways = np.linalg.svd(points)
        if rank := np.count_nonzero(spread > _THIN * spread[0]) - 1:
            from scipy.spatial import ConvexHull  # which Blender's start-up need not wait for

            hull = ConvexHull(points @ ways[: rank + 1].T / spread[0])
            yield from link.vertices[hull.simplices if rank == 2 else hull.vertices[None]]

    def _sheets(self, faces: Sequence[Ints], colour: Colour) -> None:
        for count in set(map(len, faces)):
            corners = np.array([face for face in faces if len(face) == count])
            points = self._rest[corners]
            # The frame stands on the widest corner, since another may be straight.
            areas = np.cross(*(np.roll(points, step, axis=1) - points for step in (-1, 1)))
            rows, widest = np.arange(len(corners)), norms(areas).argmax(axis=1)
            frames = corners[rows[:, None], (widest[:, None] + [0, 1, -1]) % count]
            half = self._radius * _HALF_SHEET * (1 - 0.5 * self._mesh.jitter(len(corners)))
            lifts = (half[:, None] * direction(areas[rows, widest]))[:, None]
            rings = np.stack([points - lifts, points + lifts], axis=1)
            self._mesh.loft(rings, corners[:, None], frames, [colour] * 3)

    def _add_bars(self, sides: set[tuple[int, ...]]) -> None:
        drawn, look = self._drawn, self._look
        ends, free = drawn.drawing.ends, drawn.drawing.framework.free
        pairs = list(map(tuple, np.sort(ends, axis=1).tolist()))
        covered = np.array([pair in sides for pair in pairs])
        for link in drawn.links:  # a plate hides its braces
            covered[link.bars] |= link.webs is None and covered[link.bars].any()
        plain = ~covered & ~free
        edges = np.array(sorted(sides), int).reshape(-1, 2)
        self._tubes(edges, _EDGE, look.edge(look.bar))
        self._tubes(ends[plain & ~drawn.grounded], 0.7 if look.ink else 1.0, look.edge(look.bar))
        self._tubes(ends[plain & drawn.grounded], 1.0, look.edge(look.fixed))
        self._tubes(ends[free], _FREE_BAR, look.free_bar)
        sizes = np.full(len(self._rest), _EDGE if drawn.panels else _CORNER)
        sizes[ends[plain | free]] = sizes[drawn.fixed] = _BALL
        sizes[drawn.drawing.images.vertices] *= 0.95  # inside the next tile's joint
        self._balls(drawn.vertices, sizes[drawn.vertices], look.edge(look.joint))

    def _tubes(self, ends: Ints, size: float, colour: Colour) -> None:
        radii = self._radius * size * (1 - 0.08 * self._mesh.jitter(len(ends)))
        self._mesh.lathe(self._rest[ends], radii[:, None], ends, [colour] * 3, bar_frames(ends))

    def _balls(self, vertices: Ints, sizes: Floats, colour: Colour) -> None:
        angles = np.linspace(0.1, np.pi - 0.1, self._mesh.sides // 2 + 1)
        radii = (self._radius * sizes * (1 - 0.04 * self._mesh.jitter(len(vertices))))[:, None]
        centres = self._rest[vertices, None] - (radii * np.cos(angles))[..., None] * self._up
        colours = [colour] * (len(angles) + 1)
        self._mesh.lathe(centres, radii * np.sin(angles), vertices[:, None], colours)

    def _add_posts(self, points: Floats, anchors: Ints) -> None:
        """Stand each point on a post with a round foot."""
        feet = points - np.outer(points @ self._up - self._floor, self._up)
        levels = self._radius * np.array([0, 0.7, 1.0, 1.0, 3.0])[:, None] * self._up
        centres = np.concatenate([feet[:, None] + levels, points[:, None]], axis=1)
        centres -= 0.1 * self._radius * self._mesh.jitter(len(points))[:, None, None] * self._up
        radii = self._radius * np.array([5.0, 5.0, 4.6, 2.2, 1.3, 1.0])
        fill, edge = self._look.fixed, self._look.edge(self._look.fixed)
        post = self._look.grid or fill
        self._mesh.lathe(centres, radii, anchors[:, None], [fill, edge, edge, fill, *[post] * 3])

    def _add_rail(self, rail: Rail) -> None:
        """Add a rod, and a sleeve that rides on it."""
        look, frame = self._look, bar_frames(np.array([rail.guide]))
        rod, radii = [look.edge(look.joint)] * 3, np.array([0.75 * self._radius])
        self._mesh.lathe(rail.ends[None], radii, np.array([[rail.guide[0]]]), rod, frame)
        along = self._radius * direction(rail.ends[1] - rail.ends[0])
        centres = self._rest[rail.slider] + np.outer([-4.4, -4, 4, 4.4], along)
        radii, fill = self._radius * np.array([1.9, 2.3, 2.3, 1.9]), look.plates[0]
        colours = [fill, look.edge(fill), fill, look.edge(fill), fill]
        self._mesh.lathe(centres[None], radii, np.array([[rail.slider]]), colours, frame)
        if rail.guide[0] == NOWHERE:
            self._add_posts(rail.ends, np.full(2, NOWHERE))

    def _add_table(self, corners: Floats) -> None:
        """Add a fixed plane, against which the ball of a joint slides."""
        normal = direction(np.cross(corners[1] - corners[0], corners[2] - corners[0]))
        behind = -self._radius * np.copysign(1, normal @ self._up) * normal
        rings, nowhere = np.array([[corners + _BALL * behind, corners + 3 * behind]]), [NOWHERE] * 3
        fill = self._look.fixed
        self._mesh.loft(
            rings, np.array(NOWHERE), np.array(nowhere), [fill, self._look.edge(fill), fill]
        )
        self._add_posts(rings[:, 1].mean(axis=1), np.array([NOWHERE]))
