"""This module shows copies of a periodic cell around it.

They are made by Geometry Nodes, so they play without the add-on. The nodes read the lattice off
the mesh as it is shown: each step runs from a joint to its image.
"""

from typing import Any

import bpy
import numpy as np
from bpy.types import Object, Scene

from ...solver.arrays import Floats, Ints, in_space
from ...solver.errors import InputError
from ..mesh.drawing import Drawing
from ..mesh.reading import object_stretch, read_drawing
from ..schema.saved import saved
from .attachments import attach, attached, cancel_scale, discard
from .nodes import NodeBuilder
from .tubes import TUBES, follow_tiles

TILES = "Tiles"


def update_tiles(obj: Object, scene: Scene) -> None:
    try:
        drawing = read_drawing(obj, scene)
    except InputError:
        drawing = None  # a setting cannot report; the panel shows the same error
    show_tiles(obj, drawing)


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
    shifts = np.zeros((len(poses), 1, 3))
    if not attached(obj, TILES):
        return shifts
    try:
        drawing = read_drawing(obj, obj.users_scene[0])
    except InputError:
        return shifts
    if drawing.lattice is None or poses.shape[1] != len(drawing.positions):
        return shifts
    lattice, side = drawing.lattice @ np.array(obj.matrix_world)[:3, :3].T, saved(obj).tiles
    corners = _block(2, len(lattice)) * (side - 1) - (side - 1) // 2
    return np.array([corners @ drawing.images.fitted(pose, lattice) for pose in poses])


def _block(side: int, dimension: int) -> Ints:
    return np.indices((side,) * dimension).reshape(dimension, -1).T - (side - 1) // 2


def _add_tiles(obj: Object) -> Object:
    tiles = attach(obj, TILES, bpy.data.meshes.new(f"{obj.name} {TILES}"))
    tiles.modifiers.new(TILES, "NODES")
    tiles.hide_select = True
    return tiles


def _fill(tiles: Any, source: Object, drawing: Drawing, lattice: Floats, side: int) -> None:
    """Build the tiles' node tree, and give the tiles' mesh one vertex for each cell.

    A vertex's coordinates say how many of each lattice step lead to its cell.
    """
    graph, images = NodeBuilder(f"{source.name} {TILES}"), drawing.images
    cell = graph.mesh_of(source)
    position = graph.output("GeometryNodeInputPosition", {})

    def place(vertex: int) -> Any:
        inputs = {0: cell, "Value": position, "Index": int(vertex)}
        return graph.output("GeometryNodeSampleIndex", inputs, data_type="FLOAT_VECTOR")

    cells: list[Any] = []
    steps: list[Any] = []
    for image in images.vertices:
        if np.linalg.matrix_rank([*cells, images.cells[image]]) > len(cells):
            cells.append(images.cells[image])
            steps.append(graph.vectors("SUBTRACT", place(image), place(images.sources[image])))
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
    tiles.data.clear_geometry()
    tiles.data.from_pydata(in_space(others).tolist(), [], [])
    modifier = tiles.modifiers.get(TILES) or tiles.modifiers.new(TILES, "NODES")
    old, modifier.node_group = modifier.node_group, graph.tree
    if old and not old.users:
        bpy.data.node_groups.remove(old)
    cancel_scale(tiles)
