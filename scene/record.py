"""What a framework file holds that a mesh cannot, kept so that export loses nothing."""

import json
from dataclasses import asdict, dataclass
from math import isnan

import numpy as np
from bpy.types import Object

from ..solver.arrays import Floats, Ints
from ..solver.framework import Framework, default_name
from .elements import Attribute
from .saved import saved, writable

# Undo in Edit Mode restores attributes but not properties. So the records that are replaced there
# are kept for a while, and this number says which one goes with the mesh as it is.
_REVISION = Attribute("saddleflex_revision", "POINT")
_MOST_REVISIONS = 32


@dataclass(frozen=True)
class Record:
    """The imported framework, in the file's order and units.

    tags: those of the vertices that its joints became.
    unit_size: Blender units in one of the file's, when it was imported.
    precision: the rounding that the joints had before they were dragged or resized.

    Methods take `rows`: for each joint or bar of the mesh its number here, or -1 if it is new.
    """

    tags: list[int]
    names: list[str]
    joints: list[list[float]]
    bars: list[list[int]]
    lengths: list[float | None]
    weights: list[float]
    bar_names: list[str | None]
    units: str | None
    unit_size: float
    precision: float | None = None

    @classmethod
    def blank(cls, units: str | None) -> "Record":
        return cls([], [], [], [], [], [], [], units, 1.0)

    @classmethod
    def of(cls, framework: Framework, tags: Ints, unit_size: float) -> "Record":
        return cls(
            tags=tags.tolist(),
            names=list(framework.names),
            joints=in_space(framework.joints).tolist(),
            bars=framework.bars.tolist(),
            lengths=[None if isnan(given) else given for given in framework.given_lengths.tolist()],
            weights=framework.weights.tolist(),
            bar_names=list(framework.bar_names),
            units=framework.units,
            unit_size=unit_size,
        )

    def joint_rows(self, tags: Ints) -> Ints:
        row_of = {tag: row for row, tag in enumerate(self.tags)}
        return np.array([row_of.get(tag, -1) for tag in tags.tolist()], int)

    def bar_rows(self, end_rows: Ints) -> Ints:
        row_of = {frozenset(ends): row for row, ends in enumerate(self.bars)}
        return np.array([row_of.get(frozenset(ends), -1) for ends in end_rows.tolist()], int)

    def lone_joints(self) -> Ints:
        """The joints that had no bar in the file."""
        return np.setdiff1d(np.arange(len(self.tags)), np.array(self.bars, int))

    def joint_names(self, rows: Ints) -> list[str]:
        taken = set(self.names)
        candidates = map(default_name, range(len(rows) + len(taken)))
        unused = (name for name in candidates if name not in taken)
        return [self.names[row] if row >= 0 else next(unused) for row in rows]

    def exact_points(self, rows: Ints) -> Floats:
        """The joints as in the file; NaN for new ones."""
        return np.array([*self.joints, [np.nan] * 3])[rows]

    def bar_ends(self, rows: Ints) -> Ints:
        return np.array([*self.bars, [-1, -1]])[rows]

    def given_lengths(self, rows: Ints) -> Floats:
        return np.array([*self.lengths, None], float)[rows]

    def bar_weights(self, rows: Ints) -> Floats:
        return np.array([*self.weights, 1.0])[rows]

    def names_of_bars(self, rows: Ints) -> list[str | None]:
        return [self.bar_names[row] if row >= 0 else None for row in rows]


def read_record(obj: Object) -> Record | None:
    data = saved(obj)
    undone_to = data.revisions.get(_revision(obj)) if data.revisions else None
    text = (undone_to or data).record
    return Record(**json.loads(text)) if text else None


def write_record(obj: Object, record: Record) -> None:
    data = writable(obj)
    if obj.mode == "EDIT":
        if _revision(obj) not in data.revisions:
            earlier = data.revisions.add()
            earlier.name, earlier.record = _revision(obj), data.record
        if len(data.revisions) > _MOST_REVISIONS:
            data.revisions.remove(0)
        # Random, so that joining two meshes does not bring an old record back.
        number = np.random.default_rng().integers(1, 2**23)
        _REVISION.write(obj, np.full_like(_REVISION.read(obj), number))
    else:
        data.revisions.clear()
    data.record = json.dumps(asdict(record))


def _revision(obj: Object) -> str:
    return str(_REVISION.read(obj).max(initial=0))


def in_space(joints: Floats) -> Floats:
    """Three coordinates for each joint, a planar framework lying in the XY plane."""
    return np.pad(joints, [(0, 0), (0, 3 - joints.shape[1])])
