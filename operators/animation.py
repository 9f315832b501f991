"""Choose what Bake plays, and add empties that follow it."""

from typing import TYPE_CHECKING

import numpy as np
from bpy.types import Context, Object

from ..scene.mesh.drawing import Drawing
from ..scene.mesh.elements import object_mode
from ..scene.mesh.reading import read_drawing
from ..scene.mesh.selection import selection
from ..scene.objects.empties import empties_of, write_empties
from ..scene.schema.saved import writable
from ..scene.stored.motion import starting_point, store_map
from ..solver.errors import InputError
from ..solver.framework.framework import Framework
from ..solver.steps import Progress, Steps
from ..solver.wording import counted
from .base import KeyOperator, MeshOperator
from .job import JobOperator

if TYPE_CHECKING:
    from ..solver.motion.motion_map import MotionMap


class SADDLEFLEX_OT_set_crank(MeshOperator):
    """Make the selected edge the bar that Bake turns, about its more firmly pinned end"""

    bl_idname = "saddleflex.set_crank"
    bl_label = "Use as Crank"

    def run(self, context: Context, obj: Object) -> None:
        from ..solver.motion.crank import crank_ends

        drawing = read_drawing(obj, context.scene)
        chosen = np.flatnonzero(selection(obj, "EDGE")[drawing.edges])
        if len(chosen) != 1:
            raise InputError(
                f"A crank is one edge, and the selection has {len(chosen)}.",
                "In Edit Mode, select only the bar to turn.",
            )
        _, *ends = crank_ends(drawing.framework, int(chosen[0]))
        writable(obj).motion.drive = "-".join(drawing.framework.names[end] for end in ends)


class SADDLEFLEX_OT_map_motion(JobOperator):
    """List the branch points that the motion comes to, so that Bake can change branch at them"""

    bl_idname = "saddleflex.map_motion"
    bl_label = "Map Motion"

    def work(
        self, context: Context, obj: Object, drawing: Drawing
    ) -> Steps[tuple[Framework, "MotionMap"]]:
        from ..solver.motion.motion_map import map_steps

        _, framework = starting_point(obj, drawing)
        yield Progress(0.0, "Mapping")
        with drawing.blaming_mesh():
            return framework, (yield from map_steps(framework))

    def commit(
        self,
        context: Context,
        obj: Object,
        drawing: Drawing,
        outcome: tuple[Framework, "MotionMap"],
    ) -> None:
        framework, chart = outcome
        store_map(obj, framework, chart)
        branches = counted(len({link.branch for link in chart.links}), "branch", "branches")
        found = f"Found {counted(len(chart.points), 'branch point')} on {branches}. {chart.note}"
        self.report({"WARNING" if chart.note else "INFO"}, found.strip())


class SADDLEFLEX_OT_add_empties(KeyOperator):
    """Add an empty for each joint and bar, to parent artwork to. They follow every bake"""

    bl_idname = "saddleflex.add_empties"
    bl_label = "Add Empties"

    def run(self, context: Context, obj: Object) -> None:
        drawing = read_drawing(obj, context.scene)
        with object_mode(obj):
            write_empties(obj, drawing)
        self.report({"INFO"}, f"{len(empties_of(obj))} empties follow {obj.name}.")
