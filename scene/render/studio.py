"""This module sets up a camera, a light and render settings, and gives the user's own back."""

from contextlib import suppress
from functools import reduce
from math import radians
from typing import Any

import bpy
import numpy as np
from bpy.types import Object, Scene
from mathutils import Euler, Matrix

from ...solver.arrays import Floats, unit
from ..objects.attachments import ROLE, discard
from ..objects.materials import sky

PAPER = "#fafaf7"
_BEFORE = "saddleflex_before_dressing"
_SETTINGS = {
    "render.engine": "CYCLES",  # the one engine that needs neither a display nor a GPU
    "render.dither_intensity": 0.0,
    "render.use_persistent_data": True,
    "view_settings.look": "None",
    "view_settings.view_transform": "Standard",
    "cycles.samples": 24,
    "cycles.max_bounces": 1,
    "cycles.use_denoising": False,
    "cycles.filter_width": 1.2,
}
_LENS, _SENSOR = 70.0, 36.0


def view_axes(points: Floats, normal: Floats | None) -> Floats:
    """Return the camera's right, up and backward directions, as rows.

    The camera faces a plane squarely, and looks at anything else from above and to one side.
    """
    if normal is None:
        centred = points - points.mean(axis=0)
        thinnest = np.linalg.eigh(centred.T @ centred)[1][:, 0]
        turns = np.radians(np.arange(-150, 30, 30) + 10)
        views = unit(np.column_stack([np.cos(turns), np.sin(turns), np.full(len(turns), 0.5)]))
        normal = views[np.argmax(np.abs(views @ thinnest))]  # hides the least
    back = normal * (np.sign(normal @ [1e-4, -1e-2, 1]) or 1)
    right = unit(np.cross([0, 1, 0] if back[2] > 0.999 else [0, 0, 1], back))
    return np.array([right, np.cross(back, right), back])


def fit_picture(scene: Scene, extent: Floats, pixels: int) -> None:
    """Shape the picture like this width and height, in the even numbers that video demands."""
    shape = np.maximum(extent / extent.max(), 0.4)
    render = scene.render
    render.resolution_x, render.resolution_y = (2 * round(n) for n in shape * pixels / 2)


def set_up_studio(scene: Scene, points: Floats, normal: Floats | None, margin: float) -> None:
    """Light and frame these points with a margin. The user's cameras and lights stay."""
    if scene.get(_BEFORE) is None:
        before = {path: getattr(*_setting(scene, path)) for path in ("camera", "world", *_SETTINGS)}
        scene[_BEFORE] = {path: value for path, value in before.items() if value is not None}
    for path, value in _SETTINGS.items():
        setattr(*_setting(scene, path), value)
    scene.world = sky(PAPER)

    axes = view_axes(points, normal)
    facing = Matrix(axes.T.tolist())
    camera = _fixture(scene, "Camera") or _add(scene, "Camera", bpy.data.cameras.new("Camera"))
    place = _frame(scene, camera.data, points @ axes.T, margin, flat=normal is not None) @ axes
    camera.location, camera.rotation_euler = place.tolist(), facing.to_euler()
    scene.camera = camera

    sun: Any = _fixture(scene, "Sun") or _add(scene, "Sun", bpy.data.lights.new("Sun", "SUN"))
    sun.data.energy, sun.data.angle = 2.2, radians(20)
    # Far behind the camera, or the line that shows its direction would cross the view.
    sun.location = (place + 10 * np.ptp(points, axis=0).max() * (axes[2] + axes[1])).tolist()
    sun.rotation_euler = (facing @ Euler((radians(-30), radians(-30), 0)).to_matrix()).to_euler()


def remove_studio(scene: Scene) -> None:
    """Give back the camera, the world and each setting, unless the user has since changed it."""
    before = dict(scene.get(_BEFORE, {}))
    ours = {"camera": _fixture(scene, "Camera"), "world": sky(PAPER), **_SETTINGS}
    for path, value in reversed(ours.items() if before else {}.items()):
        now = getattr(*_setting(scene, path))
        if np.isclose(now, value) if isinstance(value, float) else now == value:
            _give_back(scene, path, before.get(path))
    scene.pop(_BEFORE, None)
    for role in ("Camera", "Sun"):
        if fixture := _fixture(scene, role):
            discard(fixture)
    if not sky(PAPER).users:
        bpy.data.worlds.remove(sky(PAPER))


def _give_back(scene: Scene, path: str, value: Any) -> None:
    """Restore a setting, which may be from a Blender with other engines or names for them."""
    eevee = ("BLENDER_EEVEE", "BLENDER_EEVEE_NEXT")
    for choice in eevee if value in eevee else (value,):
        with suppress(TypeError):
            setattr(*_setting(scene, path), choice)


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
        place = np.append((low + high)[:2] / 2, high[2] + size)
    else:
        lens.type, lens.lens, lens.sensor_width = "PERSP", _LENS, _SENSOR
        slopes = shape * _SENSOR / 2 / _LENS
        # Slide each side of the view's pyramid in until it touches a point.
        upper = (seen[:, :2] + slopes * seen[:, 2:]).max(axis=0) + margin
        lower = (seen[:, :2] - slopes * seen[:, 2:]).min(axis=0) - margin
        place = np.append((upper + lower) / 2, ((upper - lower) / (2 * slopes)).max())
    lens.clip_start, lens.clip_end, lens.display_size = size / 100, 100 * size, size / 5
    return place


def _setting(scene: Scene, path: str) -> tuple[Any, str]:
    *owners, name = path.split(".")
    return reduce(getattr, owners, scene), name


def _fixture(scene: Scene, role: str) -> Object | None:
    return next((obj for obj in scene.objects if obj.get(ROLE) == role), None)


def _add(scene: Scene, role: str, data: Any) -> Object:
    added = bpy.data.objects.new(f"Saddleflex {role}", data)
    added[ROLE] = role
    scene.collection.objects.link(added)
    return added
