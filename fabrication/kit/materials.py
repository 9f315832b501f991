"""Write the bill of materials. For a framework in space it is the list of struts to cut."""

from math import ceil, dist

from ...formats.tables import csv_text
from ..options import Sizes
from .design import Kit, Pin

_STOCK_LENGTHS = (6, 8, 10, 12, 14, 16, 20, 25)
_HEADER = ("item", "name", "quantity", "layer", "length_mm", "diameter_mm", "grip_mm", "file")


def screw_length(pin: Pin, sizes: Sizes) -> int:
    """Return the shortest stock length that passes through the stack and a nut."""
    needed = pin.grip + 0.8 * sizes.pin_diameter
    return next((length for length in _STOCK_LENGTHS if length >= needed), 5 * ceil(needed / 5))


def materials_csv(kit: Kit, part_files: list[str], spacer_files: dict[float, str]) -> str:
    framework, sizes = kit.mechanism.framework, kit.sizes
    rows: list[list[object]] = []
    for body, layer, file in zip(
        kit.mechanism.bodies, kit.layers.tolist(), part_files, strict=True
    ):
        length: object = ""
        if len(body.joints) == 2:
            length = round(dist(*framework.joints[body.joints]), 3)
        if framework.dimension == 3:
            rows.append(["strut", body.name, 1, "", length, sizes.width / 2, "", file])
        else:
            item = "base" if body.is_base else "link" if length else "plate"
            rows.append([item, body.name, 1, layer, length, "", "", file])
    for height, count in kit.spacer_counts().items():
        rows.append(["spacer", "", count, "", height, sizes.spacer, "", spacer_files[height]])
    for pin in kit.pins:
        name, length = framework.names[pin.joint], screw_length(pin, sizes)
        rows.append(["pin", name, 1, "", length, sizes.pin_diameter, round(pin.grip, 3), ""])
    if kit.pins:
        rows.append(["nut", "", len(kit.pins), "", "", sizes.pin_diameter, "", ""])
    return csv_text(_HEADER, rows)
