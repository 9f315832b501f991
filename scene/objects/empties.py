"""An animated empty for each joint and bar, to parent artwork to."""

from collections import defaultdict

from bpy.types import Object

from ..animation.curves import hold_still
from ..animation.playback import loops
from ..animation.tracks import bar_tracks, joint_tracks, plane_normal
from ..mesh.drawing import Drawing
from ..mesh.reading import object_stretch
from .attachments import attach, attached, discard
from .ownership import ROLE
from .rig import follower_keyframes, parent_to_bones, parent_to_framework

_JOINT, _BAR = "Joint ", "Bar "


def empties_of(obj: Object) -> list[Object]:
    return attached(obj, (_JOINT, _BAR))


def write_empties(obj: Object, drawing: Drawing) -> None:
    """Key the empties to the bake, adding those that are missing and keeping their children."""
    framework, stretch = drawing.framework, object_stretch(obj)
    keyframes, loop = follower_keyframes(obj), loops(obj)
    existing = defaultdict(list)
    for empty in empties_of(obj):
        existing[empty[ROLE]].append(empty)
    roles = [_JOINT + name for name in framework.names]
    roles += [_BAR + framework.bar_label(bar) for bar in range(len(framework.bars))]
    bars = bar_tracks(drawing, keyframes, plane_normal(drawing, stretch))
    size = 0.1 * framework.lengths.mean() * drawing.unit_size
    tracks, followers = [*joint_tracks(drawing, keyframes), *bars], []
    held = [*drawing.vertices[:, None], *drawing.ends]
    for role, track, vertices in zip(roles, tracks, held, strict=True):
        for empty in existing.pop(role, None) or [_add_empty(obj, role, size)]:
            track.apply(empty, loop=loop)
            followers.append((empty, vertices))
    parent_to_bones(obj, drawing, followers)
    for orphans in existing.values():
        for empty in orphans:
            if empty.children:
                parent_to_framework(obj, empty)
                hold_still(empty)
            else:
                discard(empty)


def _add_empty(obj: Object, role: str, size: float) -> Object:
    empty = attach(obj, role)
    empty.empty_display_type = "SPHERE" if role.startswith(_JOINT) else "ARROWS"
    empty.empty_display_size = size
    return empty
