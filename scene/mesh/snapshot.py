"""A drawing's mesh and settings as plain values, from which all else follows without `bpy`."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ...solver.arrays import Floats, Ints, Mask
from ...solver.constraints.kind import Constraint
from .placement import stretch_of
from .record import Record
from .vertex_ids import pinned_axes, unique_tags


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A copy of a mesh object at one moment. Later edits do not change it.

    name: the object's name, for messages.
    matrix: the object's 4 by 4 world matrix.
    positions: the position of each vertex as drawn, whatever shape keys are on show.
    edges: the two vertices of each edge.
    free: whether each edge is marked as a free bar.
    stored_pins, stored_tags, tagged_at: the vertex attributes of those names, as Blender has them.
        New vertices inherit these values, so use `pins` and `tags`, which correct for that.
    panel_faces: the vertices round each face if All Faces Are Panels is ticked, and else nothing.
    has_polygons: whether any face has more than three corners.
    record_text: the mesh's `Record` as JSON, or an empty string if it has none.
    spatial, free_lattice: whether Move in 3D and Free Lattice are ticked.
    unit_scale: the metres in one Blender unit, or None if the scene has no units.
    supports: whether Pins Are Supports is ticked.
    precision: the Precision setting, in the mesh's coordinates, or 0 if the digits decide.
    creases, faces: the letter or None of each edge, and the vertices round each face. Both are
        empty if no edge has a letter.
    """

    name: str
    matrix: Floats
    positions: Floats
    edges: Ints
    free: Mask
    stored_pins: Ints
    stored_tags: Ints
    tagged_at: Floats
    panel_faces: list[tuple[int, ...]]
    has_polygons: bool
    record_text: str
    spatial: bool
    free_lattice: bool
    unit_scale: float | None
    supports: bool = False
    precision: float = 0.0
    creases: Sequence[str | None] = ()
    faces: Sequence[tuple[int, ...]] = ()

    @cached_property
    def record(self) -> Record:
        """Return the mesh's record, which is blank if the mesh was drawn by hand."""
        return Record.from_text(self.record_text, self.unit_scale)

    @cached_property
    def tags(self) -> Ints:
        """Return the tag of each vertex. A vertex that is new since the last tagging has none."""
        return unique_tags(self.stored_tags, lambda: (self.positions, self.edges, self.tagged_at))

    @property
    def pins(self) -> Mask:
        """Return whether each vertex is held along each of the object's axes."""
        return pinned_axes(self.stored_pins, self.tags)

    @property
    def constraints(self) -> list[Constraint]:
        """Return the recorded constraints, with vertex numbers in place of joint numbers."""
        return self.record.constraints_on(self.tags)

    @property
    def stretch(self) -> Floats:
        """Return the object's scale as a matrix. Raise `InputError` if it flattens the drawing."""
        return stretch_of(self.name, self.matrix, lambda: self.positions[self.edges.ravel()])
