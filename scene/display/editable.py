"""Refuse, before anything is changed, to rewrite animation that Blender has locked."""

from typing import Any

from bpy.types import ID, Object

from ...solver.errors import InputError
from ..objects.ownership import owned
from ..schema.libraries import is_local
from ..schema.saved import mesh_of


def library_data_of(obj: Object) -> list[ID]:
    """Return what a bake would write to, and is linked from a library or overrides one."""
    objects = [obj, *owned(obj)]
    used = [each for member in objects for each in (member, member.data, *member.users_collection)]
    return [each for each in dict.fromkeys(used) if each and not is_local(each)]


def check_not_tweaked(obj: Object) -> None:
    """Raise an `InputError` if the bake, or an object that follows it, is in NLA tweak mode.

    A strip's action then stands in for the active one, and can be neither replaced nor removed.
    """
    owners: list[tuple[str, Any]] = [(obj.name, mesh_of(obj).shape_keys)]
    owners += [(child.name, child) for child in owned(obj)]
    for name, owner in owners:
        if owner and owner.animation_data and owner.animation_data.use_tweak_mode:
            raise InputError(
                f"An NLA strip of {name} is in tweak mode, which locks its animation.",
                "Press Tab in the NLA editor to leave tweak mode.",
            )
