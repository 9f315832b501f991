"""Give a mesh of bare edges, which does not render, tubes for bars and balls for joints."""

from typing import Any, NamedTuple

import bpy
import numpy as np

from demo_studio import Colour, material
from saddleflex import Framework


class Style(NamedTuple):
    bar: Colour
    free_bar: Colour
    joint: Colour
    pin: Colour
    radius: float
    flat: bool = False


def dress(scene: Any, source: Any, framework: Framework, style: Style) -> None:
    """Add an object that follows `source`, which stays as it is for the add-on to work on."""
    graph = _Graph(f"{source.name} tubes")
    info = graph.node("GeometryNodeObjectInfo", {"Object": source}, transform_space="RELATIVE")
    mesh = info.outputs["Geometry"]
    free, locked = graph.separate(mesh, "EDGE", framework.free)
    pinned, loose = graph.separate(mesh, "POINT", framework.pins.any(axis=1))
    for geometry, colour in (
        (graph.tubes(locked, style.radius), style.bar),
        (graph.tubes(free, 1.25 * style.radius), style.free_bar),
        (graph.balls(loose, 2.4 * style.radius), style.joint),
        (graph.balls(pinned, 2.8 * style.radius), style.pin),
    ):
        graph.show(geometry, material(colour, flat=style.flat))

    dressed: Any = bpy.data.objects.new(graph.tree.name, bpy.data.meshes.new(graph.tree.name))
    dressed.modifiers.new("Tubes", "NODES").node_group = graph.tree
    dressed.hide_select = True
    scene.collection.objects.link(dressed)


class _Graph:
    """A Geometry Nodes tree, built from its sockets."""

    def __init__(self, name: str) -> None:
        groups: Any = bpy.data.node_groups
        self.tree = groups.new(name, "GeometryNodeTree")
        self.tree.interface.new_socket(
            "Geometry", in_out="OUTPUT", socket_type="NodeSocketGeometry"
        )
        self._shown = self.node("GeometryNodeJoinGeometry", {})
        self.node("NodeGroupOutput", {0: self._shown.outputs[0]})

    def node(self, kind: str, inputs: dict[Any, Any], **settings: str) -> Any:
        node = self.tree.nodes.new(kind)
        for name, setting in settings.items():
            setattr(node, name, setting)
        for key, value in inputs.items():
            if isinstance(value, bpy.types.NodeSocket):
                self.tree.links.new(value, node.inputs[key])
            else:
                node.inputs[key].default_value = value
        return node

    def output(self, kind: str, inputs: dict[Any, Any], **settings: str) -> Any:
        return self.node(kind, inputs, **settings).outputs[0]

    def separate(self, mesh: Any, domain: str, chosen: np.ndarray) -> Any:
        """The chosen elements, and the rest."""
        index = self.output("GeometryNodeInputIndex", {})
        selection = self.output("ShaderNodeMath", {0: 0, 1: 0})
        for number in np.flatnonzero(chosen):
            match = self.output("ShaderNodeMath", {0: index, 1: number}, operation="COMPARE")
            selection = self.output("ShaderNodeMath", {0: selection, 1: match})
        inputs = {"Geometry": mesh, "Selection": selection}
        return self.node("GeometryNodeSeparateGeometry", inputs, domain=domain).outputs

    def tubes(self, mesh: Any, radius: float) -> Any:
        # Edges that are left joined become one curve, whose tube pinches at the corners.
        edges = self.output("GeometryNodeSplitEdges", {"Mesh": mesh})
        curves = self.output("GeometryNodeMeshToCurve", {"Mesh": edges})
        # Tubes that coincide, as at a singular configuration, would shade each other black.
        bar = self.output("GeometryNodeInputIndex", {})
        bar = self.output("GeometryNodeFieldOnDomain", {0: bar}, domain="CURVE")
        step = {0: (0, 0, radius / 20), "Scale": bar}
        lift = self.output("ShaderNodeVectorMath", step, operation="SCALE")
        curves = self.output("GeometryNodeSetPosition", {0: curves, "Offset": lift})
        profile = self.output("GeometryNodeCurvePrimitiveCircle", {"Radius": radius})
        return self.output("GeometryNodeCurveToMesh", {"Curve": curves, "Profile Curve": profile})

    def balls(self, mesh: Any, radius: float) -> Any:
        ball = self.output("GeometryNodeMeshUVSphere", {"Radius": radius})
        ball = self.output("GeometryNodeSetShadeSmooth", {0: ball})
        return self.output("GeometryNodeInstanceOnPoints", {"Points": mesh, "Instance": ball})

    def show(self, geometry: Any, paint: Any) -> None:
        painted = self.output("GeometryNodeSetMaterial", {0: geometry, "Material": paint})
        self.tree.links.new(painted, self._shown.inputs[0])
