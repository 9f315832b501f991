"""Bake a result's motion, keep a result, and give the drawing back."""

from dataclasses import dataclass

from bpy.props import StringProperty
from bpy.types import Context, Object

from ..scene.bake import clear_bake, write_bake
from ..scene.drawing import Drawing, read_drawing
from ..scene.elements import object_mode
from ..scene.keyframes import Keyframes, keyframe_steps
from ..scene.keys import check_keys, other_keys_in_use
from ..scene.preview import keep_result
from ..scene.results import result_joints, result_number
from ..solver.errors import listing
from ..solver.steps import Progress, Steps
from .base import KeyOperator, counted, result_property, without_results
from .job import JobOperator

_PROMISED_STRETCH = 1e-4


@dataclass(frozen=True)
class _Traced:
    drawing: Drawing
    result: int
    branches: int
    motion: Keyframes


class SADDLEFLEX_OT_bake(JobOperator):
    """Keyframe the selected result's motion, along each branch in turn, as shape keys"""

    bl_idname = "saddleflex.bake"
    bl_label = "Bake"

    result: result_property()

    @classmethod
    def obstacle(cls, obj: Object) -> str | None:
        return super().obstacle(obj) or without_results(obj)

    def work(self, context: Context, obj: Object) -> Steps[_Traced]:
        from ..solver.motion.trace import path_steps

        check_keys(obj)
        drawing = read_drawing(obj, context.scene)
        number = result_number(obj, self.result)
        joints = result_joints(obj, drawing, number)
        yield Progress(0.0, "Tracing")
        with drawing.blaming_mesh():
            # The result's own lengths: the drawing's jitter with the object's float32 matrix.
            singular = drawing.framework.replace(joints=joints, lengths=None)
            paths = yield from path_steps(singular, direction=0)
            motion = yield from keyframe_steps(singular, paths)
        return _Traced(drawing, number, len(paths), motion)

    def commit(self, context: Context, obj: Object, outcome: _Traced) -> None:
        motion = outcome.motion
        write_bake(obj, context.scene, outcome.drawing, motion, outcome.result)
        if outcome.branches:
            branches = counted(outcome.branches, "branch", "branches")
            self.report({"INFO"}, f"Baked {branches} in {round(motion.frames[-1]) + 1} frames.")
        else:
            self.report({"WARNING"}, "This result does not move, so it is baked as a still.")
        if motion.stretch > _PROMISED_STRETCH:
            self.report({"WARNING"}, f"Bars stretch by up to {motion.stretch:.2%} between frames.")
        if others := other_keys_in_use(obj):
            self.report(
                {"WARNING"},
                f"Shape key {listing(others)} adds to the motion. Mute it to keep the bars true.",
            )


class SADDLEFLEX_OT_keep(KeyOperator):
    """Keep the selected result as a shape key of your own, which Search and Clear leave alone"""

    bl_idname = "saddleflex.keep"
    bl_label = "Keep as Shape Key"

    result: result_property()
    name: StringProperty(
        name="Name", description="By default, the result's name", options={"SKIP_SAVE"}
    )

    @classmethod
    def obstacle(cls, obj: Object) -> str | None:
        return super().obstacle(obj) or without_results(obj)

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
