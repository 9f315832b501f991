"""Build the outlines and solids of parts with manifold3d."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from manifold3d import CrossSection, Manifold, OpType

from ..solver.arrays import Floats, Ints, norms, unit
from ..solver.isometry import axes_along
from .bodies import Body
from .options import Sizes

# A closed line in DXF's form: corners (x, y, bulge). The bulge is the tangent of a quarter of the
# angle of the arc that follows, and 0 for a straight side.
Ring = list[tuple[float, float, float]]
_SIDES = 64  # of a full circle
_SAG = 1 - np.cos(np.pi / _SIDES)
# Unions leave slivers, which are removed below these sizes. No printer or cutter resolves them.
_OUTLINE_DETAIL = 1e-4  # mm
_MESH_DETAIL = 1e-3  # mm
# A polygon's corner can lie this far off its circle by rounding alone, besides the sag.
_RIM_ROUNDING = 1e-6  # mm


class Mesh(NamedTuple):
    vertices: Floats
    triangles: Ints


def as_complex(points: Floats) -> Floats:
    return points[..., 0] + 1j * points[..., 1]


def as_points(numbers: Floats) -> Floats:
    return np.stack([np.real(numbers), np.imag(numbers)], axis=-1)


def union(sections: list[CrossSection]) -> CrossSection:
    return CrossSection.batch_boolean(sections, OpType.Add)


def outline(strokes: Sequence[tuple[int, int, float]], points: Floats) -> CrossSection:
    """Return the region within each (start, end, radius), with tiny windows filled in."""
    radii = sorted({radius for *_, radius in strokes})
    pieces = [
        stroked(np.array([ends for *ends, own in strokes if own == radius]), points, radius)
        for radius in radii
    ]
    rings = union(pieces).simplify(_OUTLINE_DETAIL).to_polygons()
    return CrossSection([ring for ring in rings if not -2 * radii[0] ** 2 < _area(ring) < 0])


def stroked(segments: Ints, joints: Floats, radius: float) -> CrossSection:
    """Return the region within `radius` of the segments."""
    pieces, tangents = [], {joint: [0.0] for joint in np.unique(segments).tolist()}
    has_length = norms(np.subtract(*joints[segments.T])) > _OUTLINE_DETAIL
    for first, second in segments[has_length].tolist():
        a, b = joints[first], joints[second]
        side = radius * unit(b - a)[::-1] * [-1, 1]
        pieces.append(CrossSection([np.array([a - side, b - side, b + side, a + side])]))
        for joint in (first, second):
            tangents[joint] += [np.arctan2(*side[::-1]), np.arctan2(*-side[::-1])]
    for joint, angles in tangents.items():
        # With a corner at every tangent point, the straight sides end exactly on the circle.
        stops = np.unique(np.mod(angles[1:] or angles, 2 * np.pi).round(9))
        spans = zip(stops, [*stops[1:], stops[0] + 2 * np.pi], strict=True)
        turns = [
            np.linspace(a, b, int((b - a) * _SIDES / 6.28) + 1, endpoint=False) for a, b in spans
        ]
        rim = np.exp(1j * np.concatenate(turns))
        pieces.append(CrossSection([joints[joint] + radius * as_points(rim)]))
    return union(pieces)


def _area(ring: Floats) -> float:
    x, y = (ring - ring[0]).T
    return float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def with_arcs(ring: Floats, centres: Floats, radii: Floats) -> Ring:
    """Return a polygon with its runs of short sides round these circles replaced by true arcs."""
    after = np.roll(ring, -1, axis=0)
    offsets = [np.abs(norms(points[:, None] - centres) - radii) for points in (ring, after)]
    on_rim = np.maximum(*offsets) < 1.1 * _SAG * radii + _RIM_ROUNDING
    on_rim &= norms(after - ring)[:, None] < 1.1 * 2 * np.pi * radii / _SIDES
    circle = np.where(on_rim.any(axis=1), on_rim.argmax(axis=1), -1)
    turns = np.angle(((after - centres[circle]) @ [1, 1j]) / ((ring - centres[circle]) @ [1, 1j]))
    starts = np.flatnonzero((circle < 0) | (circle != np.roll(circle, 1)))
    starts = starts if len(starts) else np.array([0, len(ring) // 2])
    corners = []
    for start, end in zip(starts, [*starts[1:], starts[0] + len(ring)], strict=True):
        turn = turns[np.arange(start, end) % len(ring)].sum() if circle[start] >= 0 else 0.0
        corners.append((float(ring[start, 0]), float(ring[start, 1]), float(np.tan(turn / 4))))
    return corners


def hole(centre: Any, diameter: float) -> CrossSection:
    """Return a polygon that encloses the hole's circle, so that a pin of full diameter fits."""
    return CrossSection.circle(diameter / 2 / (1 - _SAG), _SIDES).translate(tuple(centre))


def drilled(section: CrossSection, holes: Iterable[tuple[Any, float]], sizes: Sizes) -> Manifold:
    """Return the section as a plate on z = 0, with a hole of each (centre, diameter)."""
    return (section - union([hole(*each) for each in holes])).extrude(sizes.thickness)


def tube(diameter: float, bore: float, height: float) -> Manifold:
    return (CrossSection.circle(diameter / 2, _SIDES) - hole((0, 0), bore)).extrude(height)


def strut(body: Body, joints: Floats, sizes: Sizes) -> Manifold:
    """Return a rod with a ball on each joint. A ball is as wide as a link, and the rod half so."""
    start, end = joints[body.joints]
    length, ball = float(norms(end - start)), Manifold.sphere(sizes.width / 2, 32)
    along_z = Manifold.cylinder(length, sizes.width / 4, sizes.width / 4, 28)
    along_z += ball + ball.translate((0, 0, length))
    axes = np.roll(axes_along((end - start)[None]), -1, axis=1)
    axes[:, 1:] *= np.sign(axes[:, 2] @ (end - start))
    return along_z.transform(np.column_stack([axes, start]))


def mesh_of(shape: Manifold) -> Mesh:
    mesh = shape.simplify(_MESH_DETAIL).to_mesh64()
    return Mesh(np.array(mesh.vert_properties[:, :3]), np.array(mesh.tri_verts, dtype=int))
