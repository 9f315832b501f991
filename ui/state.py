"""What the panel and the overlay say about a mesh, worked out once for each change."""

from dataclasses import dataclass, field, replace
from typing import Any

import bmesh
from bpy.app.handlers import persistent
from bpy.types import Object, Scene

from ..scene.display.bake import is_outdated
from ..scene.editing.dragging import JointDrag
from ..scene.editing.flaws import Flaw, flaws_of
from ..scene.handlers import add_handlers, remove_handlers
from ..scene.mesh.drawing import Drawing, drawing_of
from ..scene.mesh.reading import take_snapshot
from ..scene.schema.saved import mesh_of, saved
from ..scene.stored.designs import shown_design
from ..scene.stored.results import are_current
from ..scene.stored.shown import shown_result, singular_framework
from ..scene.stored.survey import survey_is_current
from ..solver.constraints.kind import Constraint
from ..solver.errors import InputError
from ..solver.framework.framework import Framework
from ..solver.rigidity.analysis import Analysis
from .live_analysis import LiveAnalysis

_CHANGES = ("depsgraph_update_post", "undo_post", "redo_post")
_MOST_VERTICES_UNASKED = 300  # reading these takes less time than Blender takes to redraw


@dataclass(frozen=True)
class State:
    """What is known of the active mesh. Where a part is None, `problem` may say why.

    drawn: the analysis of the drawing.
    shown: the analysis of what the viewport shows, which is a result, a design or the drawing.
    result: the number of the result on show.
    refusal: why the drawing could not be read.
    stale, survey_stale: whether the drawing has changed since the search, or since the survey.
    bake_stale: whether it has changed since the bake.
    constraints, periodic: by vertex numbers, and whether it has a lattice, even if it is refused.
    """

    drawing: Drawing | None = None
    drawn: LiveAnalysis | None = None
    shown: LiveAnalysis | None = None
    result: int | None = None
    refusal: InputError | None = None
    stale: bool = False
    survey_stale: bool = False
    constraints: list[Constraint] = field(default_factory=list)
    periodic: bool = False
    flaws: list[Flaw] = field(default_factory=list)
    bake_stale: bool = False

    @property
    def analysis(self) -> Analysis | None:
        return self.drawn.analysis if self.drawn else None

    @property
    def problem(self) -> InputError | None:
        return self.refusal or (self.drawn.problem if self.drawn else None)


_current: dict[int, State] = {}
# They outlive a change, which is often only a selection or a move.
_analyses: list[LiveAnalysis] = []


def is_watched(obj: Object) -> bool:
    """Return whether to read this mesh as the user works. A large one has to be asked for."""
    mesh = mesh_of(obj)
    if saved(obj).version:
        return True
    vertices = bmesh.from_edit_mesh(mesh).verts if mesh.is_editmode else mesh.vertices
    return len(vertices) <= _MOST_VERTICES_UNASKED


def state_of(obj: Object, scene: Scene) -> State:
    key = obj.session_uid
    if key not in _current:
        _current.clear()
        state = _current[key] = _read_state(obj, scene)
        _keep_analyses(state.drawn, state.shown)
    return _current[key]


def watch() -> None:
    add_handlers(_HANDLERS)


def unwatch() -> None:
    remove_handlers(_HANDLERS)
    _forget_all()


@persistent
def _forget(*_: Any) -> None:
    if not JointDrag.held:
        _current.clear()


@persistent
def _forget_all(*_: Any) -> None:
    """Forget the analyses too, since opening a file stops the timers that they wait on."""
    _current.clear()
    _keep_analyses()


_HANDLERS = {**dict.fromkeys(_CHANGES, _forget), "load_post": _forget_all}


def _read_state(obj: Object, scene: Scene) -> State:
    snapshot = drawing = drawn = shown = result = refusal = None
    try:
        snapshot = take_snapshot(obj, scene)
        drawing = drawing_of(snapshot)
        drawn = shown = _analysis_of(drawing.framework)
        if (result := shown_result(obj, drawing)) is not None:
            shown = _analysis_of(singular_framework(obj, drawing, result))
        elif obj.mode != "EDIT":
            design = shown_design(obj, drawing)
            shown = _analysis_of(design) if design else drawn
    except InputError as error:
        refusal = error
    stale = bool(saved(obj).results) and not (drawing and are_current(obj, drawing))
    survey_stale = bool(saved(obj).candidates) and not (drawing and survey_is_current(obj, drawing))
    constraints = snapshot.constraints if snapshot else []
    periodic, flaws = bool(snapshot and snapshot.record.lattice), flaws_of(obj, scene, snapshot)
    state = State(
        drawing, drawn, shown, result, refusal, stale, survey_stale, constraints, periodic, flaws
    )
    return replace(state, bake_stale=bool(drawing and is_outdated(obj, drawing)))


def _analysis_of(framework: Framework) -> LiveAnalysis:
    known = (analysis for analysis in _analyses if analysis.describes(framework))
    return next(known, None) or LiveAnalysis(framework)


def _keep_analyses(*wanted: LiveAnalysis | None) -> None:
    for known in _analyses:
        if known not in wanted:
            known.abandon()
    _analyses[:] = filter(None, wanted)
