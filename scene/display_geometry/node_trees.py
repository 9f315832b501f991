"""Geometry Nodes that move the display geometry and draw the paths, without the add-on."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from bpy.types import Object

from ...solver.arrays import Floats
from ..objects.nodes import NodeBuilder
from ..objects.tubes import TILES_NODE
from .drawn_mechanism import DrawnMechanism

# The attributes that the trees read from their own meshes.
ANCHOR, FRAME, LOCAL, LIFT = "anchor", ("tail", "head", "third"), "local", "lift"
DUE, SHADE, DOT = "due", "shade", "dot"
# In the tree of the paths: the node that a rig's driver sets.
NOW_NODE = "Now"
_VECTOR = "FLOAT_VECTOR"


def deform_tree(
    name: str, source: Object, drawn: DrawnMechanism, upright: Floats, paint: Any
) -> Any:
    """Return a tree that places each point as its `Binding` says, in every tile.

    Once the source has gained or lost a vertex or an edge, the binding no longer fits it. The tree
    then shows its edges as plain tubes.
    """
    graph = NodeBuilder(name)
    mesh, position = graph.mesh_of(source), graph.output("GeometryNodeInputPosition", {})
    place = partial(graph.sample, mesh, position)
    anchor, tail, head, third = (place(graph.attribute(each, "INT")) for each in (ANCHOR, *FRAME))
    along = graph.vectors("NORMALIZE", graph.vectors("SUBTRACT", head, tail))
    side = graph.switch(
        "VECTOR",
        graph.math("LESS_THAN", graph.attribute(FRAME[2], "INT"), 0),
        graph.vectors("CROSS_PRODUCT", upright.tolist(), along),
        graph.vectors("SUBTRACT", third, tail),
    )
    across = graph.vectors("NORMALIZE", graph.vectors("CROSS_PRODUCT", along, side))
    axes = along, graph.vectors("CROSS_PRODUCT", across, along), across
    local = graph.node("ShaderNodeSeparateXYZ", {0: graph.attribute(LOCAL, _VECTOR)}).outputs
    moved = graph.vectors("ADD", anchor, graph.attribute(LIFT, _VECTOR))
    for axis, distance in zip(axes, local, strict=True):
        moved = graph.vectors("MULTIPLY_ADD", axis, distance, moved)
    own = graph.output("NodeGroupInput", {})
    geometry = graph.output("GeometryNodeSetPosition", {0: own, "Position": moved})

    sizes = graph.node("GeometryNodeAttributeDomainSize", {0: mesh}).outputs
    snapshot = drawn.drawing.snapshot
    fits = graph.math(
        "MULTIPLY",
        graph.math("COMPARE", sizes["Point Count"], len(snapshot.positions), 0.5),
        graph.math("COMPARE", sizes["Edge Count"], len(snapshot.edges), 0.5),
    )
    edges = graph.output("GeometryNodeSplitEdges", {0: mesh})
    shown = graph.switch(
        "GEOMETRY", fits, geometry, _painted(graph, _tubes(graph, edges, drawn.radius), paint)
    )

    # The tiles are whole copies of the source, so the first vertex of each tells its shift.
    index = graph.output("GeometryNodeInputIndex", {})
    firsts = graph.math("LESS_THAN", graph.math("MODULO", index, sizes["Point Count"]), 0.5)
    shifts = {"Selection": firsts, "Position": graph.vectors("SUBTRACT", position, place(0))}
    tiles = graph.mesh_of(None, name=TILES_NODE)
    points = graph.output("GeometryNodeMeshToPoints", {0: tiles, **shifts})
    copies = graph.output("GeometryNodeInstanceOnPoints", {0: points, "Instance": shown})
    graph.show([shown, copies])
    return graph.tree


def path_tree(name: str, radius: float, paints: Sequence[Any], *, driven: bool) -> Any:
    """Return a tree that draws lines as far as they are `DUE`, and dots along the rest.

    What is due is compared with the frame, or if `driven`, with the value of `NOW_NODE`.
    """
    graph = NodeBuilder(name)
    if driven:
        now = graph.output("ShaderNodeValue", {}, name=NOW_NODE)
    else:
        now = graph.node("GeometryNodeInputSceneTime", {}).outputs["Frame"]
    own, shown = graph.output("NodeGroupInput", {}), []
    waiting = graph.math("GREATER_THAN", graph.attribute(DUE, "FLOAT"), now)
    for shade, paint in enumerate(paints):
        chosen = graph.math("COMPARE", graph.attribute(SHADE, "INT"), shade, 0.5)
        lines = graph.output("GeometryNodeSeparateGeometry", {0: own, "Selection": chosen})
        ahead, behind = graph.node("GeometryNodeSeparateGeometry", {0: lines, 1: waiting}).outputs
        # Where branches share a path, the later one covers the earlier.
        size = radius * (1 + 0.06 * shade)
        ball = graph.output("GeometryNodeMeshIcoSphere", {"Radius": size, "Subdivisions": 2})
        dots = {0: ahead, "Selection": graph.attribute(DOT, "INT"), "Instance": ball}
        both = graph.output("GeometryNodeInstanceOnPoints", dots), _tubes(graph, behind, size)
        shown += [_painted(graph, geometry, paint) for geometry in both]
    graph.show(shown)
    return graph.tree


def _tubes(graph: NodeBuilder, mesh: Any, radius: float) -> Any:
    circle = graph.output("GeometryNodeCurvePrimitiveCircle", {"Resolution": 8, "Radius": radius})
    lines = graph.output("GeometryNodeMeshToCurve", {0: mesh})
    return graph.output("GeometryNodeCurveToMesh", {0: lines, "Profile Curve": circle})


def _painted(graph: NodeBuilder, geometry: Any, paint: Any) -> Any:
    return graph.output("GeometryNodeSetMaterial", {0: geometry, "Material": paint})
