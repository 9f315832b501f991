"""Draw the assembly page: an A4 sheet with the plan and, below it, the stack on each pin."""

from textwrap import wrap
from xml.etree.ElementTree import Element

import numpy as np

from ...formats.markup import add, svg_page, xml_text
from ...solver.arrays import Floats
from .cutting import rings_of, svg_path
from .design import Kit
from .materials import screw_length

# Okabe and Ito's colours, which colour-blind eyes tell apart.
LAYER_COLOURS = (
    "#999999",
    "#56b4e9",
    "#e69f00",
    "#009e73",
    "#cc79a7",
    "#f0e442",
    "#0072b2",
    "#d55e00",
)
_LEFT, _WIDTH = 15.0, 180.0


def layer_colour(layer: int) -> str:
    return LAYER_COLOURS[layer % len(LAYER_COLOURS)]


def assembly_svg(kit: Kit) -> str:
    page = svg_page(210, 297)
    add(page, "rect", width=210, height=297, fill="white")
    drawing = add(page, "g", font_family="sans-serif", font_size=3.2)
    add(drawing, "text", "Assembly", x=_LEFT, y=18, font_size=7)
    extent = " × ".join(f"{side:.0f}" for side in np.ptp(kit.mechanism.framework.joints, axis=0))
    summary = f"{len(kit.mechanism.bodies)} parts. The joints span {extent} mm in this pose."
    for row, line in enumerate(wrap(" ".join([summary, *kit.notes]), 105, max_lines=4)):
        add(drawing, "text", line, x=_LEFT, y=25 + 4.2 * row)
    _plan(drawing, kit, top=44, height=150 if kit.pins else 235)
    if kit.pins:
        _stacks(drawing, kit, top=204, height=66)
    return xml_text(page)


def _plan(page: Element, kit: Kit, top: float, height: float) -> None:
    framework, sizes, bodies = kit.mechanism.framework, kit.sizes, kit.mechanism.bodies
    joints = framework.joints
    if framework.dimension == 3:  # an isometric view
        joints = joints @ np.array([[0.866, -0.5], [-0.866, -0.5], [0, 1]]) * [-0.816, 0.816]
    extent = np.ptp(joints, axis=0) + 2 * sizes.width
    zoom = float(min(_WIDTH / extent[0], height / extent[1]))
    middle = (joints.min(axis=0) + joints.max(axis=0)) / 2
    points: Floats = (joints - middle) * zoom + [_LEFT + _WIDTH / 2, -top - height / 2]
    radius = zoom * sizes.width / (2 if framework.dimension == 2 else 4)
    for number in np.argsort(kit.layers, kind="stable"):
        outline = svg_path(rings_of(bodies[number], points, radius), 0)
        fill = layer_colour(kit.layers[number] if kit.pins else number)
        add(page, "path", d=outline, fill=fill, fill_opacity=0.8, stroke="black", stroke_width=0.2)
    for number, body in enumerate(bodies):
        x, y = ([0.6, 0.4] @ points[body.segments[0]]).tolist()
        add(page, "text", f"#{number + 1}", x=x, y=1.1 - y, text_anchor="middle")
    for name, (x, y) in zip(framework.names, points.tolist(), strict=True):
        add(
            page,
            "circle",
            cx=x,
            cy=-y,
            r=max(2.4, zoom * sizes.hole / 2),
            fill="white",
            stroke="black",
            stroke_width=0.2,
        )
        add(page, "text", name, x=x, y=1.1 - y, text_anchor="middle", font_weight="bold")


def _stacks(page: Element, kit: Kit, top: float, height: float) -> None:
    """Draw each pin from the side, with its parts in their layers and the spacers between."""
    sizes, names, count = kit.sizes, kit.mechanism.framework.names, int(kit.layers.max()) + 1
    column = min(26.0, (_WIDTH - 16) / len(kit.pins))
    zoom = min(1.6, height / (count * sizes.pitch))
    floor = top + 4 + zoom * count * sizes.pitch
    page = add(page, "g", font_size=float(min(3.0, column / 6, 1.1 * zoom * sizes.pitch)))

    def box(x: float, width: float, bottom: float, tall: float, fill: str, text: str) -> None:
        y = floor - zoom * (bottom + tall)
        add(
            page,
            "rect",
            x=x - width / 2,
            y=y,
            width=width,
            height=zoom * tall,
            fill=fill,
            stroke="black",
            stroke_width=0.15,
        )
        add(page, "text", text, x=x, y=y + zoom * tall / 2 + 1, text_anchor="middle")

    for layer in range(count):
        y = floor - zoom * (layer * sizes.pitch + sizes.thickness / 2) + 1
        add(page, "text", f"layer {layer}", x=_LEFT, y=y)
    for place, pin in enumerate(kit.pins):
        x = _LEFT + 16 + column * (place + 0.5)
        for body in pin.bodies:
            layer = int(kit.layers[body])
            box(
                x,
                0.85 * column,
                layer * sizes.pitch,
                sizes.thickness,
                layer_colour(layer),
                f"#{body + 1}",
            )
        for bottom, tall in pin.spacers:
            box(x, 0.55 * column, bottom, tall, "white", f"{tall:g} mm")
        add(
            page,
            "text",
            names[pin.joint],
            x=x,
            y=floor + 5,
            text_anchor="middle",
            font_weight="bold",
        )
        screw = f"{sizes.pin_diameter:g} × {screw_length(pin, sizes):g} mm"
        add(page, "text", screw, x=x, y=floor + 9, text_anchor="middle")
