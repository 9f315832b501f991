"""Run work that is too slow for a redraw from a timer, and then redraw the viewport."""

from math import inf
from time import perf_counter
from typing import Generic, TypeVar

import bpy

from ..scene.display.preview import redraw_viewports
from ..solver.errors import InputError
from ..solver.steps import Steps

T = TypeVar("T")
# Long enough that nothing starts in the middle of an edit.
_PAUSE_SECONDS = 0.3
_WORK_SECONDS = 0.02


class Deferred(Generic[T]):
    """Runs steps from a timer. When they end it sets `value`, or `problem` if they refuse."""

    def __init__(self, steps: Steps[T]) -> None:
        self.value: T | None = None
        self.problem: InputError | None = None
        self._steps = steps
        self._timer = self._tick  # Blender knows a timer by its identity
        bpy.app.timers.register(self._timer, first_interval=_PAUSE_SECONDS)

    def finish(self) -> None:
        """Do the rest of the work now, without waiting for the timer."""
        self.abandon()
        self._work(inf)

    def abandon(self) -> None:
        if bpy.app.timers.is_registered(self._timer):
            bpy.app.timers.unregister(self._timer)

    def _tick(self) -> float | None:
        if not self._work(_WORK_SECONDS):
            return 0.0
        redraw_viewports(bpy.context)
        return None

    def _work(self, seconds: float) -> bool:
        """Work for this long at most, and return whether the work is done."""
        deadline = perf_counter() + seconds
        try:
            while self.value is None and perf_counter() < deadline:
                next(self._steps)
        except StopIteration as stop:
            self.value = stop.value
        except InputError as error:
            self.problem = error
        return self.value is not None or self.problem is not None
