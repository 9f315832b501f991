"""Search for singular configurations, and step through the assemblies of a design."""

from bpy.props import IntProperty
from bpy.types import Context, Object

from ..scene.animation.keys import check_keys
from ..scene.display.bake import clear_bake
from ..scene.mesh.drawing import Drawing
from ..scene.mesh.elements import object_mode
from ..scene.mesh.reading import read_drawing
from ..scene.schema.saved import saved, writable
from ..scene.stored.assemblies import trait_steps
from ..scene.stored.results import (
    nearest_saddle,
    result_joints,
    result_number,
    step_assembly,
    store_results,
)
from ..solver.arrays import Floats
from ..solver.errors import InputError
from ..solver.search.results import Kind, Search, Stopped
from ..solver.search.run import search_steps
from ..solver.steps import Progress, Steps
from ..solver.wording import counted, sentences
from .base import KeyOperator, distinct_property
from .job import JobOperator

# A search, and the traits of each result's other assemblies.
_Found = tuple[Search, list[Floats]]


class SADDLEFLEX_OT_search(JobOperator):
    """List the singular configurations that changing the free bar's length can reach"""

    bl_idname = "saddleflex.search"
    bl_label = "Search"

    distinct: distinct_property("List each design once, and not in every assembly")

    def work(self, context: Context, obj: Object, drawing: Drawing) -> Steps[_Found]:
        check_keys(obj)
        if not drawing.framework.free.any():
            raise InputError("No bar is free.", "In Edit Mode, select an edge and press Free Bar.")
        data = saved(obj)
        steps = search_steps(
            drawing.framework,
            first=data.first,
            seconds=data.seconds,
            distinct=self.distinct,
            assemblies=self.distinct,
        )
        yield Progress(0.0, "Searching")
        with drawing.blaming_mesh():
            search = yield from steps
            return search, (yield from trait_steps(search, drawing.framework))

    def commit(self, context: Context, obj: Object, drawing: Drawing, outcome: _Found) -> None:
        search, traits = outcome
        if not search.results:
            self.report({"WARNING"}, f"No singular configuration was found. {search.note}")
            return
        clear_bake(obj)
        store_results(obj, drawing, search, traits)
        writable(obj).selected = nearest_saddle(obj)
        saddles = sum(result.kind == Kind.SADDLE for result in search.results)
        noun = "design" if self.distinct else "singular configuration"
        found = f"Found {counted(len(search.results), noun)}, with {counted(saddles, 'saddle')}."
        if search.stopped == Stopped.TIME:
            if search.note:
                self.report({"INFO"}, search.note)
            self.report({"WARNING"}, f"{found} Time ran out; raise Time Limit to look for more.")
        else:
            self.report({"INFO"}, sentences(found, search.note))


class SADDLEFLEX_OT_step_assembly(KeyOperator):
    """Show the selected design in another assembly. Those that the filter hides are left out"""

    bl_idname = "saddleflex.step_assembly"
    bl_label = "Step to Another Assembly"
    needs_results = True

    step: IntProperty(
        name="Step",
        description="1 is the next assembly, and -1 the previous one",
        default=1,
        options={"HIDDEN", "SKIP_SAVE"},
    )

    def run(self, context: Context, obj: Object) -> None:
        check_keys(obj)
        number = result_number(obj, -1)
        result_joints(obj, read_drawing(obj, context.scene), number)  # refuses outdated results
        data = writable(obj)
        step_assembly(data, data.results[number], self.step)
        with object_mode(obj):
            data.selected = number
