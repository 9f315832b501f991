"""The parts of a framework that a mesh cannot hold, kept as JSON so that export loses nothing."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from math import isclose, isnan

import numpy as np

from ...solver.arrays import Floats, Ints, Mask, in_space
from ...solver.constraints.kind import Constraint
from ...solver.framework.arguments import default_name
from ...solver.framework.framework import Framework
from ...solver.units import METRES_PER_UNIT
from .images import Images


@dataclass(frozen=True)
class Record:
    """The framework as it was imported or last written, in the file's order and units.

    tags: the tag of each joint's vertex.
    unit_size: the Blender units in one unit of the file, at the time of the import.
    precision: the rounding that the joints had before they were dragged or resized. It is 0 only
        if their file said that they are exact.
    joints, lattice: the exact coordinates, along the mesh's three axes.
    images: for each image, its tag, its joint's tag and its cell.
    constraints: for each constraint, its type, its vertices' tags and its degrees.

    Several methods take `rows`, which gives the number in this record of each of the mesh's joints
    or bars, or -1 for a new one.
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
    lattice: list[list[float]] | None = None
    cells: list[list[int]] | None = None
    images: list[tuple[int, int, list[int]]] = field(default_factory=list)
    constraints: list[tuple[str, list[int], float | None]] = field(default_factory=list)

    @classmethod
    def from_text(cls, text: str, unit_scale: float | None) -> "Record":
        """Read a record from JSON. An empty text gives a blank record in the scene's units."""
        if text:
            return cls(**json.loads(text))
        return cls([], [], [], [], [], [], [], _units_for(unit_scale), 1.0)

    def as_text(self) -> str:
        return json.dumps(vars(self))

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
            lattice=None if framework.lattice is None else in_space(framework.lattice).tolist(),
            cells=None if framework.lattice is None else framework.cells.tolist(),
        ).with_constraints(framework.constraints, tags)

    def with_constraints(self, constraints: Sequence[Constraint], tags: Ints) -> "Record":
        tagged = [(c.type, tags[list(c.joints)].tolist(), c.degrees) for c in constraints]
        # A guide's vertex is a stray once its constraint is gone, and must not become a lone joint.
        guides = _held(self.constraints) - _held(tagged)
        guides -= {self.tags[joint] for bar in self.bars for joint in bar}
        kept = [-1 if tag in guides else tag for tag in self.tags]
        return replace(self, constraints=tagged, tags=kept)

    def with_images(self, images: Images, tags: Ints) -> "Record":
        columns = (tags, tags[images.sources], images.cells)
        tagged = zip(*(column[images.vertices].tolist() for column in columns), strict=True)
        return replace(self, images=list(tagged))

    def constraints_on(self, tags: Ints) -> list[Constraint]:
        """Return the constraints by vertex numbers, leaving out any that has lost a vertex."""
        vertex_of = _numbered(tags.tolist()) if self.constraints else {}
        return [
            Constraint(kind, tuple(vertex_of[tag] for tag in held), degrees)
            for kind, held, degrees in self.constraints
            if all(tag in vertex_of for tag in held)
        ]

    def images_on(self, tags: Ints) -> Images:
        images = Images.none(len(tags), len(self.lattice or ()))
        vertex_of = _numbered(tags.tolist()) if self.images else {}
        for image, joint, cell in self.images:
            if image in vertex_of and joint in vertex_of:
                vertex = vertex_of[image]
                images.sources[vertex], images.cells[vertex] = vertex_of[joint], cell
        return images

    def joint_rows(self, tags: Ints) -> Ints:
        """Return the number in this record of each tag's joint, or -1 if it is new."""
        row_of = _numbered(self.tags)
        return np.array([row_of.get(tag, -1) for tag in tags.tolist()], int)

    def bar_rows(self, end_rows: Ints, cells: Ints) -> tuple[Ints, Mask]:
        """Return the number in this record of each edge's bar, and whether the edge is reversed."""
        if not self.bars:
            return np.full(len(cells), -1), np.zeros(len(cells), bool)
        recorded = zip(self.bars, self.cells or [[]] * len(self.bars), strict=True)
        row_of = {(*ends, *_trimmed(cell)): row for row, (ends, cell) in enumerate(recorded)}

        def rows(ends: Ints, cells: Ints) -> Ints:
            edges = zip(ends.tolist(), cells.tolist(), strict=True)
            return np.array([row_of.get((*pair, *_trimmed(cell)), -1) for pair, cell in edges], int)

        along, against = rows(end_rows, cells), rows(end_rows[:, ::-1], -cells)
        return np.maximum(along, against), against > along

    def lone_joints(self) -> Ints:
        """Return the joints that had no bar and no constraint in the file."""
        guided = np.isin(self.tags, list(_held(self.constraints)))
        return np.setdiff1d(np.flatnonzero(~guided), np.array(self.bars, int))

    def joint_names(self, rows: Ints) -> list[str]:
        taken = set(self.names)
        candidates = map(default_name, range(len(rows) + len(taken)))
        unused = (name for name in candidates if name not in taken)
        return [self.names[row] if row >= 0 else next(unused) for row in rows]

    def exact_points(self, rows: Ints) -> Floats:
        """Return the recorded coordinates of these joints, with NaN for new ones."""
        return np.array([*self.joints, [np.nan] * 3])[rows]

    def given_lengths(self, rows: Ints) -> Floats:
        return np.array([*self.lengths, None], float)[rows]

    def bar_weights(self, rows: Ints) -> Floats:
        return np.array([*self.weights, 1.0])[rows]

    def names_of_bars(self, rows: Ints) -> list[str | None]:
        return [self.bar_names[row] if row >= 0 else None for row in rows]


def unit_size(units: str | None, unit_scale: float | None) -> float:
    """Return the Blender units in one unit of a framework, in a scene with this unit scale."""
    return 1.0 if units is None else METRES_PER_UNIT[units] / (unit_scale or 1.0)


def _units_for(unit_scale: float | None) -> str | None:
    """Return the units of a framework drawn by hand: if possible, those that keep its numbers."""
    if unit_scale is None:
        return None
    return next((name for name in METRES_PER_UNIT if isclose(unit_size(name, unit_scale), 1)), "m")


def _held(constraints: Sequence[tuple[str, list[int], float | None]]) -> set[int]:
    return {tag for _, tags, _ in constraints for tag in tags}


def _numbered(tags: list[int]) -> dict[int, int]:
    return {tag: number for number, tag in enumerate(tags)}


def _trimmed(cell: list[int]) -> list[int]:
    """Drop a cell of zeros, so that a bar inside the cell is still known if the lattice changes."""
    return cell if any(cell) else []
