"""Plain materials and a plain sky, from sRGB colours."""

from typing import Any

import bpy
import numpy as np

Colour = str  # as in "#e8590c"
_SATIN, _FLAT, _GROUND, _SKY = (
    f"Saddleflex {kind} " for kind in ("Satin", "Flat", "Ground", "Sky")
)
# A ground emits a little too much, so that white stays white where some of the sky is hidden.
_OVEREXPOSED = 1.03


def material(colour: Colour, *, flat: bool = False, role: str = "") -> Any:
    """Return a satin material, or a flat one that ignores the light. Each is made only once."""
    name = f"Saddleflex {role}" if role else f"{_FLAT if flat else _SATIN}{colour}"
    return bpy.data.materials.get(name) or _new(name, colour, float(not flat), glossy=not flat)


def ground_material(colour: Colour, shadow: float) -> Any:
    """Return a matt material, which loses the share `shadow` of its colour in the dark."""
    name = f"{_GROUND}{colour}"
    if name not in bpy.data.materials:
        shader = _node(_new(name, colour, shadow, glossy=False), "BSDF_PRINCIPLED").inputs
        shader["Emission Strength"].default_value *= _OVEREXPOSED
    return bpy.data.materials[name]


def sky(colour: Colour) -> Any:
    name = f"{_SKY}{colour}"
    if name in bpy.data.worlds:
        return bpy.data.worlds[name]
    made: Any = bpy.data.worlds.new(name)
    _node(made, "BACKGROUND").inputs["Color"].default_value = _linear(colour)
    if hasattr(made, "cycles"):
        made.cycles.sampling_method = "NONE"  # a plain sky is less noisy without
    return made


def is_sky(world: Any) -> bool:
    return world is not None and world.name.startswith(_SKY)


def remove_unused_materials() -> None:
    """Remove the materials and skies that were made here from a colour, if nothing uses them."""
    made = (*bpy.data.materials, *bpy.data.worlds)
    ours = (each for each in made if each.name.startswith((_SATIN, _FLAT, _GROUND, _SKY)))
    if unused := [each for each in ours if not each.users]:
        bpy.data.batch_remove(unused)


def _new(name: str, colour: Colour, lit: float, *, glossy: bool) -> Any:
    """Return a material that reflects the share `lit` of its colour, and emits the rest."""
    made: Any = bpy.data.materials.new(name)
    made.diffuse_color, made.roughness = _linear(colour), 0.4 if glossy else 1.0
    shader = _node(made, "BSDF_PRINCIPLED").inputs
    shader["Roughness"].default_value = made.roughness
    shader["Base Color"].default_value = (*np.multiply(lit, _linear(colour)[:3]), 1)
    shader["Specular IOR Level"].default_value = 0.4 if glossy else 0
    if lit < 1:
        shader["Emission Color"].default_value = _linear(colour)
        shader["Emission Strength"].default_value = 1 - lit
        if hasattr(made, "cycles"):
            made.cycles.emission_sampling = "NONE"
    return made


def _node(owner: Any, kind: str) -> Any:
    if bpy.app.version < (5, 0):  # from then on there always is a node tree
        owner.use_nodes = True
    # Not by name, which follows the user's language.
    return next(node for node in owner.node_tree.nodes if node.type == kind)


def _linear(colour: Colour) -> tuple[float, ...]:
    channels = np.array(list(bytes.fromhex(colour[1:]))) / 255
    return (*np.where(channels < 0.04045, channels / 12.92, ((channels + 0.055) / 1.055) ** 2.4), 1)
