"""This module exports a bake as glTF.

That format cannot play Geometry Nodes, so each tube and ball becomes a rigid object.
"""

from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import bmesh
import bpy
import numpy as np
from bpy.types import Context, Mesh, Object
from mathutils import Matrix

from ...formats.writing import replacing
from ..animation.playback import baked_motion
from ..animation.tracks import ObjectTrack, bar_tracks, joint_tracks, plane_normal
from ..mesh.drawing import Drawing
from ..objects.attachments import discard
from ..objects.materials import Colour, material
from ..objects.tubes import FREE_BAR, JOINT, PIN, Style
from .dressing import radius_for


def export_gltf(context: Context, obj: Object, drawing: Drawing, path: Path) -> None:
    """Write a .glb whole or not at all, and leave the scene as it was."""
    scene = context.scene
    with replacing(path) as scratch, ExitStack() as undo:
        scratch.touch()  # fails here, with a reason, if the folder cannot be written
        undo.callback(scene.frame_set, scene.frame_current)
        for selected in list(context.view_layer.objects.selected):
            selected.select_set(False)
            undo.callback(selected.select_set, True)
        for name, mesh, track in _pieces(obj, drawing):
            piece = bpy.data.objects.new(name, mesh)
            undo.callback(discard, piece)
            scene.collection.objects.link(piece)
            piece.select_set(True)
            track.apply(piece)
        exporters: Any = bpy.ops.export_scene
        exporters.gltf(
            filepath=str(scratch),
            export_format="GLB",
            use_selection=True,
            use_active_scene=True,
            export_animation_mode="ACTIVE_ACTIONS",
            export_anim_slide_to_zero=True,
        )


def _pieces(obj: Object, drawing: Drawing) -> Iterator[tuple[str, Mesh, ObjectTrack]]:
    framework, matrix, style = drawing.framework, np.array(obj.matrix_world), Style()
    motion, radius = baked_motion(obj, matrix), radius_for(drawing)
    meshes: dict[Colour, Mesh] = {}

    def shared(size: float, colour: Colour, *, ball: bool) -> Mesh:
        if colour not in meshes:
            meshes[colour] = _solid(size * radius, colour, ball=ball)
        return meshes[colour]

    for joint, track in enumerate(joint_tracks(drawing, motion)):
        look = (PIN, style.pin) if framework.pins[joint].any() else (JOINT, style.joint)
        yield f"Joint {framework.names[joint]}", shared(*look, ball=True), track
    normal = plane_normal(drawing, matrix[:3, :3])
    for bar, track in enumerate(bar_tracks(drawing, motion, normal, stretched=True)):
        look = (FREE_BAR, style.free_bar) if framework.free[bar] else (1.0, style.bar)
        yield f"Bar {framework.bar_label(bar)}", shared(*look, ball=False), track


def _solid(radius: float, colour: Colour, *, ball: bool) -> Mesh:
    """Return the mesh of a ball, or of a tube of length 1 along X."""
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
