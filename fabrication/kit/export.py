"""Writing a kit's files: all of them, or none."""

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
from .layout import Layout, lay_out
from .materials import materials_csv


@dataclass(frozen=True)
class Part:
    """`stl` is relative to the kit's folder."""

    name: str
    joints: tuple[str, ...]
    layer: int
    stl: str


@dataclass(frozen=True, eq=False)
class Parts:
    """A kit as written, in millimetres.

    frames: all the motion that it is clear for, starting with the pose of the STL files.
    scale: millimetres to one unit of the framework.
    clear: whether that is the whole motion. If not, `limits` says what would collide.
    least_distance: in space, between the centre lines of struts that share no joint.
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
    """Write a kit for the framework, with all bars locked, into the folder `out`.

    `preset` is "print" (M3 screws) or "sheet" (3 mm); the sizes, in millimetres, override it.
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


def _on_bed(kit: Kit, layout: Layout) -> Iterator[tuple[str, Floats, Ints]]:
    for body, pose in zip(kit.mechanism.bodies, layout.poses, strict=True):
        yield body.name, *mesh_of(solid(body, pose, kit.sizes))
    heights = [height for height, count in kit.spacer_counts().items() for _ in range(count)]
    for height, centre in zip(heights, layout.spacers, strict=True):
        yield f"spacer {height:g} mm", *mesh_of(spacer(height, kit.sizes).translate((*centre, 0)))


def _remarks(kit: Kit, layout: Layout, folder: Path, files: tuple[str, ...]) -> Iterator[str]:
    if layout.beds != 1:
        fault = (
            f"The parts fill {layout.beds} beds" if layout.beds else "A part is too long for a bed"
        )
        yield f"{fault} of {kit.sizes.bed:g} mm."
    ours = (path for pattern in ("part-*.stl", "spacer-*.stl") for path in folder.glob(pattern))
    if stale := [path.name for path in ours if path.name not in files]:
        yield f"The folder also holds {len(stale)} STL files of an earlier kit."
