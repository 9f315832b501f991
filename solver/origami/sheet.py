"""A framework as a sheet of paper: its faces, the hinges between them, and their fold angles."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import TINY, Floats, Ints, components, norms, unit
from ..framework.framework import Framework
from ..geometry import plane_of, usual_length
from ..structure.precision import precision_of

Face = Sequence[int]
FOLD_SIGNS: dict[str | None, int] = {"M": -1, "V": 1}
_UNFOLDED = 1e-6  # radians; a crease with a smaller angle is unfolded whatever the digits say
_TILT_PER_ROUNDING = 8  # the most that rounding a hinge's four joints tilts its two faces


def sides_of(face: Face) -> list[tuple[int, int]]:
    return list(zip(face, [*face[1:], face[0]], strict=True))


def faces_beside(faces: Sequence[Face]) -> dict[frozenset[int], list[int]]:
    """Return the numbers of the faces at each side, which is given by its two joints."""
    beside: dict[frozenset[int], list[int]] = {}
    for number, face in enumerate(faces):
        for side in sides_of(face):
            beside.setdefault(frozenset(side), []).append(number)
    return beside


def regions(points: Floats, edges: Ints, rounding: float) -> list[list[int]] | None:
    """Return the faces that edges enclose in a plane, counterclockwise as seen from above.

    Return None if the drawing is not flat, or has edges that cross, dangle or form several pieces.
    """
    used = np.unique(edges)
    plane = plane_of(points[used], usual_length(np.diff(points[edges], axis=1)[:, 0]), rounding)
    if plane is None or len(np.unique(components(len(points), edges)[used])) > 1:
        return None
    flat, normal = points @ plane[0].T, np.cross(*plane[0])
    # An upright sheet has no above. It is seen from the front, or else from the right.
    views = np.round(normal[::-1] * [1, -1, 1], 6)
    flat[:, 1] *= np.sign(views[np.flatnonzero(views)[0]])
    walks = _walks(flat, edges)
    inside = [walk for walk in walks if area_vector(np.pad(flat[walk], [(0, 0), (0, 1)]))[2] > 0]
    planar = len(used) - len(edges) + len(walks) == 2 and len(inside) == len(walks) - 1
    simple = all(len(set(face)) == len(face) for face in inside)
    return inside if inside and planar and simple else None


def _walks(flat: Floats, edges: Ints) -> list[list[int]]:
    """Return every closed walk that takes the sharpest left turn at each vertex."""
    arrows = np.concatenate([edges, edges[:, ::-1]])
    spans = flat[arrows[:, 1]] - flat[arrows[:, 0]]
    around: dict[int, list[int]] = {}
    for tail, head in arrows[np.argsort(np.arctan2(spans[:, 1], spans[:, 0]))].tolist():
        around.setdefault(tail, []).append(head)
    onward = {
        (before, vertex): ring[place - 1]
        for vertex, ring in around.items()
        for place, before in enumerate(ring)
    }
    walks = []
    for tail, head in arrows.tolist():
        walk, arrow = [], (tail, head)
        while arrow in onward:
            walk.append(arrow[0])
            arrow = arrow[1], onward.pop(arrow)
        walks += [walk] * bool(walk)
    return walks


def area_vector(corners: Floats) -> Floats:
    arms = corners - corners[0]
    return np.cross(arms[:-1], arms[1:]).sum(axis=0) / 2


@dataclass(frozen=True, eq=False)
class Hinges:
    """The bars that lie between two faces.

    joints: For each, its tail and head, and then a joint of the face on its left and one of the
        face on its right, as seen from the front.
    """

    bars: Ints
    joints: Ints

    def angles(self, points: Floats) -> Floats:
        """Return the fold angles in radians: 0 if unfolded, and positive for a valley."""
        axis, _, _, left, right = self._frame(points)
        sine = (np.cross(right, left) * unit(axis)).sum(axis=-1)
        return np.arctan2(sine, (left * right).sum(axis=-1))

    def gradients(self, points: Floats) -> Floats:
        """Return how each angle changes with its four joints, in the shape (hinges, 4, 3)."""
        axis, *arms, left, right = self._frame(points)
        length = norms(axis)[:, None]
        wings = [normal * length / norms(normal)[:, None] ** 2 for normal in (left, right)]
        head = -sum(
            wing * (arm * axis).sum(axis=1, keepdims=True) / length**2
            for wing, arm in zip(wings, arms, strict=True)
        )
        return np.stack([-head - wings[0] - wings[1], head, *wings], axis=1)

    def _frame(self, points: Floats) -> tuple[Floats, Floats, Floats, Floats, Floats]:
        """Return the hinges as vectors, the arms to their two wings, and those faces' normals."""
        tail, *others = (points[joints] for joints in self.joints.T)
        axis, left, right = (other - tail for other in others)
        return axis, left, right, np.cross(axis, left), np.cross(right, axis)


def hinges_of(framework: Framework) -> Hinges:
    """Return the hinges of a framework in space. A cut is none, and nor is a face of no area."""
    points, wings = framework.joints, dict[tuple[int, int], list[int]]()
    for face in facing_alike(framework.faces) if framework.dimension == 3 else ():
        corners = points[list(face)]
        inward = np.cross(area_vector(corners), np.roll(corners, -1, axis=0) - corners)
        depths = inward @ (corners - corners[0]).T
        depths -= depths.diagonal().copy()[:, None]
        for side, row in zip(sides_of(face), depths, strict=True):
            if row.max() > TINY:
                wings.setdefault(side, []).append(face[int(row.argmax())])
    rows = [
        (bar, tail, head, *wings[tail, head], *wings[head, tail])
        for bar, (tail, head) in enumerate(framework.bars.tolist())
        if len(wings.get((tail, head), ())) == len(wings.get((head, tail), ())) == 1
        and framework.creases[bar] != "C"
        and not framework.cells[bar].any()
    ]
    table = np.array(rows, dtype=np.intp).reshape(-1, 5)
    return Hinges(table[:, 0], table[:, 1:])


def facing_alike(faces: Sequence[Face]) -> list[Face]:
    """Return the faces, with those turned over that face the other way from most of their sheet."""
    count, links = len(faces), []
    if not count:
        return []
    sides = [set(sides_of(face)) for face in faces]
    # Each face is two nodes of a graph, its front and its back.
    for side, pair in faces_beside(faces).items():
        if len(pair) == 2 == len(side):
            first, second = pair
            turn = count * ((tuple(side) in sides[first]) == (tuple(side) in sides[second]))
            links += [(first, second + turn), (first + count, second + count - turn)]
    surface = components(2 * count, np.array(links, dtype=int).reshape(-1, 2))
    votes = np.bincount(surface[:count], minlength=2 * count)
    return [
        face if (votes[front], back) >= (votes[back], front) else face[::-1]
        for face, front, back in zip(faces, surface[:count], surface[count:], strict=True)
    ]


def is_unfolded(framework: Framework, hinges: Hinges) -> bool:
    """Return whether every hinge is drawn flat, to within the drawing's rounding."""
    if not len(hinges.bars):
        return True
    leverage = norms(hinges.gradients(framework.joints)).max(axis=1)
    allowed = _UNFOLDED + _TILT_PER_ROUNDING * precision_of(framework) * leverage
    return bool((np.abs(hinges.angles(framework.joints)) <= allowed).all())
