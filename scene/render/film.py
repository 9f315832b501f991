"""Write a framework as a video, picture, .blend or .glb, with no window open."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from re import search
from tempfile import TemporaryDirectory
from typing import Any

import bpy
import numpy as np
from bpy.types import Object, Scene

from ...formats.writing import staged_file
from ...solver.animation.plan import Animation
from ...solver.errors import InputError
from ...solver.framework.framework import Framework
from ...solver.steps import Progress, finish
from ..animation.playback import baked_keyframes
from ..display.bake import write_bake
from ..display_geometry.dressing_objects import PATHS, draw_whole_paths
from ..mesh.building import add_framework
from ..mesh.reading import read_drawing
from ..objects.attachments import attached, discard
from ..schema.saved import writable
from .dressing import dress
from .gltf import gltf_steps

Report = Callable[[Progress], None]
# In pixels. Cycles says nothing while it is at work on a tile, which is usually the whole picture.
_TILE = 256


@dataclass(frozen=True)
class RenderOptions:
    """How to render.

    look: a key of `LOOKS`.
    paths: the names of the joints whose paths to draw, or None to let Dress choose.
    pixels, samples: the picture's longer side, and Cycles' samples for each pixel.
    """

    look: str
    paths: Sequence[str] | None
    pixels: int
    samples: int


def empty_blender() -> None:
    """Open an empty file with Blender's default settings, and leave the preferences as they are."""
    # read_factory_settings would also delete the wheels of the user's extensions.
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)


def write_film(
    framework: Framework,
    animation: Animation,
    name: str,
    path: Path,
    options: RenderOptions,
    report: Report,
) -> None:
    """Bake and dress the framework in the current scene, and write it by the path's extension."""
    context, suffix = bpy.context, path.suffix.lower()
    scene: Any = context.scene
    obj = add_framework(context, framework, name)
    drawing = read_drawing(obj, scene)
    scene.frame_end = scene.frame_start  # a still leaves the end alone
    write_bake(obj, scene, drawing, animation.keyframes, animation.curves, -1)
    if suffix == ".glb":
        finish(gltf_steps({obj: drawing}, path), report)
        return
    writable(obj).overlay.paths = ", ".join(options.paths or ())
    dress(obj, scene, drawing, options.look, options.pixels)
    for paths in attached(obj, PATHS) if options.paths is not None and not options.paths else ():
        discard(paths)
    scene.cycles.samples = options.samples
    with staged_file(path) as scratch:
        if suffix == ".blend":
            save_blend(scratch)
        elif suffix == ".mp4":
            _render_video(scene, scratch, report)
        else:
            draw_whole_paths(obj)
            if framework.faces:
                scene.frame_set(_half_folded(obj))
            render_picture(scene, scratch, report)


def _half_folded(obj: Object) -> int:
    """Return the frame on which a sheet is first half as far from flat as it gets, or further."""
    keyframes = baked_keyframes(obj, np.eye(3))
    centred = keyframes.joints - keyframes.joints.mean(axis=1, keepdims=True)
    spreads = np.linalg.svd(centred, compute_uv=False)
    depths = spreads[:, 2] / spreads[:, 0]
    return round(keyframes.frames[np.argmax(depths >= depths.max() / 2)])


def save_blend(path: Path) -> None:
    """Save the file so that it opens looking through the camera."""
    for screen in bpy.data.screens:
        for area in screen.areas:
            view: Any = area.spaces.active
            if area.type == "VIEW_3D":
                view.region_3d.view_perspective = "CAMERA"
    bpy.ops.wm.save_as_mainfile(filepath=str(path.absolute()), compress=True, copy=True)


def render_picture(scene: Any, path: Path, report: Report | None = None) -> None:
    def count_tiles(text: str, *_: Any) -> None:
        counts = search(r"(\d+)/(\d+) Tiles", text)
        if report and counts:
            share = int(counts[1]) / int(counts[2])
            report(Progress(share, f"Rendering, {share:.0%} done"))

    if report:
        scene.cycles.tile_size = _TILE
    _prepare(scene)
    scene.render.image_settings.color_mode = "RGB"
    scene.render.image_settings.compression = 90
    with _handling(bpy.app.handlers.render_stats, count_tiles):
        bpy.ops.render.render(scene=scene.name)
    bpy.data.images["Render Result"].save_render(str(path.absolute()), scene=scene)


def _render_video(scene: Any, path: Path, report: Report) -> None:
    def count_frames(*_: Any) -> None:
        done = scene.frame_current - scene.frame_start
        frames = scene.frame_end + 1 - scene.frame_start
        report(Progress(done / frames, f"Rendering frame {done + 1} of {frames}"))

    _prepare(scene)
    scene.cycles.use_denoising, scene.cycles.max_bounces = False, 0  # too slow for a film
    render = scene.render
    if bpy.app.version >= (5, 0):
        render.image_settings.media_type = "VIDEO"
    render.image_settings.file_format = "FFMPEG"
    render.ffmpeg.format, render.ffmpeg.codec = "MPEG4", "H264"
    render.ffmpeg.constant_rate_factor = "HIGH"
    # Blender reads # and braces in an output path as patterns, so keep the user's out of it.
    with TemporaryDirectory() as folder, _handling(bpy.app.handlers.render_pre, count_frames):
        film = Path(folder) / "film.mp4"
        render.filepath = str(film)
        bpy.ops.render.render(animation=True)
        if not film.is_file():
            raise InputError("Blender wrote no video.", "Write a .blend, and render it in Blender.")
        path.write_bytes(film.read_bytes())


@contextmanager
def _handling(handlers: Any, handler: Callable[..., None]) -> Iterator[None]:
    handlers.append(handler)
    try:
        yield
    finally:
        handlers.remove(handler)


def _prepare(scene: Scene) -> None:
    for setting in dir(scene.render):
        if setting.startswith("use_stamp"):  # or the file would carry the date and this path
            setattr(scene.render, setting, False)
