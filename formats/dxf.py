"""DXF drawings: lines and polylines, with ends that nearly meet taken as one joint."""

import io
import logging
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any

import ezdxf
import numpy as np
from ezdxf.document import Drawing
from ezdxf.lldxf.tagger import binary_tags_loader

from ..solver.errors import InputError, within
from ..solver.limits import MOST_BARS, check_count
from ..solver.wording import listing
from .drawings import Reading, drawn_framework, merged
from .reading import MOST_NESTING, decoded

_MERGE = 1e-5  # of the drawing's size
# $INSUNITS: our nearest unit, and how many of them one of the drawing's is.
_UNITS = {
    1: ("in", 1.0), 2: ("ft", 1.0), 3: ("ft", 5280.0), 4: ("mm", 1.0), 5: ("cm", 1.0),
    6: ("m", 1.0), 7: ("m", 1e3), 8: ("in", 1e-6), 9: ("in", 1e-3), 10: ("ft", 3.0),
    11: ("mm", 1e-7), 12: ("mm", 1e-6), 13: ("mm", 1e-3), 14: ("m", 0.1), 15: ("m", 10.0),
    16: ("m", 100.0),
}  # fmt: skip

# ezdxf logs what it repairs; with no handler, that would land on standard error.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())


def parse(data: bytes, name: str, merge: float | None) -> Reading:
    passed: Counter[str] = Counter()
    try:
        if data.startswith(b"AutoCAD Binary DXF"):
            drawing = Drawing.load(binary_tags_loader(data))
        else:
            lines = io.StringIO(decoded(data, name).lstrip(), newline=None)
            data = "\n".join(line.rstrip() for line in lines).encode()
            drawing = ezdxf.read(io.StringIO(data.decode()))
        check_count(_expanded_size(drawing.modelspace(), {}, 0), MOST_BARS, "entities")
        ends = np.array(list(_segments(drawing.modelspace(), passed)), dtype=float).reshape(-1, 3)
        # ezdxf makes up a header, in metres, for a file that has none.
        code = drawing.header.get("$INSUNITS", 0) if b"$INSUNITS" in data else 0
    except InputError as error:
        raise within(name, error) from None
    except Exception as error:  # noqa: BLE001  A damaged file makes ezdxf raise nearly anything.
        detail = " ".join(str(error).split())[:200].rstrip(".") or type(error).__name__
        raise InputError(
            f"{name} is damaged, cut off or not DXF ({detail}).",
            "Export it again as DXF.",
        ) from None
    if not (np.abs(ends) < 1e100).all():
        raise InputError(
            f"{name}: line {np.argmin((np.abs(ends) < 1e100).all(axis=1)) // 2 + 1} of the drawing "
            "has an end that is not a finite number.",
            "Mend or remove it.",
        )
    others = listing(f"{count} {kind}" for kind, count in passed.most_common())
    if not len(ends):
        raise InputError(
            f"{name} has no lines or polylines{others and ', only ' + others}.",
            "Draw each bar as a straight line.",
        )
    tolerance = _MERGE * float(np.ptp(ends, axis=0).max()) if merge is None else merge
    units, factor = _UNITS.get(code, (None, 1.0))
    framework, notes = drawn_framework(ends * factor, merged(ends, tolerance), name, units=units)
    return Reading(framework, notes + [f"{name}: passed over {others}."] * bool(others))


def _expanded_size(entities: Iterable[Any], sizes: dict[str, int], depth: int) -> int:
    """How many entities there are with all blocks put in, counted without putting them in."""
    check_count(depth, MOST_NESTING, "levels of blocks", "Explode them, or break their loop.")
    total = 0
    for entity in entities:
        total += 1
        if entity.dxftype() == "INSERT":
            if (block := entity.dxf.name) not in sizes:
                sizes[block] = _expanded_size(entity.block(), sizes, depth + 1)
            total += max(entity.mcount, 1) * (1 + sizes[block])
        elif entity.dxftype() in ("LWPOLYLINE", "POLYLINE"):
            total += len(entity)
    return total


def _segments(entities: Iterable[Any], passed: Counter[str]) -> Iterator[tuple[Any, Any]]:
    for entity in entities:
        kind = entity.dxftype()
        if kind == "LINE":
            yield entity.dxf.start.xyz, entity.dxf.end.xyz
        elif kind == "INSERT":
            for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield from _segments(copy.virtual_entities(), passed)
        elif kind == "LWPOLYLINE" or (
            kind == "POLYLINE" and (entity.is_2d_polyline or entity.is_3d_polyline)
        ):
            yield from _straight_sides(entity, passed)
        else:
            passed[kind] += 1


def _straight_sides(polyline: Any, passed: Counter[str]) -> Iterator[tuple[Any, Any]]:
    if polyline.dxftype() == "LWPOLYLINE":
        points, bulges = polyline.vertices_in_wcs(), [point[4] for point in polyline]
    else:
        points, bulges = (
            polyline.points_in_wcs(),
            [corner.dxf.bulge for corner in polyline.vertices],
        )
    corners = [point.xyz for point in points]
    for side, bulge in zip(pairwise(corners + corners[: polyline.is_closed]), bulges, strict=False):
        if bulge:
            passed["arc of a polyline"] += 1
        else:
            yield side
