"""Show copies of a periodic cell around it.

They are made by Geometry Nodes, so they play without the add-on. The nodes read the lattice off
the mesh as it is shown: each step runs from a joint to its image.
"""

from typing import Any

import bpy
import numpy as np
from bpy.types import Object, Scene

from ...solver.arrays import Floats, Ints, in_space
from ..mesh.drawing import Drawing
from ..mesh.reading import drawing_or_none, object_stretch
from ..schema.saved import saved
from .attachments import attach, attached, cancel_scale, discard
from .nodes import NodeBuilder, set_tree
from .ownership import own_data
from .tubes import TUBES, follow_tiles

TILES = "Tiles"


def update_tiles(obj: Object, scene: Scene) -> None:
    show_tiles(obj, drawing_or_none(obj, scene))


def show_tiles(obj: Object, drawing: Drawing | None) -> None:
    """Bring the tiles into line with the drawing and the tile count. None removes them."""
    existing, side = attached(obj, TILES), saved(obj).tiles
    tiles = None
    if drawing and drawing.lattice is not None and side > 1:
        tiles = existing.pop() if existing else _add_tiles(obj)
        _fill(tiles, obj, drawing, drawing.lattice, side)
    for spare in existing:
        discard(spare)
    for tubes in attached(obj, TUBES):
        follow_tiles(tubes, tiles)


def tile_shifts(obj: Object, poses: Floats) -> Floats:
    """Return the offsets to the corner tiles, for each pose of the mesh's vertices in the world."""
    drawing = drawing_or_none(obj, obj.users_scene[0]) if attached(obj, TILES) else None
    if drawing is None or drawing.lattice is None or poses.shape[1] != len(drawing.positions):
        return np.zeros((len(poses), 1, 3))
    lattice, side = drawing.lattice @ np.array(obj.matrix_world)[:3, :3].T, saved(obj).tiles
    corners = _block(2, len(lattice)) * (side - 1) - (side - 1) // 2
    return np.array([corners @ drawing.images.fitted(pose, lattice) for pose in poses])


def _block(side: int, dimension: int) -> Ints:
    return np.indices((side,) * dimension).reshape(dimension, -1).T - (side - 1) // 2


def _add_tiles(obj: Object) -> Object:
    tiles = attach(obj, TILES, bpy.data.meshes.new(f"{obj.name} {TILES}"))
    tiles.hide_select = True
    return tiles


def _fill(tiles: Any, source: Object, drawing: Drawing, lattice: Floats, side: int) -> None:
    """Build the tiles' node tree, and give the tiles' mesh one vertex for each cell.

    A vertex's coordinates say how many of each lattice step lead to its cell.
    """
    graph, images = NodeBuilder(f"{source.name} {TILES}"), drawing.images
    cell = graph.mesh_of(source)
    position = graph.output("GeometryNodeInputPosition", {})
    cells: list[Any] = []
    steps: list[Any] = []
    for image in images.vertices.tolist():
        if np.linalg.matrix_rank([*cells, images.cells[image]]) > len(cells):
            cells.append(images.cells[image])
            ends = (graph.sample(cell, position, n) for n in (image, int(images.sources[image])))
            steps.append(graph.vectors("SUBTRACT", *ends))
    # No bar reaches along these, so nothing deforms them.
    for axis, vector in zip(np.eye(len(lattice)), lattice @ object_stretch(source).T, strict=True):
        if np.linalg.matrix_rank([*cells, axis]) > len(cells):
            cells.append(axis)
            steps.append(vector.tolist())

    shift: Any = (0.0, 0.0, 0.0)
    counts = graph.node("ShaderNodeSeparateXYZ", {0: position}).outputs
    for count, step in zip(counts, steps, strict=False):
        shift = graph.vectors("MULTIPLY_ADD", step, count, shift)
    own = graph.output("NodeGroupInput", {})
    points = graph.output("GeometryNodeSetPosition", {0: own, "Position": shift})
    copies = graph.output("GeometryNodeInstanceOnPoints", {0: points, "Instance": cell})
    graph.node("NodeGroupOutput", {0: graph.output("GeometryNodeRealizeInstances", {0: copies})})

    block = _block(side, len(lattice))
    others = block[block.any(axis=1)] @ np.linalg.inv(cells)
    own_data(tiles).clear_geometry()
    tiles.data.from_pydata(in_space(others).tolist(), [], [])
    set_tree(tiles, TILES, graph.tree)
    cancel_scale(tiles)
