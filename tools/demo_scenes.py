"""The demo's still of the branch point between its branches."""

from collections.abc import Iterable
from typing import Any

import bpy
import numpy as np

from saddleflex.scene.display_geometry.dressing_objects import PATHS
from saddleflex.scene.display_geometry.looks import LOOKS
from saddleflex.scene.display_geometry.node_trees import SHADE
from saddleflex.scene.objects.attachments import attached, discard
from saddleflex.scene.objects.materials import Colour, material
from saddleflex.scene.render.studio import LEAN, fit_picture, set_up_studio, view_axes
from saddleflex.scene.stored.branch_curves import stored_curves

EXAMPLE = "heptagon-1"
ops: Any = getattr(bpy.ops, "saddleflex")  # noqa: B009 (the stubs know no add-on)

LOOK = LOOKS["studio"]
_UP = np.array([0, 0, 1.0])
_CAPTIONS = "One way to move", "The pose where it branches", "The other way"
# For the short branch and the long one: the progress where its path begins, and where it is posed.
_SHOWN = (0.0, 0.52), (0.895, 0.945)
_FRAME = 1000
_GAP, _CAPTION_SIZE = 1.0, 0.55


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


def branches_by_length(obj: Any) -> list[int]:
    """Return the numbers of the baked branches, the shortest motion first."""
    return np.argsort(stored_curves(obj).durations).tolist()


def stage_branches() -> Any:
    """Return a new scene of the branch point, with its short branch left and its long one right."""
    window: Any = bpy.context.window
    first, window.scene = window.scene, bpy.data.scenes.new("Picture")
    scene, copies = window.scene, []
    for rank, progress in ((0, _SHOWN[0]), (0, (0.0, 0.0)), (1, _SHOWN[1])):
        obj = add_baked(EXAMPLE, search=True)
        obj.data.saddleflex.overlay.paths = "E"
        _play_only(obj, branches_by_length(obj)[rank], *progress)
        ops.dress()
        copies.append(obj)
    left, middle, right = copies
    _colour_path(left, 0)
    _colour_path(right, 1)
    discard(*attached(middle, PATHS))
    scene.frame_start = scene.frame_end = _FRAME
    scene.frame_set(_FRAME)

    floor = min(obj.location.z for obj in scene.objects)
    points = _set_in_a_row(scene, copies, (LOOK.branches[0], LOOK.bar, LOOK.branches[1]))
    points[:, 2] = np.maximum(points[:, 2], floor)  # brackets are sunk a little into the ground
    frame_points(scene, points, LEAN, 1400)
    window.scene = first
    return scene


def shown_points(objects: Iterable[Any]) -> np.ndarray:
    """Return the world positions of these objects' vertices, as they are rendered."""
    graph, points = bpy.context.evaluated_depsgraph_get(), []
    for obj in objects:
        shown = obj.evaluated_get(graph)
        points += [shown.matrix_world @ vertex.co for vertex in shown.to_mesh().vertices]
    return np.array(points)


def _set_in_a_row(scene: Any, copies: list[Any], colours: Iterable[Colour]) -> np.ndarray:
    """Put the copies side by side under their captions, and return all their points."""
    shapes = [shown_points(obj.children) for obj in copies]
    height = max(shape[:, 1].max() for shape in shapes) + _GAP
    edge, captions = 0.0, []
    for obj, shape, words, colour in zip(copies, shapes, _CAPTIONS, colours, strict=True):
        caption = add_text(scene, words, (0, height), _CAPTION_SIZE, colour)
        low, high = shape[:, 0].min(), shape[:, 0].max()
        width = max(high - low, np.ptp(shown_points([caption])[:, 0]))
        caption.location.x = edge + width / 2
        obj.location.x = caption.location.x - (low + high) / 2
        edge += width + _GAP
        captions.append(caption)
    return shown_points([*captions, *(child for obj in copies for child in obj.children)])


def _colour_path(obj: Any, shade: int) -> None:
    """Give its path the look's colour of this number, in place of that of its branch's number."""
    path: Any = attached(obj, PATHS)[0].data
    path.attributes[SHADE].data.foreach_set("value", [shade] * len(path.vertices))
    path.update_tag()


def frame_points(scene: Any, points: np.ndarray, lean: float, pixels: int) -> None:
    """Shape the picture to these points of a flat scene, and set the studio round them."""
    axes = view_axes(points, _UP, lean)
    extent = np.ptp(points @ axes[:2].T, axis=0)
    margin = 0.03 * extent.max()
    fit_picture(scene, extent + 2 * margin, pixels)
    set_up_studio(scene, points, axes, _UP, margin, LOOK)


def _play_only(obj: Any, branch: int, begun: float, posed: float) -> None:
    """Bake one branch from the progress `begun`, so that the still shows it at `posed`."""
    durations, motion = stored_curves(obj).durations, obj.data.saddleflex.motion
    ends = np.cumsum([0, *durations]) / sum(durations)
    motion.range_start, motion.range_end = np.interp([begun, 1], [0, 1], ends[branch:][:2])
    motion.frames, motion.start = 201, _FRAME - round(200 * (posed - begun) / (1 - begun))
    ops.bake()


def add_text(
    scene: Any, words: str, place: tuple[float, float], size: float, colour: Colour
) -> Any:
    text: Any = bpy.data.curves.new(words, "FONT")
    text.body, text.size, text.align_x = words, size, "CENTER"
    text.materials.append(material(colour, flat=True))
    added = bpy.data.objects.new(words, text)
    added.location, added.visible_shadow = (*place, 0), False
    scene.collection.objects.link(added)
    return added
