"""Build a Geometry Nodes tree in code."""

from collections.abc import Iterable
from typing import Any

import bpy
from bpy.types import Object


class NodeBuilder:
    """Adds nodes to a new `tree`. Each input is given as a value or as another node's socket."""

    def __init__(self, name: str) -> None:
        self.tree: Any = bpy.data.node_groups.new(name, "GeometryNodeTree")
        for way in ("INPUT", "OUTPUT"):
            self.tree.interface.new_socket("Geometry", in_out=way, socket_type="NodeSocketGeometry")

    def node(self, kind: str, inputs: dict[Any, Any], **settings: str) -> Any:
        node = self.tree.nodes.new(kind)
        column, row = divmod(len(self.tree.nodes), 4)
        node.location = (220 * column, -280 * row)
        for name, setting in settings.items():
            setattr(node, name, setting)
        for key, value in inputs.items():
            if isinstance(value, bpy.types.NodeSocket):
                self.tree.links.new(value, node.inputs[key])
            else:
                node.inputs[key].default_value = value
        return node

    def output(self, kind: str, inputs: dict[Any, Any], **settings: str) -> Any:
        """Add a node, and return its first output socket."""
        return self.node(kind, inputs, **settings).outputs[0]

    def math(self, operation: str, *operands: Any) -> Any:
        return self.output("ShaderNodeMath", dict(enumerate(operands)), operation=operation)

    def vectors(self, operation: str, *operands: Any) -> Any:
        return self.output("ShaderNodeVectorMath", dict(enumerate(operands)), operation=operation)

    def attribute(self, name: str, kind: str) -> Any:
        return self.output("GeometryNodeInputNamedAttribute", {"Name": name}, data_type=kind)

    def sample(self, geometry: Any, vectors: Any, index: Any) -> Any:
        inputs = {0: geometry, "Value": vectors, "Index": index}
        return self.output("GeometryNodeSampleIndex", inputs, data_type="FLOAT_VECTOR")

    def switch(self, kind: str, condition: Any, then: Any, otherwise: Any) -> Any:
        inputs = {"Switch": condition, "True": then, "False": otherwise}
        return self.output("GeometryNodeSwitch", inputs, input_type=kind)

    def show(self, geometries: Iterable[Any]) -> None:
        """Join these sockets as the tree's result."""
        joined = self.node("GeometryNodeJoinGeometry", {})
        for geometry in geometries:
            self.tree.links.new(geometry, joined.inputs[0])
        self.node("NodeGroupOutput", {0: joined.outputs[0]})

    def mesh_of(self, source: Object | None, **settings: str) -> Any:
        """Return a socket with another object's geometry, in the place where it is shown."""
        inputs = {"Object": source}
        info = self.node("GeometryNodeObjectInfo", inputs, transform_space="RELATIVE", **settings)
        return info.outputs["Geometry"]


def set_tree(obj: Any, modifier_name: str, tree: Any) -> None:
    """Put the tree in the object's modifier of this name, and remove the one that it replaces."""
    modifier = obj.modifiers.get(modifier_name) or obj.modifiers.new(modifier_name, "NODES")
    old, modifier.node_group = modifier.node_group, tree
    if old and not old.users:
        bpy.data.node_groups.remove(old)
