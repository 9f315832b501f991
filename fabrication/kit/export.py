"""Write a kit's files: all of them, or none."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path

import numpy as np

from ...formats.meshes import stl_bytes, three_mf_bytes
from ...solver.arrays import Floats
from ...solver.errors import InputError
from ...solver.framework.framework import Framework, check_framework
from ...solver.mechanism.mechanism import Mechanism, mechanism_of
from ...solver.motion.spec import Drives, MotionSpec, Slides, Turns
from ...solver.steps import Progress, Steps, finish
from ...solver.wording import listing, sentences
from ..options import KitOptions, Sizes, sizes_for
from ..shapes import mesh_of
from ..spatial.pattern import FlatSheet, as_sheet, pattern_of
from .assembly import assembly_svg
from .cutting import sheet_dxf, sheet_for, sheet_svg
from .design import Kit, kit_steps
from .fit_test import fit_test_sheet, fit_test_solid
from .folder import replace_kit
from .layout import lay_out
from .materials import cut_list_csv, materials_csv
from .scoring import pattern_dxf, pattern_svg
from .solids import PrintedSolid, hub_solids, item_solids, part_solids

Files = dict[str, bytes | str]


@dataclass(frozen=True)
class Part:
    """One part of a kit. `stl` is its file's name in the kit's folder.

    joints: where it has a round hole.
    z: its bottom and its top as assembled.
    slots: the joints that slide in it.
    """

    name: str
    joints: tuple[str, ...]
    layer: int
    stl: str
    z: tuple[float, float] = (0.0, 0.0)
    slots: tuple[str, ...] = ()


@dataclass(frozen=True)
class Hardware:
    """A screw's head or shank, a nut, a washer or a spacer, as a cylinder round a joint."""

    name: str
    joint: str
    diameter: float
    z: tuple[float, float]


@dataclass(frozen=True, eq=False)
class Parts:
    """A kit that has been written. All sizes are in millimetres.

    parts: each part, with its joints, its layer and its file.
    frames: the motion that is free of collisions, starting with the pose of the STL files.
    pin_diameter: the diameter of the screws or axles.
    scale: how many millimetres one unit of the framework has become.
    clear: whether the whole motion is free of collisions.
    limits: what would collide, if the kit is not clear.
    least_distance: in space, the least distance between the centre lines of two struts that share
        no joint.
    files: the names of all the files that were written.
    note: anything else that the builder should know.
    hardware: in the plane, all that is on the joints.
    crank: the names of the first crank's pivot and tip, or None if no bar is driven.
    """

    parts: tuple[Part, ...]
    frames: Floats = field(repr=False)
    pin_diameter: float
    scale: float
    clear: bool
    limits: tuple[str, ...]
    least_distance: float | None
    files: tuple[str, ...]
    note: str
    hardware: tuple[Hardware, ...] = field(default=(), repr=False)
    crank: tuple[str, str] | None = None


def parts(
    framework: Framework,
    out: str | PathLike[str],
    *,
    preset: str = "print",
    size: float | None = None,
    width: float | None = None,
    thickness: float | None = None,
    pin_diameter: float | None = None,
    clearance: float | None = None,
    kerf: float | None = None,
    gap: float | None = None,
    bed: float | None = None,
    drive: Drives | None = None,
    turn: Turns | None = None,
    slide: Slides | None = None,
    motor: str | None = None,
    adjustable: bool = False,
) -> Parts:
    """Write a kit to print or laser-cut, stacked so that it moves without hitting itself.

    All sizes are in millimetres. A size that is not given comes from the preset.

    Args:
        framework: The linkage to build, with all its bars locked. It may have up to 200 joints,
            and no lattice. A crease pattern gives a sheet to cut and score.
        out: The folder for the files. It is made if need be, and an earlier kit in it is replaced.
        preset: "print" for a 3D printer, or "sheet" for a laser cutter and 3 mm sheet.
        size: The longer side of the drawing as built. By default the framework's units hold, and
            one without units gets a mean bar of about 60 mm.
        width: The width of a link.
        thickness: The thickness of a part.
        pin_diameter: The diameter of the screws or axles.
        clearance: How much wider a hole is than its pin. It is also the least room between moving
            parts.
        kerf: The width of the laser's cut, which the DXF and the SVG allow for.
        gap: The room between all layers. By default each gap grows as its hardware needs.
        bed: The side of the printer's bed or of the sheet.
        drive: The crank, or a list with one for each motor, as in `trace`. The kit is then judged
            over the motion that they give. By default it is judged on every branch.
        turn: The degrees by which each crank turns, as in `trace`.
        slide: A slider that is driven and how far it moves, as in `trace`.
        motor: "servo" or "nema17", for a mount and a hub at each crank in place of a handle.
            Two cranks on one axis get a motor from each side.
        adjustable: Whether to make the bar that `tolerance` recommends in two pieces that clamp.

    Returns:
        A description of the kit, with its `parts`, the `files` written, and whether it is `clear`
        of collisions over its whole motion.

    Example:
        >>> import saddleflex
        >>> four_bar = saddleflex.Framework(
        ...     [[0, 0], [90, 0], [80, 60], [0, 30]],
        ...     [(0, 1), (1, 2), (2, 3), (3, 0)],
        ...     pins={"A": "xy", "B": "xy"},
        ...     units="mm",
        ... )
        >>> kit = saddleflex.parts(four_bar, "kit", preset="sheet")
        >>> [part.name for part in kit.parts], kit.clear
        (['base', 'B-C', 'C-D', 'A-D'], True)
    """
    check_framework(framework)
    sizes = sizes_for(
        preset,
        size=size,
        width=width,
        thickness=thickness,
        pin_diameter=pin_diameter,
        clearance=clearance,
        kerf=kerf,
        gap=gap,
        bed=bed,
    )
    spec = MotionSpec.parse(framework, drive=drive, turn=turn, slide=slide)
    options = KitOptions(motor, adjustable)
    return finish(export_steps(mechanism_of(framework), spec, Path(out), sizes, options))


def export_steps(
    mechanism: Mechanism, spec: MotionSpec, folder: Path, sizes: Sizes, options: KitOptions
) -> Steps[Parts]:
    """Do the work of `parts` a step at a time. Nothing is written before the last step."""
    sheet, files = as_sheet(mechanism.drawing), Files()
    try:
        kit = yield from kit_steps(mechanism, spec, sizes, options)
    except InputError:
        if sheet is None or options.motor or options.adjustable:
            raise
        pattern = pattern_of(sheet, sizes)
        made, files = _only_a_sheet(sheet, pattern, sizes), _pattern_files(pattern)
    else:
        made = yield from _file_steps(kit, files)
        with suppress(InputError):  # triangles can be rods too, whether or not they lie flat
            files |= _pattern_files(pattern_of(sheet, sizes)) if sheet else {}
    names, edited = replace_kit(folder, files)
    left = f"Kept what you changed of an earlier kit: {listing(edited)}." if edited else ""
    return replace(made, files=names, note=sentences(made.note, left))


def _pattern_files(pattern: FlatSheet) -> Files:
    return {"sheet.svg": pattern_svg(pattern), "sheet.dxf": pattern_dxf(pattern)}


def _only_a_sheet(sheet: Framework, pattern: FlatSheet, sizes: Sizes) -> Parts:
    width, height = pattern.extent
    limit = "the faces were not checked for collisions"
    note = (
        f"The sheet needs {width:.0f} × {height:.0f} mm. Cut the black lines. Red is a mountain "
        "and blue a valley, seen from the front. The faces were not checked for collisions."
    )
    frames, scale = sheet.joints[None] * pattern.scale, pattern.scale
    return Parts((), frames, sizes.pin_diameter, scale, False, (limit,), None, (), note)


def _file_steps(kit: Kit, files: Files) -> Steps[Parts]:
    """Add the kit's files to `files`, and return its description."""
    sizes, groups = kit.sizes, list[list[PrintedSolid]]()
    for solids in (part_solids(kit), item_solids(kit), hub_solids(kit)):
        groups.append([])
        for printed in solids:
            yield Progress(1.0, f"Shaping {printed.name}")
            files[printed.file] = stl_bytes(*mesh_of(printed.solid))
            groups[-1].append(printed)
    pieces, items, hubs = groups
    files["parts.3mf"], beds = _on_the_bed([*pieces, *items], sizes.bed)
    yield Progress(1.0, "Drawing")
    files["assembly.svg"] = assembly_svg(kit)
    if kit.stack:
        files["materials.csv"] = materials_csv(kit, kit.stack, pieces)
        files["fit-test.stl"] = stl_bytes(*mesh_of(fit_test_solid(sizes)))
        sheets = {"parts": sheet_for(kit, kit.stack), "fit-test": fit_test_sheet(sizes)}
        for stem, sheet in sheets.items():
            files |= {f"{stem}.dxf": sheet_dxf(sheet), f"{stem}.svg": sheet_svg(sheet)}
    else:
        files["cut-list.csv"] = cut_list_csv(kit, pieces)
    if hubs:
        files["hubs.3mf"] = _on_the_bed(hubs, sizes.bed)[0]
    fault = f"The parts fill {beds} beds" if beds else "A part is too long for a bed"
    note = sentences(
        *kit.notes, *kit.screw_notes, "" if beds == 1 else f"{fault} of {sizes.bed:g} mm."
    )
    return Parts(
        tuple(_described(kit, pieces)),
        kit.frames(),
        sizes.pin_diameter,
        kit.build.scale,
        kit.clear,
        tuple(kit.limits),
        kit.least_distance,
        (),
        note,
        tuple(_hardware(kit)),
        kit.build.crank_names,
    )


def _on_the_bed(solids: Iterable[PrintedSolid], bed: float) -> tuple[bytes, int]:
    """Return a 3MF file with every copy laid out, and the number of beds that it fills."""
    copies = [(each.name, mesh_of(each.lying)) for each in solids for _ in range(each.count)]
    layout = lay_out(np.array([np.ptp(mesh.vertices, axis=0)[:2] for _, mesh in copies]), bed)
    laid = (
        (name, vertices - vertices.min(axis=0) + [*corner, 0], triangles)
        for (name, (vertices, triangles)), corner in zip(copies, layout.corners, strict=True)
    )
    return three_mf_bytes(laid), layout.beds


def _described(kit: Kit, pieces: list[PrintedSolid]) -> Iterator[Part]:
    names, stack = kit.build.framework.names, kit.stack
    for number, piece in enumerate(pieces):
        bottom, top = (round(z, 6) + 0.0 for z in piece.solid.bounding_box()[2::3])
        if stack:
            plate = stack.plan.plates[number]
            joints, slots, layer = plate.joints, plate.sliders, stack.layers[plate]
        else:
            joints, slots, layer = kit.build.bodies[number].joints.tolist(), [], 0
        holes, sliders = (tuple(names[joint] for joint in each) for each in (joints, slots))
        yield Part(piece.name, holes, layer, piece.file, (bottom, top), sliders)


def _hardware(kit: Kit) -> Iterator[Hardware]:
    names = kit.build.framework.names
    for pin, items in kit.stack.hardware.items() if kit.stack else ():
        for item in items if pin.point < len(names) else ():
            z = round(item.bottom, 6), round(item.top, 6)
            yield Hardware(item.name, names[pin.point], round(item.diameter, 6), z)
