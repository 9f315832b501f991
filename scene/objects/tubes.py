"""Bare edges do not render, so this module makes tubes, balls and lines that have a thickness."""

from typing import Any, NamedTuple

import bpy
import numpy as np
from bpy.types import Object

from ...solver.arrays import Floats, in_space
from .attachments import attach
from .materials import Colour, material
from .nodes import Graph

TUBES = "Tubes"
_TILES_NODE = "Tiles"
# Radii, in those of a locked bar.
FREE_BAR, JOINT, PIN = 1.25, 2.3, 2.7


class Style(NamedTuple):
    bar: Colour = "#39424e"
    free_bar: Colour = "#e8590c"
    joint: Colour = "#aab2bc"
    pin: Colour = "#22272e"
    flat: bool = False


def tube_radius(lengths: Floats) -> float:
    """Return a radius that is slender beside most bars, and leaves the shortest bar in sight."""
    typical = float(np.median(lengths))
    return float(np.clip(0.1 * lengths.min(), 0.01 * typical, 0.03 * typical))


def add_tubes(source: Object, radius: float, style: Style) -> Object:
    """Add a child that follows `source` and its marks, and leaves it as it is."""
    graph = _Graph(f"{source.name} {TUBES}", radius)
    both = graph.node("GeometryNodeJoinGeometry", {0: graph.mesh_of(None, name=_TILES_NODE)})
    graph.tree.links.new(graph.mesh_of(source), both.inputs[0])
    mesh = both.outputs[0]
    free, locked = graph.separate(graph.bar_middles(mesh), graph.attribute("saddleflex_free"))
    joints, _ = graph.separate(mesh, graph.output("GeometryNodeInputMeshVertexNeighbors", {}))
    pinned, loose = graph.separate(joints, graph.attribute("saddleflex_pin"))
    for geometry, colour in (
        (graph.tubes(locked, 1.0), style.bar),
        (graph.tubes(free, FREE_BAR), style.free_bar),
        (graph.balls(loose, JOINT), style.joint),
        (graph.balls(pinned, PIN), style.pin),
    ):
        graph.show(geometry, material(colour, flat=style.flat))

    tubes: Any = attach(source, TUBES, bpy.data.meshes.new(graph.tree.name))
    tubes.modifiers.new(TUBES, "NODES").node_group = graph.tree
    tubes.hide_select = True  # a click should reach the framework inside
    return tubes


def follow_tiles(tubes: Any, tiles: Object | None) -> None:
    """Give tubes to these copies of a periodic cell as well."""
    for modifier in tubes.modifiers:
        tree = getattr(modifier, "node_group", None)
        if tree and (node := tree.nodes.get(_TILES_NODE)):
            node.inputs["Object"].default_value = tiles


class _Graph(Graph):
    def __init__(self, name: str, radius: float) -> None:
        super().__init__(name)
        sockets = self.tree.interface
        size: Any = sockets.new_socket("Radius", in_out="INPUT", socket_type="NodeSocketFloat")
        size.default_value, size.min_value = radius, 0.0
        self._radius = self.node("NodeGroupInput", {}).outputs["Radius"]
        self._shown = self.node("GeometryNodeJoinGeometry", {})
        self.node("NodeGroupOutput", {0: self._shown.outputs[0]})

    def attribute(self, name: str, kind: str = "INT") -> Any:
        return self.output("GeometryNodeInputNamedAttribute", {"Name": name}, data_type=kind)

    def separate(self, points: Any, chosen: Any) -> Any:
        """Return one socket with the chosen points, and one with the rest."""
        return self.node("GeometryNodeSeparateGeometry", {0: points, "Selection": chosen}).outputs

    def bar_middles(self, mesh: Any) -> Any:
        """Return a point for each edge, with the edge's vector in the attribute "span"."""
        ends = self.node("GeometryNodeInputMeshEdgeVertices", {}).outputs
        span = self.output("ShaderNodeVectorMath", {0: ends[3], 1: ends[2]}, operation="SUBTRACT")
        stored = {0: mesh, "Name": "span", "Value": span}
        mesh = self.output(
            "GeometryNodeStoreNamedAttribute", stored, data_type="FLOAT_VECTOR", domain="EDGE"
        )
        return self.output("GeometryNodeMeshToPoints", {0: mesh}, mode="EDGES")

    def tubes(self, middles: Any, size: float) -> Any:
        span = self.attribute("span", "FLOAT_VECTOR")
        length = self.node("ShaderNodeVectorMath", {0: span}, operation="LENGTH").outputs["Value"]
        # Equal tubes that coincide, as at a singular configuration, would shade each other black.
        step = self.math("MODULO", self.output("GeometryNodeInputIndex", {}), 13)
        radius = self.math(
            "MULTIPLY", self._radius, self.math("MULTIPLY_ADD", step, -0.008 * size, size)
        )
        shape = {"Vertices": 32, "Radius": 1, "Depth": 1}
        return self._copies(
            self.output("GeometryNodeMeshCylinder", shape, fill_type="NONE"),
            Points=middles,
            Rotation=self.output("FunctionNodeAlignRotationToVector", {"Vector": span}),
            Scale=self.output("ShaderNodeCombineXYZ", {0: radius, 1: radius, 2: length}),
        )

    def balls(self, points: Any, size: float) -> Any:
        ball = self.output("GeometryNodeMeshUVSphere", {"Radius": size})
        # Not a whole period, or some images would match the joint of the next tile exactly.
        step = self.math("MODULO", self.output("GeometryNodeInputIndex", {}), 12.618)
        scale = self.math("MULTIPLY", self._radius, self.math("MULTIPLY_ADD", step, -0.004, 1))
        return self._copies(ball, Points=points, Scale=scale)

    def show(self, geometry: Any, paint: Any) -> None:
        painted = self.output("GeometryNodeSetMaterial", {0: geometry, "Material": paint})
        self.tree.links.new(painted, self._shown.inputs[0])

    def _copies(self, mesh: Any, **placing: Any) -> Any:
        smooth = self.output("GeometryNodeSetShadeSmooth", {0: mesh})
        return self.output("GeometryNodeInstanceOnPoints", {"Instance": smooth, **placing})


def new_curve(name: str) -> Any:
    curve = bpy.data.curves.new(name, "CURVE")
    curve.dimensions, curve.bevel_depth = "3D", 1.0  # each point's radius is then its thickness
    return curve


def add_line(curve: Any, points: Floats, colour: Colour, radius: float) -> None:
    """Add a line through these points to a curve from `new_curve`."""
    paint = material(colour, flat=True)
    if paint.name not in curve.materials:
        curve.materials.append(paint)
    line = curve.splines.new("POLY")
    line.material_index = curve.materials.find(paint.name)
    line.points.add(len(points) - 1)
    line.points.foreach_set("co", np.column_stack([in_space(points), np.ones(len(points))]).ravel())
    line.points.foreach_set("radius", [radius] * len(points))
