"""Lay a kit's parts, spacers and pins over their framework, in a collection."""

from collections.abc import Sequence
from math import radians
from typing import TYPE_CHECKING, Any

import bpy
import numpy as np
from bpy.types import Collection, Object

from ...solver.framework.framework import Framework
from ...solver.wording import listing
from ..mesh.drawing import Drawing
from ..schema.saved import pack, writable
from ..stored.fingerprint import fingerprint
from ..stored.kit import recipe, scale_text
from .attachments import attach, discard
from .kit_motion import JOINTS, kit_objects
from .materials import material
from .ownership import ROLE

if TYPE_CHECKING:
    from ...fabrication.kit.design import Kit
    from ...fabrication.kit.pieces import KitPiece

_PARTS = "Parts"


def write_kit_objects(
    obj: Object, drawing: Drawing, source: Framework, kit: "Kit", pieces: Sequence["KitPiece"]
) -> None:
    """Replace any earlier kit with this one, which was made from the configuration `source`.

    The new objects are not in their places until `follow_bake` has run.
    """
    remove_kit(obj)
    collection = bpy.data.collections.new(f"{obj.name} {_PARTS}")
    collection[ROLE] = _PARTS
    obj.users_collection[0].children.link(collection)
    millimetre = drawing.unit_size / kit.build.scale
    for piece in pieces:
        _add_piece(obj, collection, piece, millimetre)

    built, made = kit.build.framework, writable(obj).kit
    made.scale, made.clear = kit.build.scale, kit.clear
    made.layers = max(kit.stack.layers.values()) + 1 if kit.stack else 0
    span = np.ptp(kit.frames(), axis=(0, 1))
    size = " × ".join(f"{side:.0f}" for side in span)
    made.summary = f"{scale_text(drawing, kit.build.scale)} The joints sweep {size} mm."
    made.note = " ".join(_limits(kit))
    made.made_from, made.made_with = fingerprint(obj, source), recipe(obj, drawing)
    made.poses, made.joint_count = pack(kit.frames() * millimetre), len(built.joints)


def remove_kit(obj: Object) -> None:
    """Remove the kit's objects. Their collection stays if the user has put something else in it."""
    pieces = kit_objects(obj)
    homes = {home for piece in pieces for home in piece.users_collection}
    for piece in pieces:
        discard(piece)
    for home in homes:
        if home.get(ROLE) == _PARTS and not home.objects and not home.children:
            bpy.data.collections.remove(home)
    made = writable(obj).kit
    made.poses = made.made_from = made.bake_note = ""


def _add_piece(obj: Object, collection: Collection, piece: "KitPiece", millimetre: float) -> None:
    mesh: Any = bpy.data.meshes.new(piece.name)
    mesh.from_pydata((piece.mesh.vertices * millimetre).tolist(), [], piece.mesh.triangles.tolist())
    mesh.shade_smooth()
    mesh.set_sharp_from_angle(angle=radians(25))
    mesh.materials.append(material(piece.colour))
    added = attach(obj, piece.name, mesh)
    added[JOINTS] = piece.joints
    for other in added.users_collection:
        other.objects.unlink(added)
    collection.objects.link(added)


def _limits(kit: "Kit") -> list[str]:
    if kit.clear or kit.stack is None or kit.stack.limited_by_gap:
        return kit.notes
    others = [note for note in kit.notes if listing(kit.limits) not in note]
    return [f"Beyond the clear range, {listing(kit.limits)}.", *others]
