"""Add, find and remove the objects that a framework owns, which are parented to it."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Object
from mathutils import Matrix

from ..animation.actions import remove_paths
from ..mesh.reading import object_stretch
from .ownership import RIG, ROLE, claim, ensure_pointers, owned, owner_of


def attached(obj: Object, prefix: str | tuple[str, ...]) -> list[Object]:
    """Return what the object owns, of the roles that start with this prefix."""
    return [child for child in owned(obj) if str(child[ROLE]).startswith(prefix)]


def rigs_of(obj: Object) -> list[Object]:
    """Return the framework's rig in a list, which is empty if it has none."""
    return attached(obj, RIG)


def attach(obj: Object, role: str, data: Any = None) -> Object:
    """Add a child with this role to the object's collections, and return it."""
    child = bpy.data.objects.new(f"{obj.name} {role}", data)
    claim(obj, child, role)
    child.parent = obj
    for collection in obj.users_collection:
        collection.objects.link(child)
    cancel_scale(child)
    return child


def cancel_scale(child: Object) -> None:
    """Give the child the world's lengths, so that an uneven scale does not shear it."""
    inverse = np.linalg.inv(object_stretch(child.parent))
    child.matrix_parent_inverse = Matrix(inverse.tolist()).to_4x4()


def discard(obj: Object) -> None:
    """Remove an object with whatever only it used. Its children stay where they are."""
    if owner := owner_of(obj):
        ensure_pointers(owner)
    for child in obj.children:
        place = child.matrix_world.copy()
        child.parent, child.parent_type = obj.parent, "OBJECT"
        if obj.parent and child.animation_data:  # its keys would undo a change of its own transform
            local = obj.parent.matrix_world.inverted_safe() @ place
            child.matrix_parent_inverse = local @ child.matrix_basis.inverted_safe()
        else:
            child.matrix_world = place
    remove_paths(obj, ("location", "rotation_quaternion", "scale"))
    used = [obj.data, *(getattr(modifier, "node_group", None) for modifier in obj.modifiers)]
    bpy.data.objects.remove(obj)
    bpy.data.batch_remove([data for data in used if data is not None and not data.users])
