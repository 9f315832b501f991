"""Flatten the curves that a DXF shows, including those inside its blocks."""

from typing import Any

import numpy as np

from ..solver.arrays import Floats
from .dxf_entities import LEAST_BULGE, EntityWalk, placements, point_array, sides_of
from .dxf_file import read_entities
from .path_curves import (
    SAGITTA,
    PathCurve,
    PathReading,
    arc_angles,
    check_points,
    join_pieces,
    size_of,
)


def parse(data: bytes, name: str) -> PathReading:
    curves, units, factor = read_entities(data, name, _Curves)
    pieces = [PathCurve(points * factor, closed) for points, closed in curves.pieces]
    return join_pieces(pieces, curves.skipped, units, name)


class _Curves(EntityWalk[PathCurve]):
    """The curves of a drawing, each as a polyline."""

    kinds = ("LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE")
    check_size = staticmethod(check_points)

    def place(self, pieces: list[PathCurve], insert: Any) -> list[PathCurve]:
        return [
            PathCurve(points @ linear + shift, closed)
            for linear, shift in zip(*placements(insert), strict=True)
            for points, closed in pieces
        ]

    def convert(self, entity: Any) -> PathCurve:
        # ezdxf.path would turn arcs and rational splines into cubics, which stray by 3e-4 or more.
        kind, values = entity.dxftype(), entity.dxf
        if kind == "SPLINE":
            return _spline(entity)
        if kind.endswith("POLYLINE"):
            normal = np.array(entity.ocs().uz.xyz)
            sides = [_side(point_array(ends), bulge, normal) for *ends, bulge in sides_of(entity)]
            return PathCurve(np.concatenate([np.zeros((0, 3)), *sides]), entity.is_closed)
        if kind == "LINE":
            points = [values.start, values.end]
        elif kind == "ELLIPSE":
            points = entity.vertices(_anticlockwise(values.start_param, values.end_param))
        else:
            degrees = (values.start_angle, values.end_angle) if kind == "ARC" else (0, 360)
            points = entity.vertices(np.degrees(_anticlockwise(*np.radians(degrees))))
        return PathCurve(point_array(points), kind == "CIRCLE")


def _anticlockwise(start: float, end: float) -> Floats:
    turns = (end - start) / (2 * np.pi)
    # Rounding may put the end of a whole turn just past its start.
    share = 1.0 if abs(abs(turns) - 1) < SAGITTA else turns % 1
    return arc_angles(start, 2 * np.pi * share)


def _spline(entity: Any) -> PathCurve:
    """Flatten a spline by adaptive bisection of its knot spans."""
    spline = entity.construction_tool()
    controls = point_array(spline.control_points)
    if not 0 < (size := size_of(controls)) < np.inf:
        return PathCurve(controls)
    # A periodic spline is drawn only between these knots, and ezdxf's flattening goes beyond them.
    knots = np.unique(spline.knots()[spline.degree : spline.count + 1])
    places = np.interp(np.arange(4 * len(knots) - 3) / 4, np.arange(len(knots)), knots)
    points = point_array(spline.points(places))
    rough = np.arange(len(places) - 1)
    while len(rough):
        check_points(len(places))
        middles = (places[rough] + places[rough + 1]) / 2
        added = point_array(spline.points(middles))
        strays = np.linalg.norm(added - (points[rough] + points[rough + 1]) / 2, axis=1)
        places = np.insert(places, rough + 1, middles)
        points = np.insert(points, rough + 1, added, axis=0)
        halved = (rough + np.arange(len(rough)))[strays > SAGITTA * size]
        rough = np.column_stack([halved, halved + 1]).ravel()
    return PathCurve(points, entity.closed)


def _side(ends: Floats, bulge: float, normal: Floats) -> Floats:
    """Return the points along one side of a polyline. Its bulge is tan(sweep / 4)."""
    if abs(bulge) <= LEAST_BULGE:
        return ends
    angles = arc_angles(0, 4 * np.arctan(bulge))
    # Each point is the chord times a complex number, which holds for the shallowest of arcs.
    shares = np.expm1(1j * angles) / np.expm1(1j * angles[-1])
    start, chord = ends[0], ends[1] - ends[0]
    return start + np.outer(shares.real, chord) + np.outer(shares.imag, np.cross(normal, chord))
