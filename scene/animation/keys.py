"""Add and remove relative shape keys, and leave the user's own as they are."""

from collections.abc import Sequence

from bpy.types import Object, ShapeKey

from ...solver.arrays import Floats
from ...solver.errors import InputError
from ..mesh.elements import coordinates, positions, set_coordinates
from ..schema.saved import mesh_of, saved, writable
from .actions import remove_paths
from .drivers import remove_drivers

# Keys whose names start with these are the add-on's to replace.
BAKE = "Saddleflex Bake"
MODE = f"{BAKE} Mode"
PREVIEW = "Saddleflex Preview"


def check_keys(obj: Object) -> None:
    keys = mesh_of(obj).shape_keys
    if keys and not keys.use_relative:
        raise InputError(
            f"{obj.name} has absolute shape keys, which cannot be mixed with relative ones.",
            "Press Make Keys Relative, or work on a copy without them.",
        )


def keys_named(obj: Object, prefix: str | tuple[str, ...]) -> list[ShapeKey]:
    return [key for key in _keys_after_basis(obj) if key.name.startswith(prefix)]


def mode_keys(obj: Object) -> list[ShapeKey]:
    """Return the keys whose mixture is the bake's motion, in the order in which they were made."""
    return sorted(keys_named(obj, MODE), key=lambda key: (len(key.name), key.name))


def own_keys(obj: Object) -> list[ShapeKey]:
    """Return the shape keys that the user made, without the basis."""
    return [key for key in _keys_after_basis(obj) if not key.name.startswith((BAKE, PREVIEW))]


def offsets(key: ShapeKey) -> Floats:
    """Return how far the key moves each vertex at a value of 1."""
    return coordinates(key.data) - coordinates(key.relative_key.data)


def add_key(obj: Object, name: str, vertices: Floats, value: float = 0.0) -> ShapeKey:
    mesh = mesh_of(obj)
    if mesh.shape_keys is None:
        obj.shape_key_add(name="Basis", from_mix=False)
        writable(obj).made_basis = True
    key = obj.shape_key_add(name=name, from_mix=False)
    set_coordinates(key.data, vertices)
    key.value = value
    if saved(obj).made_basis:
        set_coordinates(key.relative_key.data, positions(obj))
    mesh.update()
    return key


def remove_keys(obj: Object, keys: Sequence[ShapeKey]) -> None:
    """Remove keys with their animation, and the basis too if it was made only for them."""
    mesh = mesh_of(obj)
    if not keys:
        return
    # Edit Mode edits the active key, so that must not slip to another one.
    active = obj.active_shape_key.name if obj.active_shape_key else ""
    paths = [key.path_from_id("value") for key in keys]
    remove_drivers(mesh.shape_keys, paths)
    remove_paths(mesh.shape_keys, paths)
    for key in keys:
        obj.shape_key_remove(key)
    obj.active_shape_key_index = max(mesh.shape_keys.key_blocks.find(active), 0)
    if saved(obj).made_basis and not _keys_after_basis(obj):
        set_coordinates(mesh.shape_keys.reference_key.data, positions(obj))
        obj.shape_key_clear()
        writable(obj).made_basis = False
    mesh.update()


def _keys_after_basis(obj: Object) -> list[ShapeKey]:
    keys = mesh_of(obj).shape_keys
    return list(keys.key_blocks)[1:] if keys else []
