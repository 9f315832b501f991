"""Modal operators for long work: a script runs it to the end, a click from a timer until Esc."""

from contextlib import nullcontext
from time import perf_counter
from typing import Any, ClassVar

import bpy
from bpy.types import Context, Event, Object, Operator, Scene

from ..scene.display.preview import redraw_viewports
from ..scene.editing.flaws import Flaw, check_flaws, flaws_of, misreadings
from ..scene.mesh.drawing import Drawing
from ..scene.mesh.elements import object_mode
from ..scene.mesh.reading import read_drawing, reusing
from ..solver.errors import InputError
from ..solver.steps import Progress, Steps, finish
from .base import ExportOperator, MeshOperator, Status, leave_edit_mode

_TICK_SECONDS = 0.01
_WORK_SECONDS = 0.05
_REDRAW_SECONDS = 0.25  # a slow viewport would otherwise use up most of a time limit
# Only the view may change meanwhile: an edit or an undo would take the mesh from under the job.
_VIEW_EVENTS = ("MIDDLEMOUSE", "WHEEL", "TRACKPAD", "MOUSEMOVE", "MOUSEROTATE", "NDOF_MOTION")


class Job(Operator):
    """A modal operator that runs `steps`, which only read the scene, and then `conclude`."""

    # The job now running from a timer and how far it is, for the panel to show.
    running: ClassVar[str] = ""
    progress: ClassVar[Progress | None] = None

    def steps(self, context: Context) -> Steps[Any]:
        raise NotImplementedError

    def conclude(self, context: Context, outcome: Any) -> None:
        raise NotImplementedError

    def fail(self, error: InputError) -> Status:
        self.report({"ERROR"}, str(error))
        return {"CANCELLED"}

    def invoke(self, context: Context, event: Event) -> Status:
        return self._start(context)

    def _start(self, context: Context) -> Status:
        self._steps = self.steps(context)
        try:
            # The context lasts only for this call, so it must be read before the first yield.
            _show(context, next(self._steps))
        except InputError as error:
            return self.fail(error)
        Job.running, self._next_redraw = type(self).bl_idname, 0.0
        manager = context.window_manager
        self._timer = manager.event_timer_add(_TICK_SECONDS, window=context.window)
        manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> Status:
        if event.type.startswith(_VIEW_EVENTS):
            return {"PASS_THROUGH"}
        status: Status = {"CANCELLED"}
        try:
            if event.type == "ESC":
                self.report({"INFO"}, "Stopped. Nothing was changed.")
            else:
                status = self._advance(context) if event.type == "TIMER" else {"RUNNING_MODAL"}
        except InputError as error:
            self.fail(error)
        finally:
            if status != {"RUNNING_MODAL"}:
                self.cancel(context)
        return status

    def cancel(self, context: Context) -> None:
        """Tidy up. Blender calls this too, when a file is opened or the window is closed."""
        if not hasattr(self, "_timer"):  # a file browser was closed before the job began
            return
        context.window_manager.event_timer_remove(self._timer)
        self._steps.close()
        _show(context, None)

    def _advance(self, context: Context) -> Status:
        deadline = perf_counter() + _WORK_SECONDS
        try:
            progress = next(self._steps)
            while perf_counter() < deadline:
                progress = next(self._steps)
        except StopIteration as stop:
            self.conclude(context, stop.value)
            return {"FINISHED"}
        if perf_counter() > self._next_redraw:
            _show(context, progress)
            self._next_redraw = perf_counter() + _REDRAW_SECONDS
        return {"RUNNING_MODAL"}


class JobOperator(Job, MeshOperator):
    """A job that reads the drawing once, and hands it to the two methods that a subclass defines.

    `work` only reads the scene, and returns an outcome. `commit` writes that outcome to the scene.
    """

    # A job whose `commit` moves the vertices sets this, so that the drawing is then read anew.
    changes_drawing = False
    writes_animation = True

    def work(self, context: Context, obj: Object, drawing: Drawing) -> Steps[Any]:
        raise NotImplementedError

    def commit(self, context: Context, obj: Object, drawing: Drawing, outcome: Any) -> None:
        raise NotImplementedError

    def run(self, context: Context, obj: Object) -> None:
        outcome = finish(self._checked_work(context, obj))
        with object_mode(obj):
            self._commit(context, obj, *outcome)

    def steps(self, context: Context) -> Steps[tuple[Drawing, Any]]:
        self._obj = context.view_layer.objects.active
        return self._checked_work(context, self._obj)

    def conclude(self, context: Context, outcome: tuple[Drawing, Any]) -> None:
        leave_edit_mode(context)
        self._commit(context, self._obj, *outcome)

    def fail(self, error: InputError) -> Status:
        return self.refuse(self._obj, error)

    def _checked_work(self, context: Context, obj: Object) -> Steps[tuple[Drawing, Any]]:
        self.check_animation(obj)
        drawing = read_drawing(obj, context.scene)
        self.warn(check_flaws(self._flaws(obj, context.scene, drawing)))
        return drawing, (yield from self.work(context, obj, drawing))

    def _flaws(self, obj: Object, scene: Scene, drawing: Drawing) -> list[Flaw]:
        return flaws_of(obj, scene, drawing.snapshot)

    def _commit(self, context: Context, obj: Object, drawing: Drawing, outcome: Any) -> None:
        with nullcontext() if self.changes_drawing else reusing(obj, drawing):
            self.commit(context, obj, drawing, outcome)


class ExportJob(JobOperator, ExportOperator):
    """An export that goes on as a job after the file browser."""

    writes_animation = False

    def execute(self, context: Context) -> Status:
        clicked = self.options.is_invoke and not bpy.app.background
        return self._start(context) if clicked else super().execute(context)

    def _flaws(self, obj: Object, scene: Scene, drawing: Drawing) -> list[Flaw]:
        return misreadings(obj, scene, drawing.snapshot)


def _show(context: Context, progress: Progress | None) -> None:
    Job.progress = progress
    if context.workspace:
        context.workspace.status_text_set(progress and f"{progress.message}  |  Esc: stop")
    redraw_viewports(context)
