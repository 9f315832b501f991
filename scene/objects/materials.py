"""This module makes plain materials and a plain sky from sRGB colours."""

from typing import Any

import bpy
import numpy as np

Colour = str  # as in "#e8590c"


def material(colour: Colour, *, flat: bool = False, role: str = "") -> Any:
    """Return a satin material, or a flat one that ignores the light. Each is made only once."""
    name = f"Saddleflex {role or ('Flat ' if flat else 'Satin ') + colour}"
    if name in bpy.data.materials:
        return bpy.data.materials[name]
    made: Any = bpy.data.materials.new(name)
    made.diffuse_color = _linear(colour)
    shader = _node(made, "BSDF_PRINCIPLED").inputs
    shader["Roughness"].default_value = 0.35
    shader["Base Color"].default_value = _linear("#000000" if flat else colour)
    if flat:
        shader["Specular IOR Level"].default_value = 0
        shader["Emission Color"].default_value = _linear(colour)
        shader["Emission Strength"].default_value = 1
        made.cycles.emission_sampling = "NONE"
    return made


def sky(colour: Colour) -> Any:
    name = f"Saddleflex Sky {colour}"
    if name in bpy.data.worlds:
        return bpy.data.worlds[name]
    made: Any = bpy.data.worlds.new(name)
    _node(made, "BACKGROUND").inputs["Color"].default_value = _linear(colour)
    made.cycles.sampling_method = "NONE"  # a plain sky is less noisy without
    return made


def _node(owner: Any, kind: str) -> Any:
    if bpy.app.version < (5, 0):  # from then on there always is a node tree
        owner.use_nodes = True
    # Not by name, which follows the user's language.
    return next(node for node in owner.node_tree.nodes if node.type == kind)


def _linear(colour: Colour) -> tuple[float, ...]:
    channels = np.array(list(bytes.fromhex(colour[1:]))) / 255
    return (*np.where(channels < 0.04045, channels / 12.92, ((channels + 0.055) / 1.055) ** 2.4), 1)
