"""From a mechanism and a `MotionSpec` to motions, and what a user should be told about them."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ..arrays import Floats, norms
from ..continuation.departures import choices, departure, has_choice, nearest_direction
from ..continuation.following import go_round
from ..continuation.motion import End, Motion, TracedMotion
from ..errors import InputError
from ..framework.framework import Framework
from ..mechanism.mechanism import Mechanism
from ..mechanism.start import standing
from ..origami.folding import folding_steps, folds_as_drawn, idle_marks_note, is_crease_pattern
from ..rigidity.neighbourhood import Neighbourhood
from ..steps import Progress, Steps
from ..structure.precision import precision_of
from ..structure.structure import Structure
from .closed_form import closed_form_motion
from .condensed import condensed
from .drive import DrivenMotion, drive_steps
from .motion_map import map_steps
from .route import route
from .spec import MotionSpec, Push

REASONS = {
    End.DEAD_POINT: "The crank can turn no further: the last frame is its dead point.",
    End.FULL_TURN: "After one turn of the crank the framework is not back where it began.",
    End.CUSP: "The motion stops at a cusp, where the joints come to rest and can only turn back.",
    End.JAMMED: (
        "The motion jams: no way on was found that keeps the bars' lengths. If the coordinates "
        "are rounded, state by how much with --precision (in Blender, Precision)."
    ),
    End.TOO_LONG: "The motion was cut off before it closed.",
}

_MOST_GROUNDS = 8  # single bars that are tried as the ground, so that a joint can move


def motion_steps(mechanism: Mechanism, spec: MotionSpec) -> Steps[Sequence[Motion]]:
    """Return a motion for each branch that is asked for, or for each segment of a route."""
    if spec.motors:
        closed_form = closed_form_motion(mechanism, spec)
        return [closed_form] if closed_form else (yield from drive_steps(mechanism, spec))
    if spec.switch:
        return route((yield from map_steps(mechanism)), spec.switch, spec.direction or 0)
    if spec.move:
        return (yield from _round_trip_steps(*_pushed(mechanism, spec.move)))
    return (yield from undriven_steps(mechanism, spec.direction))


def undriven_steps(mechanism: Mechanism, direction: int | None = None) -> Steps[list[TracedMotion]]:
    """Trace each branch once round, after a crease pattern's marked folding."""
    if is_crease_pattern(mechanism.drawing):
        return (yield from _crease_pattern_steps(mechanism, direction))
    return (yield from _round_trip_steps(mechanism.start, _chosen(mechanism.start, direction)))


def branch_steps(mechanism: Mechanism) -> Steps[list[TracedMotion]]:
    """Trace every branch. With more than one degree of freedom there are none."""
    loose = mechanism.swings or mechanism.freedom > 1
    return [] if loose else (yield from undriven_steps(mechanism))


def why_it_ends(motion: Motion, reasons: Mapping[End, str] = REASONS) -> str:
    """Return why a motion stops short, and how far its first moving motor got; or else nothing."""
    reason = reasons.get(motion.end, "")
    if reason and isinstance(motion, DrivenMotion) and motion.reached < 1:
        motor = next(motor for motor in motion.motors if motor.travel)
        reason = reason.replace("crank", motor.noun).replace("can turn", f"can {motor.verb}")
        done, asked = motor.amount(motion.reached), motor.amount(1)
        return f"{reason} {motor.label} gets through {done} of {asked}."
    return reason


def warnings_of(framework: Framework, motions: Sequence[Motion]) -> list[str]:
    """Return the ways in which these motions do not follow the framework's creases."""
    if not any(framework.creases):
        return []
    warnings = [motion.warning for motion in motions]
    return list(filter(None, [*warnings, idle_marks_note(framework, moves=bool(motions))]))


def starting_flexes(mechanism: Mechanism) -> list[Floats]:
    """Return for each `direction` the joint velocities with which its branches start.

    A crease pattern's marked folding is left out.
    """
    start = mechanism.start
    return [start.model.velocities(group @ start.flexes) for group in choices(start)]


def _crease_pattern_steps(mechanism: Mechanism, direction: int | None) -> Steps[list[TracedMotion]]:
    """Return the marked folding, which is direction 0, or the sheet's other motions after it."""
    sheet = mechanism.drawing
    rough = not direction and folds_as_drawn(sheet)
    if rough:  # leave the rounding and any shaky part as they are
        start = standing(Structure(sheet.replace(precision=precision_of(sheet))))
    else:
        start = mechanism.start
    folding = None if direction else (yield from folding_steps(sheet, start))
    if folding is None:
        mixtures = _chosen(start, direction, first=int(bool(direction)))
        return (yield from _round_trip_steps(start, mixtures))
    if direction == 0 or rough or has_choice(start):
        return [folding.motion]
    return [
        folding.motion,
        *(yield from _round_trip_steps(start, folding.others(start.directions))),
    ]


def _round_trip_steps(start: Neighbourhood, mixtures: Floats) -> Steps[list[TracedMotion]]:
    """Return the motion that leaves along each of these mixtures of the flexes."""
    motions, small = [], condensed(start)
    for number, mixture in enumerate(mixtures):
        yield Progress(number / len(mixtures), f"Tracing branch {number + 1} of {len(mixtures)}")
        leaving = departure(start, mixture)
        motion = (yield from small.round_trip(leaving)) if small else None
        if motion is None:
            curve, end = yield from go_round(leaving)
            motion = TracedMotion.along(start.model, leaving.curve.equations, curve, end)
        motions.append(motion)
    return motions


def _chosen(start: Neighbourhood, direction: int | None, first: int = 0) -> Floats:
    groups = choices(start)
    if not has_choice(start):
        return groups[0]
    if direction is None or not 0 <= direction - first < len(groups):
        last = first + len(groups) - 1
        choice = f"a direction from 0 to {last}" if last else "direction 0"
        raise InputError(
            f"The framework has {start.flex_count} flexes and more than one degree of freedom."
            if direction is None
            else f"There is no direction {direction}.",
            f"Choose {choice}, or a joint to move, or add a bar.",
        )
    return groups[direction - first]


def _pushed(mechanism: Mechanism, push: Push) -> tuple[Neighbourhood, Floats]:
    """Return the start on a ground that lets the joint move so, and the way to leave it."""
    velocities = np.zeros(mechanism.drawing.joints.shape)
    velocities[push.joint] = push.velocity
    for inversion in _inversions_sparing(mechanism, push.joint):
        if (mixture := nearest_direction(inversion.start, velocities)) is not None:
            return inversion.start, mixture[None]
    raise InputError(
        "No motion leaves in the direction given.", "Choose a joint and a way that it can move."
    )


def _inversions_sparing(mechanism: Mechanism, joint: int) -> Iterator[Mechanism]:
    """Yield it as it stands, and if the pins give no ground, on some that leave this joint free."""
    yield mechanism
    if not mechanism.is_held:
        return
    framework = mechanism.drawing
    distances = norms(framework.joints - framework.joints[joint])[framework.bars].min(axis=1)
    if (apart := distances > 0).any():
        yield mechanism.inversion(apart)
    for bar in np.argsort(-distances)[: min(apart.sum(), _MOST_GROUNDS)]:
        yield mechanism.inversion(np.arange(len(distances)) == bar)
    yield mechanism.swinging()
