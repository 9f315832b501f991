"""Find what else in the file would make a bake's bars look stretched."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Object, Scene

from ...solver.animation.keyframes import PROMISED_STRETCH
from ...solver.arrays import Floats, norms
from ...solver.wording import listing
from ..mesh.drawing import Drawing
from ..mesh.elements import coordinates
from ..mesh.placement import DISTANCE_ROUNDING
from .keys import own_keys
from .playback import baked_keyframes

_PROBES = 7
# A smaller error than this share of the shortest bar cannot be seen, and earns no warning.
_NOTICEABLE = 1e-3


def interference(obj: Object, scene: Scene, drawing: Drawing, *, retimed: bool) -> list[str]:
    """Return warnings about what Blender really shows at a few frames of the bake.

    If a rig has `retimed` the bake, its frames say nothing of where the joints should be.
    """
    keyframes, now = baked_keyframes(obj, np.eye(3)), scene.frame_current
    whole = np.flatnonzero(keyframes.frames % 1 == 0)
    probes = np.unique(whole[np.linspace(0, len(whole) - 1, _PROBES).astype(int)])
    bar = norms(np.subtract(*drawing.positions[drawing.ends.T])).min()
    stretched_time = scene.render.frame_map_old != scene.render.frame_map_new
    plays_as_keyed = obj.visible_get() and not stretched_time and not retimed
    keys, shapes, moved = set(), [], False
    for probe in probes:
        scene.frame_set(int(keyframes.frames[probe]) if len(whole) > 1 else now)
        keys |= {key.name for key in own_keys(obj) if key.value and not key.mute}
        shown: Any = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
        shapes.append(_shape_of(np.array(shown.matrix_world)[:3, :3], drawing))
        # A modifier that gives the bars a body has other vertices, and cannot be judged.
        if plays_as_keyed and len(shown.data.vertices) == len(drawing.positions):
            misses = coordinates(shown.data.vertices) - keyframes.joints[probe]
            moved |= norms(misses[drawing.vertices]).max() > _NOTICEABLE * bar
    scene.frame_set(now)
    warnings = []
    if keys:
        warnings.append(
            f"Shape key {listing(sorted(keys))} adds to the motion. Mute it to keep the bars true."
        )
    elif moved:
        names = listing(modifier.name for modifier in obj.modifiers if modifier.show_viewport)
        warnings.append(
            f"The modifier {names} moves the joints after the bake. Turn it off to see them true."
            if names
            else "The bake does not play in full. Check its action's influence and the NLA tracks."
        )
    if np.ptp(shapes, axis=0).max() > _NOTICEABLE:
        warnings.append("An uneven scale is animated, and stretches the bars. Keep it even.")
    farthest = np.abs(keyframes.joints[:, drawing.vertices]).max()
    if DISTANCE_ROUNDING * farthest > PROMISED_STRETCH * bar:
        warnings.append(
            "The mesh lies so far from its origin that rounding stretches the bars. "
            "Use Object > Set Origin > Origin to Geometry, and search again."
        )
    return warnings


def _shape_of(matrix: Floats, drawing: Drawing) -> Floats:
    """Return how the matrix distorts the framework's space, leaving out any even scale."""
    axes = drawing.to_mesh @ matrix.T
    gram = axes @ axes.T
    return gram / np.trace(gram) if gram.any() else np.eye(len(gram)) / len(gram)
