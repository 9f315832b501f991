"""Convert between points in the world and a viewport's pixels."""

from collections.abc import Callable

import numpy as np
from bpy.types import Context

from ..solver.arrays import Floats, unit

# Seen more nearly edge-on than this sine, a plane would turn a pixel into a leap.
_GRAZING = 0.1


def projection(context: Context) -> Callable[[Floats], Floats]:
    """Return a function that takes world points to pixels, or to NaN if behind the eye."""
    matrix, half = _view(context)

    def project(points: Floats) -> Floats:
        clip = points @ matrix[:, :3].T + matrix[:, 3]
        depth = np.where(clip[..., 3:] > 1e-9, clip[..., 3:], np.nan)
        return (clip[..., :2] / depth + 1) * half

    return project


class Pointer:
    """Turns the mouse's pixel into a point in the world, while it drags a joint from `start`.

    That point lies in the plane of a planar framework, and otherwise in the plane of the screen.
    """

    def __init__(self, context: Context, start: Floats, axes: Floats, pixel: Floats) -> None:
        self._matrix, self._half = _view(context)
        self._start = start
        on_screen = projection(context)(start)
        self._grip = on_screen - pixel
        self._plane = np.array(context.region_data.view_matrix, float)[:2, :3]
        sight = unit(np.cross(*self._sight(on_screen)[:, :3]))
        if len(axes) == 2 and abs(unit(np.cross(*axes)) @ sight) > _GRAZING:
            self._plane = axes

    def target(self, pixel: Floats) -> Floats:
        sight = self._sight(pixel + self._grip)
        offsets = sight[:, :3] @ self._start + sight[:, 3]
        along = np.linalg.lstsq(sight[:, :3] @ self._plane.T, -offsets, rcond=None)[0]
        return self._start + along @ self._plane

    def _sight(self, pixel: Floats) -> Floats:
        """Return two planes that meet in the line of sight through this pixel."""
        return self._matrix[:2] - np.outer(pixel / self._half - 1, self._matrix[3])


def _view(context: Context) -> tuple[Floats, Floats]:
    size = np.array([context.region.width, context.region.height])
    return np.array(context.region_data.perspective_matrix, float), size / 2
