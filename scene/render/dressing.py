"""This module makes a framework ready to render, and undoes that."""

from collections.abc import Iterator
from typing import Any

import bpy
import numpy as np
from bpy.types import Object, Scene

from ...solver.arrays import Floats
from ..animation.playback import baked_motion
from ..animation.tracks import plane_normal
from ..mesh.drawing import Drawing
from ..objects.attachments import ROLE, attached, discard
from ..objects.landscape import LANDSCAPE
from ..objects.materials import Colour
from ..objects.rig import followed_rig
from ..objects.tiling import show_tiles, tile_shifts
from ..objects.tubes import PIN, TUBES, Style, add_line, add_tubes, new_curve, tube_radius
from ..stored.course import stored_course, vertex_course
from .studio import fit_picture, remove_studio, set_up_studio, view_axes


def is_dressed(obj: Object) -> bool:
    return bool(attached(obj, TUBES))


def radius_for(drawing: Drawing) -> float:
    return tube_radius(drawing.framework.lengths * drawing.unit_size)


def dress(obj: Object, scene: Scene, drawing: Drawing, pixels: int | None = None) -> None:
    """Give the framework tubes, and point a camera at all dressed frameworks and landscapes.

    If `pixels` is given, the picture is also shaped to fit them, with that as its longer side.
    """
    for tubes in attached(obj, TUBES):
        discard(tubes)
    radius = radius_for(drawing)
    add_tubes(obj, radius, Style())
    show_tiles(obj, drawing)
    points = np.concatenate([*map(_places, _dressed_in(scene)), *_landscape_corners(scene)])
    normal = plane_normal(drawing, np.array(obj.matrix_world)[:3, :3])
    extent = np.ptp(points @ view_axes(points, normal)[:2].T, axis=0)
    margin = PIN * radius + 0.05 * extent.max()
    if pixels:
        fit_picture(scene, extent + 2 * margin, pixels)
    set_up_studio(scene, points, normal, margin)


def undress(obj: Object, scene: Scene) -> None:
    for tubes in attached(obj, TUBES):
        discard(tubes)
    if not _dressed_in(scene):
        remove_studio(scene)


def add_trails(scene: Scene, name: str, poses: Floats, radius: float, colour: Colour) -> Object:
    """Add a thin line along the path of each joint through these poses."""
    curve = new_curve(name)
    for path in poses.swapaxes(0, 1):
        add_line(curve, path, colour, radius)
    trails = bpy.data.objects.new(name, curve)
    scene.collection.objects.link(trails)
    return trails


def _dressed_in(scene: Scene) -> list[Object]:
    return [obj.parent for obj in scene.objects if obj.get(ROLE) == TUBES and obj.parent]


def _landscape_corners(scene: Scene) -> Iterator[Floats]:
    for obj in scene.objects:
        if obj.get(ROLE) == LANDSCAPE and not obj.hide_render:
            matrix = np.array(obj.matrix_world)
            yield np.array(obj.bound_box) @ matrix[:3, :3].T + matrix[:3, 3]


def _places(obj: Object) -> Floats:
    """Return every world position that the joints reach in the bake or have on show now."""
    shown: Any = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    matrix = np.array(shown.matrix_world)
    now = np.array([vertex.co for vertex in shown.data.vertices]).reshape(-1, 3)
    joints = np.unique([edge.vertices[:] for edge in shown.data.edges]).astype(int)
    ends = np.unique([edge.vertices[:] for edge in shown.original.data.edges]).astype(int)
    motion, now = baked_motion(obj, matrix).joints, now[None] @ matrix[:3, :3].T + matrix[:3, 3]
    if followed_rig(obj):  # which reaches the whole of each branch
        branches = vertex_course(obj, stored_course(obj), matrix[:3, :3]).branches
        motion = np.concatenate([branch.joints for branch in branches]) + matrix[:3, 3]
    return np.concatenate(
        [
            (poses[:, None, used] + tile_shifts(obj, poses)[:, :, None]).reshape(-1, 3)
            for poses, used in ((motion, ends), (now, joints))
        ]
    )
