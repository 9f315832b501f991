"""Make the solids of an assembled kit, so that a viewer can move them with the joints."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from manifold3d import CrossSection, Manifold

from ...solver.arrays import norms
from ...solver.isometry import axes_along
from ..bodies import Body
from ..options import Sizes
from ..shapes import Mesh, mesh_of, solid, spacer
from .assembly import layer_colour
from .design import Kit, Pin

_PIN_COLOUR, _SPACER_COLOUR = "#39424e", "#e9ecef"


@dataclass(frozen=True, eq=False)
class KitPiece:
    """A piece is one part, spacer or pin of a kit, in millimetres.

    joints: the joints that carry it. The two that are farthest apart come first.
    mesh: its solid, with the origin midway between those two and X pointing from one to the other.
        In a planar kit, Z is the height in the stack.
    """

    name: str
    joints: list[int]
    mesh: Mesh
    colour: str


def pieces_of(kit: Kit) -> Iterator[KitPiece]:
    framework, sizes = kit.mechanism.framework, kit.sizes
    for number, (body, layer) in enumerate(zip(kit.mechanism.bodies, kit.layers, strict=True)):
        colour = layer_colour(layer if framework.dimension == 2 else number)
        joints, shape = _about_its_middle(body, kit)
        lifted = shape.translate((0, 0, layer * sizes.pitch))
        yield KitPiece(f"Part {body.name}", joints, mesh_of(lifted), colour)
    for pin in kit.pins:
        name = framework.names[pin.joint]
        yield KitPiece(f"Pin {name}", [pin.joint], mesh_of(_screw(pin, sizes)), _PIN_COLOUR)
        for number, (bottom, height) in enumerate(pin.spacers, start=1):
            mesh = mesh_of(spacer(height, sizes).translate((0, 0, bottom)))
            yield KitPiece(f"Spacer {name} {number}", [pin.joint], mesh, _SPACER_COLOUR)


def _about_its_middle(body: Body, kit: Kit) -> tuple[list[int], Manifold]:
    points = kit.mechanism.framework.joints
    apart = norms(points[body.joints, None] - points[body.joints])
    tail, head = body.joints[list(np.unravel_index(apart.argmax(), apart.shape))].tolist()
    local = points - (points[tail] + points[head]) / 2
    if tail != head:
        local = local @ axes_along(local[head][None])
        local *= np.sign(local[head, 0])  # in space, the first axis may point backwards
    joints = list(dict.fromkeys([tail, head, *body.joints.tolist()]))
    return joints, solid(body, local, kit.sizes)


def _screw(pin: Pin, sizes: Sizes) -> Manifold:
    """Return a screw whose head and nut fit in the room that the stacking keeps for them."""
    screw = CrossSection.circle(sizes.pin_diameter / 2, 32).extrude(pin.grip)
    if height := 0.6 * min(sizes.gap, sizes.pin_diameter):
        for sides, bottom in ((32, pin.grip), (6, -height)):
            end = CrossSection.circle(0.45 * sizes.spacer, sides).extrude(height)
            screw += end.translate((0, 0, bottom))
    return screw.translate((0, 0, pin.bottom))
