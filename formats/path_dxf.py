"""Flatten the curves that a DXF shows, including those inside its blocks."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..solver.arrays import Floats
from .dxf import collected
from .dxf_entities import (
    STRAIGHT,
    DxfLayers,
    block_of,
    check_depth,
    count_on_paper,
    placements,
    sides_of,
)
from .path_curves import (
    SAGITTA,
    PathCurve,
    PathReading,
    arc_angles,
    check_points,
    size_of,
    whole_curves,
)

_KINDS = ("LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE")


def parse(data: bytes, name: str) -> PathReading:
    found, units, factor = collected(data, name, _Curves, _Curves.points)
    pieces = [PathCurve(points * factor, closed) for points, closed in found.pieces]
    return whole_curves(pieces, found.passed, units, name)


class _Curves:
    """This walks a drawing's model space, and flattens each visible curve into a piece."""

    def __init__(self, drawing: Any) -> None:
        self.passed: Counter[str] = Counter()
        self._layers = DxfLayers(drawing)
        self._blocks: dict[tuple[str, bool], list[PathCurve]] = {}
        self.pieces = self._pieces_in(drawing.modelspace(), 0, self._layers.zero_is_dark)
        if on_paper := count_on_paper(drawing, _KINDS):
            self.passed["in paper space"] = on_paper

    def points(self) -> Floats:
        return np.concatenate([np.zeros((0, 3)), *(piece.points for piece in self.pieces)])

    def _pieces_in(self, entities: Iterable[Any], depth: int, dark: bool) -> list[PathCurve]:
        check_depth(depth)
        pieces, count = [], 0
        for entity in entities:
            for piece in self._pieces_of(entity, depth, dark):
                pieces.append(piece)
                check_points(count := count + len(piece.points))
        return pieces

    def _pieces_of(self, entity: Any, depth: int, dark: bool) -> list[PathCurve]:
        if (kind := entity.dxftype()) not in (*_KINDS, "INSERT"):
            self.passed[kind] += 1
        elif self._layers.hides(entity, dark):
            self.passed[f"hidden {kind}"] += 1
        elif kind == "INSERT":
            return self._inserted(entity, depth, self._layers.is_dark(entity, dark))
        elif kind == "POLYLINE" and not (entity.is_2d_polyline or entity.is_3d_polyline):
            self.passed["polygon mesh"] += 1
        elif len((piece := _flattened(entity)).points):
            return [piece]
        return []

    def _inserted(self, reference: Any, depth: int, dark: bool) -> list[PathCurve]:
        key, block = (reference.dxf.name, dark), block_of(reference)
        if key not in self._blocks:
            self._blocks[key] = self._pieces_in(block, depth + 1, dark)
            if block.block.is_xref:
                self.passed["external reference"] += 1
        if not (pieces := self._blocks[key]):
            return []
        check_points(reference.mcount * sum(len(piece.points) for piece in pieces))
        return [
            PathCurve(points @ turn + shift, closed)
            for turn, shift in zip(*placements(reference), strict=True)
            for points, closed in pieces
        ]


def _flattened(entity: Any) -> PathCurve:
    # ezdxf.path would turn arcs and rational splines into cubics, which stray by 3e-4 or more.
    kind, values = entity.dxftype(), entity.dxf
    if kind == "LINE":
        return PathCurve(_rows([values.start, values.end]))
    if kind == "CIRCLE":
        return PathCurve(_rows(entity.vertices(np.degrees(arc_angles(0, 2 * np.pi)))), True)
    if kind == "ARC":
        angles = _anticlockwise(*np.radians([values.start_angle, values.end_angle]))
        return PathCurve(_rows(entity.vertices(np.degrees(angles))))
    if kind == "ELLIPSE":
        return PathCurve(
            _rows(entity.vertices(_anticlockwise(values.start_param, values.end_param)))
        )
    if kind == "SPLINE":
        return _spline(entity)
    normal = np.array(entity.ocs().uz.xyz)
    sides = [_side(_rows([a, b]), bulge, normal) for (a, bulge), (b, _) in sides_of(entity)]
    return PathCurve(np.concatenate([np.zeros((0, 3)), *sides]), entity.is_closed)


def _rows(points: Iterable[Any]) -> Floats:
    return np.array([tuple(point) for point in points], dtype=float).reshape(-1, 3)


def _anticlockwise(start: float, end: float) -> Floats:
    turns = (end - start) / (2 * np.pi)
    # Rounding may put the end of a whole turn just past its start.
    share = 1.0 if abs(abs(turns) - 1) < SAGITTA else turns % 1
    return arc_angles(start, 2 * np.pi * share)


def _spline(entity: Any) -> PathCurve:
    spline = entity.construction_tool()
    controls = _rows(spline.control_points)
    if not 0 < (size := size_of(controls)) < np.inf:
        return PathCurve(controls)
    # A periodic spline is drawn only between these knots, and ezdxf's flattening goes beyond them.
    knots = np.unique(spline.knots()[spline.degree : spline.count + 1])
    places = np.interp(np.arange(4 * len(knots) - 3) / 4, np.arange(len(knots)), knots)
    points = _rows(spline.points(places))
    rough = np.arange(len(places) - 1)
    while len(rough):
        check_points(len(places))
        middles = (places[rough] + places[rough + 1]) / 2
        added = _rows(spline.points(middles))
        strays = np.linalg.norm(added - (points[rough] + points[rough + 1]) / 2, axis=1)
        places, points = (
            np.insert(places, rough + 1, middles),
            np.insert(points, rough + 1, added, 0),
        )
        halved = (rough + np.arange(len(rough)))[strays > SAGITTA * size]
        rough = np.column_stack([halved, halved + 1]).ravel()
    return PathCurve(points, entity.closed)


def _side(ends: Floats, bulge: float, normal: Floats) -> Floats:
    """Return the points along one side of a polyline. Its bulge is tan(sweep / 4)."""
    if abs(bulge) <= STRAIGHT:
        return ends
    angles = arc_angles(0, 4 * np.arctan(bulge))
    # Each point is the chord times a complex number, which holds for the shallowest of arcs.
    shares = np.expm1(1j * angles) / np.expm1(1j * angles[-1])
    start, chord = ends[0], ends[1] - ends[0]
    return start + np.outer(shares.real, chord) + np.outer(shares.imag, np.cross(normal, chord))
