"""Choose a dressed scene's render settings, and give the user's own back."""

from contextlib import suppress
from functools import reduce
from typing import Any

import bpy
import numpy as np
from bpy.types import Object, Scene, World

from ...solver.errors import InputError

# On the scene: each setting as the user had it, and as Dress left it.
_BEFORE, _DRESSED = "saddleflex_before_dressing", "saddleflex_as_dressed"
_ENGINE, _DENOISE = "render.engine", "cycles.use_denoising"
_VIEW = "view_settings.view_transform"
# The first release set these too, and kept no record of that. In this order they can be undone.
_AS_FIRST_RELEASED = {
    _ENGINE: "CYCLES",
    "render.dither_intensity": 0.0,
    "render.use_persistent_data": True,
    "view_settings.look": "None",
    _VIEW: "Standard",
    "cycles.samples": 24,
    "cycles.max_bounces": 1,
    _DENOISE: False,
    "cycles.filter_width": 1.2,
}
_SETTINGS = {
    **_AS_FIRST_RELEASED,
    "cycles.samples": 16,
    "cycles.use_light_tree": False,
    # The denoiser's best settings would take longer than the picture, to no visible gain.
    "cycles.denoising_prefilter": "FAST",
    "cycles.denoising_quality": "BALANCED",
}
_CHOICES = {
    # A view that shows colours as they are has another name in each colour configuration.
    "Standard": ("Standard", "Un-tone-mapped", "Video (colorimetric)"),
    **dict.fromkeys(eevee := ("BLENDER_EEVEE", "BLENDER_EEVEE_NEXT"), eevee),
}


def check_engine() -> None:
    """Raise an `InputError` if there is no display, and no Cycles to render without one."""
    if bpy.app.background and "cycles" not in bpy.context.preferences.addons:
        raise InputError(
            "Rendering without a display needs Cycles, which is switched off.",
            "Switch on Cycles Render Engine under Preferences > Add-ons, or start Blender with "
            "--addons cycles.",
        )


def apply_settings(scene: Scene, camera: Object, world: World, *, denoise: bool) -> None:
    before, dressed = dict(scene.get(_BEFORE, {})), {}
    if scene.get(_BEFORE) is None:
        before = {path: own for path in ("camera", "world") if (own := getattr(scene, path))}
    # Some builds of Blender have no denoiser.
    wanted = {**_SETTINGS, _DENOISE: denoise and bool(_get(scene, "cycles.denoiser"))}
    if not bpy.app.background:
        del wanted[_ENGINE]
    for path, value in wanted.items():
        if (now := _get(scene, path)) is None:
            continue
        before.setdefault(path, now)
        _set(scene, path, value)
        dressed[path] = _get(scene, path)
    scene[_DRESSED] = {**_as_dressed(scene), **dressed}
    scene[_BEFORE], scene.camera, scene.world = before, camera, world


def restore_settings(scene: Scene, camera: Object | None, *, world: bool) -> None:
    """Give back each setting that the user has not since changed.

    `camera` is the one that Dress added, and `world` says whether the world is still its own.
    """
    if scene.get(_BEFORE) is None:
        return
    before, dressed = dict(scene[_BEFORE]), _as_dressed(scene)
    for path in (path for path in reversed(_SETTINGS) if path in dressed and path in before):
        now, value = _get(scene, path), dressed[path]
        if np.isclose(now, value) if isinstance(now, float) else now == value:
            _set(scene, path, before[path])
    if scene.camera == camera:
        scene.camera = before.get("camera")
    if world:
        scene.world = before.get("world")
    for record in (_BEFORE, _DRESSED):
        scene.pop(record, None)


def _as_dressed(scene: Scene) -> dict[str, Any]:
    return dict(scene.get(_DRESSED, {} if scene.get(_BEFORE) is None else _AS_FIRST_RELEASED))


def _get(scene: Scene, path: str) -> Any:
    """Return a setting, or None if it belongs to an engine that is switched off."""
    return reduce(lambda owner, name: getattr(owner, name, None), path.split("."), scene)


def _set(scene: Scene, path: str, value: Any) -> None:
    """Change a setting if this Blender has that value, under any of its names."""
    owner, name = path.rsplit(".", 1)
    for choice in _CHOICES.get(value, (value,)):
        with suppress(TypeError):
            setattr(_get(scene, owner), name, choice)
            return
