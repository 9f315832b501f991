"""Add an example, ready to search, to bake or to fit, and frame it in the view."""

from dataclasses import dataclass
from math import radians
from pathlib import Path

import bpy
import numpy as np
from bpy.props import BoolProperty, EnumProperty
from bpy.types import Context, Object, Operator

from ..formats.examples import load_example
from ..scene.mesh.building import add_framework
from ..scene.mesh.elements import positions
from ..scene.mesh.record import unit_size
from ..scene.mesh.units import unit_scale
from ..scene.objects.sketches import add_curve_object
from ..scene.schema.saved import writable
from ..solver.arrays import in_space
from ..solver.framework.framework import Framework
from .base import Status
from .framing import look_at

_MILLIMETRES_ACROSS = 160  # at most, so that an example's parts fit an ordinary printer's bed
_PATHS = {"walk": "Walk", "high-step": "High Step"}
_PATH_FOLDER, _PATH_UNITS = Path(__file__).parents[1] / "examples", "mm"


@dataclass(frozen=True)
class Example:
    """How an example is set up: its `title`, the joints whose `paths` show, and its motors.

    cranks, slides: bars with their turns in degrees, and joints with their distances.
    """

    title: str
    paths: str = ""
    cranks: tuple[tuple[str, float], ...] = ()
    slides: tuple[tuple[str, float], ...] = ()


EXAMPLES = {
    "four-bar": Example("Four-Bar", "C"),
    "slider-crank": Example("Slider-Crank"),
    "hoeckens": Example("Hoeckens' Straight Line", "P", cranks=(("O-K", 360),)),
    "scissor-lift": Example("Scissor Lift", "E", slides=(("B", -50),)),
    "five-bar": Example("Five-Bar, Two Motors", "C", cranks=(("A-B", 360), ("E-D", -360))),
    "jansen": Example("Jansen", "F"),
    "heptagon-1": Example("Heptagon 1", "E"),
    "heptagon-2": Example("Heptagon 2", "E"),
    "heptagon-1-two-free": Example("Heptagon 1, Two Free Bars"),
    "chain-5": Example("Chain 5"),
    "spatial-8": Example("Spatial 8"),
    "origami-vertex": Example("Origami Vertex"),
    "miura": Example("Miura Sheet"),
    "kagome": Example("Kagome Lattice"),
    "periodic-4": Example("Periodic Cell of Four Joints"),
}


class SADDLEFLEX_OT_add_example(Operator):
    """Add a framework that is ready to search or to bake"""

    bl_idname = "saddleflex.add_example"
    bl_label = "Add Example Framework"
    bl_options = {"REGISTER", "UNDO"}

    name: EnumProperty(
        name="Example",
        items=[(name, example.title, "") for name, example in EXAMPLES.items()],
        default="heptagon-1",
    )
    prepared: BoolProperty(
        name="Ready to Build",
        description="Give it a size that can be printed, and show the path of one joint",
        options={"SKIP_SAVE"},
    )

    def execute(self, context: Context) -> Status:
        example, framework = EXAMPLES[self.properties.name], load_example(self.properties.name)
        if self.prepared and not framework.units:
            framework = _in_millimetres(framework)
        obj = add_framework(context, framework, example.title)
        obj.location = context.scene.cursor.location
        _give_motors(obj, example, unit_size(framework.units, unit_scale(context.scene)))
        if self.prepared:
            writable(obj).overlay.paths = example.paths
        look_at(context, positions(obj) + obj.location, planar=framework.dimension == 2)
        return {"FINISHED"}


class SADDLEFLEX_OT_add_example_paths(Operator):
    """Add two curves that are ready for Fit Linkage: a foot's walk, and its high step"""

    bl_idname = "saddleflex.add_example_paths"
    bl_label = "Add Example Paths"
    bl_options = {"REGISTER", "UNDO"}

    def execute(self, context: Context) -> Status:
        from ..formats.paths import read_paths

        if context.mode != "OBJECT":
            bpy.ops.object.mode_set(mode="OBJECT")
        size, curves, points = unit_size(_PATH_UNITS, unit_scale(context.scene)), [], []
        for name, title in _PATHS.items():
            (path,), _ = read_paths(_PATH_FOLDER / f"{name}.csv")
            corners = size * (path.corners[:-1] if path.closed else path.corners)
            points.append(in_space(np.column_stack([corners.real, corners.imag])))
            curves.append(add_curve_object(context, points[-1], title, cyclic=path.closed))
        for curve in curves:
            curve.select_set(True)
        look_at(context, np.concatenate(points) + curves[0].location, planar=True)
        return {"FINISHED"}


def _in_millimetres(framework: Framework) -> Framework:
    """Scale by a round factor, so that round lengths stay round."""
    across = np.ptp(framework.joints, axis=0).max()
    if framework.lattice is not None:
        across = max(across, np.abs(framework.lattice).max())
    factors = np.outer(10.0 ** np.arange(4), [1, 1.5, 2, 3, 4, 5, 6, 8]).ravel()
    factor = factors[factors * across <= _MILLIMETRES_ACROSS].max()
    return framework.replace(
        joints=framework.joints * factor,
        lengths=framework.given_lengths * factor,
        lattice=None if framework.lattice is None else framework.lattice * factor,
        units="mm",
    )


def _give_motors(obj: Object, example: Example, size: float) -> None:
    motion = writable(obj).motion
    for name, degrees in example.cranks[:1]:
        motion.drive, motion.turn = name, radians(degrees)
    for name, degrees in example.cranks[1:]:
        motor = motion.motors.add()
        motor.name, motor.turn = name, radians(degrees)
    for name, distance in example.slides:
        motor = motion.motors.add()
        motor.name, motor.slides, motor.distance = name, True, distance * size
