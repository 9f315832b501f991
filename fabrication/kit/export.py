"""Write a kit's files: all of them, or none."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from ...formats.meshes import stl_bytes, three_mf_bytes
from ...formats.writing import file_stem, filling
from ...solver.arrays import Floats, Ints
from ...solver.framework.framework import Framework, check_framework
from ...solver.steps import finish
from ..options import sizes_for
from ..shapes import mesh_of, solid, spacer
from .assembly import assembly_svg
from .cutting import sheet_for, sheet_svg, write_dxf
from .design import Kit, kit_steps
from .layout import BedLayout, lay_out
from .materials import materials_csv


@dataclass(frozen=True)
class Part:
    """This describes one part of a kit. `stl` is its file's name in the kit's folder."""

    name: str
    joints: tuple[str, ...]
    layer: int
    stl: str


@dataclass(frozen=True, eq=False)
class Parts:
    """This describes a kit that has been written. All sizes are in millimetres.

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
) -> Parts:
    """Write a kit to print or laser-cut, stacked so that it moves without hitting itself.

    All sizes are in millimetres. A size that is not given comes from the preset.

    Args:
        framework: The linkage to build, with all its bars locked. It may have up to 200 joints and
            one degree of freedom, and no constraints or lattice.
        out: The folder for the files. It is made if it does not exist.
        preset: "print" for a 3D printer, or "sheet" for a laser cutter and 3 mm sheet.
        size: The longer side of the drawing as built. By default the framework's units hold, and
            one without units gets a mean bar of about 60 mm.
        width: The width of a link.
        thickness: The thickness of a part.
        pin_diameter: The diameter of the screws or axles.
        clearance: How much wider a hole is than its pin. It is also the least room between moving
            parts.
        kerf: The width of the laser's cut, which the DXF and the SVG allow for.
        gap: The room between layers, for spacers, screw heads and nuts.
        bed: The side of the printer's bed or of the sheet.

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
    return write_kit(finish(kit_steps(framework, sizes)), Path(out))


def write_kit(kit: Kit, folder: Path) -> Parts:
    framework, bodies, sizes = kit.mechanism.framework, kit.mechanism.bodies, kit.sizes
    part_files = [f"part-{n + 1:02}-{file_stem(body.name)}.stl" for n, body in enumerate(bodies)]
    spacer_files = {height: f"spacer-{height:g}mm.stl" for height in kit.spacer_counts()}
    layout = lay_out(kit, sum(kit.spacer_counts().values()))
    with filling(folder) as scratch:
        for body, layer, file in zip(bodies, kit.layers, part_files, strict=True):
            shape = solid(body, framework.joints, sizes).translate((0, 0, layer * sizes.pitch))
            (scratch / file).write_bytes(stl_bytes(*mesh_of(shape)))
        for height, file in spacer_files.items():
            (scratch / file).write_bytes(stl_bytes(*mesh_of(spacer(height, sizes))))
        (scratch / "parts.3mf").write_bytes(three_mf_bytes(_on_bed(kit, layout)))
        texts = {"assembly.svg": assembly_svg(kit)}
        table = "materials.csv" if framework.dimension == 2 else "cut-list.csv"
        texts[table] = materials_csv(kit, part_files, spacer_files)
        if framework.dimension == 2:
            sheet = sheet_for(kit)
            write_dxf(sheet, scratch / "parts.dxf")
            texts["parts.svg"] = sheet_svg(sheet)
        for file, text in texts.items():
            (scratch / file).write_text(text, encoding="utf-8")
        files = tuple(sorted(path.name for path in scratch.iterdir()))
    listed = tuple(
        Part(body.name, tuple(framework.names[joint] for joint in body.joints), int(layer), file)
        for body, layer, file in zip(bodies, kit.layers, part_files, strict=True)
    )
    note = " ".join([*kit.notes, *_remarks(kit, layout, folder, files)])
    return Parts(
        listed,
        kit.frames(),
        sizes.pin_diameter,
        kit.mechanism.scale,
        kit.clear,
        tuple(kit.limits),
        kit.least_distance,
        files,
        note,
    )


def _on_bed(kit: Kit, layout: BedLayout) -> Iterator[tuple[str, Floats, Ints]]:
    for body, pose in zip(kit.mechanism.bodies, layout.poses, strict=True):
        yield body.name, *mesh_of(solid(body, pose, kit.sizes))
    heights = [height for height, count in kit.spacer_counts().items() for _ in range(count)]
    for height, centre in zip(heights, layout.spacers, strict=True):
        yield f"spacer {height:g} mm", *mesh_of(spacer(height, kit.sizes).translate((*centre, 0)))


def _remarks(kit: Kit, layout: BedLayout, folder: Path, files: tuple[str, ...]) -> Iterator[str]:
    if layout.beds != 1:
        fault = (
            f"The parts fill {layout.beds} beds" if layout.beds else "A part is too long for a bed"
        )
        yield f"{fault} of {kit.sizes.bed:g} mm."
    ours = (path for pattern in ("part-*.stl", "spacer-*.stl") for path in folder.glob(pattern))
    if stale := [path.name for path in ours if path.name not in files]:
        yield f"The folder also holds {len(stale)} STL files of an earlier kit."
