"""Add and remove sliders, angles and panels. The record holds them by their vertices' tags."""

from collections.abc import Sequence

import numpy as np
from bpy.types import Object, Scene

from ...solver.constraints import Constraint
from ...solver.errors import InputError
from ...solver.framework import Framework
from .drawing import read_drawing
from .marks import tag_new_vertices
from .record import record_or_blank, write_record
from .redrawing import Mover, write_drawing
from .tags import read_tags


def listed_constraints(obj: Object, scene: Scene) -> list[Constraint]:
    """On vertices. They can be listed even when the drawing is refused."""
    record = record_or_blank(obj, scene)
    return record.constraints_on(read_tags(obj)) if record.constraints else []


def add_constraints(obj: Object, scene: Scene, added: Sequence[Constraint]) -> None:
    """Add constraints on vertices, each in place of its like, and make the drawing obey them."""
    from ...solver.model import Model

    mover, replaced = Mover(obj), set(map(_subject, added))
    kept = [each for each in listed_constraints(obj, scene) if _subject(each) not in replaced]
    record = record_or_blank(obj, scene).with_constraints([*kept, *added], tag_new_vertices(obj))
    drawing = read_drawing(obj, scene, record)
    framework = drawing.framework
    with drawing.blaming_mesh():
        Model(framework)  # refuses a guide, an angle or a panel that is degenerate
        for constraint in framework.constraints[len(kept) : len(kept) + len(added)]:
            if guided := constraint.type in ("on-line", "on-plane"):
                framework = _put_on_guide(framework, *constraint.joints)
            if guided or constraint.degrees:
                framework = _closed(framework)
    write_drawing(obj, drawing, framework, mover)


def remove_constraint(obj: Object, scene: Scene, number: int) -> None:
    constraints = listed_constraints(obj, scene)
    if number >= len(constraints):
        raise InputError(
            f"There is no constraint {number}: {obj.name} has {len(constraints)}.",
            "Count them from 0, as the panel lists them.",
        )
    del constraints[number]
    write_record(obj, record_or_blank(obj, scene).with_constraints(constraints, read_tags(obj)))


def _subject(constraint: Constraint) -> tuple[object, ...]:
    """What it holds, whatever the order in which the vertices were picked."""
    leading = {"panel": None, "angle": constraint.joints[1]}
    kind = constraint.type
    return kind, leading.get(kind, constraint.joints[0]), frozenset(constraint.joints)


def _closed(framework: Framework) -> Framework:
    """Moved as little as meets its constraints. Free bars give way."""
    from ...solver.closing import closed_drawing
    from ...solver.model import Model

    model = Model(framework)
    shape = model.shape(
        closed_drawing(model, model.equations.subset(~model.rows_of(framework.free)))
    )
    shape = shape if model.supported else model.placed(shape[None])[0]
    return framework.replace(joints=model.in_units(shape), lattice=model.lattice_in_units(shape))


def _put_on_guide(framework: Framework, slider: int, origin: int, *ends: int) -> Framework:
    """Only the slider moves, as in an edit. If it is pinned, the guide must come to it."""
    if framework.pins[slider].any():
        return framework
    joints = framework.joints.copy()
    spans = joints[list(ends)] - joints[origin]
    shares = (joints[slider] - joints[origin]) @ np.linalg.pinv(spans)
    joints[slider] = joints[origin] + shares @ spans
    return framework.replace(joints=joints)
