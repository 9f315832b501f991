"""Walk the entities that a DXF shows, through its layers and nested blocks."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any, Generic, TypeVar

import numpy as np

from ..solver.arrays import Floats
from ..solver.errors import InputError
from ..solver.limits import check_count
from .reading import MOST_NESTING

Piece = TypeVar("Piece", bound=tuple[Floats, Any])
_SPLINE_FRAME = 16  # the flag of a control point, which is not on the polyline
LEAST_BULGE = 1e-9  # a smaller one is rounding in an export, and no arc


class EntityWalk(ABC, Generic[Piece]):
    """The visible geometry of a drawing's model space. A subclass converts the entities.

    kinds: the types of entity that the subclass reads.
    pieces: what it made of them. Each is an array of points, and whatever else it needs.
    skipped: how many entities of each kind were left out. A block counts once, however often it
        is inserted.
    """

    kinds: tuple[str, ...]

    def __init__(self, drawing: Any) -> None:
        self.skipped: Counter[str] = Counter()
        self._frozen = {each.dxf.name.lower() for each in drawing.layers if each.is_frozen()}
        off = {each.dxf.name.lower() for each in drawing.layers if each.is_off()}
        self._hidden = self._frozen | off | {"defpoints"}  # AutoCAD never plots that one
        self._blocks: dict[tuple[str, bool], tuple[list[Piece], int]] = {}
        self.pieces, _ = self._walk(drawing.modelspace(), 0, "0" in self._hidden)
        sheets = (layout for layout in drawing.layouts if layout.is_any_paperspace)
        if on_paper := sum(len(sheet.query(" ".join(self.kinds))) for sheet in sheets):
            self.skipped["in paper space"] = on_paper

    @abstractmethod
    def convert(self, entity: Any) -> Piece:
        """Return an entity's geometry, in the coordinates of the block that holds it."""

    @abstractmethod
    def place(self, pieces: list[Piece], insert: Any) -> list[Piece]:
        """Return the copies of a block's pieces that an INSERT makes."""

    @abstractmethod
    def check_size(self, count: int) -> None:
        """Refuse this many points, if they are over the reader's limit."""

    def _walk(self, entities: Iterable[Any], depth: int, zero_off: bool) -> tuple[list[Piece], int]:
        """Return the pieces, and their number of points. `zero_off` says that layer 0 is hidden."""
        check_count(depth, MOST_NESTING, "levels of blocks", "Explode them, or break their loop.")
        pieces, points = [], 0
        for entity in entities:
            for piece in self._visit(entity, depth, zero_off):
                pieces.append(piece)
                points += len(piece[0])
                self.check_size(points)
        return pieces, points

    def _visit(self, entity: Any, depth: int, zero_off: bool) -> list[Piece]:
        kind = entity.dxftype()
        if kind not in (*self.kinds, "INSERT"):
            self.skipped[kind] += 1
            return []
        layer = entity.dxf.layer.lower()
        off = zero_off if layer == "0" else layer in self._hidden
        # A block on a layer that is off, but not frozen, still shows what it has on other layers.
        if entity.dxf.invisible or (off and (kind != "INSERT" or layer in self._frozen)):
            self.skipped[f"hidden {kind}"] += 1
        elif kind == "INSERT":
            return self._insert(entity, depth, off)  # in a block, layer 0 is the INSERT's layer
        elif kind == "POLYLINE" and not (entity.is_2d_polyline or entity.is_3d_polyline):
            self.skipped["polygon mesh"] += 1
        elif len((piece := self.convert(entity))[0]):
            return [piece]
        return []

    def _insert(self, insert: Any, depth: int, zero_off: bool) -> list[Piece]:
        name, block = insert.dxf.name, insert.block()
        if block is None:
            raise InputError(f"the block {name!r} is missing.", "Export it with its blocks.")
        if (name, zero_off) not in self._blocks:
            self._blocks[name, zero_off] = self._walk(block, depth + 1, zero_off)
            if block.block.is_xref:
                self.skipped["external reference"] += 1
        pieces, points = self._blocks[name, zero_off]
        self.check_size(insert.mcount * points)
        return self.place(pieces, insert) if pieces else []


def placements(insert: Any) -> tuple[Floats, Floats]:
    """Return the linear map and the shift of each copy of a block. They act on rows of points."""
    copies = insert.multi_insert() if insert.mcount > 1 else [insert]
    matrices = np.array([list(copy.matrix44().rows()) for copy in copies])
    return matrices[:, :3, :3], matrices[:, 3:, :3]


def point_array(points: Iterable[Any]) -> Floats:
    return np.array([tuple(point) for point in points], dtype=float).reshape(-1, 3)


def sides_of(polyline: Any) -> Iterator[tuple[Any, Any, float]]:
    """Yield the start, the end and the bulge of each side."""
    if polyline.dxftype() == "LWPOLYLINE":
        bulges = (point[4] for point in polyline)
        corners = list(zip(polyline.vertices_in_wcs(), bulges, strict=True))
    else:
        corners = [
            (point, vertex.dxf.bulge)
            for point, vertex in zip(polyline.points_in_wcs(), polyline.vertices, strict=True)
            if not vertex.dxf.flags & _SPLINE_FRAME
        ]
    for (start, bulge), (end, _) in pairwise(corners + corners[: polyline.is_closed]):
        yield start, end, bulge
