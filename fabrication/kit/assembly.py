"""Draw the assembly page: the plan view, and below it what goes on each pin or into each hub."""

from collections.abc import Iterator, Sequence
from math import ceil
from textwrap import wrap
from xml.etree.ElementTree import Element

import numpy as np

from ...formats.markup import add, svg_page, xml_text
from ...solver.arrays import Floats
from ..fasteners import NUT_STANDARD, SCREW_STANDARD, WASHER_STANDARD
from ..planar.hardware import MADE
from ..planar.outlines import plate_rings
from ..planar.plates import Pin, Plate, Role
from ..planar.stack import Stack
from ..spatial.hubs import rod_diameter, rod_lengths
from .cutting import svg_path
from .design import Kit
from .fit_test import ADVICE

# Okabe and Ito's colours, which colour-blind eyes tell apart.
LAYER_COLOURS = (
    *("#999999", "#56b4e9", "#e69f00", "#009e73"),
    *("#cc79a7", "#f0e442", "#0072b2", "#d55e00"),
)
_A4, _LEFT, _WIDTH, _PLAN_HEIGHT = 297.0, 15.0, 180.0, 115.0
_COLUMNS, _LINE = 4, 3.3
_INK = {"stroke": "black", "stroke_width": 0.15}
_ADVICE = {
    Role.CLAMP: "Tighten the clamps fully, once the length is right.",
    Role.KNOB: "Tighten the nuts on each side of a knob, and the one against its crank.",
    Role.HUB: "Press each hub onto its shaft, and the crank onto the hub's peg.",
    Role.MOUNT: "To fix the base to a board, add its thickness to the mounting screws.",
}


def layer_colour(layer: int) -> str:
    return LAYER_COLOURS[layer % len(LAYER_COLOURS)]


def assembly_svg(kit: Kit) -> str:
    """Return one page, as wide as A4. It is longer than that if the kit needs it."""
    drawing = Element("g", {"font-family": "sans-serif", "font-size": "2.8"})
    add(drawing, "text", "Assembly", x=_LEFT, y=18, font_size=7)
    lines = wrap(" ".join([*_instructions(kit), *kit.notes, *kit.screw_notes]), 128)
    top = _write(drawing, _LEFT, 22, lines) + 4
    if kit.stack:
        _plan(drawing, kit, kit.stack, top)
        bottom = _stacks(drawing, kit, kit.stack, top + _PLAN_HEIGHT + 6)
    else:
        _rods(drawing, kit, top)
        bottom = _lists(drawing, kit, top + _PLAN_HEIGHT + 6)
    page = svg_page(210, height := max(_A4, ceil(bottom + 8)))
    add(page, "rect", width=210, height=height, fill="white")
    page.append(drawing)
    return xml_text(page)


def _instructions(kit: Kit) -> Iterator[str]:
    if stack := kit.stack:
        yield (
            f"{kit.part_count} parts, seen from above. Each stack is listed from its top down. The "
            f"screws are {SCREW_STANDARD}, the washers {WASHER_STANDARD} and the lock nuts "
            f"{NUT_STANDARD}. Tighten a pivot's nut only until the play is gone. {ADVICE}"
        )
        roles = {pin.role for pin in stack.hardware}
        yield from (advice for role, advice in _ADVICE.items() if role in roles)
        if stack.motor and (washers := stack.motor.mounting(kit.sizes.thickness).washers) > 1:
            yield f"Put {washers} washers on each of a motor's screws, or it may bottom out."
    elif kit.hubs:
        yield (
            f"Print the hubs in a flexible material, such as TPU. Cut {kit.part_count} rods, "
            f"{rod_diameter(kit.sizes):g} mm thick, and number them. Glue each fully into the two "
            "sockets that bear its number. A hub with an eye is screwed down at the place given."
        )


def _write(page: Element, x: float, top: float, lines: Sequence[str]) -> float:
    for row, line in enumerate(lines, 1):
        add(page, "text", line, x=x, y=top + _LINE * row)
    return top + _LINE * len(lines)


def _fitted(points: Floats, margin: float, top: float) -> tuple[float, Floats]:
    """Return the zoom and shift that fit the points in the plan's box, with y still upwards."""
    zoom = float(np.min([_WIDTH, _PLAN_HEIGHT] / (np.ptp(points, axis=0) + 2 * margin)))
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    return zoom, [_LEFT + _WIDTH / 2, -top - _PLAN_HEIGHT / 2] - zoom * middle


def _badge(page: Element, place: Floats, text: str, *, joint: bool) -> None:
    x, y = place.tolist()
    if joint:
        add(page, "circle", cx=x, cy=-y, r=2.4, fill="white", **_INK)
    weight = "bold" if joint else "normal"
    add(page, "text", text, x=x, y=1 - y, text_anchor="middle", font_weight=weight)


def _plan(page: Element, kit: Kit, stack: Stack, top: float) -> None:
    plates, start = stack.plan.plates, stack.plan.points.start
    zoom, shift = _fitted(start, kit.sizes.width, top)
    points = start * zoom + shift
    for plate in sorted(plates, key=stack.layers.__getitem__):
        rings = [
            [(zoom * x + shift[0], zoom * y + shift[1], bulge) for x, y, bulge in ring]
            for ring in plate_rings(plate, start)
        ]
        lid = plate.is_base and stack.layers[plate] > 0
        paint = {"fill": layer_colour(stack.layers[plate]), "fill_opacity": 0.3 if lid else 0.8}
        add(page, "path", d=svg_path(rings, 0), **paint, **_INK)
        for point, diameter in plate.holes.items():
            x, y = points[point].tolist()
            add(page, "circle", cx=x, cy=-y, r=zoom * diameter / 2, fill="white", **_INK)
    taken = points[: stack.plan.points.joint_count]
    for number, plate in enumerate(plates, 1):
        ends = points[np.array([stroke[:2] for stroke in plate.strokes])]
        spots = np.concatenate(
            [share * ends[:, 0] + (1 - share) * ends[:, 1] for share in (0.3, 0.5, 0.7)]
        )
        spot = spots[np.argmax(np.linalg.norm(spots[:, None] - taken, axis=2).min(axis=1))]
        _badge(page, spot, f"#{number}", joint=False)
        taken = np.vstack([taken, spot])
    for name, place in zip(kit.build.framework.names, points, strict=False):
        _badge(page, place, name, joint=True)
    for pin in (pin for pin in stack.hardware if pin.role in (Role.MOUNT, Role.CLAMP)):
        _badge(page, points[pin.point] - [0, 4], pin.role.name.lower(), joint=False)


def _stacks(page: Element, kit: Kit, stack: Stack, top: float) -> float:
    """Draw each pin from the side, beside its list. All the mounts are alike, as are the clamps."""
    alike = (Role.MOUNT, Role.CLAMP)
    shown = list({pin.role if pin.role in alike else pin: pin for pin in stack.hardware}.values())
    for first in range(0, len(shown), _COLUMNS):
        row = [(pin, _listed(pin, kit, stack)) for pin in shown[first : first + _COLUMNS]]
        height = _LINE * max(len(lines) for _, lines in row)
        for column, (pin, lines) in enumerate(row):
            x = _LEFT + column * _WIDTH / _COLUMNS
            title = f"each {pin.role.name.lower()}" if pin.role in alike else pin.name
            add(page, "text", title, x=x, y=top + _LINE, font_weight="bold", font_size=3.6)
            _write(page, x + 11, top + _LINE + 1, lines)
            _from_the_side(page, pin, kit, stack, (x + 5, top + _LINE + 2), _LINE * len(lines))
        top += height + _LINE + 5
    return top


def _listed(pin: Pin, kit: Kit, stack: Stack) -> list[str]:
    items, rows = stack.hardware[pin], []
    for plate in pin.plates:
        slot = ", on a bush" if pin.point in plate.sliders else ""
        text = f"#{stack.plan.plates.index(plate) + 1} {plate.name}"
        rows.append((stack.floors[plate], f"{text if len(text) < 22 else text[:20] + '…'}{slot}"))
    for item in items:
        if item.name == "head":
            length = next(each.height for each in items if each.name == "shank")
            rows.append((item.bottom, f"{kit.sizes.fasteners.name} × {length:g} screw's head"))
        elif item.name == "motor" and stack.motor:
            rows.append((item.bottom, stack.motor.title))
        elif item.name in ("washer", "nut"):
            rows.append((item.bottom, item.name.replace("nut", "lock nut")))
        elif item.name in MADE and item.name != "bush":
            rows.append((item.bottom, f"{item.name} {item.height:g} mm"))
    return [text for _, text in sorted(rows, reverse=True)]


def _from_the_side(
    page: Element, pin: Pin, kit: Kit, stack: Stack, corner: tuple[float, float], height: float
) -> None:
    items, thickness = stack.hardware[pin], kit.sizes.thickness
    boxes: list[tuple[float, float, float, str | Plate]] = [
        (item.diameter, item.bottom, item.top, item.name) for item in items
    ]
    boxes += [(np.inf, stack.floors[p], stack.floors[p] + thickness, p) for p in pin.plates]
    low, high = min(box[1] for box in boxes), max(box[2] for box in boxes)
    zoom, (x, top) = min(height / (high - low), 1.0), corner
    for diameter, bottom, upper, member in sorted(boxes, key=lambda box: -box[0]):
        wide = min(diameter * 5.5 / kit.sizes.spacer, 10.0)
        if isinstance(member, str):
            fill = "white" if member in MADE else "#555555" if member == "shank" else "#cccccc"
        else:
            fill = layer_colour(stack.layers[member])
        place = {"x": x - wide / 2, "y": top + zoom * (high - upper)}
        add(page, "rect", **place, width=wide, height=zoom * (upper - bottom), fill=fill, **_INK)


def _rods(page: Element, kit: Kit, top: float) -> None:
    framework = kit.build.framework
    isometric = np.array([[0.866, -0.5], [-0.866, -0.5], [0, 1]]) * [-0.816, 0.816]
    zoom, shift = _fitted(seen := framework.joints @ isometric, kit.sizes.width, top)
    points = seen * zoom + shift
    for number, ((x1, y1), (x2, y2)) in enumerate(points[framework.bars].tolist()):
        pen = {"stroke": layer_colour(number), "stroke_width": 1.6}
        add(page, "line", x1=x1, y1=-y1, x2=x2, y2=-y2, **pen)
    for number, ends in enumerate(points[framework.bars], 1):
        _badge(page, [0.6, 0.4] @ ends, f"#{number}", joint=False)
    for name, place in zip(framework.names, points, strict=True):
        _badge(page, place, name, joint=True)


def _lists(page: Element, kit: Kit, top: float) -> float:
    if not kit.hubs:
        return top
    framework, lengths = kit.build.framework, rod_lengths(kit.build, kit.hubs)
    rods = [
        f"rod #{n + 1}, {framework.bar_label(n)}: {cut:.1f} mm" for n, cut in enumerate(lengths)
    ]
    hubs = []
    for hub in kit.hubs:
        place = ", ".join(f"{value:z.1f}" for value in framework.joints[hub.joint])
        sockets = ", ".join(str(bar + 1) for bar in hub.bars)
        text = f"hub {framework.names[hub.joint]}: rods {sockets}"
        hubs += wrap(f"{text}; fixed at {place} mm" if hub.fixed else text, 70)
    return max(_write(page, _LEFT, top, rods), _write(page, _LEFT + 70, top, hubs))
