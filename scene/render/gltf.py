"""Export what the viewport shows of some frameworks as one glTF clip, in metres.

That format cannot play Geometry Nodes, so each shape of a dressing, or else each tube and ball,
becomes a rigid object.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from functools import cache, partial
from pathlib import Path
from typing import Any

import bmesh
import bpy
import numpy as np
from bpy.types import Context, Mesh, Object, Scene
from mathutils import Matrix

from ...formats.writing import staged_file
from ...solver.animation.keyframes import Keyframes
from ...solver.arrays import Floats, transformed
from ...solver.steps import Progress, Steps
from ..animation.actions import remove_paths
from ..animation.keys import BAKE, keys_named
from ..animation.playback import baked_keyframes, may_travel
from ..animation.tracks import ObjectTrack, bar_tracks, joint_tracks, plane_normal
from ..mesh.drawing import Drawing
from ..mesh.elements import coordinates
from ..mesh.units import unit_scale
from ..objects.attachments import attached, discard, rigs_of
from ..objects.kit_motion import kit_objects
from ..objects.materials import Colour, material
from ..objects.ownership import ROLE, owned, owner_of
from ..objects.rig import followed_rig, vertex_names
from ..objects.tubes import TUBES, radius_for
from ..stored.shown import shown_vertices
from .rigid_shapes import rigid_shapes

# A radius, in those of a locked bar, and a colour.
_BAR, _FREE_BAR = (1.0, "#39424e"), (1.25, "#e8590c")
_JOINT, _PIN = (2.3, "#aab2bc"), (2.7, "#22272e")


def gltf_steps(drawings: Mapping[Object, Drawing], path: Path) -> Steps[None]:
    """Write a .glb whole or not at all, and leave the scene as it was, even if stopped."""
    context = bpy.context
    scene = context.scene
    metres = unit_scale(scene) or 1.0
    with staged_file(path) as scratch, ExitStack() as undo:
        scratch.touch()  # fails here, with a reason, if the folder cannot be written
        undo.callback(scene.frame_set, scene.frame_current, subframe=scene.frame_subframe)
        existing = [each for obj in drawings for each in (*rigs_of(obj), *_models(obj))]
        # Drivers and parents move an object that has no action, so the scene is then sampled.
        sampled = bool(existing) or any(_dressing(obj) or may_travel(obj) for obj in drawings)
        pieces = []
        for obj, drawing in drawings.items():
            prefix = f"{obj.name} " if len(drawings) > 1 else ""
            made = yield from _piece_steps(obj, drawing, scene, metres)
            for piece in made:
                undo.callback(_remove, piece)
                piece.name = prefix + piece.name
                pieces.append(piece)
                yield Progress(0.45, "Making the tubes")
        yield Progress(0.6, "Writing")  # Blender's exporter then runs to its end
        for selected in list(context.view_layer.objects.selected):
            selected.select_set(False)
            undo.callback(selected.select_set, True)
        for piece in pieces:
            scene.collection.objects.link(piece)
        for piece in pieces:  # apart, or the view layer would be rebuilt for each
            piece.select_set(True)
        _include(existing, context, metres, undo)
        exporters: Any = bpy.ops.export_scene
        exporters.gltf(
            filepath=str(scratch),
            export_format="GLB",
            use_selection=True,
            use_active_scene=True,
            export_animation_mode="SCENE" if sampled else "ACTIVE_ACTIONS",
            export_anim_scene_split_object=False,
            export_anim_slide_to_zero=True,
        )


def _dressing(obj: Object) -> Object | None:
    """Return the object that shows the framework's dressing, unless parts take its place."""
    shown = (each for each in attached(obj, TUBES) if each.visible_get())
    return next((each for each in shown if len(_evaluated(each).data.polygons)), None)


def _evaluated(obj: Object) -> Any:
    return obj.evaluated_get(bpy.context.evaluated_depsgraph_get())


def _models(obj: Object) -> list[Object]:
    """Return the parts and the user's objects that the framework carries, if they are on show."""
    parts, carried = set(kit_objects(obj)), obj.children_recursive
    owners = {owner_of(each) for each in carried if each.get(ROLE)}
    made = {each for owner in owners if owner for each in owned(owner)} - parts
    return [
        each for each in carried if each.visible_get() and each not in made and not _is_baked(each)
    ]


def _is_baked(obj: Object) -> bool:
    return obj.type == "MESH" and bool(keys_named(obj, BAKE))


def _piece_steps(
    obj: Object, drawing: Drawing, scene: Scene, metres: float
) -> Steps[Iterator[Object]]:
    """Return new objects, each made when asked for, that stand in for the dressing or the edges."""
    if dressing := _dressing(obj):
        played = yield from _played(dressing, _shown_points, scene, metres)
        return rigid_shapes(_evaluated(dressing).data, *played, vertex_names(drawing))
    if any(part.visible_get() for part in kit_objects(obj)):
        return iter(())
    matrix = metres * np.array(obj.matrix_world)
    if followed_rig(obj) or may_travel(obj):
        frames, poses = yield from _played(obj, shown_vertices, scene, metres)
        slopes = np.gradient(poses, axis=0) if len(poses) > 1 else np.zeros_like(poses)
        keyframes = Keyframes(frames, poses, slopes, slopes, 0.0)
    else:
        keyframes = baked_keyframes(obj, matrix)
    tubes = _tubes(drawing, keyframes, matrix, metres * radius_for(drawing))
    return (_keyed(*each) for each in tubes)


def _keyed(name: str, mesh: Mesh, track: ObjectTrack) -> Object:
    track.apply(piece := bpy.data.objects.new(name, mesh))
    return piece


def _remove(piece: Any) -> None:
    if keys := piece.data.shape_keys:
        remove_paths(keys, [key.path_from_id("value") for key in keys.key_blocks])
    discard(piece)


def _shown_points(obj: Object) -> Floats:
    return coordinates(_evaluated(obj).data.vertices)


def _played(
    obj: Object, points_of: Callable[[Object], Floats], scene: Scene, metres: float
) -> Steps[tuple[Floats, Floats]]:
    """Return the scene's frames, and where the object's points are in the world on each."""
    frames = np.arange(scene.frame_start, scene.frame_end + 1.0)
    poses = []
    for frame in frames:
        scene.frame_set(int(frame))
        poses.append(transformed(points_of(obj), metres * np.array(obj.matrix_world)))
        yield Progress(0.3 * len(poses) / len(frames), "Playing the rig")
    return frames, np.array(poses)


def _include(objects: Sequence[Object], context: Context, metres: float, undo: ExitStack) -> None:
    """Select these objects, and scale them to metres until `undo` closes."""
    included, roots = set(objects), set()
    for each in objects:
        root = each
        while root.parent:
            root = root.parent
            if root.type == "EMPTY":  # the exporter cannot skip one that hangs on a bone
                included.add(root)
        roots.add(root)
    for each in included:
        if each.name not in context.view_layer.objects:
            continue
        for setting in ("hide_viewport", "hide_select"):
            if getattr(each, setting):
                undo.callback(setattr, each, setting, True)
                setattr(each, setting, False)
        undo.callback(each.hide_set, each.hide_get())
        each.hide_set(False)
        undo.callback(each.select_set, False)
        each.select_set(True)
    if metres != 1 and roots:
        # The scale is on a node of its own: Blender imports a scaled armature's children askew.
        scaled = bpy.data.objects.new("Metres", None)
        undo.callback(bpy.data.objects.remove, scaled)
        context.scene.collection.objects.link(scaled)
        scaled.select_set(True)
        scaled.scale = (metres,) * 3
        for root in roots:
            undo.callback(setattr, root, "matrix_parent_inverse", root.matrix_parent_inverse.copy())
            undo.callback(setattr, root, "parent", None)
            root.parent, root.matrix_parent_inverse = scaled, Matrix()
        context.view_layer.update()


def _tubes(
    drawing: Drawing, keyframes: Keyframes, matrix: Floats, radius: float
) -> Iterator[tuple[str, Mesh, ObjectTrack]]:
    framework, shared = drawing.framework, cache(partial(_solid, radius))

    for joint, track in enumerate(joint_tracks(drawing, keyframes)):
        look = _PIN if framework.pins[joint].any() else _JOINT
        yield f"Joint {framework.names[joint]}", shared(*look, ball=True), track
    normal = plane_normal(drawing, matrix[:3, :3])
    for bar, track in enumerate(bar_tracks(drawing, keyframes, normal, stretched=True)):
        look = _FREE_BAR if framework.free[bar] else _BAR
        yield f"Bar {framework.bar_label(bar)}", shared(*look, ball=False), track


def _solid(bar_radius: float, size: float, colour: Colour, *, ball: bool) -> Mesh:
    """Return the mesh of a ball, or of a tube of length 1 along X."""
    radius = size * bar_radius
    shape, mesh = bmesh.new(), bpy.data.meshes.new("Ball" if ball else "Tube")
    if ball:
        bmesh.ops.create_uvsphere(shape, u_segments=24, v_segments=12, radius=radius)
    else:
        lying = Matrix.Rotation(np.pi / 2, 4, "Y")
        bmesh.ops.create_cone(
            shape, segments=24, radius1=radius, radius2=radius, depth=1, matrix=lying
        )
    shape.to_mesh(mesh)
    shape.free()
    mesh.shade_smooth()
    mesh.materials.append(material(colour))
    return mesh
