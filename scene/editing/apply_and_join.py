"""Notice what Blender's Apply Rotation and Join do to a drawing, since neither asks the add-on."""

from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import bpy
import numpy as np

from ...solver.arrays import Floats, Ints, norms, unit
from ...solver.geometry import usual_length
from ...solver.isometry import best_fit
from ..mesh.correspondence import correspondence_of
from ..mesh.marks import TAGS
from ..mesh.placement import space_of
from ..mesh.record import Record
from ..mesh.snapshot import Snapshot
from ..mesh.vertex_ids import UNTAGGED
from ..schema.saved import PROPERTY

_SAME = 1e-3  # of a length or a direction; far above float32 rounding, and below any real edit


@dataclass(frozen=True, eq=False)
class TurnedPins:
    """The `vertices` that slide another way since the mesh's rows were multiplied by `turn`."""

    vertices: Ints
    turn: Floats


def turned_pins(snapshot: Snapshot) -> TurnedPins | None:
    """Find the pins that hold another direction of the drawing than when they were set."""
    pins, ends = snapshot.pins, snapshot.edges
    ends = ends[(snapshot.tags[ends] != UNTAGGED).all(axis=1)]
    if not (pins.any(axis=1) & ~pins.all(axis=1)).any() or not len(ends):
        return None
    then, now = (
        np.subtract(*each[ends.T]).astype(float)
        for each in (snapshot.tagged_at, snapshot.positions)
    )
    if (turn := _common_turn(then, now)) is None:
        return None
    spatial = correspondence_of(snapshot).spatial
    space = space_of(snapshot.tagged_at[ends.ravel()], usual_length(then), 0.0, spatial=spatial)
    held = space.pins(pins)
    sliding = np.flatnonzero(held.any(axis=1) & ~held.all(axis=1))
    axes = pins[sliding, None] * np.eye(3)
    changed = np.abs(turn.T @ axes @ turn - axes).max(axis=(1, 2), initial=0.0) > _SAME
    return TurnedPins(sliding[changed], turn) if changed.any() else None


def _common_turn(then: Floats, now: Floats) -> Floats | None:
    """Return the turn that most edges have made together, whatever was edited besides."""
    drawn = (norms(then) > 0) & (norms(now) > 0)
    then, now = then[drawn], now[drawn]
    if len(then) < 2:
        return None
    scales = norms(now) / norms(then)
    kept = np.abs(scales / np.sort(scales)[len(scales) // 2] - 1) < _SAME
    if kept.sum() < max(2, len(kept) / 2):
        return None
    then, now = unit(then[kept]), unit(now[kept])
    for handedness in (1.0, -1.0):
        turn = best_fit(np.vstack([then, -then]), np.vstack([now, -now]), None, handedness)[0]
        if norms(then @ turn - now).max() < _SAME:
            return turn
    return None


@dataclass(frozen=True, eq=False)
class Joined:
    """Another mesh that Join has merged into this one, with the `record` that it left behind.

    vertices: the vertex here of each joint of that record, or -1 if it has been deleted.
    """

    name: str
    record: Record
    vertices: Ints


def joined_mesh(snapshot: Snapshot) -> Joined | None:
    """Find a mesh that Join has left unused, and whose tags this one has but does not describe."""
    for mesh in bpy.data.meshes:
        stored = None if mesh.users else mesh.attributes.get(TAGS.name)
        if stored is None or not getattr(mesh, PROPERTY).record:
            continue
        record = Record.from_text(getattr(mesh, PROPERTY).record, None)
        tags = np.zeros(len(stored.data), np.int32)
        stored.data.foreach_get("value", tags)
        # A duplicate has the same tags as its original, so look for vertices that are left over.
        described = np.isin(snapshot.tags, snapshot.record.tags)
        spare = {int(snapshot.stored_tags[v]): v for v in np.flatnonzero(~described).tolist()}
        vertices = np.array([spare.get(tag, -1) for tag in record.tags], int)
        had = np.isin(record.tags, tags)
        if had.sum() > 1 and (vertices[had] >= 0).all():
            return Joined(mesh.name, record, vertices)
    return None


def with_joined(own: Record, joined: Joined, tags: Ints, positions: Floats) -> Record:
    """Return the record that describes both meshes. The other's lattice is left out."""
    other, present = joined.record, joined.vertices >= 0
    points, rows = positions[joined.vertices] / own.unit_size, len(own.tags)
    ends = np.array(other.bars, int).reshape(-1, 2).T
    # Join bakes in the other object's scale, which counts for its given lengths.
    with np.errstate(divide="ignore", invalid="ignore"):
        recorded = np.array(other.joints)
        scales = norms(np.subtract(*points[ends])) / norms(np.subtract(*recorded[ends]))
    whole = present[ends].all(axis=0) & np.isfinite(scales)
    scale = float(np.median(scales[whole])) if whole.any() else 1.0
    new_tags = np.where(present, tags[joined.vertices], -1).tolist()
    tag_for = dict(zip(other.tags, new_tags, strict=True))
    constraints = [
        (kind, [tag_for.get(t, -1) for t in held], size) for kind, held, size in other.constraints
    ]
    cells = [[0] * len(own.lattice or ())] * len(other.bars)
    return replace(
        own,
        tags=own.tags + new_tags,
        names=own.names + _made_unique(other.names, own.names),
        joints=own.joints + points.tolist(),
        bars=own.bars + (ends.T + rows).tolist(),
        lengths=own.lengths + [length and length * scale for length in other.lengths],
        weights=own.weights + other.weights,
        bar_names=own.bar_names + _made_unique(other.bar_names, own.bar_names),
        cells=own.cells and own.cells + cells,
        precision=max(own.precision or 0.0, (other.precision or 0.0) * scale) or None,
        constraints=own.constraints + constraints,
    )


def _made_unique(names: list[Any], taken: list[Any]) -> list[Any]:
    """Give each name that is taken the first number that makes it new."""
    clashing, used, renamed = set(taken), {*taken, *names}, []
    for name in names:
        numbered = (f"{name}{number}" for number in count(2))
        new = next(n for n in numbered if n not in used) if name and name in clashing else name
        used.add(new)
        renamed.append(new)
    return renamed
