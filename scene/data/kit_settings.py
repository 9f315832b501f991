"""The sizes of a kit, and what is known of the one that was made: `mesh.saddleflex.kit`."""

from dataclasses import replace
from typing import Any

import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, StringProperty
from bpy.types import Context, Object, PropertyGroup

from ...fabrication.options import PRESETS, Sizes, sizes_for
from ...solver.errors import InputError
from ...solver.framework.framework import Framework
from ...solver.units import METRES_PER_UNIT
from ..mesh.drawing import Drawing
from ..mesh.units import as_typed
from .fingerprint import matches
from .motion_settings import starting_point
from .saved import saved

PRESET_SIZES = ("width", "thickness", "pin_diameter", "clearance", "kerf", "gap", "bed")
# A drawing more beds across than this was not drawn to size, as in a default scene's metres.
_MOST_BEDS = 3


def _millimetres(name: str, description: str, default: float) -> Any:
    # Plain numbers: a kit's sizes are those of the workshop, whatever the scene's units.
    return FloatProperty(
        name=name,
        description=f"{description}, in millimetres",
        default=default,
        min=0.0,
        max=1e5,
        step=10,
        options=set(),
    )


class SavedKit(PropertyGroup):
    preset: str  # declared by `attach_preset`
    size: _millimetres("Size", "0 goes by the scene's units. Else the drawing's longer side", 0.0)
    width: _millimetres("Width", "Of a link", Sizes.width)
    thickness: _millimetres("Thickness", "Of a part", Sizes.thickness)
    pin_diameter: _millimetres("Pin", "The diameter of the screws or axles", Sizes.pin_diameter)
    clearance: _millimetres("Clearance", "In the holes, and between moving parts", Sizes.clearance)
    kerf: _millimetres("Kerf", "The width of the laser's cut", Sizes.kerf)
    gap: _millimetres("Gap", "Between layers, for screw heads and nuts", Sizes.gap)
    bed: _millimetres("Bed", "The side of the printer's bed or of the sheet", Sizes.bed)
    error: _millimetres("Error", "How far each length may be off as built", 0.1)

    scale: FloatProperty(description="Millimetres of the kit to one unit of the framework")
    layers: IntProperty(description="How many there are; 0 for struts in space")
    clear: BoolProperty(description="Whether the kit clears its whole motion")
    summary: StringProperty(description="The scale and the size, in words")
    note: StringProperty(description="What limits the kit")
    bake_note: StringProperty(description="Where the bake does not suit the kit")
    own_bake: BoolProperty(description="Whether Make Parts made the bake")
    made_from: StringProperty(description="The fingerprint of the configuration")
    made_with: StringProperty(description="The sizes")
    poses: StringProperty(description="The clear motion, packed, in Blender units")
    joint_count: IntProperty()


def _on_preset(kit: SavedKit, context: Context) -> None:
    for name in PRESET_SIZES:
        setattr(kit, name, getattr(PRESETS[kit.preset], name))


def attach_preset() -> None:
    # Blender 4.2 never lets go of a callback in an annotation, and then crashes at exit.
    SavedKit.preset = EnumProperty(  # type: ignore[func-returns-value]
        name="Preset",
        description="Picking one sets all the sizes but the drawing's",
        items=[
            ("print", "Print", "Printed parts on M3 screws"),
            ("sheet", "Sheet", "Parts and washers cut from one sheet"),
        ],
        update=_on_preset,
        options=set(),
    )


def detach_preset() -> None:
    del SavedKit.preset


def sizes_of(obj: Object) -> Sizes:
    kit = saved(obj).kit
    typed = {name: as_typed(getattr(kit, name)) for name in ("size", *PRESET_SIZES)}
    sizes = sizes_for(kit.preset, **(typed | {"size": typed["size"] or None}))
    # Washers come from the same sheet as the parts.
    return replace(sizes, gap=sizes.thickness) if kit.preset == "sheet" else sizes


def to_build(obj: Object, drawing: Drawing) -> tuple[int, Framework, Sizes]:
    """The selected result's number, or -1 for the drawing; that configuration; and the sizes."""
    number, framework = starting_point(obj, drawing, driven=True)
    sizes = sizes_of(obj)
    if framework.units:
        across = np.ptp(framework.joints, axis=0).max() * 1000 * METRES_PER_UNIT[framework.units]
        if across > _MOST_BEDS * sizes.bed:
            framework = framework.replace(units=None)
    return number, framework, sizes


def scale_text(drawing: Drawing, scale: float) -> str:
    """`scale` is in millimetres to one unit of the framework."""
    if (units := drawing.framework.units) is None:
        return f"Scale: {scale:.4g} mm to one unit."
    ratio = scale / (1000 * METRES_PER_UNIT[units])
    return f"Scale {ratio:.4g}:1." if ratio >= 1 else f"Scale 1:{1 / ratio:.4g}."


def kit_is_current(obj: Object, drawing: Drawing) -> bool:
    """Whether Make Parts would make the same kit again."""
    try:
        _, framework, sizes = to_build(obj, drawing)
    except InputError:
        return False
    kit = saved(obj).kit
    return kit.made_with == repr(sizes) and matches(kit.made_from, framework)
