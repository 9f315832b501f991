"""Work out the keyframes of a chosen motion. Nothing here touches the scene."""

from dataclasses import dataclass
from typing import Any

from ..errors import InputError
from ..framework.framework import Framework
from ..steps import Steps
from .course import Course, course_steps
from .keyframes import PROMISED_STRETCH, Keyframes, keyframe_steps
from .legs import Timing, leg_along, timed


@dataclass(frozen=True)
class Choreography:
    """A choreography holds the keyframes, their course, the number of paths, and warnings."""

    motion: Keyframes
    course: Course
    paths: int
    notes: list[str]
    reading: str = ""  # what was assumed in reading the drawing


def choreography_steps(
    framework: Framework, timing: Timing, *, drawn: Framework | None = None, **choice: Any
) -> Steps[Choreography]:
    """Keyframe the motion that `path_steps` gives for `choice`, after the way from `drawn`."""
    from ..continuation.motion import End
    from ..motion.trace import REASONS, path_steps, warnings_of, why_it_ends
    from .approach import approach_steps

    paths = yield from path_steps(framework, **choice)
    if paths:  # the bars to keep are those of the drawing with its rounding undone
        framework = paths[0].model.framework
    trips = [paths] if choice.get("switch") else [[path] for path in paths]
    course, legs = yield from course_steps(framework, trips)
    if len(paths) == 1 and paths[0].end is End.TURNED:  # the user has said where it ends
        legs = legs[:1]
    # The trace's own words speak of its last frame, which is not a bake's.
    reasons = {**REASONS, End.DEAD_POINT: "The crank stops at a dead point, and turns back there."}
    notes = list(dict.fromkeys(why_it_ends(path, reasons) for path in paths if path.end in reasons))
    notes += warnings_of(framework, paths)
    if drawn is not None:
        if (way := (yield from approach_steps(drawn, framework.joints, framework.lattice))) is None:
            notes.append("No way from the drawing was found that keeps the locked bars' lengths.")
        else:
            opening = leg_along(way, free_bars_change=True)
            legs = [opening, *legs, *([opening.part(1, 0)] if timing.loop else [])]
    if not legs:
        notes.append("This configuration does not move, so it is baked as a still.")

    played = timed(legs, timing)
    motion = yield from keyframe_steps(framework, played)
    if motion.stretch > PROMISED_STRETCH:
        stretch = f"Bars stretch by up to {motion.stretch:.2%} between frames."
        if 0 < timing.frames < sum(leg.duration for leg in legs):
            raise InputError(stretch, f"Give this motion more than {timing.frames} frames.")
        notes.append(stretch)
    course = course.played_as(played, timing.easing)
    return Choreography(motion, course, len(paths), notes, paths[0].model.note if paths else "")
