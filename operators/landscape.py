"""Add the energy landscape round a result."""

import numpy as np
from bpy.types import Context, Object

from ..scene.mesh.drawing import Drawing
from ..scene.objects.landscape import add_landscape
from ..scene.schema.saved import saved
from ..scene.stored.results import result_joints, result_number
from ..scene.stored.shown import WorldMap, shown_joints
from ..solver.errors import InputError
from ..solver.landscape.landscape import Sheet, landscape_steps
from ..solver.steps import Progress, Steps
from .base import result_property
from .job import JobOperator

# The two bars whose angles are the coordinates, and the sheet that holds the result.
_Found = tuple[tuple[int, int], Sheet]


class SADDLEFLEX_OT_add_landscape(JobOperator):
    """Add a mesh of the free bar's energy over two angles, round the selected result"""

    bl_idname = "saddleflex.add_landscape"
    bl_label = "Add Landscape"
    needs_results = True

    result: result_property()

    def work(self, context: Context, obj: Object, drawing: Drawing) -> Steps[_Found]:
        centre, results = result_number(obj, self.result), saved(obj).results
        joints = [result_joints(obj, drawing, number) for number in range(len(results))]
        name = results[centre].name
        yield Progress(0.0, "Surveying the landscape")
        with drawing.blaming_mesh():
            terrain = yield from landscape_steps(drawing.framework, joints, centre)
        for sheet in terrain.sheets:
            if centre in dict(sheet.points):
                return terrain.bars, sheet
        raise InputError(
            f"No two angles serve as coordinates round {name}.", "Pick another result."
        )

    def commit(self, context: Context, obj: Object, drawing: Drawing, outcome: _Found) -> None:
        bars, sheet = outcome
        kinds = [result.kind for result in saved(obj).results]
        joints = np.concatenate([drawing.framework.joints, shown_joints(obj, drawing)])
        beside = WorldMap(obj, drawing).to_world(joints)
        add_landscape(context.collection, f"{obj.name} Landscape", sheet, kinds, beside)
        first, second = map(drawing.framework.bar_label, bars)
        self.report(
            {"INFO"},
            f"X is the angle of {first} and Y that of {second}. "
            f"This sheet holds {len(dict(sheet.points))} of the {len(kinds)} results.",
        )
