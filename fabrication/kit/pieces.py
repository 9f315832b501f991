"""Make the solids of an assembled kit, so that a viewer can move them with the joints."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from manifold3d import Manifold, OpType

from ...solver.arrays import Floats
from ...solver.isometry import axes_along
from ..planar.hardware import MADE, PinItem
from ..planar.outlines import item_solid, plate_solid
from ..planar.plates import Anchors, Pin, Role
from ..planar.stack import Stack
from ..shapes import Mesh, as_complex, mesh_of, strut
from .assembly import layer_colour
from .design import Kit

_STEEL, _PRINTED = "#b4bcc6", "#f4f1e8"


@dataclass(frozen=True, eq=False)
class KitPiece:
    """One part, spacer or pin of a kit, in millimetres.

    joints: the joints that carry it. The two that are farthest apart come first. A piece of a base
        whose fixed joints are all on one axis has none.
    mesh: its solid, with the origin midway between those two and X pointing from one to the other.
        In a planar kit, Z is the height in the stack.
    """

    name: str
    joints: list[int]
    mesh: Mesh
    colour: str


def pieces_of(kit: Kit) -> Iterator[KitPiece]:
    if kit.stack:
        yield from _planar_pieces(kit, kit.stack)
        return
    points = kit.build.framework.joints
    for number, body in enumerate(kit.build.bodies):
        tail, head = joints = body.joints.tolist()
        local = points - (points[tail] + points[head]) / 2
        local = local @ axes_along(local[head][None])
        local *= np.sign(local[head, 0])  # the first axis may point backwards
        mesh = mesh_of(strut(body, local, kit.sizes))
        yield KitPiece(f"Part {body.name}", joints, mesh, layer_colour(number))


def _planar_pieces(kit: Kit, stack: Stack) -> Iterator[KitPiece]:
    points, fixed = stack.plan.points, np.flatnonzero(kit.build.fixed)
    spread = len(fixed) > 1 and np.ptp(points.start[fixed], axis=0).max() > kit.sizes.hole / 2
    ground = points.farthest_pair(fixed) if spread else ()

    def piece(name: str, anchors: Sequence[int], shape: Manifold, colour: str) -> KitPiece:
        joints = list(dict.fromkeys(anchors))
        return KitPiece(name, joints, mesh_of(_localized(shape, points.start, joints[:2])), colour)

    for plate in stack.plan.plates:
        shape = plate_solid(plate, points.start, kit.sizes).translate((0, 0, stack.floors[plate]))
        anchors = (*plate.anchors, *plate.joints) if plate.anchors else ground
        yield piece(f"Part {plate.name}", anchors, shape, layer_colour(stack.layers[plate]))
    for pin, items in stack.hardware.items():
        placed = [
            (item, _placed(item, pin, kit, stack))
            for item in items
            if item.name != "peg"  # which is part of the hub
        ]
        held: Anchors = points.anchors[pin.point] or ground
        bought = [shape for item, shape in placed if item.name not in MADE]
        steel = Manifold.batch_boolean(bought, OpType.Add)
        yield piece(f"Pin {pin.name}", ground if pin.role is Role.HUB else held, steel, _STEEL)
        made = [(item, shape) for item, shape in placed if item.name in MADE]
        for number, (item, shape) in enumerate(made, start=1):
            anchors = pin.plates[0].anchors if item.name in ("hub", "knob") else held
            yield piece(f"Spacer {pin.name} {number}", anchors, shape, _PRINTED)


def _placed(item: PinItem, pin: Pin, kit: Kit, stack: Stack) -> Manifold:
    solid, (x, y) = item_solid(item, kit.sizes, stack.motor), stack.plan.points.start[pin.point]
    if pin.inverted:
        return solid.rotate((180, 0, 0)).translate((x, y, item.top))
    return solid.translate((x, y, item.bottom))


def _localized(shape: Manifold, points: Floats, joints: list[int]) -> Manifold:
    """Move the shape from the starting pose into the frame of the joints that carry it."""
    if not joints:
        return shape
    ends = as_complex(points[joints])
    middle, turn = ends.mean(), np.degrees(np.angle(ends[-1] - ends[0]))
    return shape.translate((-middle.real, -middle.imag, 0)).rotate((0, 0, -turn))
