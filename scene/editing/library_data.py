"""Make Local: bring a linked or overridden framework into this file, with what follows it."""

from typing import Any

import bpy
from bpy.types import Context, Object

from ..display.bake import update_followers
from ..mesh.building import link_as_active
from ..objects.ownership import owned, point_to
from ..schema.libraries import is_local


def make_local(context: Context, obj: Object) -> None:
    members = [obj, *owned(obj)]
    in_scene = context.scene.collection.children_recursive
    if any(home.library and home in in_scene for home in obj.users_collection):
        # It cannot leave the library's collection, so a copy stands in for it.
        local = obj.copy()
        point_to(local, ())
        link_as_active(context, local)
        for member in members:
            if member in context.view_layer.objects.values():
                member.hide_set(True)
        _localize_data(local)
    else:
        _localize_collections(members)
        parents = {member: member.parent for member in members[1:]}
        made = {member: _localized(member) for member in members}
        for member, parent in parents.items():
            if made[member].parent != made[parent]:  # Blender copies what its library still uses
                inverse = made[member].matrix_parent_inverse.copy()
                made[member].parent, made[member].parent_type = made[parent], member.parent_type
                made[member].matrix_parent_inverse = inverse
        for member in made.values():
            _localize_data(member)
        local = context.view_layer.objects.active = made[obj]
        point_to(local, [made[member] for member in members[1:]])
    context.view_layer.update()
    update_followers(local, context.scene)  # their drivers and nodes may name the library's objects


def _localized(data: Any) -> Any:
    return data if is_local(data) else data.make_local(clear_liboverride=True)


def _localize_collections(members: list[Object]) -> None:
    """Make local the overridden collections round these objects, since an override takes no more.

    One that stayed an override would go back to the library's contents when that changes.
    """
    homes = {home for member in members for home in member.users_collection}
    for collection in [each for each in bpy.data.collections if each.override_library]:
        if not collection.library and homes & {collection, *collection.children_recursive}:
            _localized(collection)


def _localize_data(obj: Any) -> None:
    """Give the object its own data and actions. Other users of the library's keep those."""
    if obj.data:
        obj.data = obj.data.copy() if obj.data.library else _localized(obj.data)
    for modifier in obj.modifiers:
        if (tree := getattr(modifier, "node_group", None)) and not is_local(tree):
            modifier.node_group = tree.copy() if tree.library else _localized(tree)
    for owner in (obj, getattr(obj.data, "shape_keys", None)):
        animation = owner.animation_data if owner else None
        if animation and (action := animation.action) and not is_local(action):
            animation.action = action.copy() if action.library else _localized(action)
