"""Follow the user's Delete, Duplicate and Append, which know nothing of what a framework owns.

Blender only unlinks a deleted object that something points to, as an owner does to what it owns,
and as a dressing's nodes do to their framework.
"""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import bpy
from bpy.app.handlers import persistent
from bpy.types import Depsgraph, Object, Scene

from ..solver.errors import InputError
from .display_geometry.dressing_objects import dress_like
from .handlers import add_handlers, remove_handlers
from .objects.attachments import attached, discard
from .objects.ownership import ROLE, Owner, ensure_pointers, owned, owner_of, point_to, pointed_to
from .objects.tiling import TILES, show_tiles, update_tiles
from .objects.tubes import TUBES
from .render.dressing import undress
from .schema.libraries import is_local


@dataclass
class _Memory:
    """What is remembered between updates. Objects are known by their `session_uid`.

    seen: each object that came with the file or has been in a collection, or None before the first
        look at a file. One that is in no collection has been deleted if it is among these, and
        otherwise has just been appended.
    present: those that were in a collection at the last look.
    busy: whether the upkeep is running, and so is itself the cause of any update.
    """

    seen: set[int] | None = None
    present: set[int] | None = None
    busy: bool = False


_memory = _Memory()


def start() -> None:
    _forget()
    if hasattr(bpy.data, "objects"):  # Blender hides them while it switches an add-on on
        _memory.seen = {obj.session_uid for obj in bpy.data.objects}
    add_handlers(_HANDLERS)


def stop() -> None:
    remove_handlers(_HANDLERS)


@persistent
def _forget(*_: Any) -> None:
    _memory.seen = _memory.present = None


@persistent
def _on_update(scene: Scene, graph: Depsgraph) -> None:
    if graph.id_type_updated("SCENE") or graph.id_type_updated("COLLECTION"):
        _keep_up()


@persistent
def _keep_up(*_: Any) -> None:
    if _memory.busy:
        return
    collections = (*bpy.data.collections, *(scene.collection for scene in bpy.data.scenes))
    present = {obj.session_uid for collection in collections for obj in collection.objects}
    if present == _memory.present:
        return
    seen = {obj.session_uid for obj in bpy.data.objects} if _memory.seen is None else _memory.seen
    _memory.busy = True
    try:
        _settle(present, new=present - seen, deleted=seen - present)
    finally:
        _memory.busy, _memory.present, _memory.seen = False, present, seen | present


_HANDLERS = {"load_pre": _forget, "load_post": _keep_up, "depsgraph_update_post": _on_update}


def _settle(present: set[int], new: set[int], deleted: set[int]) -> None:
    for owner in {owner_of(obj) for obj in bpy.data.objects if obj.get(ROLE)}:
        if owner and is_local(owner):
            ensure_pointers(owner)
        elif owner and owner.library and owner.session_uid in present:
            owner.use_extra_user = True  # or Blender refuses to delete what linked children use
    # By number, since settling one owner may remove another.
    owners = [obj.session_uid for obj in bpy.data.objects if pointed_to(obj) and is_local(obj)]
    for number in owners:
        obj = next((each for each in bpy.data.objects if each.session_uid == number), None)
        if obj is None or (number in deleted and obj.use_fake_user):
            continue
        if number in new:
            _link_appended(obj, present)
        if obj.type == "MESH" and number in deleted:
            _remove_ghost(obj)
        elif obj.type == "MESH" and obj.users_scene:
            _dress_duplicate(obj, is_new=number in new)
        _let_go(obj, deleted)
    for scene in bpy.data.scenes:
        if is_local(scene) and pointed_to(scene):
            _let_go(scene, deleted)


def _remove_ghost(obj: Object) -> None:
    """Remove the dressing and tiles of a deleted framework, which a click cannot select."""
    scenes = {scene for tubes in attached(obj, TUBES) for scene in tubes.users_scene}
    show_tiles(obj, None)
    for scene in scenes:
        undress(obj, scene)


def _link_appended(obj: Object, present: set[int]) -> None:
    """Put what came along with an appended owner in its collections."""
    for each in (each for each in owned(obj) if each.session_uid not in present):
        for collection in filter(is_local, obj.users_collection):
            collection.objects.link(each)


def _dress_duplicate(obj: Object, *, is_new: bool) -> None:
    """Give a framework its own tiles and dressing, if it points to those of its original."""
    borrowed = {}
    for each in (each for each in pointed_to(obj) if each.get(ROLE) in (TILES, TUBES)):
        if each.parent == obj:
            if is_new and _shares_nodes(each):
                borrowed[each[ROLE]] = each
        elif each.parent and each in pointed_to(each.parent):
            borrowed[each[ROLE]] = each
    if TILES in borrowed:
        update_tiles(obj, obj.users_scene[0])
    if TUBES in borrowed:
        with suppress(InputError):  # the panel shows what is wrong with the drawing
            dress_like(obj, obj.users_scene[0], borrowed[TUBES])


def _shares_nodes(obj: Object) -> bool:
    """Return whether it was duplicated along with its framework, and still shows the original."""
    trees = (getattr(modifier, "node_group", None) for modifier in obj.modifiers)
    return any(tree and tree.users > 1 for tree in trees)


def _let_go(owner: Owner, deleted: set[int]) -> None:
    """Drop the pointers to what is no longer the owner's, and finish deleting what was deleted."""
    before = pointed_to(owner)
    kept = [each for each in owned(owner) if each.session_uid not in deleted]
    if set(kept) != set(before):
        point_to(owner, kept)
        for each in before:
            if each.session_uid in deleted and not each.users and is_local(each):
                discard(each)
