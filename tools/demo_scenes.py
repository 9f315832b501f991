"""The demo's still of the branch point between its branches."""

from typing import Any

import bpy
import numpy as np

from saddleflex.scene.costume.looks import LOOKS
from saddleflex.scene.costume.wearing import PATHS
from saddleflex.scene.objects.attachments import attached, discard
from saddleflex.scene.objects.materials import Colour, material
from saddleflex.scene.render.studio import LEAN, fit_picture, set_up_studio, view_axes
from saddleflex.scene.stored.course import stored_course

EXAMPLE = "heptagon-1"
ops: Any = getattr(bpy.ops, "saddleflex")  # noqa: B009 (the stubs know no add-on)

LOOK = LOOKS["studio"]
_UP = np.array([0, 0, 1.0])
# For each copy: its caption, its branch, its progress where its path begins and where it is posed,
# and where it stands.
_COPIES = (
    ("One way to move", 0, (0.0, 0.52), -5.2),
    ("The pose where it branches", None, (0.0, 0.0), -0.9),
    ("The other way", 1, (0.805, 0.945), 7.6),
)
# The corners of what is in the picture, and the height of the captions.
_CORNERS, _CAPTIONS = np.array([[-9.3, -1.2, 0], [10.2, 7.2, 0]]), 6.6


def add_baked(name: str, *, search: bool = False, **settings: Any) -> Any:
    """Add an example, and bake it with these motion settings."""
    ops.add_example(name=name)
    obj: Any = bpy.context.object
    for setting, value in settings.items():
        setattr(obj.data.saddleflex.motion, setting, value)
    if search:
        ops.search()
    ops.bake()
    return obj


def stage_branches() -> Any:
    """Return a new scene with the singular configuration between a pose on each branch."""
    window: Any = bpy.context.window
    first, window.scene = window.scene, bpy.data.scenes.new("Picture")
    scene, frame, copies = window.scene, 1000, {}
    for caption, branch, progress, x in _COPIES:
        obj = add_baked(EXAMPLE, search=True)
        obj.location.x, obj.data.saddleflex.overlay.paths = x, "E"
        _play_only(obj, branch or 0, *progress, frame)
        ops.dress()
        copies[branch] = obj
        colour = LOOK.bar if branch is None else LOOK.branches[branch]
        place = x + (1.4 if branch is None else -0.7), _CAPTIONS
        add_text(scene, caption, place, 0.55, colour)
    discard(*attached(copies[None], PATHS))
    scene.frame_start = scene.frame_end = frame
    scene.frame_set(frame)
    floor = min(obj.location.z for obj in scene.objects)
    frame_points(scene, _CORNERS + floor * _UP, LEAN, 1400)
    window.scene = first
    return scene


def frame_points(scene: Any, points: np.ndarray, lean: float, pixels: int) -> None:
    """Shape the picture to these points of a flat scene, and set the studio round them."""
    axes = view_axes(points, _UP, lean)
    extent = np.ptp(points @ axes[:2].T, axis=0)
    margin = 0.03 * extent.max()
    fit_picture(scene, extent + 2 * margin, pixels)
    set_up_studio(scene, points, axes, _UP, margin, LOOK)


def _play_only(obj: Any, branch: int, begun: float, posed: float, frame: int) -> None:
    """Bake one branch from the progress `begun`, so that it reaches `posed` on this frame."""
    durations, motion = stored_course(obj).durations, obj.data.saddleflex.motion
    ends = np.cumsum([0, *durations]) / sum(durations)
    motion.range_start, motion.range_end = np.interp([begun, 1], [0, 1], ends[branch:][:2])
    motion.frames, motion.start = 201, frame - round(200 * (posed - begun) / (1 - begun))
    ops.bake()


def add_text(
    scene: Any, words: str, place: tuple[float, float], size: float, colour: Colour
) -> None:
    text: Any = bpy.data.curves.new(words, "FONT")
    text.body, text.size, text.align_x = words, size, "CENTER"
    text.materials.append(material(colour, flat=True))
    added = bpy.data.objects.new(words, text)
    added.location, added.visible_shadow = (*place, 0), False
    scene.collection.objects.link(added)
