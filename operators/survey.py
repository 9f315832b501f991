"""Rank the bars by what freeing each would give, and free one of them."""

from bpy.props import IntProperty
from bpy.types import Context, Object

from ..scene.mesh.drawing import Drawing
from ..scene.mesh.reading import read_drawing
from ..scene.schema.saved import saved, writable
from ..scene.stored.survey import free_candidate, store_survey
from ..solver.search.survey import Survey, survey_steps
from ..solver.steps import Steps
from ..solver.wording import counted
from .base import MeshOperator, distinct_property
from .job import JobOperator


class SADDLEFLEX_OT_survey(JobOperator):
    """Try every bar as the only free one, and rank them by how near a saddle is to the drawing"""

    bl_idname = "saddleflex.survey"
    bl_label = "Which Bar Should I Free?"
    writes_animation = False

    distinct: distinct_property("Search for designs and count them, which is often quicker")

    def work(self, context: Context, obj: Object, drawing: Drawing) -> Steps[Survey]:
        seconds = saved(obj).seconds
        return (yield from survey_steps(drawing.framework, seconds=seconds, distinct=self.distinct))

    def commit(self, context: Context, obj: Object, drawing: Drawing, survey: Survey) -> None:
        store_survey(obj, drawing, survey)
        writable(obj).candidate = 0
        best = survey.bars[0]
        if best.saddles:
            useful = counted(sum(bar.saddles > 0 for bar in survey.bars), "bar")
            self.report({"INFO"}, f"Found saddles for {useful}. The best to free is {best.label}.")
        else:
            self.report({"WARNING"}, f"No bar gives a saddle. {best.label}: {best.reason}")


class SADDLEFLEX_OT_free_candidate(MeshOperator):
    """Free the bar that is picked in the ranking, and lock all the others"""

    bl_idname = "saddleflex.free_candidate"
    bl_label = "Free This Bar"

    row: IntProperty(
        name="Row",
        description="The bar's place in the ranking, from 0; -1 is the picked one",
        default=-1,
        min=-1,
        options={"HIDDEN", "SKIP_SAVE"},
    )

    @classmethod
    def obstacle(cls, obj: Object) -> str | None:
        unranked = "There is no ranking yet. Press Which Bar Should I Free? first"
        return super().obstacle(obj) or (None if saved(obj).candidates else unranked)

    def run(self, context: Context, obj: Object) -> None:
        row = saved(obj).candidate if self.row < 0 else self.row
        free_candidate(obj, read_drawing(obj, context.scene), row)
        self.report({"INFO"}, f"Bar {saved(obj).candidates[row].name} is free. Press Search.")
