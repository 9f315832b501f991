"""Write a dressed framework's display geometry and paths as objects, and keep them up to date."""

from collections.abc import Sequence
from contextlib import suppress
from math import radians
from typing import Any

import bpy
import numpy as np
from bpy.types import Object, Scene

from ...solver.arrays import Floats, Ints, unit
from ...solver.errors import InputError
from ..animation.drivers import add_driver, place_expression, place_of
from ..animation.playback import baked_keyframes
from ..animation.tracks import plane_normal
from ..mesh.drawing import Drawing
from ..mesh.elements import coordinates
from ..mesh.reading import object_stretch, read_drawing
from ..objects.attachments import attach, attached, cancel_scale, discard
from ..objects.kit_motion import JOINTS, kit_objects
from ..objects.materials import material, remove_unused_materials
from ..objects.nodes import set_tree
from ..objects.ownership import own_data
from ..objects.rig import followed_rig
from ..objects.tiling import show_tiles
from ..objects.tubes import TUBES, radius_for
from ..schema.saved import saved
from ..stored.branch_curves import first_frame, vertex_curves
from ..stored.shown import shown_vertices
from . import node_trees
from .bound_mesh import BoundMesh
from .drawn_mechanism import DrawnMechanism
from .looks import LOOKS, Look
from .paths import default_path_vertices, frames_reached, path_joints, paths_of
from .planar import PlanarShapes
from .spatial import SpatialShapes

PATHS = "Paths"
# On the Tubes object: its look, the height of the ground, and whether it hid the framework.
_LOOK, _FLOOR, _HID_FACES = "saddleflex_look", "saddleflex_floor", "saddleflex_hid_faces"
# A circle has fewer sides in a framework with more bars, each of which is smaller in the picture.
_BARS, _SIDES = (100, 1000, 5000), (24, 12, 6, 4)
# A path's radius in those of a tube, and how many of its points there are to a dot.
_PATH, _DOT_EVERY = 0.37, 3
# Links that are slenderer than this share of the framework are made stouter, up to this factor.
_SLENDEREST, _STOUTEST = 1 / 200, 1.8


def attachment_matrix(obj: Object) -> Floats:
    """Return the rigid 4 by 4 matrix that takes an attachment's coordinates to the world."""
    matrix = np.array(obj.matrix_world, float)
    matrix[:3, :3] = matrix[:3, :3] @ np.linalg.inv(object_stretch(obj))
    return matrix


def is_dressed(obj: Object) -> bool:
    return bool(attached(obj, TUBES))


def current_look(obj: Object) -> str | None:
    """Return the name of the look, or None if undressed. The first release's look has no name."""
    return next((tubes.get(_LOOK, "") for tubes in attached(obj, TUBES)), None)


def drawn_mechanism_of(obj: Object, drawing: Drawing) -> DrawnMechanism:
    """Return what to draw, in the pose on show and every pose that the bake or its rig reaches."""
    stretch = object_stretch(obj)
    poses = [shown_vertices(obj)[None] @ stretch.T, baked_keyframes(obj, stretch).joints]
    if followed_rig(obj):
        poses += [branch.joints for branch in vertex_curves(obj, stretch).branches]
    radius, tiles = radius_for(drawing), 1 if drawing.lattice is None else saved(obj).tiles
    across = tiles * np.ptp(poses[0][0, drawing.ends.ravel()], axis=0).max()
    radius = float(np.clip(_SLENDEREST * across, radius, _STOUTEST * radius))
    return DrawnMechanism(drawing, np.concatenate(poses), unit(drawing.to_mesh @ stretch.T), radius)


def facing_normal(obj: Object, drawing: Drawing) -> Floats | None:
    """Return in the world the side of a planar framework on which its layers are stacked."""
    normal = plane_normal(drawing, np.array(obj.matrix_world)[:3, :3])
    return None if normal is None else facing(normal)


def facing(normal: Floats) -> Floats:
    """Return the normal or its opposite: that which points up, or else to the front."""
    return normal * (np.sign(normal @ [1e-4, -1e-2, 1]) or 1)


def square_axes(back: Floats) -> Floats:
    """Return right, up and `back` as rows, for one who looks against `back` and stands upright."""
    right = unit(np.cross([0, 1, 0] if abs(back[2]) > 0.999 else [0, 0, 1], back))
    return np.array([right, np.cross(back, right), back])


def add_dressing(obj: Object, drawn: DrawnMechanism, look: str, floor: float) -> None:
    """Dress the framework anew. In space its posts reach down to the world's height `floor`."""
    remove_dressing(obj)
    for role in (TUBES, PATHS):
        child = attach(obj, role, bpy.data.meshes.new(f"{obj.name} {role}"))
        child.hide_select = True  # a click should reach the framework inside
    tubes: Any = attached(obj, TUBES)[0]
    tubes[_LOOK], tubes[_FLOOR] = look, floor
    mesh: Any = obj.data
    if mesh.polygons and not (obj.hide_render or mesh.materials or obj.modifiers):
        obj.hide_render = tubes[_HID_FACES] = True  # or its bare faces would show in the picture
    _rebuild(obj, drawn, tubes)


def dress_like(obj: Object, scene: Scene, tubes: Object) -> None:
    """Dress a duplicate of the framework for which these tubes were made."""
    drawn = drawn_mechanism_of(obj, read_drawing(obj, scene))
    if tubes.get(_HID_FACES):
        obj.hide_render = False
    add_dressing(obj, drawn, tubes.get(_LOOK, saved(obj).look), tubes.get(_FLOOR, 0.0))


def update_dressing(obj: Object, scene: Scene, drawing: Drawing | None = None) -> None:
    """Rebuild the display geometry and the paths to suit the drawing, bake, rig and kit."""
    # What the first release made has no look, and follows the mesh by itself.
    for tubes in (each for each in attached(obj, TUBES) if each.get(_LOOK) in LOOKS):
        with suppress(InputError):  # the panel shows what is wrong with the drawing
            _rebuild(obj, drawn_mechanism_of(obj, drawing or read_drawing(obj, scene)), tubes)


def remove_dressing(obj: Object) -> None:
    for child in attached(obj, (TUBES, PATHS)):
        if child.get(_HID_FACES):
            obj.hide_render = False
        discard(child)
    remove_unused_materials()


def draw_whole_paths(obj: Object) -> None:
    """Show all of each path as a line on every frame, as suits a still."""
    for child in attached(obj, PATHS):
        mesh = own_data(child)
        _store(mesh, node_trees.DUE, np.full(len(mesh.vertices), -np.inf))


def _rebuild(obj: Object, drawn: DrawnMechanism, tubes: Any) -> None:
    look, drawing, matrix = LOOKS[tubes[_LOOK]], drawn.drawing, attachment_matrix(obj)
    turn, facing = matrix[:3, :3], facing_normal(obj, drawing)
    normal = None if facing is None else facing @ turn
    geometry = BoundMesh(drawn.rest, normal, _SIDES[np.searchsorted(_BARS, len(drawing.ends))])
    joints = path_joints(saved(obj).overlay.paths, drawing.framework)[0]
    tracers = np.unique(drawing.vertices[joints]) if joints else default_path_vertices(drawn)
    lifts = np.zeros_like(drawn.rest)
    if kit_objects(obj):  # whose parts are shown instead
        lifts += _kit_tops(obj, drawing)
    elif facing is None:
        SpatialShapes(geometry, drawn, look, turn[2], tubes[_FLOOR] - matrix[2, 3])
    else:
        top = PlanarShapes(geometry, drawn, look, square_axes(facing) @ turn, tracers).top
        lifts += (top + _PATH * drawn.radius) * normal
    _write_geometry(tubes, geometry, look)
    paint = material(look.edge(look.bar), flat=bool(look.ink))
    set_tree(tubes, TUBES, node_trees.deform_tree(tubes.name, obj, drawn, geometry.upright, paint))
    show_tiles(obj, drawing)
    for child in attached(obj, PATHS):
        _write_paths(child, obj, drawn.radius, look, tracers, lifts)
    remove_unused_materials()


def _kit_tops(obj: Object, drawing: Drawing) -> Floats:
    """Return the step from each vertex to the top of the kit's stack there."""
    tops, normal = np.zeros(len(drawing.positions)), plane_normal(drawing, object_stretch(obj))
    pieces: list[Any] = kit_objects(obj)
    for piece in pieces:
        vertices = drawing.vertices[[n for n in piece[JOINTS] if n < len(drawing.vertices)]]
        tops[vertices] = np.maximum(tops[vertices], coordinates(piece.data.vertices)[:, 2].max())
    return np.outer(tops, np.zeros(3) if normal is None else normal)


def _write_geometry(tubes: Any, geometry: BoundMesh, look: Look) -> None:
    mesh = _cleared(tubes, geometry.points)
    if not geometry.faces:
        return
    colours = list(dict.fromkeys(faces.colour for faces in geometry.faces))
    for colour in colours:
        mesh.materials.append(material(colour, flat=bool(look.ink)))
    counts = [len(faces.corners) for faces in geometry.faces]
    sizes = np.repeat([faces.corners.shape[1] for faces in geometry.faces], counts)
    corners = np.concatenate([faces.corners.ravel() for faces in geometry.faces])
    mesh.loops.add(len(corners))
    mesh.loops.foreach_set("vertex_index", corners.astype(np.int32))
    mesh.polygons.add(len(sizes))
    mesh.polygons.foreach_set("loop_start", (np.cumsum(sizes) - sizes).astype(np.int32))
    slots = np.repeat([colours.index(faces.colour) for faces in geometry.faces], counts)
    _store(mesh, "material_index", slots, "FACE")
    mesh.update(calc_edges=True)
    mesh.set_sharp_from_angle(angle=radians(35))
    anchors, frames, local, lift = geometry.binding()
    names = node_trees.ANCHOR, *node_trees.FRAME, node_trees.LOCAL, node_trees.LIFT
    for name, values in zip(names, (anchors, *frames.T, local, lift), strict=True):
        _store(mesh, name, values)


def _write_paths(
    child: Any, obj: Object, radius: float, look: Look, tracers: Ints, lifts: Floats
) -> None:
    curves, rig = vertex_curves(obj, object_stretch(obj)), followed_rig(obj)
    rows: list[Sequence[Any]] = [(np.zeros((0, 3)), np.zeros(0), *np.zeros((2, 0), int))]
    for path in paths_of(curves, tracers, radius):
        due = first_frame(obj) + frames_reached(curves, path)
        if rig:
            due = place_of(path.branch, path.progress)
        kept = np.flatnonzero(np.isfinite(due))
        shades = np.full(len(kept), path.branch % len(look.branches))
        rows.append((path.points[kept] + lifts[path.vertex], due[kept], shades, kept))
    points, due, shades, numbers = map(np.concatenate, zip(*rows, strict=True))
    mesh, tails = _cleared(child, points), np.flatnonzero(np.diff(numbers) == 1)
    mesh.edges.add(len(tails))
    mesh.edges.foreach_set("vertices", np.column_stack([tails, tails + 1]).astype(np.int32).ravel())
    _store(mesh, node_trees.DUE, due)
    _store(mesh, node_trees.SHADE, shades)
    _store(mesh, node_trees.DOT, (numbers % _DOT_EVERY == 0).astype(int))
    paints = [material(colour, flat=True) for colour in look.branches[: len(curves.branches)]]
    tree = node_trees.path_tree(child.name, _PATH * radius, paints, driven=bool(rig))
    set_tree(child, TUBES, tree)
    child.visible_shadow = False
    if rig:
        ends = np.array([0.0, place_of(len(curves.branches), 0.0)])
        value = tree.nodes[node_trees.NOW_NODE].outputs[0].path_from_id("default_value")
        add_driver(
            tree, value, 0, rig, place_expression(curves.closed), ends, ends, *np.ones((2, 2))
        )


def _cleared(child: Any, points: Floats) -> Any:
    """Return the object's mesh, with nothing in it but these vertices."""
    cancel_scale(child)
    child.matrix_basis.identity()  # Object > Apply on the framework moves its transform here
    mesh = own_data(child)
    mesh.clear_geometry()
    mesh.materials.clear()
    mesh.vertices.add(len(points))
    mesh.vertices.foreach_set("co", points.astype(np.float32).ravel())
    return mesh


def _store(mesh: Any, name: str, values: Floats | Ints, domain: str = "POINT") -> None:
    whole, vector = values.dtype.kind == "i", values.ndim == 2
    kind = "INT" if whole else "FLOAT_VECTOR" if vector else "FLOAT"
    stored = mesh.attributes.get(name) or mesh.attributes.new(name, kind, domain)
    values = values.astype(np.int32 if whole else np.float32).ravel()
    stored.data.foreach_set("vector" if vector else "value", values)
    mesh.update_tag()
