"""Drag a joint, with the framework following on rigid bars."""

from typing import Any

import bpy
import numpy as np
from bpy.props import FloatVectorProperty, StringProperty
from bpy.types import Context, Event, Object

from ..scene.editing.dragging import JointDrag
from ..scene.mesh.reading import read_drawing
from ..scene.stored.shown import WorldMap, shown_joints
from ..solver.arrays import norms
from ..solver.errors import InputError
from .base import MeshOperator, Status
from .pointer import Pointer, projection

_REACH_PIXELS = 20
_TICK_SECONDS = 0.01
_SCRIPT_STEPS = 10_000
# Steps for one event are this over the number of joints; the timer takes whatever is left.
_EFFORT = 400
# Blender clamps an infinite target to the largest float32, which is beyond this.
_FARTHEST = 1e30


class SADDLEFLEX_OT_drag(MeshOperator):
    """Drag a joint, and the framework follows with rigid bars. Esc puts it back"""

    bl_idname = "saddleflex.drag"
    bl_label = "Drag Joint"
    bl_options = {"UNDO", "BLOCKING"}

    joint: StringProperty(name="Joint", description="Its name", options={"SKIP_SAVE"})
    target: FloatVectorProperty(
        name="Target",
        description="The point in the world that the joint is pulled towards",
        subtype="TRANSLATION",
        options={"SKIP_SAVE"},
    )

    def run(self, context: Context, obj: Object) -> None:
        target = np.array(self.target)
        if not self.joint or not self.properties.is_property_set("target"):
            raise InputError("A drag needs a joint and a target.", "Give both, or use the tool.")
        if not (np.abs(target) < _FARTHEST).all():
            raise InputError("The target is not a point.", "Give three finite numbers.")
        drag = JointDrag(obj, read_drawing(obj, context.scene), self.joint)
        drag.toward(target, _SCRIPT_STEPS)
        drag.confirm()

    def invoke(self, context: Context, event: Event) -> Status:
        if self.joint or context.region_data is None:
            return self.execute(context)
        obj = self._obj = context.view_layer.objects.active
        try:
            drawing = read_drawing(obj, context.scene)
            joints = WorldMap(obj, drawing).to_world(shown_joints(obj, drawing))
            pixels = projection(context)(joints)
            misses = np.nan_to_num(norms(pixels - _pixel(event)), nan=np.inf)
            joint = int(misses.argmin())
            if misses[joint] > _REACH_PIXELS * context.preferences.system.ui_scale:
                return {"PASS_THROUGH"}
            self._drag = JointDrag(obj, drawing, joint)
        except InputError as error:
            return self.refuse(obj, error)
        if context.screen.is_animation_playing:
            bpy.ops.screen.animation_cancel(restore_frame=False)
        self._pointer = Pointer(context, self._drag.start, self._drag.world.axes, _pixel(event))
        self._steps = max(1, _EFFORT // len(joints))
        self._target: Any = None
        JointDrag.held = True
        name = drawing.framework.names[joint]
        context.workspace.status_text_set(f"Dragging {name}  |  Esc or right click: put it back")
        self._timer = context.window_manager.event_timer_add(_TICK_SECONDS, window=context.window)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> Status:
        status: Status = {"CANCELLED"}
        try:
            status = self._respond(event)
        except InputError as error:
            self.refuse(self._obj, error)
        finally:
            if status == {"CANCELLED"}:
                self.cancel(context)
            elif status == {"FINISHED"}:
                self._let_go(context)
        return status

    def cancel(self, context: Context) -> None:
        self._let_go(context)
        if self._target is not None:
            self._drag.restore()

    def _respond(self, event: Event) -> Status:
        if event.type in ("ESC", "RIGHTMOUSE"):
            return {"CANCELLED"}
        if event.type == "LEFTMOUSE" and event.value == "RELEASE":
            if self._target is None:
                return {"CANCELLED"}  # only a click
            self._drag.confirm()
            return {"FINISHED"}
        if event.type == "MOUSEMOVE":
            self._target = self._pointer.target(_pixel(event))
        if event.type == "MOUSEMOVE" or (event.type == "TIMER" and not self._drag.settled):
            self._drag.toward(self._target, self._steps)
        return {"RUNNING_MODAL"}

    def _let_go(self, context: Context) -> None:
        JointDrag.held = False
        context.window_manager.event_timer_remove(self._timer)
        if context.workspace:
            context.workspace.status_text_set(None)


def _pixel(event: Event) -> Any:
    return np.array([event.mouse_region_x, event.mouse_region_y], float)
