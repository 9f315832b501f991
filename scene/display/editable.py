"""Refuse, before anything is changed, to rewrite animation that Blender has locked."""

from typing import Any

from bpy.types import ID, Object

from ...solver.errors import InputError
from ..objects.attachments import ROLE, attached, rigs_of
from ..schema.saved import mesh_of


def attachments_of(obj: Object) -> list[Object]:
    """Return the objects that the add-on has made for this framework."""
    made = [child for child in attached(obj, "") if child.get(ROLE)]
    return list(dict.fromkeys([*rigs_of(obj), *made]))


def is_library_data(data: ID) -> bool:
    return bool(data.library or data.override_library)


def library_data_of(obj: Object) -> list[ID]:
    """Return what a bake would write to, and is linked from a library or overrides one."""
    objects = [obj, *attachments_of(obj)]
    used = [each for member in objects for each in (member, member.data, *member.users_collection)]
    return [each for each in dict.fromkeys(used) if each and is_library_data(each)]


def check_not_tweaked(obj: Object) -> None:
    """Raise an `InputError` if the bake, or an object that follows it, is in NLA tweak mode.

    A strip's action then stands in for the active one, and can be neither replaced nor removed.
    """
    owners: list[tuple[str, Any]] = [(obj.name, mesh_of(obj).shape_keys)]
    owners += [(child.name, child) for child in attachments_of(obj)]
    for name, owner in owners:
        if owner and owner.animation_data and owner.animation_data.use_tweak_mode:
            raise InputError(
                f"An NLA strip of {name} is in tweak mode, which locks its animation.",
                "Press Tab in the NLA editor to leave tweak mode.",
            )
