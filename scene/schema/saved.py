"""Access to what the add-on saves on a mesh. `properties` declares it."""

from base64 import b64decode, b64encode
from typing import TYPE_CHECKING, cast

import numpy as np
from bpy.types import Context, Mesh, Object, PropertyGroup

from ...solver.arrays import Floats
from ...solver.errors import InputError

if TYPE_CHECKING:
    from .properties import SavedData

DATA_VERSION = 1
PROPERTY = "saddleflex"


def mesh_of(obj: Object) -> Mesh:
    return cast(Mesh, obj.data)


def saved(obj: Object) -> "SavedData":
    return getattr(obj.data, PROPERTY)


def owner(data: PropertyGroup, context: Context) -> Object | None:
    # The active object comes first: linked duplicates share the mesh but not the scale.
    objects = (context.view_layer.objects.active, *context.scene.objects)
    return next((obj for obj in objects if obj is not None and obj.data == data.id_data), None)


def check_version(obj: Object) -> None:
    if saved(obj).version > DATA_VERSION:
        raise InputError(
            f"{obj.name} was saved by a newer version of saddleflex.", "Update the add-on."
        )


def writable(obj: Object) -> "SavedData":
    """The saved data, stamped with the version that is about to write it."""
    check_version(obj)
    saved(obj).version = DATA_VERSION
    return saved(obj)


def pack(numbers: Floats) -> str:
    """Numbers as text, because Blender's float properties hold only float32."""
    return b64encode(np.asarray(numbers, dtype="<f8").tobytes()).decode("ascii")


def unpack(text: str) -> Floats:
    return np.frombuffer(b64decode(text), dtype="<f8")
