"""Find flaws: things about an object where only the user knows what was meant."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress, takewhile

import numpy as np
from bpy.types import Modifier, Object, Scene

from ...solver.arrays import norms
from ...solver.errors import InputError
from ...solver.wording import listing
from ..animation.keys import check_keys
from ..display.editable import library_data_of
from ..mesh.correspondence import correspondence_of
from ..mesh.reading import take_snapshot
from ..mesh.snapshot import Snapshot
from ..schema.libraries import is_local
from ..schema.saved import mesh_of, saved
from .apply_and_join import joined_mesh, turned_pins
from .near_misses import doubled_joints, loose_bars, slight_heights

# Each kind of flaw, and the label of the button that mends it.
FIXES = {
    "curve": "Convert to Mesh",
    "library": "Make Local",
    "absolute-keys": "Make Keys Relative",
    "modifiers": "Apply Modifiers",
    "doubles": "Merge Joints",
    "islands": "Separate Islands",
    "uneven": "Flatten",
    "faces": "Make Faces Panels",
    "shared": "Make Single User",
    "turned": "Restore Rotation",
    "joined": "Bring Them Over",
}
# The user may have meant these, so Take as Drawn lets them pass.
DOUBTS = ("modifiers", "doubles", "islands", "uneven", "faces", "shared", "turned", "joined")
# The drawing has one plain reading in spite of these, so they only earn a warning.
_HARMLESS = ("faces", "shared", "turned", "joined")

# These give the bars a body, and any later modifier works on that.
_THICKENING = {"SKIN", "WIREFRAME", "SOLIDIFY", "BEVEL", "REMESH", "NODES"}
_SHAPE_KEEPING = ("UV_", "VERTEX_WEIGHT_", "NORMAL_", "WEIGHTED_", "DATA_", "PARTICLE_SYSTEM")


@dataclass(frozen=True)
class Flaw:
    """A `kind`, which is a key of `FIXES`, and an `error` that names the vertices and edges."""

    kind: str
    error: InputError

    @property
    def blocks(self) -> bool:
        return self.kind not in _HARMLESS


def flaws_of(obj: Object, scene: Scene, snapshot: Snapshot | None = None) -> list[Flaw]:
    """Return the object's flaws, in the order in which to mend them.

    A caller that already has a snapshot of the object passes it, to save taking another.
    """
    if flaw := unusable(obj) or library_flaw(obj):
        return [flaw]
    flaws = []
    try:
        check_keys(obj)
    except InputError as error:
        flaws.append(Flaw("absolute-keys", error))
    if not saved(obj).as_drawn:
        flaws += _doubts(obj, scene, snapshot)
    return flaws


def misreadings(obj: Object, scene: Scene, snapshot: Snapshot) -> list[Flaw]:
    """Return the flaws that matter to an export, because the framework may not be the one meant."""
    doubts = () if saved(obj).as_drawn else _doubts(obj, scene, snapshot)
    return [flaw for flaw in doubts if flaw.kind != "shared"]


def check_flaws(flaws: Sequence[Flaw]) -> list[str]:
    """Raise the error of the first flaw that blocks, or else return a warning for each flaw."""
    for flaw in flaws:
        if flaw.blocks:
            raise flaw.error
    return [str(flaw.error) for flaw in flaws]


def unusable(obj: Object) -> Flaw | None:
    """Return the flaw that keeps anything from being saved on this mesh or curve, or None."""
    if obj.type == "CURVE":
        cause = f"{obj.name} is a curve, and a framework is a mesh."
        return _flaw("curve", cause, "to make its control points the joints")
    if not is_local(mesh_of(obj)):
        return _flaw("library", f"{obj.name} belongs to a library.", "to work on it in this file")
    return None


def library_flaw(obj: Object) -> Flaw | None:
    """Return the flaw of a local mesh whose object or collection is still a library's."""
    if names := listing(each.name for each in library_data_of(obj)):
        return _flaw("library", f"{names} belongs to a library.", "to work on it in this file")
    return None


def reshaping_modifiers(obj: Object) -> list[Modifier]:
    """Return the modifiers that show other joints or bars than the mesh has."""
    shown = (modifier for modifier in obj.modifiers if modifier.show_viewport)
    bare = takewhile(lambda modifier: modifier.type not in _THICKENING, shown)
    return [modifier for modifier in bare if not modifier.type.startswith(_SHAPE_KEEPING)]


def _doubts(obj: Object, scene: Scene, snapshot: Snapshot | None) -> Iterator[Flaw]:
    if names := listing(modifier.name for modifier in reshaping_modifiers(obj)):
        cause = f"The modifier {names} changes what you see, but only the mesh itself is read."
        yield _flaw("modifiers", cause, "to count it in, or tick Take as Drawn to leave it out")
    try:
        snapshot = snapshot or take_snapshot(obj, scene)
        correspondence_of(snapshot)
    except InputError:
        return  # reading the drawing says why
    yield from _apply_and_join_doubts(snapshot)
    yield from _drawing_doubts(snapshot)
    mesh = mesh_of(obj)
    if mesh.users - mesh.use_fake_user > 1:
        others = listing(each.name for each in scene.objects if each.data == mesh and each != obj)
        cause = f"{obj.name} shares its mesh, marks and bake with {others or 'another object'}."
        yield _flaw("shared", cause, "to give it its own")


def _apply_and_join_doubts(snapshot: Snapshot) -> Iterator[Flaw]:
    if joined := joined_mesh(snapshot):
        cause = f"Join left behind the names, given lengths and constraints of {joined.name}."
        yield _flaw("joined", cause, "before you close this file, or they are lost")
    if turned := turned_pins(snapshot):
        matched = correspondence_of(snapshot)
        names = compress(
            snapshot.record.joint_names(matched.rows), np.isin(matched.vertices, turned.vertices)
        )
        yield _flaw(
            "turned",
            f"The mesh was rotated, but the pin at {listing(names)} follows the object's axes, "
            "and now holds another direction.",
            "to turn it with the drawing, or pin it again",
            vertices=turned.vertices.tolist(),
        )


def _drawing_doubts(snapshot: Snapshot) -> Iterator[Flaw]:
    record, matched = snapshot.record, correspondence_of(snapshot)
    if groups := doubled_joints(snapshot):
        names = record.joint_names(matched.rows)
        places = listing("/".join(names[joint] for joint in group) for group in groups)
        yield _flaw(
            "doubles",
            f"Joints {places} are doubled vertices: in one place, but not joined.",
            "to join them, or tick Take as Drawn if they move apart",
            vertices=[matched.vertices[joint] for group in groups for joint in group],
        )
    elif (loose := loose_bars(matched)).any():
        names = record.joint_names(matched.rows)
        bars = listing(f"{names[first]}-{names[second]}" for first, second in matched.bars[loose])
        yield _flaw(
            "islands",
            f"Bar {bars} is a separate island, not connected to the rest.",
            "to move it to another object, or join it with an edge, or pin both parts",
            edges=matched.edges[loose].tolist(),
        )
    if (heights := slight_heights(snapshot)) is not None:
        off = np.flatnonzero(norms(heights) > 0.5 * norms(heights).max())
        names = record.joint_names(matched.rows)
        yield _flaw(
            "uneven",
            f"Joint {listing(names[joint] for joint in off)} lies just off the drawing's plane, "
            "so the framework would move in 3D.",
            "to keep it planar, or tick Move in 3D",
            vertices=matched.vertices[off].tolist(),
        )
    has_panels = any(constraint.type == "panel" for constraint in matched.constraints)
    # A triangle is rigid whether it is a panel or not.
    if not has_panels and snapshot.has_polygons:
        yield _flaw("faces", "Faces are ignored: only their edges are bars.", "if they are rigid")


def _flaw(
    kind: str, cause: str, purpose: str, vertices: Sequence[int] = (), edges: Sequence[int] = ()
) -> Flaw:
    return Flaw(kind, InputError(cause, f"Press {FIXES[kind]} {purpose}.", vertices, edges))
