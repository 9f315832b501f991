"""One mesh of many rigid shapes, each bound to vertices of a framework. This needs no `bpy`.

Every shape is a stack of rings. Arrays have a row for each shape, so that thousands are made at
once. `node_trees.deform_tree` moves the mesh as its `Binding` says.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...solver.arrays import TINY, Floats, Ints, norms
from ..objects.materials import Colour

# In place of a vertex. As an anchor it is the origin, and in a frame it means "does not turn".
NOWHERE = -1
# Tubes in space take their roll from this direction, along which nobody draws a bar.
_ASKEW = np.array([0.3122, 0.1743, 0.9339])
_GOLDEN = (5**0.5 - 1) / 2


class Binding(NamedTuple):
    """How each point follows the framework: at its anchor vertex, plus `local`, plus `lift`.

    frames: three vertices that give the axes of `local`. X runs from the first to the second, and
        Y points towards the third, or lies across the mesh's `upright` if there is no third.
    """

    anchors: Ints
    frames: Ints
    local: Floats
    lift: Floats


class Faces(NamedTuple):
    """Faces of one colour, with a row of point numbers for each."""

    corners: Ints
    colour: Colour


class BoundMesh:
    """Collects shapes, given as they lie when the framework's vertices are at `rest`.

    normal: that of a planar framework, or None in space.
    sides: how many sides a circle has. It is even.
    """

    def __init__(self, rest: Floats, normal: Floats | None, sides: int) -> None:
        self.rest, self.sides = np.concatenate([rest, np.zeros((1, 3))]), sides
        self.planar, self.upright = normal is not None, _ASKEW if normal is None else normal
        self.faces: list[Faces] = []
        self._jittered = 0
        self._points, self._held = [np.zeros((0, 3))], [np.zeros((0, 4), int)]

    @property
    def points(self) -> Floats:
        return np.concatenate(self._points)

    def jitter(self, count: int) -> Floats:
        """Return the next numbers of the golden-ratio sequence in 0..1, which all differ.

        Faces that coincide, as they do in a singular configuration, would shade each other black.
        """
        self._jittered += count
        return np.arange(self._jittered - count, self._jittered) * _GOLDEN % 1

    def loft(self, rings: Floats, anchors: Ints, frames: Ints, colours: Sequence[Colour]) -> None:
        """Add closed shapes, from points by shape, ring and place in the ring.

        `anchors` broadcast to those points, and `frames` has a row for each shape. `colours` are
        for the first cap, each band between rings, and the last cap.
        """
        if not rings.size:
            return
        shape = rings.shape[:-1]
        numbers = sum(map(len, self._points)) + np.arange(np.prod(shape)).reshape(shape)
        held = np.empty((*shape, 4), int)
        held[..., 0], held[..., 1:] = anchors, np.reshape(frames, (-1, 1, 1, 3))
        self._points.append(rings.reshape(-1, 3))
        self._held.append(held.reshape(-1, 4))
        onward = np.roll(numbers, -1, axis=2)
        bands = np.stack([numbers[:, :-1], onward[:, :-1], onward[:, 1:], numbers[:, 1:]], axis=-1)
        faces = [numbers[:, 0, ::-1], *(band.reshape(-1, 4) for band in bands.swapaxes(0, 1))]
        self.faces += [Faces(*pair) for pair in zip([*faces, numbers[:, -1]], colours, strict=True)]

    def lathe(
        self,
        centres: Floats,
        radii: Floats,
        anchors: Ints,
        colours: Sequence[Colour],
        frames: Ints | None = None,
    ) -> None:
        """Add round shapes. `centres`, `radii` and `anchors` are by shape and ring."""
        axes = direction(centres[:, -1] - centres[:, 0])
        across = direction(np.cross(axes, np.eye(3)[np.abs(axes).argmin(axis=1)]))
        angles = np.linspace(0, 2 * np.pi, self.sides, endpoint=False)[:, None]
        circle = np.cos(angles) * across[:, None] + np.sin(angles) * np.cross(axes, across)[:, None]
        rings = centres[:, :, None] + radii[..., None, None] * circle[:, None]
        frames = np.full((len(centres), 3), NOWHERE) if frames is None else frames
        self.loft(rings, anchors[..., None], frames, colours)

    def binding(self) -> Binding:
        held = np.concatenate(self._held)
        anchors, frames = held[:, 0], held[:, 1:]
        tails, heads, thirds = self.rest[frames.T]
        along = direction(heads - tails)
        side = np.where(frames[:, 2:] == NOWHERE, np.cross(self.upright, along), thirds - tails)
        across = direction(np.cross(along, side))
        axes = np.stack([along, np.cross(across, along), across], axis=1)
        offsets = self.points - self.rest[anchors]
        local = np.einsum("nij,nj->ni", axes, offsets)
        if self.planar:  # a plate keeps its height, even in an assembly that mirrors it
            local[:, 2] = 0
        return Binding(anchors, frames, local, offsets - np.einsum("nij,ni->nj", axes, local))


def direction(vectors: Floats) -> Floats:
    """Return unit vectors, and zero for zero, as Geometry Nodes do."""
    return vectors / (norms(vectors)[..., None] + TINY)


def bar_frames(ends: Ints) -> Ints:
    return np.column_stack([ends, np.full(len(ends), NOWHERE)])
