"""Objects parented to a framework, known by a custom property so that users may rename them."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Object
from mathutils import Matrix

from ..animation.actions import remove_paths
from ..mesh.reading import object_stretch

ROLE = "saddleflex_role"
RIG = "Rig"


def attached(obj: Object, prefix: str | tuple[str, ...]) -> list[Object]:
    """Return the children, of the object or of its rig, whose roles start with this prefix."""
    children = [*obj.children, *(child for rig in rigs_of(obj) for child in rig.children)]
    return [child for child in children if str(child.get(ROLE, "")).startswith(prefix)]


def rigs_of(obj: Object) -> list[Object]:
    """Return the framework's rig, followed by any copies that the user has made of it."""
    return [child for child in obj.children if child.get(ROLE) == RIG]


def attach(obj: Object, role: str, data: Any = None) -> Object:
    """Add a child with this role to the object's collections, and return it."""
    child = bpy.data.objects.new(f"{obj.name} {role}", data)
    child[ROLE], child.parent = role, obj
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
    for child in obj.children:
        place = child.matrix_world.copy()
        child.parent, child.parent_type = obj.parent, "OBJECT"
        child.matrix_world = place
    remove_paths(obj, ("location", "rotation_quaternion", "scale"))
    used = [obj.data, *(getattr(modifier, "node_group", None) for modifier in obj.modifiers)]
    bpy.data.objects.remove(obj)
    bpy.data.batch_remove([data for data in used if data is not None and not data.users])
