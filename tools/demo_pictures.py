"""The manual's renders: the demo's still, two animations, the looks, and two kits."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import bpy
import numpy as np
from PIL import Image

import demo_gaits
from demo_scenes import EXAMPLE, add_baked, branches_by_length, frame_points, ops, shown_points
from saddleflex.scene.display_geometry.looks import LOOKS
from saddleflex.scene.objects.kit_motion import kit_objects
from saddleflex.scene.render.film import Report, empty_blender, render_picture
from saddleflex.scene.render.studio import KIT_LEAN
from saddleflex.scene.stored.branch_curves import stored_curves
from saddleflex.solver.steps import Progress

# The animation plays the short branch, and the adjoining end of the one that is four times as long.
_PLAYED, _FRAMES = 0.31, 64
_STEP, _PAUSE = 80, 900  # milliseconds
# The first step is long, so that the faint, wide edge of a shadow counts as ground.
_SHADES, _COLOURS = (1.0, 0.84, 0.74, 0.64, 0.54, 0.42), 40
_KIT_GAP = 25.0


def write_manual_pictures(still: Path, folder: Path, report: Report) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    _save_small(Image.open(still), folder / still.name)
    _write_looks(folder / "looks.png", report)
    _write_kits(folder / "kits.png", report)
    _write_animation(folder / f"{EXAMPLE}.gif", report)
    _write_gaits(folder / "gaits.gif", report)


def _write_looks(path: Path, report: Report) -> None:
    examples = ("miura", 0.17), ("jansen", 0.6), ("scissor-lift", 0.3)
    width, height = 420, 360
    sheet = Image.new("RGB", (len(LOOKS) * width, height))
    for column, (look, (name, share)) in enumerate(zip(LOOKS, examples, strict=True)):
        scene = _new_scene(width, height)
        add_baked(name)
        ops.dress(look=look)
        scene.frame_set(round(share * scene.frame_end))
        sheet.paste(_rendered(scene, report), (column * width, 0))
    _save_small(sheet, path)


def _write_kits(path: Path, report: Report) -> None:
    scene = _new_scene(800, 800)
    scene.unit_settings.scale_length = 0.001
    points = np.zeros((0, 3))
    for name in ("jansen", EXAMPLE):
        ops.add_example(name=name, prepared=True)
        obj: Any = bpy.context.object
        if name == EXAMPLE:
            ops.search()
        ops.make_parts()
        if len(points):
            own = shown_points(kit_objects(obj))
            obj.location.x = points[:, 0].max() + _KIT_GAP - own[:, 0].min()
            obj.location.y = points[:, 1].mean() - own[:, 1].mean()
        points = np.concatenate([points, shown_points(kit_objects(obj))])
    frame_points(scene, points, KIT_LEAN, 900)
    _save_small(_rendered(scene, report), path)


def _write_animation(path: Path, report: Report) -> None:
    scene = _new_scene(400, 300)
    obj = add_baked(EXAMPLE, search=True)
    motion = obj.data.saddleflex.motion
    short_first = branches_by_length(obj)[0] == 0
    motion.range_start, motion.range_end = (0, _PLAYED) if short_first else (1 - _PLAYED, 1)
    motion.frames = _FRAMES
    ops.bake()
    obj.data.saddleflex.overlay.paths = "E"
    ops.dress()
    pauses = 0, round(stored_curves(obj).durations[0]), _FRAMES - 1
    _save_gif(scene, [_PAUSE if n in pauses else _STEP for n in range(_FRAMES)], path, report)


def _write_gaits(path: Path, report: Report) -> None:
    demo_gaits.stage_gaits(scene := _new_scene(720, 720))
    _save_gif(scene, [_STEP] * demo_gaits.FRAMES, path, report)


def _save_gif(scene: Any, times: list[int], path: Path, report: Report) -> None:
    """Render a frame for each of these times, for which it is then shown."""
    scene.cycles.samples = 8
    pictures = []
    for frame in range(len(times)):
        report(Progress(frame / len(times), f"Rendering frame {frame + 1} of {len(times)}"))
        scene.frame_set(scene.frame_start + frame)
        pictures.append(_rendered(scene))
    palette = _palette(pictures[len(times) // 3])
    first, *rest = (each.quantize(palette=palette, dither=Image.Dither.NONE) for each in pictures)
    first.save(path, save_all=True, append_images=rest, duration=times, loop=0, optimize=True)


def _palette(picture: Any) -> Any:
    """Return few colours: steps for the ground's shadows, and some for all the rest."""
    ground = np.median(np.array(picture), axis=(0, 1))
    shades = np.array(_SHADES)[:, None] * ground
    others = picture.quantize(_COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=2).getpalette()
    others = np.reshape(others, (-1, 3))
    # Two colours for one shade would flicker, and every flicker has to be stored.
    others = others[np.abs(others[:, None] - shades).max(axis=2).min(axis=1) > 20]
    palette = Image.new("P", (1, 1))
    palette.putpalette(np.concatenate([shades, others]).round().astype(np.uint8).tobytes())
    return palette


def _new_scene(width: int, height: int) -> Any:
    empty_blender()
    scene: Any = bpy.context.scene
    scene.render.resolution_x, scene.render.resolution_y = width, height
    return scene


def _rendered(scene: Any, report: Report | None = None) -> Any:
    with TemporaryDirectory() as folder:
        render_picture(scene, Path(folder) / "picture.png", report)
        return Image.open(Path(folder) / "picture.png").convert("RGB")


def _save_small(picture: Any, path: Path) -> None:
    few = picture.convert("RGB").quantize(256, Image.Quantize.MEDIANCUT, kmeans=3)
    few.save(path, optimize=True)
