"""Frame what an operator has added, in the viewport that was clicked. A script has none."""

from math import radians
from typing import Any

import numpy as np
from bpy.types import Context
from mathutils import Euler

from ..solver.arrays import Floats

# Times its size. That leaves room for the sidebar, and in the plane for a crank's whole turn.
_FLAT_DISTANCE, _SPATIAL_DISTANCE = 3.2, 2.4
_FROM_ABOVE, _FROM_A_CORNER = (0.0, 0.0, 0.0), (radians(55), 0.0, radians(25))
_FILL = 0.85  # of the uncovered viewport, which leaves a margin for names and pins


def look_at(context: Context, points: Floats, *, planar: bool) -> None:
    if (view := _view_of(context)) is None:
        return
    view.view_location = (points.min(axis=0) + points.max(axis=0)) / 2
    distance = _FLAT_DISTANCE if planar else _SPATIAL_DISTANCE
    view.view_distance = distance * float(np.ptp(points, axis=0).max())
    view.view_rotation = Euler(_FROM_ABOVE if planar else _FROM_A_CORNER).to_quaternion()
    view.view_perspective = "ORTHO" if planar else "PERSP"


def keep_in_view(context: Context, points: Floats) -> None:
    """Pan and zoom out, if a point is off the viewport or under its toolbar or sidebar."""
    view = _view_of(context)
    if view is None or view.view_perspective == "CAMERA":
        return
    widths = {str(region.type): region.width for region in context.area.regions}
    overlap = context.preferences.system.use_region_overlap / widths["WINDOW"]
    # From here on, a length is in halves of the viewport's width or height.
    left, right = overlap * widths["TOOLS"], overlap * widths["UI"]
    middle, room = np.array([left - right, 0]), _FILL * np.array([1 - left - right, 1])
    halves = (view.view_distance if view.is_perspective else 1) / np.diag(view.window_matrix)[:2]
    axes = np.array(view.view_rotation.to_matrix()).T[:2]
    seen = (points - view.view_location) @ axes.T / halves
    if (np.abs(seen - middle) <= room).all():
        return
    zoom = max(1.0, float((np.ptp(seen, axis=0) / 2 / room).max()))
    centre = (seen.min(axis=0) + seen.max(axis=0)) / 2
    shift = (centre - zoom * middle) * halves - (points.mean(axis=0) - view.view_location) @ axes.T
    view.view_location = points.mean(axis=0) + shift @ axes
    view.view_distance *= zoom


def _view_of(context: Context) -> Any:
    space: Any = context.space_data
    return space.region_3d if space is not None and space.type == "VIEW_3D" else None
