"""The one rule for which objects the add-on may change or remove.

A framework, a plot or a scene is the *owner* of the objects that were made for it, and keeps a
pointer to each. Nothing points to a user's copy, whatever its name, so a copy is the user's.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from bpy.types import Object, Scene

from ..schema.libraries import is_local

# On each object that was made here: what it is. A copy has this too.
ROLE = "saddleflex_role"
RIG, PLOT_LABEL = "Rig", "Design Label"
STUDIO = CAMERA, SUN, GROUND = "Camera", "Sun", "Ground"
# On an owner: its pointers, under the keys "0", "1" and so on. Release 0.2.0 kept none.
_MADE = "saddleflex_made"
_LABELS_IN_A_PLOT = 3
_COPY_NUMBER = re.compile(r"\.\d{3,}$")

Owner = Object | Scene


def owned(owner: Owner) -> list[Object]:
    """Return what was made for the owner and is still with it."""
    if owner.get(_MADE) is None:
        return _originals(_candidates(owner))
    made = set(pointed_to(owner))
    return [each for each in _candidates(owner) if each in made]


def pointed_to(owner: Owner) -> list[Object]:
    """Return the targets of the owner's pointers. Those of a fresh copy are the original's."""
    return [each for each in owner.get(_MADE, {}).values() if each is not None]


def owner_of(obj: Object) -> Object | None:
    """Return the object that would own this one: its parent, or the framework of its rig."""
    parent = obj.parent
    return parent.parent if parent and parent.get(ROLE) == RIG else parent


def claim(owner: Owner, obj: Object, role: str) -> None:
    """Make a new object the owner's."""
    ensure_pointers(owner)
    obj[ROLE] = role
    owner[_MADE][str(len(owner[_MADE]))] = obj


def ensure_pointers(owner: Owner) -> None:
    """Give pointers to an owner from an older file, while originals can be told from copies."""
    if owner.get(_MADE) is None and not owner.library:
        point_to(owner, owned(owner))


def drop_pointers(owner: Owner) -> None:
    """Leave no trace on an owner of nothing, unless a copy would then pass for an original."""
    if not _candidates(owner):
        owner.pop(_MADE, None)


def point_to(owner: Owner, objects: Iterable[Object]) -> None:
    owner[_MADE] = {str(number): each for number, each in enumerate(objects)}


def own_data(obj: Any) -> Any:
    """Return the object's data, ready to change. A linked duplicate keeps what they shared."""
    shared = obj.data
    if shared.users - shared.use_fake_user > 1 or not is_local(shared):
        obj.data = shared.copy()
    return obj.data


def _candidates(owner: Owner) -> list[Object]:
    """Return the objects with a role that are where the owner's would be."""
    if isinstance(owner, Scene):
        near = [each for each in owner.objects if each.get(ROLE) in STUDIO]
    else:
        children = owner.children
        rigs = [child for child in children if child.get(ROLE) == RIG]
        near = [*children, *(child for rig in rigs for child in rig.children)]
    return [each for each in near if each.get(ROLE) and (is_local(each) or not is_local(owner))]


def _originals(candidates: list[Object]) -> list[Object]:
    """Tell originals from copies by their names, where there are no pointers to go by."""
    by_role = defaultdict(list)
    for each in sorted(candidates, key=lambda each: (*_signs_of_copying(each), each.name)):
        if not all(_signs_of_copying(each)[:2]):
            by_role[each[ROLE]].append(each)
    originals = set()
    for role, holders in by_role.items():
        originals.update(holders[: _LABELS_IN_A_PLOT if role == PLOT_LABEL else 1])
    return [each for each in candidates if each in originals]


def _signs_of_copying(obj: Object) -> tuple[bool, bool, bool]:
    """Return whether its data's name is numbered, it was renamed, and its own name is numbered."""
    numbered_data = obj.data is not None and bool(_COPY_NUMBER.search(obj.data.name))
    stem = _COPY_NUMBER.sub("", obj.name)
    return numbered_data, not stem.endswith(f" {obj[ROLE]}"), stem != obj.name
