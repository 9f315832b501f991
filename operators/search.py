"""Search for singular configurations."""

from bpy.types import Context, Object

from ..scene.animation.keys import check_keys
from ..scene.display.bake import clear_bake
from ..scene.mesh.drawing import Drawing
from ..scene.schema.saved import saved, writable
from ..scene.stored.results import nearest_saddle, store_results
from ..solver.errors import InputError
from ..solver.search.results import Kind, Search, Stopped
from ..solver.steps import Progress, Steps
from ..solver.wording import counted, sentences
from .job import JobOperator


class SADDLEFLEX_OT_search(JobOperator):
    """List the singular configurations that changing the free bar's length can reach"""

    bl_idname = "saddleflex.search"
    bl_label = "Search"

    def work(self, context: Context, obj: Object, drawing: Drawing) -> Steps[Search]:
        from ..solver.search.run import search_steps

        check_keys(obj)
        if not drawing.framework.free.any():
            raise InputError("No bar is free.", "In Edit Mode, select an edge and press Free Bar.")
        steps = search_steps(drawing.framework, first=saved(obj).first, seconds=saved(obj).seconds)
        yield Progress(0.0, "Searching")
        with drawing.blaming_mesh():
            return (yield from steps)

    def commit(self, context: Context, obj: Object, drawing: Drawing, search: Search) -> None:
        if not search.results:
            self.report({"WARNING"}, f"No singular configuration was found. {search.note}")
            return
        clear_bake(obj)
        store_results(obj, drawing, search)
        writable(obj).selected = nearest_saddle(obj)
        saddles = sum(result.kind == Kind.SADDLE for result in search.results)
        found = (
            f"Found {counted(len(search.results), 'singular configuration')}, "
            f"with {counted(saddles, 'saddle')}."
        )
        if search.stopped == Stopped.TIME:
            if search.note:
                self.report({"INFO"}, search.note)
            self.report({"WARNING"}, f"{found} Time ran out; raise Time Limit to look for more.")
        else:
            self.report({"INFO"}, sentences(found, search.note))
