"""Which kit the saved settings ask for, and whether it has been made."""

from dataclasses import replace

import numpy as np
from bpy.types import Object

from ...fabrication.options import KitOptions, Sizes, sizes_for
from ...solver.errors import InputError
from ...solver.framework.framework import Framework
from ...solver.units import METRES_PER_UNIT
from ..mesh.drawing import Drawing
from ..mesh.units import as_typed
from ..schema.kit_settings import PRESET_SIZES
from ..schema.saved import saved
from .fingerprint import matches
from .motion import motor_arguments, starting_point

# A drawing more beds across than this was not drawn to size, as in a default scene's metres.
_MOST_BEDS = 3


def sizes_of(obj: Object) -> Sizes:
    kit = saved(obj).kit
    typed = {name: as_typed(getattr(kit, name)) for name in ("size", *PRESET_SIZES)}
    # Washers come from the same sheet as the parts.
    typed |= {"gap": typed["thickness"]} if kit.preset == "sheet" else {}
    sizes = sizes_for(kit.preset, **(typed | {"size": typed["size"] or None}))
    return replace(sizes, keep_gap=kit.keep_gap)


def kit_options_of(obj: Object) -> KitOptions:
    kit = saved(obj).kit
    return KitOptions(None if kit.motor == "hand" else kit.motor, kit.adjustable)


def recipe(obj: Object, drawing: Drawing) -> str:
    """Return a text that changes with every setting that a kit depends on.

    Saved files hold it, so another form would put all their kits out of date.
    """
    options, motors = kit_options_of(obj), motor_arguments(obj, drawing)
    extras = f"motor={options.motor!r}, adjustable={options.adjustable}, motors={motors}"
    return f"({sizes_of(obj)}, Extras({extras}))"


def to_build(obj: Object, drawing: Drawing) -> tuple[int, Framework, Sizes]:
    """Return the result's number (-1 for the drawing), its configuration, and the kit's sizes."""
    number, framework = starting_point(obj, drawing, driven=True)
    sizes = sizes_of(obj)
    if framework.units:
        across = np.ptp(framework.joints, axis=0).max() * 1000 * METRES_PER_UNIT[framework.units]
        if not is_to_size(across, sizes):
            framework = framework.replace(units=None)
    return number, framework, sizes


def is_to_size(millimetres: float, sizes: Sizes) -> bool:
    """Return whether a drawing this wide is built as it is, and not scaled down."""
    return millimetres <= _MOST_BEDS * sizes.bed


def scale_text(drawing: Drawing, scale: float) -> str:
    """Return a sentence about the scale, which is given in millimetres to a framework's unit."""
    if (units := drawing.framework.units) is None:
        return f"Scale: {scale:.4g} mm to one unit."
    ratio = scale / (1000 * METRES_PER_UNIT[units])
    return f"Scale {ratio:.4g}:1." if ratio >= 1 else f"Scale 1:{1 / ratio:.4g}."


def kit_is_current(obj: Object, drawing: Drawing) -> bool:
    """Return whether Make Parts would make the same kit again."""
    try:
        framework, wanted = to_build(obj, drawing)[1], recipe(obj, drawing)
    except InputError:
        return False
    kit = saved(obj).kit
    return kit.made_with == wanted and matches(obj, kit.made_from, framework)
