"""Work out the keyframes of a chosen motion. Nothing here touches the scene."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..errors import InputError, listing
from ..framework import BarKey, Framework
from ..steps import Steps
from .keyframes import Keyframes, keyframe_steps
from .legs import Leg, Timing, leg_along, round_trip, timed

if TYPE_CHECKING:
    from ..motion.motion_map import MotionMap

_PROMISED_STRETCH = 1e-4


@dataclass(frozen=True)
class Choreography:
    """paths: how many branches, or legs of a route. notes: what the user should be warned of."""

    motion: Keyframes
    paths: int
    notes: list[str]


def choreography_steps(
    framework: Framework, timing: Timing, *, drawn: Framework | None = None, **choice: Any
) -> Steps[Choreography]:
    """The motion that `path_steps` gives for this choice, opening with the way from `drawn`."""
    from ..motion.approach import approach_steps
    from ..motion.path import End
    from ..motion.trace import REASONS, path_steps

    paths = yield from path_steps(framework, **choice)
    along = [leg_along(path) for path in paths]
    trips = [along] if choice.get("switch") else [[leg] for leg in along]
    legs: list[Leg] = [leg for trip in trips for leg in round_trip(trip)]
    # The trace's own words speak of its last frame, which is not a bake's.
    reasons = {**REASONS, End.DEAD_POINT: "The crank stops at a dead point, and turns back there."}
    notes = list(dict.fromkeys(reasons[path.end] for path in paths if path.end in reasons))
    if drawn is not None:
        if (way := (yield from approach_steps(drawn, framework.joints, framework.lattice))) is None:
            notes.append("No way from the drawing was found that keeps the locked bars' lengths.")
        else:
            opening = leg_along(way, free_bars_change=True)
            legs = [opening, *legs, *([opening.part(1, 0)] if timing.loop else [])]
    if not legs:
        notes.append("This configuration does not move, so it is baked as a still.")

    motion = yield from keyframe_steps(framework, timed(legs, timing))
    if motion.stretch > _PROMISED_STRETCH:
        stretch = f"Bars stretch by up to {motion.stretch:.2%} between frames."
        if 0 < timing.frames < sum(leg.duration for leg in legs):
            raise InputError(stretch, f"Give this motion more than {timing.frames} frames.")
        notes.append(stretch)
    return Choreography(motion, len(paths), notes)


def crank_named(framework: Framework, text: str) -> BarKey:
    """A bar's name, or its joints as "A-B" or "A B" with the pivot first."""
    text = text.strip()
    if text in framework.bar_names:
        return text
    for bar in framework.bars.tolist():
        for pivot, tip in (bar, bar[::-1]):
            if any(text == framework.names[pivot] + gap + framework.names[tip] for gap in "- "):
                return pivot, tip
    raise InputError(
        f"There is no bar {text!r} to drive.",
        f"Use one of {listing(map(framework.bar_label, range(len(framework.bars))), 12)}.",
    )


def in_order_met(chart: "MotionMap", ticked: Sequence[int], first_branch: int) -> list[int]:
    """The switches of a route that turns at each ticked point the first time that it gets there."""
    from ..motion.motion_map import route

    route(chart, [], first_branch)  # refuses a branch that does not exist
    order: list[int] = []
    while waiting := [point for point in ticked if point not in order]:
        distances = {}
        for point in waiting:
            try:
                distances[point] = route(chart, [*order, point], first_branch)[len(order)].length
            except InputError:
                continue  # not on this branch, but perhaps on a later one
        if not distances:
            raise InputError(
                f"The route never comes to point {listing(str(abs(point)) for point in waiting)}.",
                "Untick it, or tick a point that leads to one of its branches.",
            )
        order.append(min(distances, key=distances.__getitem__))
    return order
