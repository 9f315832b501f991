"""`mesh.saddleflex.kit` holds the sizes of a kit, and what is known of the last one made."""

from typing import Any

from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, StringProperty
from bpy.types import PropertyGroup

from ...fabrication.motor_models import MOTORS
from ...fabrication.options import Sizes
from .fields import setting, toggle

PRESET_SIZES = ("width", "thickness", "pin_diameter", "clearance", "kerf", "gap", "bed")


def _millimetres(name: str, description: str, default: float) -> Any:
    # Plain numbers: a kit's sizes are those of the workshop, whatever the scene's units.
    return setting(
        FloatProperty,
        name,
        f"{description}, in millimetres",
        default=default,
        min=0.0,
        max=1e5,
        step=10,
    )


class SavedKit(PropertyGroup):
    preset: str  # declared in `callbacks.py`
    size: _millimetres("Size", "0 goes by the scene's units. Else the drawing's longer side", 0.0)
    width: _millimetres("Width", "Of a link", Sizes.width)
    thickness: _millimetres("Thickness", "Of a part", Sizes.thickness)
    pin_diameter: _millimetres("Pin", "The diameter of the screws or axles", Sizes.pin_diameter)
    clearance: _millimetres("Clearance", "In the holes, and between moving parts", Sizes.clearance)
    kerf: _millimetres("Kerf", "The width of the laser's cut", Sizes.kerf)
    gap: _millimetres("Gap", "The least room between layers", Sizes.gap)
    bed: _millimetres("Bed", "The side of the printer's bed or of the sheet", Sizes.bed)
    error: _millimetres("Error", "How far each length may be off as built", 0.1)
    keep_gap: toggle("Keep Gap", "Give all layers this gap, even if screw heads and nuts need more")
    motor: setting(
        EnumProperty,
        "Turned By",
        "What turns each crank of a planar kit",
        items=[
            ("hand", "Hand", "A handle, or else a knob"),
            *((name, model.title, "A mount and a hub for it") for name, model in MOTORS.items()),
        ],
    )
    adjustable: toggle(
        "Adjustable Bar",
        "At a branch point, make one bar in two pieces that clamp at the exact length",
    )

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
