"""Collect the straight lines that a DXF shows, including those inside its blocks."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from ..solver.arrays import Floats
from ..solver.errors import InputError
from ..solver.geometry import usual_length
from ..solver.limits import MOST_BARS, check_count
from .precision import written_precision
from .reading import MOST_NESTING

_SPLINE_FRAME = 16  # the flag of a control point, which is not on the polyline
STRAIGHT = 1e-9  # a smaller bulge is rounding in an export, and no arc


class DxfLayers:
    """A drawing's layers decide which of its entities show.

    `dark` says whether layer 0 is switched off. Inside a block, layer 0 stands for the layer on
    which the block was inserted.
    """

    def __init__(self, drawing: Any) -> None:
        self._frozen = {each.dxf.name.lower() for each in drawing.layers if each.is_frozen()}
        off = {each.dxf.name.lower() for each in drawing.layers if each.is_off()}
        self._hidden = self._frozen | off | {"defpoints"}  # AutoCAD never plots that one
        self.zero_is_dark = "0" in self._hidden

    def is_dark(self, entity: Any, dark: bool) -> bool:
        layer = entity.dxf.layer.lower()
        return dark if layer == "0" else layer in self._hidden

    def hides(self, entity: Any, dark: bool) -> bool:
        # A block on a layer that is only off still shows what it has on other layers.
        whole = entity.dxftype() != "INSERT" or entity.dxf.layer.lower() in self._frozen
        return bool(entity.dxf.invisible) or (whole and self.is_dark(entity, dark))


def count_on_paper(drawing: Any, kinds: tuple[str, ...]) -> int:
    sheets = (layout for layout in drawing.layouts if layout.is_any_paperspace)
    return sum(len(sheet.query(" ".join(kinds))) for sheet in sheets)


def check_depth(depth: int) -> None:
    check_count(depth, MOST_NESTING, "levels of blocks", "Explode them, or break their loop.")


def block_of(reference: Any) -> Any:
    if (block := reference.block()) is None:
        name = reference.dxf.name
        raise InputError(f"the block {name!r} is missing.", "Export it with its blocks.")
    return block


def placements(reference: Any) -> tuple[Floats, Floats]:
    """Return the turn and the shift of each copy of a block. They act on rows of points."""
    copies = reference.multi_insert() if reference.mcount > 1 else [reference]
    matrices = np.array([list(copy.matrix44().rows()) for copy in copies])
    return matrices[:, :3, :3], matrices[:, 3:, :3]


def sides_of(polyline: Any) -> Iterator[tuple[Any, Any]]:
    """Return the two corners of each side. A corner is its point, and the next side's bulge."""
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
    return pairwise(corners + corners[: polyline.is_closed])


class Lines:
    """This walks a drawing's model space and collects its visible straight lines.

    ends: the end points, in two rows for each line.
    passed: how many entities of each other kind were skipped. A block counts once, however often it
        is inserted.
    """

    def __init__(self, drawing: Any) -> None:
        self.passed: Counter[str] = Counter()
        self._blocks: dict[tuple[str, bool], Floats] = {}
        self._layers = DxfLayers(drawing)
        # Blocks and tilted polylines are turned and scaled, which hides their digits.
        self._written: list[tuple[float, float, float]] = []
        self._insertions: list[tuple[float, float, float]] = []
        rows = self._ends_in(drawing.modelspace(), 0, dark=self._layers.zero_is_dark)
        self.ends, self._gains = rows[:, :3], rows[:, 3]
        if on_paper := count_on_paper(drawing, ("LINE", "LWPOLYLINE", "POLYLINE")):
            self.passed["in paper space"] = on_paper

    def precision(self) -> float:
        """Return how far the rounding of the file's numbers may have moved an end."""
        gain = float(self._gains.max())
        bar = usual_length(self.ends[::2] - self.ends[1::2]) / gain if gain else 0.0
        groups = filter(None, (self._written, self._insertions))
        return gain * max(written_precision(np.array(points), bar) for points in groups)

    def _ends_in(self, entities: Iterable[Any], depth: int, *, dark: bool) -> Floats:
        """Return the end points of the visible lines among these entities.

        A fourth column says by what factor the rounding of the file's numbers has grown in each.
        """
        check_depth(depth)
        groups, count = [np.zeros((0, 4))], 0
        for entity in entities:
            groups.append(np.array(self._ends_of(entity, depth, dark), dtype=float).reshape(-1, 4))
            count += len(groups[-1]) // 2
            check_count(count, MOST_BARS, "lines")
        return np.concatenate(groups)

    def _ends_of(self, entity: Any, depth: int, dark: bool) -> Any:
        if (kind := entity.dxftype()) not in ("LINE", "LWPOLYLINE", "POLYLINE", "INSERT"):
            self.passed[kind] += 1
            return ()
        if self._layers.hides(entity, dark):
            self.passed[f"hidden {kind}"] += 1
        elif kind == "LINE":
            self._written += entity.dxf.start.xyz, entity.dxf.end.xyz
            return [(*end, 1.0) for end in self._written[-2:]]
        elif kind == "INSERT":
            return self._inserted(entity, depth, self._layers.is_dark(entity, dark))
        elif kind == "LWPOLYLINE" or entity.is_2d_polyline or entity.is_3d_polyline:
            return list(self._straight_sides(entity))
        else:
            self.passed["polygon mesh"] += 1
        return ()

    def _inserted(self, reference: Any, depth: int, dark: bool) -> Floats:
        name, block = reference.dxf.name, block_of(reference)
        if (name, dark) not in self._blocks:
            self._blocks[name, dark] = self._ends_in(block, depth + 1, dark=dark)
            if block.block.is_xref:
                self.passed["external reference"] += 1
        ends = self._blocks[name, dark]
        check_count(reference.mcount * len(ends) // 2, MOST_BARS, "lines")
        if not len(ends):
            return ends
        self._insertions.append(reference.dxf.insert.xyz)
        turns, shifts = placements(reference)
        placed = ends[:, :3] @ turns + shifts
        gains = ends[:, 3:] * np.abs(turns).sum(axis=1).max() + shifts.any()
        return np.concatenate([placed, np.broadcast_to(gains, (len(placed), *gains.shape))], axis=2)

    def _straight_sides(self, polyline: Any) -> Iterator[tuple[Any, Any]]:
        if polyline.dxftype() == "LWPOLYLINE":
            self._written += [(point[0], point[1], 0.0) for point in polyline]
        else:
            self._written += [point.xyz for point in polyline.points()]
        axes = polyline.ocs()
        gain = np.abs([axes.ux.xyz, axes.uy.xyz, axes.uz.xyz]).sum(axis=0).max()
        for (start, bulge), (end, _) in sides_of(polyline):
            if abs(bulge) > STRAIGHT:
                self.passed["arc of a polyline"] += 1
            else:
                yield (*start.xyz, gain), (*end.xyz, gain)
