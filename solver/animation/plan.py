"""Trace a chosen motion and keyframe it, without touching a scene."""

from dataclasses import dataclass

from ..continuation.motion import End
from ..errors import InputError
from ..framework.framework import Framework
from ..mechanism.mechanism import Mechanism
from ..motion.choice import REASONS, motion_steps, warnings_of, why_it_ends
from ..motion.spec import MotionSpec
from ..steps import Steps
from .approach import approach_steps
from .branch_curves import BranchCurves, branch_curve_steps
from .keyframes import PROMISED_STRETCH, Keyframes, keyframe_steps
from .segments import Timing, segment_along, timed


@dataclass(frozen=True)
class Animation:
    """All that a bake writes.

    keyframes: the poses, frame by frame.
    curves: each branch as a function of progress, for a rig to play.
    motion_count: how many branches, or segments of a route, were traced. A still has none.
    notes: warnings for the user.
    reading: what was assumed in reading the drawing.
    """

    keyframes: Keyframes
    curves: BranchCurves
    motion_count: int
    notes: list[str]
    reading: str = ""


def animation_steps(
    mechanism: Mechanism, spec: MotionSpec, timing: Timing, *, drawn: Framework | None = None
) -> Steps[Animation]:
    """Keyframe the motion that is asked for, after the way from `drawn`."""
    motions = yield from motion_steps(mechanism, spec)
    framework = motions[0].framework if motions else mechanism.drawing
    trips = [motions] if spec.switch else [[motion] for motion in motions]
    curves, segments = yield from branch_curve_steps(framework, trips)
    if len(motions) == 1 and motions[0].end is End.TURNED:  # the user has said where it ends
        segments = segments[:1]
    # The trace's own words speak of its last frame, which is not a bake's.
    reasons = {**REASONS, End.DEAD_POINT: "The crank stops at a dead point, and turns back there."}
    notes = list(
        dict.fromkeys(why_it_ends(each, reasons) for each in motions if each.end in reasons)
    )
    notes += warnings_of(framework, motions)
    if drawn is not None:
        way = yield from approach_steps(drawn, framework.joints, framework.lattice)
        if way is None:
            notes.append("No way from the drawing was found that keeps the locked bars' lengths.")
        else:
            opening = segment_along(way, free_bars_change=True)
            segments = [opening, *segments, *([opening.part(1, 0)] if timing.loop else [])]
    if not segments:
        notes.append("This configuration does not move, so it is baked as a still.")

    played = timed(segments, timing)
    keyframes = yield from keyframe_steps(framework, played)
    if keyframes.stretch > PROMISED_STRETCH:
        stretch = f"Bars stretch by up to {keyframes.stretch:.2%} between frames."
        if 0 < timing.frames < sum(segment.duration for segment in segments):
            raise InputError(stretch, f"Give this motion more than {timing.frames} frames.")
        notes.append(stretch)
    curves = curves.played_as(played, timing.easing)
    reading = motions[0].note if motions else ""
    return Animation(keyframes, curves, len(motions), notes, reading)
