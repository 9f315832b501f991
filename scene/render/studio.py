"""Set up a ground, a light and a camera, and take them away again."""

from collections import defaultdict
from itertools import product
from math import radians
from typing import Any

import bpy
import numpy as np
from bpy.types import Object, Scene
from mathutils import Matrix

from ...solver.arrays import Floats, transformed, unit
from ..animation.playback import may_travel
from ..display_geometry.dressing_objects import square_axes
from ..display_geometry.looks import Look
from ..objects.attachments import attached, discard
from ..objects.kit_motion import kit_objects
from ..objects.materials import ground_material, is_sky, remove_unused_materials, sky
from ..objects.ownership import (
    CAMERA,
    GROUND,
    ROLE,
    STUDIO,
    SUN,
    claim,
    drop_pointers,
    ensure_pointers,
    own_data,
    owned,
)
from ..objects.tiling import TILES
from ..objects.tubes import TUBES
from .settings import apply_settings, restore_settings

_LENS, _SENSOR = 70.0, 36.0
# How far the camera leans from the normal of a plane, so that layers show, or a kit's hardware.
LEAN, KIT_LEAN = radians(27), radians(42)
# The sun gives the ground this share of its light, and the sky gives the rest.
_SUNLIGHT, _SKY = 0.55, "#b3b3b3"
# The way to the sun: to the camera's left, away from it, and up from the ground.
_TO_SUN = unit(np.array([-0.42, 0.12, 0.9]))
# The ground is this many times as wide as the camera sees, and has so many squares across a motion.
_SPARE, _SQUARES = 1.6, 14
# A framework that travels is looked at on at most so many frames.
_MOST_FRAMES = 250


def view_axes(points: Floats, normal: Floats | None, lean: float) -> Floats:
    """Return the camera's right, up and backward directions, as rows.

    It faces a plane at the angle `lean`, and sees anything else from above and one side.
    """
    if normal is not None:
        right, up, _ = square_axes(normal)
        lean = lean if normal[2] > np.sin(LEAN) else -lean / 2  # a wall is seen from above
        back = np.cos(lean) * normal - np.sin(lean) * up
        return np.array([right, np.cross(back, right), back])
    centred = points - points.mean(axis=0)
    thinnest = np.linalg.eigh(centred.T @ centred)[1][:, 0]
    turns = np.radians(np.arange(-150, 30, 30) + 10)
    views = unit(np.column_stack([np.cos(turns), np.sin(turns), np.full(len(turns), 0.7)]))
    return square_axes(views[np.argmax(np.abs(views @ thinnest))])  # hides the least


def fit_picture(scene: Scene, extent: Floats, pixels: int) -> None:
    """Shape the picture like this width and height, in the even numbers that video demands."""
    shape = np.maximum(extent / extent.max(), 0.4)
    render = scene.render
    render.resolution_x, render.resolution_y = (2 * round(n) for n in shape * pixels / 2)


def set_up_studio(
    scene: Scene, points: Floats, axes: Floats, up: Floats, margin: float, look: Look
) -> None:
    """Frame these points along the view's `axes`, over a ground that lies under them along `up`.

    The view also takes in wherever a dressed framework is carried. The user's cameras and lights
    stay.
    """
    points = np.vstack([points, *_travelled(scene)])
    camera = _with_role(scene, CAMERA) or _add(scene, CAMERA, bpy.data.cameras.new(CAMERA))
    place = _frame(scene, own_data(camera), points @ axes.T, margin, flat=bool(look.ink)) @ axes
    camera.matrix_world = _matrix(axes, place)
    apply_settings(scene, camera, sky(_SKY), denoise=not look.ink)  # it would smudge a drawing

    level = np.array([axes[0], np.cross(up, axes[0]), up])
    size = float(np.ptp(points, axis=0).max())
    sun: Any = _with_role(scene, SUN) or _add(scene, SUN, bpy.data.lights.new(SUN, "SUN"))
    own_data(sun)
    sun.data.energy, sun.data.angle = np.pi * _SUNLIGHT / _TO_SUN[2], radians(22)
    sun.data.shadow_maximum_resolution = size / 2000  # EEVEE's is a millimetre, whatever the size
    if hasattr(sun.data, "cycles"):
        sun.data.cycles.use_multiple_importance_sampling = False  # quicker, and nothing is a mirror
    sun.matrix_world = _matrix(square_axes(_TO_SUN @ level), place + size * _TO_SUN @ level)
    _lay_ground(scene, camera, points, level, look)
    for fixture, layer in product((camera, sun), scene.view_layers):
        layer.update()
        fixture.hide_set(True, view_layer=layer)  # their outlines would lie over the framework
    remove_unused_materials()


def remove_studio(scene: Scene) -> None:
    restore_settings(scene, _with_role(scene, CAMERA), world=is_sky(scene.world))
    for role in STUDIO:
        if fixture := _with_role(scene, role):
            discard(fixture)
    drop_pointers(scene)
    remove_unused_materials()


def _travelled(scene: Scene) -> list[Floats]:
    """Return the corners, through the scene's frames, of the dressed frameworks that travel."""
    parents = {each.parent for each in scene.objects if each.get(ROLE) == TUBES}
    moving = [each for each in parents if each and may_travel(each)]
    if not moving:
        return []
    shown = {obj: [obj, *attached(obj, (TUBES, TILES)), *kit_objects(obj)] for obj in moving}
    now, subframe = scene.frame_current, scene.frame_subframe
    corners, places = defaultdict(list), defaultdict(set)
    for frame in np.unique(np.linspace(scene.frame_start, scene.frame_end, _MOST_FRAMES).round()):
        scene.frame_set(int(frame))
        graph = bpy.context.evaluated_depsgraph_get()
        for obj in moving:
            places[obj].add(np.array(obj.matrix_world).tobytes())
            for each in shown[obj]:
                seen: Any = each.evaluated_get(graph)
                if len(seen.data.vertices):
                    corners[obj].append(transformed(np.array(seen.bound_box), seen.matrix_world))
    scene.frame_set(now, subframe=subframe)
    return [box for obj in moving if len(places[obj]) > 1 for box in corners[obj]]


def _frame(scene: Scene, lens: Any, seen: Floats, margin: float, *, flat: bool) -> Floats:
    """Set the lens and return the camera's position. All points are along the camera's axes."""
    render = scene.render
    shape = np.array(
        [render.resolution_x * render.pixel_aspect_x, render.resolution_y * render.pixel_aspect_y]
    )
    shape = shape / shape.max()
    low, high = seen.min(axis=0) - margin, seen.max(axis=0) + margin
    size = float((high - low).max())
    if flat:
        lens.type, lens.ortho_scale = "ORTHO", ((high - low)[:2] / shape).max()
        # Far enough back that the lower edge of the view starts above the ground.
        place = np.append((low + high)[:2] / 2, high[2] + 2 * lens.ortho_scale)
    else:
        lens.type, lens.lens, lens.sensor_width = "PERSP", _LENS, _SENSOR
        slopes = shape * _SENSOR / 2 / _LENS
        # Slide each side of the view's pyramid in until it touches a point.
        upper = (seen[:, :2] + slopes * seen[:, 2:]).max(axis=0) + margin
        lower = (seen[:, :2] - slopes * seen[:, 2:]).min(axis=0) - margin
        place = np.append((upper + lower) / 2, ((upper - lower) / (2 * slopes)).max())
    lens.clip_start, lens.clip_end, lens.display_size = size / 20, 100 * size, size / 20
    return place


def _lay_ground(scene: Scene, camera: Any, points: Floats, level: Floats, look: Look) -> None:
    """Lay a ground through the lowest point, which fills the camera's view."""
    placed = points @ level.T
    centre = np.append((placed.min(axis=0) + placed.max(axis=0))[:2] / 2, placed[:, 2].min())
    matrix = np.array(camera.matrix_world)
    turn, eye = level @ matrix[:3, :3], level @ matrix[:3, 3] - centre
    corners = np.array(camera.data.view_frame(scene=scene)) @ turn.T
    rays = -turn[None, :, 2] if camera.data.type == "ORTHO" else corners
    met = eye + corners - rays * ((eye + corners)[:, 2:] / rays[:, 2:])
    reach = _SPARE * float(np.abs(met).max())

    square = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0.0]])
    faces, step = [reach * square], np.ptp(placed, axis=0).max() / _SQUARES
    for line in range(-int(reach / step), int(reach / step) + 1) if look.grid else ():
        strip = square * [step / (60 if line % 5 else 30), reach, 0] + [line * step, 0, step / 300]
        faces += [strip, strip[::-1, [1, 0, 2]] * [1, 1, 2]]
    mesh: Any = bpy.data.meshes.new(f"Saddleflex {GROUND}")
    numbers = np.arange(4 * len(faces)).reshape(-1, 4)
    mesh.from_pydata(np.concatenate(faces).tolist(), [], numbers.tolist())
    for colour in filter(None, (look.ground, look.grid)):
        mesh.materials.append(ground_material(colour, look.shadow))
    mesh.polygons.foreach_set("material_index", [0] + [1] * (len(faces) - 1))
    if old := _with_role(scene, GROUND):
        discard(old)
    ground = _add(scene, GROUND, mesh)
    ground.matrix_world = _matrix(level, centre @ level)
    ground.hide_select, ground.visible_shadow = True, False


def _matrix(axes: Floats, place: Floats) -> Matrix:
    return Matrix([*np.column_stack([axes.T, place]).tolist(), [0, 0, 0, 1]])


def _with_role(scene: Scene, role: str) -> Object | None:
    ensure_pointers(scene)
    return next((obj for obj in owned(scene) if obj[ROLE] == role), None)


def _add(scene: Scene, role: str, data: Any) -> Object:
    added = bpy.data.objects.new(f"Saddleflex {role}", data)
    claim(scene, added, role)
    scene.collection.objects.link(added)
    return added
