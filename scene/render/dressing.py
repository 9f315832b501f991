"""Dress and Undress: make a framework ready to render, and undo that."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import bpy
import numpy as np
from bpy.types import Object, Scene

from ...solver.arrays import Floats, transformed
from ...solver.errors import InputError
from ..display_geometry import planar, spatial
from ..display_geometry.drawn_mechanism import DrawnMechanism
from ..display_geometry.dressing_objects import (
    add_dressing,
    attachment_matrix,
    drawn_mechanism_of,
    facing_normal,
    is_dressed,
    remove_dressing,
)
from ..display_geometry.looks import LOOKS
from ..mesh.drawing import Drawing
from ..mesh.elements import coordinates
from ..mesh.reading import read_drawing
from ..objects.attachments import attached
from ..objects.kit_motion import kit_objects
from ..objects.landscape import LANDSCAPE
from ..objects.ownership import ROLE
from ..objects.tiling import show_tiles, tile_shifts
from ..objects.tubes import TUBES
from ..schema.libraries import is_local
from ..schema.saved import writable
from .settings import check_engine
from .studio import KIT_LEAN, LEAN, fit_picture, remove_studio, set_up_studio, view_axes

_UP = np.array([0, 0, 1.0])
# The picture's margin is this many radii of a tube, which a link reaches beyond its joints,
# and this share of the picture.
_OVERHANG, _MARGIN = 2.5, 0.05


def dress(
    obj: Object, scene: Scene, drawing: Drawing, look: str, pixels: int | None = None
) -> None:
    """Dress the framework, and point a camera at all dressed frameworks and landscapes.

    They all take this look, except those of a library. If `pixels` is given, the picture is also
    shaped to fit them, with that as its longer side.
    """
    check_engine()
    mechanisms = {obj: drawn_mechanism_of(obj, drawing)}
    for other in (each for each in _dressed_in(scene) if each != obj):
        with suppress(InputError):  # one that cannot be read keeps its dressing
            mechanisms[other] = drawn_mechanism_of(other, read_drawing(other, scene))
    editable = {
        each: drawn for each, drawn in mechanisms.items() if each == obj or _is_editable(each)
    }
    for each, drawn in editable.items():
        show_tiles(each, drawn.drawing)
    normal = facing_normal(obj, drawing)
    up = _UP if normal is None else normal
    reached = {each: _reached(each, drawn) for each, drawn in mechanisms.items()}
    lowest = {each: (points @ up).min() for each, points in reached.items()}
    floor = min(lowest[each] - _clearance(each, mechanisms[each]) for each in mechanisms)
    for each, drawn in editable.items():
        add_dressing(each, drawn, look, floor if normal is None else reached[each][:, 2].min())
    for each in editable:  # only now, when the setting's callback finds nothing left to do
        writable(each).look = look

    shapes = [_shown(child) for each in mechanisms for child in attached(each, TUBES)]
    # Brackets and posts are sunk a little into the ground, which must not give way to them.
    shapes = [shape + np.outer(np.maximum(floor - shape @ up, 0), up) for shape in shapes]
    shapes += [_shown(piece) for each in mechanisms for piece in kit_objects(each)]
    if normal is not None:  # each joint may carry a stack as high as the highest
        top = max((shape @ up).max(initial=floor) for shape in shapes)
        shapes += [points + np.outer(top - points @ up, up) for points in reached.values()]
    points = np.concatenate([*reached.values(), *shapes, *_landscape_corners(scene)])
    lean = KIT_LEAN if kit_objects(obj) else 0.0 if LOOKS[look].ink else LEAN
    axes = view_axes(np.concatenate(list(reached.values())), normal, lean)
    extent = np.ptp(points @ axes[:2].T, axis=0)
    margin = _OVERHANG * mechanisms[obj].radius + _MARGIN * extent.max()
    if pixels:
        fit_picture(scene, extent + 2 * margin, pixels)
    middle = reached[obj].mean(axis=0)
    points = np.vstack([points, middle + (floor - middle @ up) * up])
    set_up_studio(scene, points, axes, up, margin, LOOKS[look])


def undress(obj: Object, scene: Scene) -> None:
    remove_dressing(obj)
    if not any(map(_is_editable, _dressed_in(scene))):
        remove_studio(scene)


def _dressed_in(scene: Scene) -> list[Object]:
    parents = {obj.parent for obj in scene.objects if obj.get(ROLE) == TUBES}
    return [obj for obj in scene.objects if obj in parents and is_dressed(obj)]


def _is_editable(obj: Object) -> bool:
    return is_local(obj) and is_local(obj.data)


def _clearance(obj: Object, drawn: DrawnMechanism) -> float:
    """Return how far below the lowest joint the ground must be."""
    if drawn.drawing.framework.dimension == 3:
        return spatial.CLEARANCE * drawn.radius
    return 0.0 if kit_objects(obj) else planar.CLEARANCE * drawn.radius


def _landscape_corners(scene: Scene) -> Iterator[Floats]:
    for obj in scene.objects:
        if obj.get(ROLE) == LANDSCAPE and not obj.hide_render:
            yield transformed(np.array(obj.bound_box), obj.matrix_world)


def _reached(obj: Object, drawn: DrawnMechanism) -> Floats:
    """Return every world position that the joints reach, in every tile."""
    poses = transformed(drawn.poses, attachment_matrix(obj))
    return (poses[:, None, drawn.vertices] + tile_shifts(obj, poses)[:, :, None]).reshape(-1, 3)


def _shown(obj: Object) -> Floats:
    """Return the world positions of an object's vertices, as they are on show."""
    shown: Any = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    return transformed(coordinates(shown.data.vertices), shown.matrix_world)
