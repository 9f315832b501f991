"""The README's animation: a leg that is fitted to two gaits, shown on each of its branches."""

from pathlib import Path
from typing import Any

import bpy
import numpy as np

import saddleflex
from demo_scenes import LOOK, add_text, frame_points, ops
from saddleflex.scene.mesh.building import add_framework
from saddleflex.scene.render.studio import LEAN

FRAMES = 40
_GAITS = {"walk": "It walks", "high-step": "It steps high"}
_SECONDS = 600  # time enough to stop by itself, so that the picture repeats
_GAP, _CAPTION_HEIGHT = 30.0, 22.0  # millimetres


def stage_gaits(scene: Any) -> None:
    """Put two copies of the leg side by side, each playing one turn of its crank."""
    examples = Path(saddleflex.__file__).parent / "examples"
    first, second = (examples / f"{gait}.csv" for gait in _GAITS)
    leg = saddleflex.fit(first, second, leg=True, seconds=_SECONDS)
    branches = saddleflex.trace(leg.framework, drive=leg.drive).branches
    swept = np.concatenate([branch.frames for branch in branches]).reshape(-1, 2)
    low, high = swept.min(axis=0), swept.max(axis=0)
    stride = high[0] - low[0] + _GAP
    scene.unit_settings.scale_length = 0.001
    for column, (caption, branch) in enumerate(zip(_GAITS.values(), leg.branches, strict=True)):
        obj: Any = add_framework(bpy.context, leg.framework, caption)
        obj.location.x, obj.data.saddleflex.overlay.paths = column * stride, leg.joint
        motion = obj.data.saddleflex.motion
        motion.drive, motion.frames = "-".join(leg.drive), FRAMES + 1
        motion.range_start, motion.range_end = branch / 2, (branch + 1) / 2
        ops.bake()
        ops.dress()
        place = (low[0] + high[0]) / 2 + column * stride, low[1] - 2 * _CAPTION_HEIGHT
        add_text(scene, caption, place, _CAPTION_HEIGHT, LOOK.branches[branch])
    floor = min(obj.location.z for obj in scene.objects)
    left, right = low[0] - _GAP / 2, high[0] + stride + _GAP
    corners = [[left, low[1] - 2.2 * _CAPTION_HEIGHT, floor], [right, high[1], floor]]
    frame_points(scene, np.array(corners), LEAN, 720)
