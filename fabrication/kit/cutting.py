"""Write the sheet for a laser cutter as DXF and SVG, with true arcs and allowing for the kerf."""

from dataclasses import dataclass
from math import atan, ceil, degrees, dist, sin
from pathlib import Path

import ezdxf
import numpy as np
from ezdxf.enums import TextEntityAlignment

from ...formats.markup import add, printable, svg_page, xml_text
from ...solver.arrays import Floats, norms
from ..bodies import Body
from ..shapes import outline, with_arcs
from .design import Kit
from .layout import lay_out

Ring = list[tuple[float, float, float]]
# A spacer's height is rounded, and that must not add a washer to its stack.
_WASHER_ROUNDING = 1e-6  # of a washer
# A hole is on a segment if going by way of it adds less than this, which no cutter resolves.
_NO_DETOUR = 1e-3  # mm


@dataclass(frozen=True)
class Label:
    text: str
    x: float
    y: float
    height: float
    degrees: float


@dataclass(frozen=True, eq=False)
class CuttingSheet:
    """The cutter cuts this sheet's outlines (`rings`) and circles, and engraves its labels."""

    rings: list[Ring]
    circles: list[tuple[float, float, float]]
    labels: list[Label]
    extent: Floats


def rings_of(body: Body, joints: Floats, radius: float) -> list[Ring]:
    rings = outline(body, joints, radius).to_polygons()
    return [with_arcs(ring, joints[body.joints], radius) for ring in rings]


def sheet_for(kit: Kit) -> CuttingSheet:
    """Lay out the kit for cutting. Each spacer becomes a stack of washers from the same sheet."""
    sizes, counts = kit.sizes, kit.spacer_counts()
    washers = sum(
        ceil(height / sizes.thickness - _WASHER_ROUNDING) * count
        for height, count in counts.items()
    )
    layout, hole = lay_out(kit, washers), (sizes.hole - sizes.kerf) / 2
    sheet = CuttingSheet([], [], [], layout.extent)
    for number, (body, pose) in enumerate(zip(kit.mechanism.bodies, layout.poses, strict=True)):
        sheet.rings.extend(rings_of(body, pose, (sizes.width + sizes.kerf) / 2))
        sheet.circles.extend((x, y, hole) for x, y in pose[body.joints].tolist())
        sheet.labels.extend(_labels(kit, number, pose))
    for x, y in layout.spacers.tolist():
        sheet.circles.extend([(x, y, (sizes.spacer + sizes.kerf) / 2), (x, y, hole)])
    return sheet


def _labels(kit: Kit, number: int, pose: Floats) -> list[Label]:
    """Return a part's labels: each joint's name beside its hole, and the part's number.

    The number goes in the middle of the longest stretch that has no hole in it.
    """
    body, sizes, names = kit.mechanism.bodies[number], kit.sizes, kit.mechanism.framework.names
    points = pose[body.joints]
    apart = norms(points[:, None] - points)
    free = [
        (a, b) for a, b in body.segments.tolist() if a != b and _is_free(pose[a], pose[b], points)
    ]
    free.sort(key=lambda ends: -dist(*pose[list(ends)]))
    labels: list[Label] = []
    named: set[int] = set()
    for a, b in free:
        length = dist(pose[a], pose[b])
        along, room = (pose[b] - pose[a]) / length, length - sizes.hole - 1
        angle = (degrees(np.arctan2(*along[::-1])) + 89) % 180 - 89
        texts = [
            names[a] * (a not in named),
            f"#{number + 1}" * (not labels),
            names[b] * (b not in named),
        ]
        height = min(0.4 * sizes.width, room / (sum(map(len, texts)) + 1.5), apart.max())
        inset = [sizes.hole / 2 + 0.5 + height * len(text) / 2 for text in texts]
        middle = (length + 2 * inset[0] - 2 * inset[2]) / 2
        for text, offset in zip(texts, (inset[0], middle, length - inset[2]), strict=True):
            if text:
                x, y = (pose[a] + offset * along).tolist()
                labels.append(Label(printable(text), x, y, height, angle))
        named |= {a, b}
    return labels


def _is_free(a: Floats, b: Floats, holes: Floats) -> bool:
    """Return whether the segment from a to b passes no hole but those at its ends."""
    return np.count_nonzero(norms(holes - a) + norms(holes - b) < dist(a, b) + _NO_DETOUR) <= 2


def write_dxf(sheet: CuttingSheet, path: Path) -> None:
    document = ezdxf.new("R2010", units=ezdxf.units.MM)
    document.layers.add("CUT", color=1)
    document.layers.add("ENGRAVE", color=5)
    space = document.modelspace()
    for x, y, radius in sheet.circles:
        space.add_circle((x, y), radius, dxfattribs={"layer": "CUT"})
    for ring in sheet.rings:
        space.add_lwpolyline(ring, format="xyb", close=True, dxfattribs={"layer": "CUT"})
    for label in sheet.labels:
        # DXF reads %%, ^ and a backslash as the start of a code.
        literal = label.text.replace("%%", "%%%%%%").replace("^", "^ ").replace("\\", "\\U+005C")
        text = space.add_text(
            literal,
            height=0.7 * label.height,
            rotation=label.degrees,
            dxfattribs={"layer": "ENGRAVE"},
        )
        text.set_placement((label.x, label.y), align=TextEntityAlignment.MIDDLE_CENTER)
    document.saveas(path)


def svg_path(rings: list[Ring], top: float) -> str:
    """Return the rings as SVG path data, for a page whose y axis runs down from `top`."""
    words = []
    for ring in rings:
        words.append(f"M {ring[0][0]:.4f} {top - ring[0][1]:.4f}")
        for (*start, bulge), (x, y, _) in zip(ring, [*ring[1:], ring[0]], strict=True):
            if bulge:
                radius = dist(start, (x, y)) / (2 * abs(sin(2 * atan(bulge))))
                words.append(f"A {radius:.4f} {radius:.4f} 0 {abs(bulge) > 1:d} {bulge < 0:d}")
            words.append(f"{'' if bulge else 'L '}{x:.4f} {top - y:.4f}")
        words.append("Z")
    return " ".join(words)


def sheet_svg(sheet: CuttingSheet) -> str:
    page, top = svg_page(*sheet.extent), float(sheet.extent[1])
    engrave = add(
        page, "g", id="engrave", fill="blue", font_family="sans-serif", text_anchor="middle"
    )
    cut = add(page, "g", id="cut", fill="none", stroke="red", stroke_width=0.1)
    for x, y, radius in sheet.circles:
        add(cut, "circle", cx=x, cy=top - y, r=radius)
    for ring in sheet.rings:
        add(cut, "path", d=svg_path([ring], top))
    for label in sheet.labels:
        place = f"translate({label.x:.3f} {top - label.y:.3f}) rotate({-label.degrees:.2f})"
        add(
            engrave,
            "text",
            label.text,
            y=0.35 * label.height,
            font_size=label.height,
            transform=place,
        )
    return xml_text(page)
