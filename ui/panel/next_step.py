"""Which step of the main job comes next, so that its button can stand out."""

from enum import Enum, auto

from bpy.types import Object

from ...scene.animation.keys import BAKE, PREVIEW, keys_named
from ...scene.schema.saved import saved
from ...scene.stored.motion import is_driven
from ..state import State


class Step(Enum):
    """The steps of the main job, in their order."""

    MEND = auto()
    FREE = auto()
    SEARCH = auto()
    BAKE = auto()
    PLAY = auto()


def next_step(obj: Object, state: State) -> Step:
    if state.drawing is None or any(flaw.blocks for flaw in state.flaws):
        return Step.MEND
    framework, searched = state.drawing.framework, saved(obj).results and not state.stale
    # A drawing with motors or marked creases has a motion of its own, and needs no search.
    ready = is_driven(obj) or any(framework.creases)
    if framework.free.any() and not (searched or ready):
        return Step.SEARCH
    if keys_named(obj, BAKE) and not keys_named(obj, PREVIEW):
        return Step.BAKE if state.bake_stale else Step.PLAY
    branches = state.analysis is not None and state.analysis.verdict == "branch-point"
    return Step.BAKE if searched or ready or branches else Step.FREE
