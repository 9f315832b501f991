"""Materials, light, camera and render settings for looking down on a flat subject."""

from math import radians
from typing import Any

import bpy
import numpy as np

Colour = str  # sRGB, as in "#e8590c".

PAPER = "#fafaf7"


def material(colour: Colour, *, flat: bool = False) -> Any:
    """A satin material, or a flat one that ignores the light."""
    name = f"{'Flat' if flat else 'Satin'} {colour}"
    if name in bpy.data.materials:
        return bpy.data.materials[name]
    made: Any = bpy.data.materials.new(name)
    made.diffuse_color = _linear(colour)
    shader = _nodes(made)["Principled BSDF"].inputs
    shader["Roughness"].default_value = 0.35
    shader["Base Color"].default_value = _linear("#000000" if flat else colour)
    if flat:
        shader["Specular IOR Level"].default_value = 0
        shader["Emission Color"].default_value = _linear(colour)
        shader["Emission Strength"].default_value = 1
        made.cycles.emission_sampling = "NONE"
    return made


def set_up_studio(scene: Any, points: np.ndarray, margin: float, pixels_across: int) -> None:
    """Light the plane z = 0 and frame these points of it, for Cycles on any processor."""
    low, high = points[:, :2].min(axis=0) - margin, points[:, :2].max(axis=0) + margin
    size = high - low

    lens: Any = bpy.data.cameras.new("Camera")
    lens.type, lens.ortho_scale = "ORTHO", size.max()
    scene.camera = add_object(scene, "Camera", lens)
    scene.camera.location = (*(low + high) / 2, size.max())

    light: Any = bpy.data.lights.new("Sun", "SUN")
    light.energy, light.angle = 2.2, radians(20)
    add_object(scene, "Sun", light).rotation_euler = (radians(-30), radians(-30), 0)

    scene.world = bpy.data.worlds.new("Paper")
    _nodes(scene.world)["Background"].inputs["Color"].default_value = _linear(PAPER)

    scene.world.cycles.sampling_method = "NONE"  # A plain sky is less noisy without.

    render = scene.render
    render.engine = "CYCLES"
    # Even numbers, as video encoders demand.
    render.resolution_x, render.resolution_y = (
        2 * round(n) for n in size / size[0] * pixels_across / 2
    )
    render.image_settings.color_mode = "RGB"
    render.image_settings.compression = 100
    render.dither_intensity = 0  # Noise would multiply the PNG's size.
    for setting in dir(render):
        if setting.startswith("use_stamp"):  # Or the picture would carry the date and this path.
            setattr(render, setting, False)
    scene.view_settings.view_transform = "Standard"
    scene.cycles.samples, scene.cycles.max_bounces = 24, 1
    scene.cycles.use_denoising = False
    scene.cycles.filter_width = 1.2


def add_object(scene: Any, name: str, data: Any) -> Any:
    added = bpy.data.objects.new(name, data)
    scene.collection.objects.link(added)
    return added


def _nodes(owner: Any) -> Any:
    if bpy.app.version < (5, 0):  # From then on there always is a node tree.
        owner.use_nodes = True
    return owner.node_tree.nodes


def _linear(colour: Colour) -> tuple[float, ...]:
    channels = np.array(list(bytes.fromhex(colour[1:]))) / 255
    return (*np.where(channels < 0.04045, channels / 12.92, ((channels + 0.055) / 1.055) ** 2.4), 1)
