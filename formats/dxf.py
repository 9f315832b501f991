"""Read a DXF's lines and polylines as bars. Ends that nearly meet become one joint."""

from typing import Any

import numpy as np

from ..solver.arrays import Floats
from ..solver.errors import InputError
from ..solver.geometry import usual_length
from ..solver.limits import MOST_BARS, check_count
from ..solver.wording import tally
from .drawings import Reading, drawn_framework, merge_points
from .dxf_entities import LEAST_BULGE, EntityWalk, placements, point_array, sides_of
from .dxf_file import read_entities
from .precision import written_precision

# Two end points for each line, and for each end the factor by which its rounding has grown.
_Ends = tuple[Floats, Floats]


def parse(data: bytes, name: str, merge: float | None, precision: float | None) -> Reading:
    lines, units, factor = read_entities(data, name, _Lines)
    others = tally(lines.skipped)
    if not lines.pieces:
        raise InputError(
            f"{name} has no lines or polylines{others and ', only ' + others}.",
            "Draw each bar as a straight line.",
        )
    ends, gains = map(np.concatenate, zip(*lines.pieces, strict=True))
    gain = float(gains.max())
    bar = usual_length(ends[::2] - ends[1::2]) / gain if gain else 0.0
    groups = filter(None, (lines.written, lines.insertions))
    digits = gain * max(written_precision(np.array(points), bar) for points in groups)
    rounding, stated = factor * (digits if precision is None else precision), precision is not None
    framework, notes = drawn_framework(
        ends * factor, merge_points(ends, merge, digits), name, rounding, stated=stated, units=units
    )
    return Reading(framework, notes + [f"{name}: passed over {others}."] * bool(others))


class _Lines(EntityWalk[_Ends]):
    """The straight lines of a drawing.

    Placing a block or tilting a polyline hides the digits of its points. So `written` keeps the
    entities' points as the file has them, and `insertions` keeps those of the INSERTs.
    """

    kinds = ("LINE", "LWPOLYLINE", "POLYLINE")

    def __init__(self, drawing: Any) -> None:
        self.written: list[tuple[float, float, float]] = []
        self.insertions: list[tuple[float, float, float]] = []
        super().__init__(drawing)

    def convert(self, entity: Any) -> _Ends:
        if entity.dxftype() == "LINE":
            self.written += entity.dxf.start.xyz, entity.dxf.end.xyz
            return point_array(self.written[-2:]), np.ones(2)
        if entity.dxftype() == "LWPOLYLINE":
            self.written += [(point[0], point[1], 0.0) for point in entity]
        else:
            self.written += [point.xyz for point in entity.points()]
        ends, axes = [], entity.ocs()
        for start, end, bulge in sides_of(entity):
            if abs(bulge) > LEAST_BULGE:
                self.skipped["arc of a polyline"] += 1
            else:
                ends += [start, end]
        gain = np.abs([axes.ux.xyz, axes.uy.xyz, axes.uz.xyz]).sum(axis=0).max()
        return point_array(ends), np.full(len(ends), gain)

    def place(self, pieces: list[_Ends], insert: Any) -> list[_Ends]:
        self.insertions.append(insert.dxf.insert.xyz)
        ends, gains = map(np.concatenate, zip(*pieces, strict=True))
        maps, shifts = placements(insert)
        gains = gains * np.abs(maps).sum(axis=1).max() + shifts.any()
        return [((ends @ maps + shifts).reshape(-1, 3), np.tile(gains, len(maps)))]

    def check_size(self, count: int) -> None:
        check_count(count // 2, MOST_BARS, "lines")
