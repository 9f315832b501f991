"""This module writes a framework as a video, picture, .blend or .glb, with no window open."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import bpy
import numpy as np
from bpy.types import Scene

from ...formats.writing import replacing
from ...solver.choreography.plan import Choreography
from ...solver.errors import InputError
from ...solver.framework.framework import Framework
from ...solver.steps import finish
from ..animation.playback import baked_motion
from ..animation.tracks import plane_normal
from ..display.bake import write_bake
from ..mesh.building import add_framework
from ..mesh.reading import read_drawing
from .dressing import add_trails, dress, radius_for
from .gltf import gltf_steps

_TRAIL = "#8fb8de"


def empty_blender() -> None:
    """Open an empty file with Blender's default settings, and leave the preferences as they are."""
    # read_factory_settings would also delete the wheels of the user's extensions.
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)


def write_film(
    framework: Framework, planned: Choreography, name: str, path: Path, *, pixels: int, samples: int
) -> None:
    """Bake and dress the framework in the current scene, and write it by the path's extension."""
    context, suffix = bpy.context, path.suffix.lower()
    scene: Any = context.scene
    obj = add_framework(context, framework, name)
    drawing = read_drawing(obj, scene)
    scene.frame_end = scene.frame_start  # a still leaves the end alone
    write_bake(obj, scene, drawing, planned.motion, planned.course, -1)
    if suffix == ".glb":
        finish(gltf_steps(obj, drawing, path))
        return
    dress(obj, scene, drawing, pixels)
    scene.cycles.samples = samples
    with replacing(path) as scratch:
        if suffix == ".blend":
            save_blend(scratch)
        elif suffix == ".mp4":
            _render_video(scene, scratch)
        else:
            radius, normal = radius_for(drawing), plane_normal(drawing, np.eye(3))
            behind = 0 if normal is None else 2 * radius * normal
            poses = baked_motion(obj, np.eye(3)).finely(4) - behind
            add_trails(scene, "Trails", poses, radius / 4, _TRAIL)
            render_picture(scene, scratch)


def save_blend(path: Path) -> None:
    """Save the file so that it opens looking through the camera."""
    for screen in bpy.data.screens:
        for area in screen.areas:
            view: Any = area.spaces.active
            if area.type == "VIEW_3D":
                view.region_3d.view_perspective = "CAMERA"
    bpy.ops.wm.save_as_mainfile(filepath=str(path.absolute()), compress=True, copy=True)


def render_picture(scene: Scene, path: Path) -> None:
    _prepare(scene)
    scene.render.image_settings.color_mode = "RGB"
    scene.render.image_settings.compression = 90
    bpy.ops.render.render(scene=scene.name)
    bpy.data.images["Render Result"].save_render(str(path.absolute()), scene=scene)


def _render_video(scene: Any, path: Path) -> None:
    _prepare(scene)
    render = scene.render
    if bpy.app.version >= (5, 0):
        render.image_settings.media_type = "VIDEO"
    render.image_settings.file_format = "FFMPEG"
    render.ffmpeg.format, render.ffmpeg.codec = "MPEG4", "H264"
    render.ffmpeg.constant_rate_factor = "HIGH"
    # Blender reads # and braces in an output path as patterns, so keep the user's out of it.
    with TemporaryDirectory() as folder:
        film = Path(folder) / "film.mp4"
        render.filepath = str(film)
        bpy.ops.render.render(animation=True)
        if not film.is_file():
            raise InputError("Blender wrote no video.", "Write a .blend, and render it in Blender.")
        path.write_bytes(film.read_bytes())


def _prepare(scene: Scene) -> None:
    for setting in dir(scene.render):
        if setting.startswith("use_stamp"):  # or the file would carry the date and this path
            setattr(scene.render, setting, False)
