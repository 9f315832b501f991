"""Make a mesh object from a framework."""

from collections import defaultdict
from dataclasses import replace

import bmesh
import bpy
import numpy as np
from bpy.types import Context, Mesh, Object

from ...solver.arrays import Floats, Ints, in_space
from ...solver.errors import InputError
from ...solver.framework.framework import Framework
from ...solver.framework.periodic import images_reached
from ...solver.structure.precision import default_precision, precision_of
from ...solver.wording import listing
from ..schema.libraries import is_local
from ..schema.saved import mesh_of, writable
from .images import Images, bar_key
from .marks import read_tags, write_creases, write_free, write_pins
from .record import Record, unit_size
from .revisions import write_record
from .units import unit_scale

# Blender squares lengths in float32.
_SMALLEST, _LARGEST = 1e-15, 1e15


def add_framework(
    context: Context, framework: Framework, name: str, size: float | None = None
) -> Object:
    """Add the framework at the world's origin, as the active and only selected object.

    `size` is the Blender units in one of its own. By default the scene's units decide.
    """
    size = size or unit_size(framework.units, unit_scale(context.scene))
    _refuse_doubled_bars(framework)
    points = _vertices(framework, _with_images(framework)[0]) * size
    if not _SMALLEST < np.abs(points).max() < _LARGEST:
        raise InputError(
            "The drawing is too large or too small for a mesh.", "Scale it, or change its units."
        )
    if context.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    obj = bpy.data.objects.new(name, bpy.data.meshes.new(name))
    write_framework(obj, framework, size)
    link_as_active(context, obj)
    return obj


def write_framework(obj: Object, framework: Framework, size: float) -> None:
    """Replace all that the mesh draws. It must have no shape keys, and not be in Edit Mode."""
    images, edges = _with_images(framework)
    points, mesh = _vertices(framework, images) * size, mesh_of(obj)
    mesh.clear_geometry()
    mesh.from_pydata(points.tolist(), edges.tolist(), [])
    _add_faces(mesh, framework)
    write_free(obj, framework.free)
    if any(framework.creases):
        write_creases(obj, framework.creases)
    pins = np.zeros(points.shape, bool)
    pins[: len(framework.joints), : framework.dimension] = framework.pins
    write_pins(obj, pins)
    tags = read_tags(obj)
    record = Record.of(framework, tags[: len(framework.joints)], size)
    # A stated precision goes into the setting, so that clearing that lets the digits decide.
    stated = framework._given_precision
    precision = default_precision(framework) if stated else precision_of(framework)
    write_record(obj, replace(record.with_images(images, tags), precision=precision))
    data = writable(obj)
    data.precision, data.supports = (stated or 0.0) * size, framework.supports
    data.free_lattice, data.spatial = framework.free_lattice, framework.dimension == 3


def link_as_active(context: Context, obj: Object) -> None:
    collection = context.collection
    in_library = not is_local(collection)
    (context.scene.collection if in_library else collection).objects.link(obj)
    make_only_active(context, obj)


def make_only_active(context: Context, obj: Object) -> None:
    for other in list(context.view_layer.objects.selected):
        other.select_set(False)
    obj.select_set(True)
    context.view_layer.objects.active = obj


def _with_images(framework: Framework) -> tuple[Images, Ints]:
    """Return the mesh's vertices and edges. A bar into another cell ends at an image."""
    joints, cells, edges = images_reached(framework)
    own = Images.none(*framework.joints.shape)
    return Images(np.concatenate([own.sources, joints]), np.concatenate([own.cells, cells])), edges


def _vertices(framework: Framework, images: Images) -> Floats:
    joints, lattice = framework.joints, framework.lattice
    return in_space(joints if lattice is None else images.aligned(joints, lattice))


def _add_faces(mesh: Mesh, framework: Framework) -> None:
    """Add each face of a sheet, or else of a panel, that has bars all round it.

    Any other face would bring edges that are not bars.
    """
    panels = [c.joints for c in framework.constraints if c.type == "panel"]
    faces = {frozenset(f): f for f in framework.faces or panels if len(set(f)) == len(f)}
    if not faces:
        return
    shape = bmesh.new()
    shape.from_mesh(mesh)
    shape.verts.ensure_lookup_table()
    for joints in faces.values():
        corners = [shape.verts[joint] for joint in joints]
        if all(shape.edges.get((corners[n - 1], corner)) for n, corner in enumerate(corners)):
            shape.faces.new(corners)
    shape.to_mesh(mesh)
    shape.free()


def _refuse_doubled_bars(framework: Framework) -> None:
    bars_at = defaultdict(list)
    for bar, key in enumerate(map(bar_key, *framework.bars.T.tolist(), framework.cells.tolist())):
        bars_at[key].append(bar)
    if doubled := [bars[0] for bars in bars_at.values() if len(bars) > 1]:
        labels = listing(map(framework.bar_label, doubled))
        raise InputError(
            f"Bar {labels} is listed twice, and a mesh has only one edge between two vertices.",
            "Remove the repeat from the file.",
        )
