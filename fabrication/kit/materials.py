"""Write the bill of materials, and in space the list of rods to cut."""

from collections import Counter
from collections.abc import Iterator, Sequence
from math import dist

from ...formats.tables import csv_text
from ..fasteners import NUT_STANDARD, SCREW_STANDARD, STOCK_LENGTHS, WASHER_STANDARD, fasteners_for
from ..options import Sizes
from ..planar.plates import Role
from ..planar.stack import Stack
from ..spatial.hubs import rod_diameter, rod_lengths
from .design import Kit
from .solids import PrintedSolid, item_file, made_items

_HEADER = ("item", "name", "quantity", "layer", "length_mm", "diameter_mm", "grip_mm", "file")
_THREAD_IN_A_MOTOR = 3.0  # at least; its holes are about 4.5 mm deep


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
            buy = f"{size} x {length} socket head screw, {SCREW_STANDARD}"
            yield [kind, pin.name, 1, "", length, sizes.pin_diameter, grip, "", buy]
    names = {"nut": f"lock nut, {NUT_STANDARD}", "washer": f"washer, {WASHER_STANDARD}"}
    for item, buy in names.items():
        yield [item, "", counts[item], "", "", sizes.pin_diameter, "", "", f"{size} {buy}"]
    if (motor := stack.motor) is None:
        return
    count, screws = sum(pin.role is Role.HUB for pin in stack.hardware), fasteners_for(motor.screw)
    yield ["motor", "", count, "", "", "", "", "", motor.title]
    if motor.flat is None:  # its tabs have plain holes, and are about as thick as a plate
        length, rest = screws.length_for(sizes.thickness + 2.5), "washer and lock nut"
    else:
        reach = sizes.thickness + screws.washer.height + _THREAD_IN_A_MOTOR
        length, rest = next((each for each in STOCK_LENGTHS if each >= reach), 100), "washer"
    buy = f"{screws.name} x {length} socket head screw, {SCREW_STANDARD}, with {rest}"
    yield ["screw", "motor", count * len(motor.holes), "", length, motor.screw, "", "", buy]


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
