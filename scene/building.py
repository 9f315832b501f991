"""Make a mesh object from a framework."""

import bpy
import numpy as np
from bpy.types import Context, Object

from ..solver.errors import InputError, listing
from ..solver.framework import Framework
from .marks import write_free, write_pins
from .record import Record, in_space, write_record
from .saved import writable
from .tags import read_tags
from .units import unit_size

# Blender squares lengths in float32.
_SMALLEST, _LARGEST = 1e-15, 1e15


def add_framework(context: Context, framework: Framework, name: str) -> Object:
    """Add the framework at the world's origin, as the active and only selected object."""
    size = unit_size(framework.units, context.scene)
    points = in_space(framework.joints) * size
    _refuse_doubled_bars(framework)
    if not _SMALLEST < np.abs(points).max() < _LARGEST:
        raise InputError(
            "The drawing is too large or too small for a mesh.", "Scale it, or change its units."
        )
    if context.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")

    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(points.tolist(), framework.bars.tolist(), [])
    obj = bpy.data.objects.new(name, mesh)
    write_free(obj, framework.free)
    write_pins(obj, in_space(framework.pins.astype(float)) != 0)
    write_record(obj, Record.of(framework, read_tags(obj), size))
    writable(obj).spatial = framework.dimension == 3

    for other in list(context.view_layer.objects.selected):
        other.select_set(False)
    context.collection.objects.link(obj)
    obj.select_set(True)
    context.view_layer.objects.active = obj
    return obj


def _refuse_doubled_bars(framework: Framework) -> None:
    _, firsts, uses = np.unique(
        np.sort(framework.bars, axis=1), axis=0, return_index=True, return_counts=True
    )
    if (uses > 1).any():
        labels = listing(framework.bar_label(bar) for bar in firsts[uses > 1])
        raise InputError(
            f"Bar {labels} is listed twice, and a mesh has only one edge between two vertices.",
            "Remove the repeat from the file.",
        )
