"""Write the sheet for a laser cutter as DXF and SVG, with true arcs and allowing for the kerf."""

from dataclasses import dataclass
from io import StringIO
from itertools import pairwise
from math import atan, degrees, dist, sin
from typing import Any

import ezdxf
import numpy as np

from ...formats.markup import add, svg_page, xml_text
from ...solver.arrays import Floats, norms, unit
from ...solver.errors import InputError
from ..options import Sizes
from ..planar.outlines import plate_rings
from ..planar.plates import Plate
from ..planar.stack import Stack
from ..shapes import Ring, as_complex, as_points
from .design import Kit
from .layout import lay_out
from .lettering import lettering
from .solids import made_items, turn_of

# A hole is on a segment if going by way of it adds less than this, which no cutter resolves.
_NO_DETOUR = 1e-3  # mm
_MOST_WASHERS = 20_000


@dataclass(frozen=True)
class Label:
    """A `text` about the point (x, y), in a line of this `height` that is turned by `degrees`."""

    text: str
    x: float
    y: float
    height: float
    degrees: float

    def polylines(self) -> list[Floats]:
        turn, middle = self.height * np.exp(1j * np.radians(self.degrees)), complex(self.x, self.y)
        return [as_points(middle + turn * line) for line in lettering(self.text)]


@dataclass(frozen=True, eq=False)
class CuttingSheet:
    """Outlines (`rings`) and circles (x, y, radius) to cut, and labels to engrave."""

    rings: list[Ring]
    circles: list[tuple[float, float, float]]
    labels: list[Label]
    extent: Floats


def sheet_for(kit: Kit, stack: Stack) -> CuttingSheet:
    """Lay out the kit for cutting. Each spacer becomes a stack of washers from the same sheet."""
    sizes, plates, start = kit.sizes, stack.plan.plates, stack.plan.points.start
    washers = _washers(stack, sizes)
    turns = [turn_of(plate, kit) for plate in plates]
    poses = [as_points(turn * as_complex(start)) for turn in turns]
    bounds = np.array([*map(_bounds, plates, poses)]) + np.array([[-0.5], [0.5]]) * sizes.kerf
    boxes = np.concatenate([bounds[:, 1] - bounds[:, 0], np.outer(washers, [1, 1])])
    layout = lay_out(boxes, sizes.bed)
    sheet = CuttingSheet([], [], [], layout.extent)
    for number, plate in enumerate(plates):
        shift = layout.corners[number] - bounds[number, 0]
        for ring in plate_rings(plate, start, sizes.kerf):
            corners = as_points(turns[number] * as_complex(np.array(ring))) + shift
            sheet.rings.append(
                [(x, y, old[2]) for (x, y), old in zip(corners.tolist(), ring, strict=True)]
            )
        pose = poses[number] + shift
        for point, diameter in plate.holes.items():
            x, y = pose[point].tolist()
            sheet.circles.append((x, y, (diameter - sizes.kerf) / 2))
        sheet.labels.extend(_labels(kit, number, plate, pose))
    for diameter, corner in zip(washers, layout.corners[len(plates) :], strict=True):
        x, y = (corner + diameter / 2).tolist()
        sheet.circles.extend([(x, y, diameter / 2), (x, y, (sizes.hole - sizes.kerf) / 2)])
    return sheet


def _washers(stack: Stack, sizes: Sizes) -> list[float]:
    """Return the diameter at which each washer is cut."""
    stacked = {item: count for item, count in made_items(stack).items() if item.name != "hub"}
    counts = [n * max(1, round(item.height / sizes.thickness)) for item, n in stacked.items()]
    if sum(counts) > _MOST_WASHERS:
        raise InputError(
            f"The spacers would take {sum(counts)} washers from a sheet of {sizes.thickness:g} mm.",
            "Give a greater thickness, or a smaller gap.",
        )
    return [*np.repeat([item.diameter + sizes.kerf for item in stacked], counts).tolist()]


def _bounds(plate: Plate, pose: Floats) -> Floats:
    rims = [pose[end] + side * r for *ends, r in plate.strokes for end in ends for side in (-1, 1)]
    return np.array([np.min(rims, axis=0), np.max(rims, axis=0)])


def _labels(kit: Kit, number: int, plate: Plate, pose: Floats) -> list[Label]:
    """Return a part's labels: each joint's name beside its hole, and the part's number.

    The number goes in the middle of the longest span that has no hole in it.
    """
    sizes, names = kit.sizes, [*kit.build.framework.names, *[""] * len(pose)]
    points = pose[list({*plate.holes, *plate.joints})]
    slots = [np.linspace(pose[slot.start], pose[slot.end], 30) for slot in plate.slots]
    spans = {(a, b): None for a, b, _ in plate.strokes if dist(pose[a], pose[b]) > sizes.spacer}
    free = [(a, b) for a, b in spans if _is_free(pose[a], pose[b], points, slots, sizes.hole)]
    free.sort(key=lambda ends: -dist(*pose[list(ends)]))
    labels: list[Label] = []
    named: set[int] = set()
    for a, b in free:
        length = dist(pose[a], pose[b])
        rims = [_rim(plate, end, kit) + 0.5 for end in (a, b)]
        along, room = (pose[b] - pose[a]) / length, length - sum(rims)
        if room < 1:
            continue
        angle = _upright(np.arctan2(*along[::-1]))
        number_text = "" if labels else f"#{number + 1}"
        texts = ["" if a in named else names[a], number_text, "" if b in named else names[b]]
        height = min(0.4 * sizes.width, room / (sum(map(len, texts)) + 1.5))
        before, _, after = (height * len(text) for text in texts)
        first, last = rims[0] + before / 2, length - rims[1] - after / 2
        middle = rims[0] + (room + before - after) / 2
        for text, offset in zip(texts, (first, middle, last), strict=True):
            if text:
                x, y = (pose[a] + offset * along).tolist()
                labels.append(Label(text, x, y, height, angle))
        named |= {a, b}
    if not labels:  # a slot fills its length, so the number goes on the rim
        a, b, radius = max(plate.strokes, key=lambda stroke: stroke[2])
        along = complex(*(pose[b] - pose[a])) or 1j
        height = (sizes.width - sizes.hole) / 2
        across = unit(np.array([-along.imag, along.real]))
        x, y = (pose[a] + pose[b]) / 2 + across * (radius - height / 2)
        labels.append(Label(f"#{number + 1}", x, y, height, _upright(float(np.angle(along)))))
    return labels


def _rim(plate: Plate, point: int, kit: Kit) -> float:
    """Return how far the hole or the opening round this point reaches from it."""
    assert kit.stack
    offsets = [opening - kit.stack.plan.points.start[point] for opening in plate.openings]
    around = [each for each in offsets if (each.min(axis=0) * each.max(axis=0) < 0).all()]
    round_hole = max(plate.holes.get(point, 0.0), kit.sizes.hole) / 2
    return max([round_hole, *(float(norms(each).max()) for each in around)])


def _upright(radians: float) -> float:
    return (degrees(radians) + 89) % 180 - 89


def _is_free(a: Floats, b: Floats, holes: Floats, slots: list[Floats], room: float) -> bool:
    """Return whether the segment from a to b passes no slot, and no hole but those at its ends."""
    on_it = norms(holes - a) + norms(holes - b) < dist(a, b) + _NO_DETOUR
    between = on_it & (np.minimum(norms(holes - a), norms(holes - b)) > _NO_DETOUR)
    middle = np.linspace(a, b, 11)[2:-2, None]
    return not between.any() and all(norms(middle - slot).min() > room for slot in slots)


def new_dxf(colours: dict[str, int]) -> Any:
    """Return an empty drawing in millimetres, with a layer of each of these colours."""
    document = ezdxf.new("R2010", units=ezdxf.units.MM)
    for layer, colour in colours.items():
        document.layers.add(layer, color=colour)
    return document


def dxf_text(document: Any) -> str:
    document.write(text := StringIO())
    return text.getvalue()


def sheet_dxf(sheet: CuttingSheet) -> str:
    document = new_dxf({"CUT": 1, "ENGRAVE": 5})
    space = document.modelspace()
    for x, y, radius in sheet.circles:
        space.add_circle((x, y), radius, dxfattribs={"layer": "CUT"})
    for ring in sheet.rings:
        space.add_lwpolyline(ring, format="xyb", close=True, dxfattribs={"layer": "CUT"})
    for label in sheet.labels:
        for line in label.polylines():
            for start, end in pairwise(line.tolist()):
                space.add_line(start, end, dxfattribs={"layer": "ENGRAVE"})
    return dxf_text(document)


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
    engrave = add(page, "g", id="engrave", fill="none", stroke="blue", stroke_width=0.2)
    cut = add(page, "g", id="cut", fill="none", stroke="red", stroke_width=0.1)
    for x, y, radius in sheet.circles:
        add(cut, "circle", cx=x, cy=top - y, r=radius)
    for ring in sheet.rings:
        add(cut, "path", d=svg_path([ring], top))
    for label in sheet.labels:
        lines = (
            "M " + " L ".join(f"{x:.3f} {top - y:.3f}" for x, y in line)
            for line in label.polylines()
        )
        add(add(engrave, "path", d=" ".join(lines)), "title", label.text)
    return xml_text(page)
