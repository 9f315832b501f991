"""Make a kit's parts as objects that move with the bake, and remove them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from bpy.types import Context, Object

from ..scene.animation.keys import BAKE, check_keys, keys_named
from ..scene.display.bake import write_bake
from ..scene.display_geometry.dressing_objects import update_dressing
from ..scene.mesh.drawing import Drawing
from ..scene.mesh.elements import object_mode
from ..scene.objects.kit_motion import baked_poses, fitting, follow_bake, kit_objects
from ..scene.objects.kit_objects import remove_kit, write_kit_objects
from ..scene.schema.saved import saved, writable
from ..scene.stored.kit import kit_options_of, to_build
from ..scene.stored.motion import motors_of
from ..scene.stored.results import is_baked
from ..solver.animation.branch_curves import BranchCurves, branch_curve_steps
from ..solver.animation.keyframes import Keyframes, keyframe_steps
from ..solver.animation.segments import Timing, timed
from ..solver.arrays import Floats
from ..solver.errors import InputError
from ..solver.framework.framework import Framework
from ..solver.mechanism.mechanism import mechanism_of
from ..solver.steps import Progress, Steps
from ..solver.wording import counted
from .base import KeyOperator
from .job import JobOperator

if TYPE_CHECKING:
    from ..fabrication.kit.design import Kit
    from ..fabrication.kit.pieces import KitPiece


@dataclass(frozen=True)
class _DesignedKit:
    """A kit for the framework `source`, and what to bake, or None to keep the present bake."""

    result: int
    source: Framework
    kit: "Kit"
    pieces: list["KitPiece"]
    bake: tuple[Keyframes, BranchCurves] | None


class SADDLEFLEX_OT_make_parts(JobOperator):
    """Build the selected result, or else the drawing, from parts that move without colliding"""

    bl_idname = "saddleflex.make_parts"
    bl_label = "Make Parts"

    def work(self, context: Context, obj: Object, drawing: Drawing) -> Steps[_DesignedKit]:
        # These load scipy and manifold3d, which Blender's start-up need not wait for.
        from ..fabrication.kit.design import kit_steps
        from ..fabrication.kit.pieces import pieces_of
        from ..fabrication.spatial.pattern import as_sheet

        check_keys(obj)
        number, framework, sizes = to_build(obj, drawing)
        if framework.constraints and as_sheet(framework):
            raise InputError("A sheet with creases has no parts.", "Press Export Kit to cut it.")
        yield Progress(0.0, "Tracing")
        with drawing.blaming_mesh():
            kit = yield from kit_steps(
                mechanism_of(framework), motors_of(obj, drawing), sizes, kit_options_of(obj)
            )
        pieces = []
        for piece in pieces_of(kit):
            yield Progress(1.0, f"Shaping {piece.name}")
            pieces.append(piece)
        bake = None
        if not _has_users_bake(obj, drawing, number, kit):
            bake = yield from _clear_motion_steps(kit)
        return _DesignedKit(number, framework, kit, pieces, bake)

    def commit(
        self, context: Context, obj: Object, drawing: Drawing, outcome: _DesignedKit
    ) -> None:
        settings = saved(obj).motion
        write_kit_objects(obj, drawing, outcome.source, outcome.kit, outcome.pieces)
        if outcome.bake is None:
            follow_bake(obj, drawing)
            update_dressing(obj, context.scene, drawing)
        else:
            timing = {"first_frame": settings.start, "loop": settings.loop}
            write_bake(obj, context.scene, drawing, *outcome.bake, outcome.result, **timing)
        made = writable(obj).kit
        made.own_bake = outcome.bake is not None
        parts = counted(outcome.kit.part_count, "part")
        stack = f" in {counted(made.layers, 'layer')}" if made.layers else ""
        self.report({"INFO"}, f"Made {parts}{stack}. {made.summary}")
        if warning := f"{made.note} {made.bake_note}".strip():
            self.report({"WARNING"}, warning)


def _has_users_bake(obj: Object, drawing: Drawing, result: int, kit: "Kit") -> bool:
    """Return whether the user has baked a motion that these parts can follow."""
    data = saved(obj)
    if not keys_named(obj, BAKE) or not is_baked(data, result) or data.kit.own_bake:
        return False
    rest = kit.build.framework.joints * drawing.unit_size / kit.build.scale
    groups = [body.joints.tolist() for body in kit.build.bodies]
    return bool(fitting(rest, groups, baked_poses(obj, drawing)).any())


def _clear_motion_steps(kit: "Kit") -> Steps[tuple[Keyframes, BranchCurves]]:
    """Return the motion in which the kit's parts do not collide, in the drawing's units."""
    built = kit.build.framework
    curves, segments = yield from branch_curve_steps(built, [[motion] for motion in kit.motions])
    played = timed(segments, Timing())
    keyframes = yield from keyframe_steps(built, played)

    def as_drawn(poses: Floats) -> Floats:
        return poses / kit.build.scale

    return keyframes.mapped(as_drawn), curves.played_as(played).mapped(as_drawn)


class SADDLEFLEX_OT_remove_parts(KeyOperator):
    """Remove the objects that Make Parts added. The bake stays"""

    bl_idname = "saddleflex.remove_parts"
    bl_label = "Remove Parts"

    @classmethod
    def obstacle(cls, obj: Object) -> str | None:
        return super().obstacle(obj) or (None if kit_objects(obj) else "There are no parts")

    def run(self, context: Context, obj: Object) -> None:
        with object_mode(obj):
            remove_kit(obj)
            update_dressing(obj, context.scene)
