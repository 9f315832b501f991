"""What the panel says about the active mesh, worked out once for each change and not each draw."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import bpy
import numpy as np
from bpy.app.handlers import persistent
from bpy.types import Object, Scene

from ..scene.drawing import Drawing, read_drawing
from ..scene.keys import check_keys
from ..scene.results import are_current
from ..scene.saved import saved
from ..scene.survey import survey_is_current
from ..solver.errors import InputError
from ..solver.framework import Framework

if TYPE_CHECKING:
    from ..solver.analysis import Analysis

# Above this an analysis would make dragging a vertex stutter.
MOST_JOINTS_JUDGED = 150
_CHANGES = ("depsgraph_update_post", "undo_post", "redo_post", "load_post")


@dataclass(frozen=True)
class State:
    """Each part is None if it could not be had, and then `problem` may say why."""

    drawing: Drawing | None = None
    analysis: "Analysis | None" = None
    problem: InputError | None = None
    stale: bool = False
    survey_stale: bool = False


_current: dict[int, State] = {}
# The state before the last change, which was often only a selection or a move.
_previous: dict[int, State] = {}


def state_of(obj: Object, scene: Scene) -> State:
    key = obj.session_uid
    if key not in _current:
        _current[key] = _read_state(obj, scene, _previous.get(key, State()))
        _previous.clear()
        _previous[key] = _current[key]
    return _current[key]


def watch() -> None:
    for change in _CHANGES:
        getattr(bpy.app.handlers, change).append(_forget)


def unwatch() -> None:
    for change in _CHANGES:
        handlers = getattr(bpy.app.handlers, change)
        if _forget in handlers:  # loading factory settings empties the lists
            handlers.remove(_forget)
    _current.clear()
    _previous.clear()


@persistent
def _forget(*_: Any) -> None:
    _current.clear()


def _read_state(obj: Object, scene: Scene, previous: State) -> State:
    from ..solver.analysis import analyze

    drawing, analysis, problem = None, None, None
    try:
        drawing = read_drawing(obj, scene)
        check_keys(obj)
        framework = drawing.framework
        if previous.analysis and previous.drawing and _same(previous.drawing.framework, framework):
            analysis = previous.analysis
        elif len(framework.joints) <= MOST_JOINTS_JUDGED:
            analysis = analyze(framework)
    except InputError as error:
        problem = error
    stale = bool(saved(obj).results) and not (drawing and are_current(obj, drawing))
    survey_stale = bool(saved(obj).candidates) and not (drawing and survey_is_current(obj, drawing))
    return State(drawing, analysis, problem, stale, survey_stale)


def _same(first: Framework, second: Framework) -> bool:
    fields = ("joints", "bars", "lengths", "pins")
    return all(np.array_equal(getattr(first, name), getattr(second, name)) for name in fields)
