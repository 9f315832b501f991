"""Export a bake, or what its rig plays, as one glTF clip in metres.

That format cannot play Geometry Nodes, so each tube and ball becomes a rigid object.
"""

from collections.abc import Iterator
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
from ..animation.playback import baked_keyframes
from ..animation.tracks import ObjectTrack, bar_tracks, joint_tracks, plane_normal
from ..mesh.drawing import Drawing
from ..mesh.units import unit_scale
from ..objects.attachments import discard, rigs_of
from ..objects.materials import Colour, material
from ..objects.ownership import ROLE
from ..objects.rig import followed_rig
from ..objects.tubes import radius_for
from ..stored.shown import shown_vertices

# A radius, in those of a locked bar, and a colour.
_BAR, _FREE_BAR = (1.0, "#39424e"), (1.25, "#e8590c")
_JOINT, _PIN = (2.3, "#aab2bc"), (2.7, "#22272e")


def gltf_steps(obj: Object, drawing: Drawing, path: Path) -> Steps[None]:
    """Write a .glb whole or not at all, and leave the scene as it was, even if stopped."""
    context = bpy.context
    scene = context.scene
    metres = unit_scale(scene) or 1.0
    with staged_file(path) as scratch, ExitStack() as undo:
        scratch.touch()  # fails here, with a reason, if the folder cannot be written
        undo.callback(scene.frame_set, scene.frame_current, subframe=scene.frame_subframe)
        matrix = metres * np.array(obj.matrix_world)
        if followed_rig(obj):
            keyframes = yield from _played(obj, scene, metres)
        else:
            keyframes = baked_keyframes(obj, matrix)
        pieces, count = [], len(drawing.framework.names) + len(drawing.framework.bars)
        for name, mesh, track in _pieces(drawing, keyframes, matrix, metres * radius_for(drawing)):
            pieces.append(piece := bpy.data.objects.new(name, mesh))
            undo.callback(discard, piece)
            track.apply(piece)
            yield Progress(0.3 + 0.3 * len(pieces) / count, "Making the tubes")
        yield Progress(0.6, "Writing")  # Blender's exporter then runs to its end
        for selected in list(context.view_layer.objects.selected):
            selected.select_set(False)
            undo.callback(selected.select_set, True)
        for piece in pieces:
            scene.collection.objects.link(piece)
        for piece in pieces:  # apart, or the view layer would be rebuilt for each
            piece.select_set(True)
        if rigs := rigs_of(obj):
            _include(rigs[0], context, metres, undo)
        exporters: Any = bpy.ops.export_scene
        exporters.gltf(
            filepath=str(scratch),
            export_format="GLB",
            use_selection=True,
            use_active_scene=True,
            # Drivers move a rig even if it has no action, so the scene is sampled as it plays.
            export_animation_mode="SCENE" if rigs else "ACTIVE_ACTIONS",
            export_anim_scene_split_object=False,
            export_anim_slide_to_zero=True,
        )


def _played(obj: Object, scene: Scene, metres: float) -> Steps[Keyframes]:
    """Return where the vertices are in the world on each frame of the scene."""
    frames, poses = np.arange(scene.frame_start, scene.frame_end + 1.0), []
    for frame in frames:
        scene.frame_set(int(frame))
        poses.append(transformed(shown_vertices(obj), metres * np.array(obj.matrix_world)))
        yield Progress(0.3 * len(poses) / len(frames), "Playing the rig")
    slopes = np.gradient(poses, axis=0) if len(poses) > 1 else np.zeros_like(poses)
    return Keyframes(frames, np.array(poses), slopes, slopes, 0.0)


def _include(rig: Any, context: Context, metres: float, undo: ExitStack) -> None:
    """Select the rig and the user's models on it, and scale them to metres until `undo` closes."""
    models = [child for child in rig.children_recursive if ROLE not in child]
    for each in (rig, *models):
        if each.name not in context.view_layer.objects:
            continue
        for setting in ("hide_viewport", "hide_select"):
            undo.callback(setattr, each, setting, getattr(each, setting))
            setattr(each, setting, False)
        undo.callback(each.hide_set, each.hide_get())
        each.hide_set(False)
        undo.callback(each.select_set, False)
        each.select_set(True)
    if metres != 1:
        root = rig
        while root.parent:
            root = root.parent
        # The scale is on a node of its own: Blender imports a scaled armature's children askew.
        scaled = bpy.data.objects.new("Metres", None)
        undo.callback(bpy.data.objects.remove, scaled)
        context.scene.collection.objects.link(scaled)
        scaled.select_set(True)
        undo.callback(setattr, root, "matrix_parent_inverse", root.matrix_parent_inverse.copy())
        undo.callback(setattr, root, "parent", None)
        scaled.scale, root.parent = (metres,) * 3, scaled
        root.matrix_parent_inverse = Matrix()
        context.view_layer.update()


def _pieces(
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
