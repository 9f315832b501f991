"""Reach what the add-on saves on a mesh, and pack arrays for saving."""

from base64 import b64decode, b64encode
from typing import cast

import numpy as np
from bpy.types import Context, Mesh, Object, PropertyGroup

from ...solver.arrays import Floats
from ...solver.errors import InputError
from .properties import SavedData

DATA_VERSION = 1
PROPERTY = "saddleflex"


def mesh_of(obj: Object) -> Mesh:
    return cast(Mesh, obj.data)


def saved(obj: Object) -> SavedData:
    """Return the saved data of the object's mesh, for reading."""
    return getattr(obj.data, PROPERTY)


def owner(data: PropertyGroup, context: Context) -> Object | None:
    """Return the object whose mesh holds this saved data, or None if the scene has none."""
    # The active object comes first: linked duplicates share the mesh but not the scale.
    objects = (context.view_layer.objects.active, *context.scene.objects)
    return next((obj for obj in objects if obj is not None and obj.data == data.id_data), None)


def check_version(obj: Object) -> None:
    if saved(obj).version > DATA_VERSION:
        raise InputError(
            f"{obj.name} was saved by a newer version of saddleflex.", "Update the add-on."
        )


def writable(obj: Object) -> SavedData:
    """Return the saved data for writing, stamped with the version that is about to write it."""
    check_version(obj)
    saved(obj).version = DATA_VERSION
    return saved(obj)


def pack(numbers: Floats) -> str:
    """Return the numbers as text, because Blender's float properties hold only float32."""
    return b64encode(np.asarray(numbers, dtype="<f8").tobytes()).decode("ascii")


def unpack(text: str) -> Floats:
    """Return the numbers that `pack` was given, as a flat and read-only array."""
    return np.frombuffer(b64decode(text), dtype="<f8")
