"""Choose what Bake plays, and add empties that follow it."""

from itertools import compress

import numpy as np
from bpy.props import IntProperty
from bpy.types import Context, Object

from ..scene.mesh.drawing import Drawing
from ..scene.mesh.elements import object_mode
from ..scene.mesh.reading import read_drawing
from ..scene.mesh.selection import selection
from ..scene.objects.empties import empties_of, write_empties
from ..scene.schema.saved import saved, writable
from ..scene.stored.motion import starting_point, store_map
from ..solver.errors import InputError
from ..solver.framework.framework import Framework
from ..solver.mechanism.cranks import crank_of
from ..solver.mechanism.mechanism import mechanism_of
from ..solver.motion.motion_map import MotionMap, map_steps
from ..solver.motion.motors.slider import SliderMotor
from ..solver.steps import Progress, Steps
from ..solver.wording import counted
from .base import KeyOperator, MeshOperator
from .job import JobOperator


class SADDLEFLEX_OT_set_crank(MeshOperator):
    """Make the selected edge the bar that Bake turns, about its more firmly pinned end"""

    bl_idname = "saddleflex.set_crank"
    bl_label = "Use as Crank"

    def run(self, context: Context, obj: Object) -> None:
        writable(obj).motion.drive = _selected_crank(obj, read_drawing(obj, context.scene))


class SADDLEFLEX_OT_add_motor(MeshOperator):
    """Add a motor for Bake: a crank on the selected edge, or a cylinder on the selected slider"""

    bl_idname = "saddleflex.add_motor"
    bl_label = "Add Motor"

    def run(self, context: Context, obj: Object) -> None:
        drawing, settings = read_drawing(obj, context.scene), saved(obj).motion
        framework = drawing.framework
        joints = np.flatnonzero(selection(obj, "POINT")[drawing.vertices])
        if slides := len(joints) == 1:
            name = framework.names[joints[0]]
            with drawing.blaming_mesh():
                SliderMotor.parse(framework, (name, 1.0))  # refuses a joint that cannot slide
        else:
            name = _selected_crank(obj, drawing)
        if name in (settings.drive, *(motor.name for motor in settings.motors)):
            raise InputError(f"{name} has a motor already.", "Select another bar or slider.")
        if not (slides or settings.drive):
            writable(obj).motion.drive = name
            return
        motor = writable(obj).motion.motors.add()
        motor.name, motor.slides = name, slides
        motor.distance = float(framework.lengths.mean()) * drawing.unit_size / 4


class SADDLEFLEX_OT_remove_motor(MeshOperator):
    """Remove this motor"""

    bl_idname = "saddleflex.remove_motor"
    bl_label = "Remove Motor"

    row: IntProperty(name="Row", min=0, options={"HIDDEN", "SKIP_SAVE"})

    def run(self, context: Context, obj: Object) -> None:
        if self.row >= len(saved(obj).motion.motors):
            raise InputError(f"There is no motor in row {self.row}.", "Rows count from 0.")
        writable(obj).motion.motors.remove(self.row)


class SADDLEFLEX_OT_set_paths(MeshOperator):
    """Draw the paths of the selected joints, in the viewport and in a render"""

    bl_idname = "saddleflex.set_paths"
    bl_label = "Show Paths of Selected Joints"

    def run(self, context: Context, obj: Object) -> None:
        drawing = read_drawing(obj, context.scene)
        if not (chosen := selection(obj, "POINT")[drawing.vertices]).any():
            raise InputError("No joint is selected.", "In Edit Mode, select the joints to follow.")
        writable(obj).overlay.paths = ", ".join(compress(drawing.framework.names, chosen))


def _selected_crank(obj: Object, drawing: Drawing) -> str:
    """Return the selected edge as A-B, with the pivot first."""
    chosen = np.flatnonzero(selection(obj, "EDGE")[drawing.edges])
    if len(chosen) != 1:
        raise InputError(
            f"A crank is one edge, and the selection has {len(chosen)}.",
            "In Edit Mode, select only the bar to turn.",
        )
    _, *ends = crank_of(drawing.framework, int(chosen[0]))
    return "-".join(drawing.framework.names[end] for end in ends)


class SADDLEFLEX_OT_map_motion(JobOperator):
    """List the branch points that the motion comes to, so that Bake can change branch at them"""

    bl_idname = "saddleflex.map_motion"
    bl_label = "Map Motion"
    writes_animation = False

    def work(
        self, context: Context, obj: Object, drawing: Drawing
    ) -> Steps[tuple[Framework, MotionMap]]:
        _, framework = starting_point(obj, drawing)
        yield Progress(0.0, "Mapping")
        with drawing.blaming_mesh():
            return framework, (yield from map_steps(mechanism_of(framework)))

    def commit(
        self,
        context: Context,
        obj: Object,
        drawing: Drawing,
        outcome: tuple[Framework, MotionMap],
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
