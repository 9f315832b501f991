"""The panel's sections that edit the constraints and the periodic cell."""

from bpy.types import Context, Object, UILayout

from ...scene.schema.saved import saved
from ...solver.arrays import norms
from ...solver.constraints.kind import Constraint
from ...solver.constraints.table import kind_of
from ...solver.wording import counted
from ..state import State
from ..text import paragraph
from .widgets import checkbox

_MOST_ROWS = 40


def draw_constraints(layout: UILayout, context: Context, obj: Object, state: State) -> None:
    column = layout.column(align=True)
    column.operator("saddleflex.add_slider", icon="CON_TRACKTO")
    row = column.row(align=True)
    row.operator("saddleflex.fix_angle", icon="DRIVER_ROTATIONAL_DIFFERENCE")
    row.operator("saddleflex.make_panels", icon="FACESEL")
    checkbox(layout, saved(obj), "all_panels")
    names = {}
    if drawing := state.drawing:
        framework = drawing.framework
        names = dict(zip(drawing.vertices.tolist(), framework.names, strict=True))
        if framework.dimension == 2 and any(kind_of(c).rigid for c in framework.constraints):
            paragraph(layout, context, "Tick Move in 3D to let the panels fold.", "INFO")
    column = layout.column(align=True)
    for number, constraint in enumerate(state.constraints[:_MOST_ROWS]):
        row = column.row(align=True)
        row.label(text=constraint_text(constraint, names), translate=False)
        row.operator("saddleflex.remove_constraint", text="", icon="X").row = number
    if (more := len(state.constraints) - _MOST_ROWS) > 0:
        column.label(text=f"and {more} more")


def constraint_text(constraint: Constraint, names: dict[int, str]) -> str:
    """Return a label for a constraint on vertices. A vertex with no name is shown by its number."""
    own = [names.get(vertex, str(vertex)) for vertex in constraint.joints]
    return kind_of(constraint).label(constraint, own)


def draw_cell(layout: UILayout, context: Context, obj: Object, state: State) -> None:
    drawing = state.drawing
    if drawing and drawing.framework.lattice is not None:
        lengths = norms(drawing.framework.lattice) * drawing.unit_size
        sides = " by ".join(f"{length:.4g}" for length in lengths)
        paragraph(layout, context, f"{sides}, {counted(len(drawing.images.vertices), 'image')}")
    column = layout.column(align=True)
    column.operator("saddleflex.lattice_from_selection", icon="MESH_GRID")
    column.operator("saddleflex.set_lattice")
    if not state.periodic:
        return
    row = column.row(align=True)
    row.operator_context = "EXEC_DEFAULT"
    row.operator("saddleflex.set_lattice", text="Align Images")
    row.operator("saddleflex.remove_lattice", text="Remove")
    checkbox(layout, saved(obj), "free_lattice")
    layout.prop(saved(obj), "tiles")
