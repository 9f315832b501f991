"""Bake a result's motion, keep a result, and give the drawing back."""

from dataclasses import dataclass

from bpy.props import StringProperty
from bpy.types import Context, Object

from ..scene.animation.controls import plays_bake
from ..scene.animation.interference import interference
from ..scene.animation.keys import check_keys
from ..scene.display.bake import clear_bake, end_notes, rig_notes, write_bake
from ..scene.display.preview import keep_result
from ..scene.mesh.drawing import Drawing
from ..scene.mesh.elements import object_mode
from ..scene.mesh.reading import read_drawing
from ..scene.objects.rig import followed_rig
from ..scene.schema.saved import saved
from ..scene.stored.fingerprint import matches
from ..scene.stored.motion import is_driven, motors_of, starting_point, ticked_points, timing_of
from ..scene.stored.results import result_number
from ..solver.animation.plan import Animation, animation_steps
from ..solver.mechanism.cranks import crank_named
from ..solver.mechanism.mechanism import Mechanism, mechanism_of
from ..solver.motion.choice import starting_flexes
from ..solver.motion.motion_map import map_steps
from ..solver.motion.route import in_order_met
from ..solver.motion.spec import MotionSpec
from ..solver.origami.folding import is_crease_pattern
from ..solver.steps import Progress, Steps
from ..solver.wording import counted
from .base import KeyOperator, result_property
from .job import JobOperator


@dataclass(frozen=True)
class _Bake:
    """The number of the result (or -1), its animation, and what to call that in the report."""

    result: int
    animation: Animation
    summary: str


class SADDLEFLEX_OT_bake(JobOperator):
    """Keyframe the motion of the selected result, or else of the drawing, as shape keys"""

    bl_idname = "saddleflex.bake"
    bl_label = "Bake"

    result: result_property()
    drive: StringProperty(
        name="Crank",
        description="The bar to turn, as A-B with the pivot first. By default, the panel's motors",
        options={"HIDDEN", "SKIP_SAVE"},
    )

    def work(self, context: Context, obj: Object, drawing: Drawing) -> Steps[_Bake]:
        check_keys(obj)
        settings = saved(obj).motion
        driven = bool(self.drive) or is_driven(obj)
        number, framework = starting_point(obj, drawing, self.result, driven=driven)
        drawn = drawing.framework if settings.from_drawing and number >= 0 else None
        yield Progress(0.0, "Tracing")
        with drawing.blaming_mesh():
            mechanism = mechanism_of(framework)
            spec = yield from _spec_steps(obj, drawing, mechanism, self.drive)
            animation = yield from animation_steps(mechanism, spec, timing_of(obj), drawn=drawn)
            summary = counted(animation.motion_count, "branch", "branches")
            if spec.switch:
                summary = f"a route of {counted(animation.motion_count, 'segment')}"
            elif not driven:
                if ticked_points(obj):
                    animation.notes.append("The ticked points are of another motion. Map it again.")
                summary += _direction_text(mechanism, settings.direction)
        return _Bake(number, animation, summary)

    def commit(self, context: Context, obj: Object, drawing: Drawing, outcome: _Bake) -> None:
        keyframes, settings = outcome.animation.keyframes, saved(obj).motion
        timing = {"first_frame": settings.start, "loop": settings.loop}
        curves = outcome.animation.curves
        write_bake(obj, context.scene, drawing, keyframes, curves, outcome.result, **timing)
        if outcome.animation.reading:
            self.report({"INFO"}, outcome.animation.reading)
        if outcome.animation.motion_count:
            frames = round(keyframes.frames[-1]) + 1
            self.report({"INFO"}, f"Baked {outcome.summary} in {frames} frames.")
        if strain := saved(obj).strain_note:
            self.report({"INFO"}, strain)
        notes = [*outcome.animation.notes, saved(obj).kit.bake_note, *rig_notes(obj)]
        self.warn(filter(None, notes))
        self.warn(end_notes(obj, context.scene))
        retimed = (rig := followed_rig(obj)) and (curves.from_drawing or not plays_bake(rig))
        self.warn(interference(obj, context.scene, drawing, retimed=bool(retimed)))


def _direction_text(mechanism: Mechanism, direction: int) -> str:
    marked = is_crease_pattern(mechanism.drawing)
    if marked and not direction:
        return " (the marked folding)"
    ways = marked + len(starting_flexes(mechanism))
    return f" (direction {direction} of 0 to {ways - 1})" if ways > 1 else ""


def _spec_steps(
    obj: Object, drawing: Drawing, mechanism: Mechanism, drive: str
) -> Steps[MotionSpec]:
    """Return the motion that the settings ask for, unless a crank to `drive` is named."""
    framework = mechanism.drawing
    if drive:
        return MotionSpec.parse(framework, drive=crank_named(framework, drive))
    if is_driven(obj):
        return motors_of(obj, drawing)
    settings, ticked, switch = saved(obj).motion, ticked_points(obj), []
    if ticked and matches(obj, settings.mapped, framework):
        switch = in_order_met((yield from map_steps(mechanism)), ticked, settings.direction)
    return MotionSpec(direction=settings.direction, switch=tuple(switch))


class SADDLEFLEX_OT_keep(KeyOperator):
    """Keep the selected result as a shape key of your own, which Search and Clear leave alone"""

    bl_idname = "saddleflex.keep"
    bl_label = "Keep as Shape Key"
    needs_results = True

    result: result_property()
    name: StringProperty(
        name="Name", description="By default, the result's name", options={"SKIP_SAVE"}
    )

    def run(self, context: Context, obj: Object) -> None:
        drawing = read_drawing(obj, context.scene)
        number = result_number(obj, self.result)
        with object_mode(obj):
            name = keep_result(obj, drawing, number, self.properties.name)
        self.report({"INFO"}, f"Kept as the shape key {name!r}.")


class SADDLEFLEX_OT_clear(KeyOperator):
    """Remove the bake and the result on show, and give the drawing back"""

    bl_idname = "saddleflex.clear"
    bl_label = "Clear"

    def run(self, context: Context, obj: Object) -> None:
        with object_mode(obj):
            clear_bake(obj)
