"""Add and remove constraints. The mesh's record holds them by their vertices' tags."""

from collections.abc import Sequence

from bpy.types import Object, Scene

from ...solver.constraints.kind import Constraint
from ...solver.constraints.table import kind_of
from ...solver.editing.reshape import obeying
from ...solver.errors import InputError
from ..mesh.marks import read_tags, tag_new_vertices
from ..mesh.reading import try_record
from ..mesh.redrawing import VertexMover, write_drawing
from ..mesh.revisions import record_or_blank, write_record


def _listed_constraints(obj: Object, scene: Scene) -> list[Constraint]:
    """Return the recorded constraints by vertex numbers, even if the drawing is refused."""
    return record_or_blank(obj, scene).constraints_on(read_tags(obj))


def add_constraints(obj: Object, scene: Scene, added: Sequence[Constraint]) -> None:
    """Add constraints by vertex numbers, in place of any on the same thing, and satisfy them."""
    mover, replaced = VertexMover(obj), set(map(_subject, added))
    kept = [each for each in _listed_constraints(obj, scene) if _subject(each) not in replaced]
    record = record_or_blank(obj, scene).with_constraints([*kept, *added], tag_new_vertices(obj))
    drawing = try_record(obj, scene, record)
    with drawing.blaming_mesh():
        new = drawing.framework.constraints[len(kept) : len(kept) + len(added)]
        framework = obeying(drawing.framework, new)
    write_drawing(obj, drawing, framework, mover)


def remove_constraint(obj: Object, scene: Scene, number: int) -> None:
    constraints = _listed_constraints(obj, scene)
    if number >= len(constraints):
        raise InputError(
            f"There is no constraint {number}: {obj.name} has {len(constraints)}.",
            "Count them from 0, as the panel lists them.",
        )
    del constraints[number]
    write_record(obj, record_or_blank(obj, scene).with_constraints(constraints, read_tags(obj)))


def _subject(constraint: Constraint) -> tuple[object, ...]:
    """Return a key for what the constraint holds, whatever order its vertices were picked in."""
    role, joints = kind_of(constraint).role, constraint.joints
    return constraint.type, None if role is None else joints[role], frozenset(joints)
