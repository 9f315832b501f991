"""Collect the straight lines that a DXF shows, including those inside its blocks."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from ..solver.arrays import Floats
from ..solver.errors import InputError
from ..solver.limits import MOST_BARS, check_count
from .reading import MOST_NESTING

_SPLINE_FRAME = 16  # the flag of a control point, which is not on the polyline
_STRAIGHT = 1e-9  # a smaller bulge is rounding in an export, and no arc


class Lines:
    """This walks a drawing's model space and collects its visible straight lines.

    ends: the end points, in two rows for each line.
    passed: how many entities of each other kind were skipped. A block counts once, however often it
        is inserted.
    """

    def __init__(self, drawing: Any) -> None:
        self.passed: Counter[str] = Counter()
        self._blocks: dict[tuple[str, bool], Floats] = {}
        self._frozen = {each.dxf.name.lower() for each in drawing.layers if each.is_frozen()}
        off = {each.dxf.name.lower() for each in drawing.layers if each.is_off()}
        self._hidden = self._frozen | off | {"defpoints"}  # AutoCAD never plots that one
        self.ends = self._ends_in(drawing.modelspace(), 0, dark="0" in self._hidden)
        sheets = (layout for layout in drawing.layouts if layout.is_any_paperspace)
        if on_paper := sum(len(sheet.query("LINE LWPOLYLINE POLYLINE")) for sheet in sheets):
            self.passed["in paper space"] = on_paper

    def _ends_in(self, entities: Iterable[Any], depth: int, *, dark: bool) -> Floats:
        """Return the end points of the visible lines among these entities.

        `dark` says whether layer 0 is switched off. Inside a block, layer 0 stands for the layer on
        which the block was inserted.
        """
        check_count(depth, MOST_NESTING, "levels of blocks", "Explode them, or break their loop.")
        groups, count = [np.zeros((0, 3))], 0
        for entity in entities:
            groups.append(np.array(self._ends_of(entity, depth, dark), dtype=float).reshape(-1, 3))
            count += len(groups[-1]) // 2
            check_count(count, MOST_BARS, "lines")
        return np.concatenate(groups)

    def _ends_of(self, entity: Any, depth: int, dark: bool) -> Any:
        if (kind := entity.dxftype()) not in ("LINE", "LWPOLYLINE", "POLYLINE", "INSERT"):
            self.passed[kind] += 1
            return ()
        layer = entity.dxf.layer.lower()
        dark = dark if layer == "0" else layer in self._hidden
        # A block on a layer that is only off still shows what it has on other layers.
        if entity.dxf.invisible or (dark and (kind != "INSERT" or layer in self._frozen)):
            self.passed[f"hidden {kind}"] += 1
        elif kind == "LINE":
            return entity.dxf.start.xyz, entity.dxf.end.xyz
        elif kind == "INSERT":
            return self._inserted(entity, depth, dark)
        elif kind == "LWPOLYLINE" or entity.is_2d_polyline or entity.is_3d_polyline:
            return list(self._straight_sides(entity))
        else:
            self.passed["polygon mesh"] += 1
        return ()

    def _inserted(self, reference: Any, depth: int, dark: bool) -> Floats:
        name, block = reference.dxf.name, reference.block()
        if block is None:
            raise InputError(f"the block {name!r} is missing.", "Export it with its blocks.")
        if (name, dark) not in self._blocks:
            self._blocks[name, dark] = self._ends_in(block, depth + 1, dark=dark)
            if block.block.is_xref:
                self.passed["external reference"] += 1
        ends = self._blocks[name, dark]
        check_count(reference.mcount * len(ends) // 2, MOST_BARS, "lines")
        if not len(ends):
            return ends
        copies = reference.multi_insert() if reference.mcount > 1 else [reference]
        matrices = np.array([list(copy.matrix44().rows()) for copy in copies])
        return ends @ matrices[:, :3, :3] + matrices[:, 3:, :3]

    def _straight_sides(self, polyline: Any) -> Iterator[tuple[Any, Any]]:
        if polyline.dxftype() == "LWPOLYLINE":
            corners = list(
                zip(polyline.vertices_in_wcs(), (point[4] for point in polyline), strict=True)
            )
        else:
            corners = [
                (point, vertex.dxf.bulge)
                for point, vertex in zip(polyline.points_in_wcs(), polyline.vertices, strict=True)
                if not vertex.dxf.flags & _SPLINE_FRAME
            ]
        for (start, bulge), (end, _) in pairwise(corners + corners[: polyline.is_closed]):
            if abs(bulge) > _STRAIGHT:
                self.passed["arc of a polyline"] += 1
            else:
                yield start.xyz, end.xyz
