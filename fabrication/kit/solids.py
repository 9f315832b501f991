"""Make the solids that a kit has printed: its parts, and its spacers, handles and hubs."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from manifold3d import Manifold

from ...formats.writing import file_stem
from ...solver.isometry import axes_along
from ..planar.hardware import MADE, PinItem
from ..planar.outlines import item_solid, plate_solid
from ..planar.plates import Plate
from ..planar.stack import Stack
from ..shapes import as_complex, strut
from ..spatial.hubs import hub_solid
from .design import Kit
from .layout import best_turn


@dataclass(frozen=True, eq=False)
class PrintedSolid:
    """Something to print `count` times: `solid` as in its `file`, and `lying` as on the bed."""

    name: str
    file: str
    solid: Manifold
    lying: Manifold
    count: int = 1


def part_solids(kit: Kit) -> Iterator[PrintedSolid]:
    """Yield the plates or the struts, each where it is in the starting pose."""
    sizes, joints = kit.sizes, kit.build.framework.joints
    if stack := kit.stack:
        for number, plate in enumerate(stack.plan.plates):
            flat = plate_solid(plate, stack.plan.points.start, sizes)
            lying = flat.rotate((0, 0, np.degrees(np.angle(turn_of(plate, kit)))))
            placed = flat.translate((0, 0, stack.floors[plate]))
            yield PrintedSolid(plate.name, _part_file(number, plate.name), placed, lying)
        return
    for number, body in enumerate(kit.build.bodies):
        level = joints @ axes_along(np.subtract(*joints[body.joints])[None])
        file = _part_file(number, body.name)
        yield PrintedSolid(body.name, file, strut(body, joints, sizes), strut(body, level, sizes))


def made_items(stack: Stack) -> dict[PinItem, int]:
    """Count the items that are printed or cut. Each stands on z = 0, and a standoff is a spacer."""
    counts = Counter[PinItem]()
    for item in (item for items in stack.hardware.values() for item in items if item.name in MADE):
        name = item.name.replace("standoff", "spacer")
        counts[PinItem(name, item.diameter, 0.0, item.height)] += 1
    return dict(sorted(counts.items(), key=lambda pair: (MADE.index(pair[0].name), pair[0].height)))


def item_file(item: PinItem) -> str:
    wide = f"{item.diameter:g}x" if item.name == "knob" else ""
    return f"{item.name}-{wide}{item.height:g}mm.stl"


def item_solids(kit: Kit) -> Iterator[PrintedSolid]:
    for item, count in made_items(kit.stack).items() if kit.stack else ():
        solid = item_solid(item, kit.sizes, kit.stack.motor if kit.stack else None)
        yield PrintedSolid(f"{item.name} {item.height:g} mm", item_file(item), solid, solid, count)


def hub_solids(kit: Kit) -> Iterator[PrintedSolid]:
    for number, hub in enumerate(kit.hubs, 1):
        name, solid = kit.build.framework.names[hub.joint], hub_solid(hub, kit.sizes)
        yield PrintedSolid(f"hub {name}", f"hub-{number:02}-{file_stem(name)}.stl", solid, solid)


def turn_of(plate: Plate, kit: Kit) -> complex:
    """Return the turn with which the plate lies on the bed."""
    assert kit.stack
    points = as_complex(kit.stack.plan.points.start)
    starts, ends, radii = map(np.array, zip(*plate.strokes, strict=True))
    rim = radii[:, None] * np.exp(2j * np.pi * np.arange(16) / 16)
    outline = np.concatenate([points[starts, None] + rim, points[ends, None] + rim]).ravel()
    return best_turn(outline, points[ends] - points[starts], kit.sizes.bed)


def _part_file(number: int, name: str) -> str:
    return f"part-{number + 1:02}-{file_stem(name)}.stl"
