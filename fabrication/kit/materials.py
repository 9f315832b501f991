"""Write the bill of materials, and in space the list of rods to cut."""

from collections import Counter
from collections.abc import Iterator, Sequence
from math import dist

from ...formats.tables import csv_text
from ..fasteners import (
    NUT_STANDARD,
    PLAIN_NUT_STANDARD,
    ROD_STANDARD,
    SCREW_STANDARD,
    STOCK_LENGTHS,
    WASHER_STANDARD,
    Fasteners,
    fasteners_for,
)
from ..options import Sizes
from ..planar.hardware import needs_full_thread
from ..planar.plates import Role
from ..planar.stack import Stack
from ..spatial.hubs import rod_diameter, rod_lengths
from .design import Kit
from .solids import PrintedSolid, item_file, made_items

_HEADER = ("item", "name", "quantity", "layer", "length_mm", "diameter_mm", "grip_mm", "file")


def materials_csv(kit: Kit, stack: Stack, parts: Sequence[PrintedSolid]) -> str:
    joints, rows = kit.build.framework.joints, list[list[object]]()
    for plate, part in zip(stack.plan.plates, parts, strict=True):
        length = round(dist(*joints[plate.joints]), 3) if len(plate.joints) == 2 else ""
        item = "base" if plate.is_base else "link" if length else "plate"
        rows.append([item, plate.name, 1, stack.layers[plate], length, "", "", part.file, ""])
    for made, count in made_items(stack).items():
        rows.append([made.name, "", count, "", made.height, made.diameter, "", item_file(made), ""])
    return csv_text((*_HEADER, "buy"), [*rows, *_bought(stack, kit.sizes)])


def _bought(stack: Stack, sizes: Sizes) -> Iterator[list[object]]:
    size, counts = sizes.fasteners.name, Counter[str]()
    for pin, items in stack.hardware.items():
        counts.update(item.name for item in items)
        floors = [stack.floors[plate] for plate in pin.plates]
        grip = round(max(floors) - min(floors) + sizes.thickness, 3)
        kind = "pin" if pin.point < stack.plan.points.joint_count else "screw"
        for length in (round(item.height) for item in items if item.name == "shank"):
            buy = _screw(sizes.fasteners, length, full=needs_full_thread(items, sizes.fasteners))
            yield [kind, pin.name, 1, "", length, sizes.pin_diameter, grip, "", buy]
    names = {"nut": f"lock nut, {NUT_STANDARD}", "washer": f"washer, {WASHER_STANDARD}"}
    for item, buy in names.items():
        yield [item, "", counts[item], "", "", sizes.pin_diameter, "", "", f"{size} {buy}"]
    if (motor := stack.motor) is None:
        return
    count, screws = sum(pin.role is Role.HUB for pin in stack.hardware), fasteners_for(motor.screw)
    yield ["motor", "", count, "", "", "", "", "", motor.title]
    length, washers = motor.mounting(sizes.thickness)
    rest = "washer" if washers == 1 else f"{washers} washers"
    buy = f"{_screw(screws, length)}, with {rest}{'' if motor.tapped else ' and lock nut'}"
    yield ["screw", "motor", count * len(motor.holes), "", length, motor.screw, "", "", buy]


def _screw(screws: Fasteners, length: int, *, full: bool = False) -> str:
    """Say what to buy for a screw of this length, which may need a `full` thread."""
    if length > STOCK_LENGTHS[-1]:
        return (
            f"{screws.name} threaded rod, {ROD_STANDARD}, cut to {length + screws.head.height:g} "
            f"mm, with a plain nut, {PLAIN_NUT_STANDARD}, glued on as its head"
        )
    buy = f"{screws.name} x {length} socket head screw, "
    if length > screws.longest:
        standard = f"longer than {SCREW_STANDARD} lists (up to {screws.longest:g} mm)"
    else:
        standard = f"otherwise as {SCREW_STANDARD}" if full else SCREW_STANDARD
    return buy + (f"fully threaded, {standard}" if full else standard)


def cut_list_csv(kit: Kit, parts: Sequence[PrintedSolid]) -> str:
    """`length_mm` is from joint to joint, and `cut_mm` is the rod's own, between its two hubs."""
    framework, rods = kit.build.framework, rod_lengths(kit.build, kit.hubs)
    rows = []
    for number, (ends, part) in enumerate(zip(framework.bars, parts, strict=True)):
        length, wide = round(dist(*framework.joints[ends]), 3), rod_diameter(kit.sizes)
        rod = [number + 1, round(rods[number], 2), *(framework.names[joint] for joint in ends)]
        strut = ["strut", part.name, 1, "", length, wide, "", part.file]
        rows.append([*strut, *(rod if kit.hubs else [""] * 4)])
    return csv_text((*_HEADER, "rod", "cut_mm", "from_hub", "to_hub"), rows)
